"""The frames of CubeMars AK drives in MIT mode."""

from .. import layout as at
from ..fixed import beyond, clamp, larger, older, signed16, smaller
from ..viper import looped, micropython, ptr8, ptr32

JUMP = 1043  # 0.1 rad in a tick is four times the motor's top speed
WRAP_MARGIN = 1311  # 2 % of the position codes
SILENT = 3  # ticks
UNLOADED = 64  # 0.25 N·m: a torque below this counts as none
NOBODY = 0x7FF  # an identifier that no drive has
STIFFEST = 4000  # kp code
ENTER = 0xFC
LEAVE = 0xFD
ENABLE_TICKS = 12  # one drive every four ticks
DAMPING_TICKS = 50  # from the free kd to the firm one


@micropython.viper
def read_drives(state: ptr32, first: ptr8, second: ptr8, third: ptr8) -> None:
    """Decode this tick's replies. A reply names its drive in byte 0; identifiers vary."""
    replies = state[at.DRIVE_REPLIES]
    frame = first
    for motor in range(3):
        sender = state[at.ROBOT_DRIVE_ID + motor]
        heard = 1
        if third[0] == sender and replies > 2:
            frame = third
        elif second[0] == sender and replies > 1:
            frame = second
        elif first[0] == sender and replies:
            frame = first
        else:
            heard = 0
            state[at.DRIVE_AGE + motor] = older(state[at.DRIVE_AGE + motor])
        if heard:
            code = frame[1] << 8 | frame[2]
            scale = state[at.ROBOT_POSITION_SCALE + motor]  # under 2**15, like the codes it scales
            slip = state[at.SLIP + motor]
            if state[at.MODE] <= at.MODE_STARTING and state[at.NEXT_MODE] <= 0:
                slip = 0
                state[at.UNANCHORED + motor] = 0
            elif state[at.DRIVE_AGE + motor] < SILENT:
                step = signed16(code - state[at.POSITION_CODE + motor])
                turned = (step * scale) >> 12
                if beyond(turned, JUMP):
                    slip = signed16(slip + step)
                    state[at.UNANCHORED + motor] = 1
                    state[at.ZERO_TRUSTED] = 0
                    state[at.SEEN] = at.FAULT_DRIVE_JUMP
                    state[at.SEEN_DETAIL] = motor + 1
            if code < WRAP_MARGIN or code > 65535 - WRAP_MARGIN:
                state[at.UNANCHORED + motor] = 1
                state[at.SEEN] = at.FAULT_DRIVE_WRAP
                state[at.SEEN_DETAIL] = motor + 1
            state[at.SLIP + motor] = slip
            state[at.POSITION_CODE + motor] = code
            step = signed16(code - slip - state[at.ZEROS_DRIVE + motor])
            state[at.POSITION + motor] = state[at.ROBOT_PARK + motor] + (
                (step * scale + 2048) >> 12
            )

            # Zero lies between two codes, so count in half codes; the nearest two mean "still".
            step = (frame[3] << 5 | (frame[4] >> 4) << 1) - 4095
            step = step * state[at.ROBOT_VELOCITY_SCALE + motor] if beyond(step, 1) else 0
            state[at.VELOCITY + motor] = (step + 2048) >> 12
            step = ((frame[4] & 15) << 9 | frame[5] << 1) - 4095
            step = step * state[at.ROBOT_TORQUE_SCALE + motor]
            state[at.MEASURED_TORQUE + motor] = (step + 2048) >> 12

            state[at.TEMPERATURE + motor] = frame[6]
            state[at.DRIVE_ERROR + motor] = frame[7]
            state[at.DRIVE_AGE + motor] = 0
    # A short reply leaves bytes 6 and 7 as they were, so clear them for the next.
    for byte in range(6, 8):
        first[byte] = 0
        second[byte] = 0
        third[byte] = 0


@micropython.viper
def pack_commands(state: ptr32, first: ptr8, second: ptr8, third: ptr8) -> None:
    """Fill three frames, and say whom each is for.

    Every command asks for the position that the drive last reported, with a stiffness. While
    commands keep coming that adds only a little drag; the last one to arrive holds the arm.
    kp never has its top code, so no command can spell one of the special frames.
    """
    mode = state[at.MODE]
    ticks = state[at.MODE_TICKS]
    looking = state[at.NEXT_MODE] < 0
    for motor in range(3):
        damping = state[at.DAMPING_CODE + motor]
        stiffness = 0 if state[at.UNANCHORED + motor] else state[at.ROBOT_ANCHOR_CODE + motor]
        if mode <= at.MODE_HOLD:
            limit = state[at.ROBOT_FIRM_CODE + motor]
            damping += limit // DAMPING_TICKS + 1
            if looking or damping > limit:
                damping = limit
            if looking or mode == at.MODE_IDLE:
                stiffness = 0
        else:
            damping -= (damping >> 5) + 1
            damping = larger(damping, state[at.ROBOT_FREE_CODE + motor])
            if mode == at.MODE_PASSIVE:
                # A last command must stop an arm that the robot moves, and drag is no harm here.
                stiffness = smaller(stiffness << 1, STIFFEST)
        state[at.DAMPING_CODE + motor] = damping
        # Torque is within ±100 N·m (2**14.7) and the gain under 2**16.
        torque = state[at.TORQUE + motor] * state[at.ROBOT_TORQUE_GAIN + motor]
        torque = (torque + state[at.ROBOT_TORQUE_BIAS + motor]) >> 15
        torque = clamp(torque, 2047)
        frame = first if motor == 0 else second if motor == 1 else third
        frame[0] = state[at.POSITION_CODE + motor] >> 8
        frame[1] = state[at.POSITION_CODE + motor] & 255
        frame[2] = 0x7F  # velocity code 2047, half a code below zero
        frame[3] = 0xF0 | stiffness >> 8
        frame[4] = stiffness & 255
        frame[5] = damping >> 4
        frame[6] = (damping & 15) << 4 | (torque + 2048) >> 8
        frame[7] = torque & 255
        state[at.SEND_TO + motor] = state[at.ROBOT_DRIVE_ID + motor]

    if mode == at.MODE_PROBE or (looking and ticks):
        for motor in looped(3):
            if looking or (state[at.PROBE_QUIET] >> motor) & 1:
                state[at.SEND_TO + motor] = NOBODY
    elif mode == at.MODE_IDLE and state[at.NOW] & 1:
        for byte in looped(8):
            first[byte] = second[byte] = third[byte] = 0xFF if byte < 7 else LEAVE
    elif mode == at.MODE_STARTING and not looking and ticks < ENABLE_TICKS and not ticks & 3:
        # A drive may wake with an old command, so a new one follows ENTER in the same tick.
        motor = ticks >> 2
        frame = first if motor == 0 else second if motor == 1 else third
        for byte in looped(8):
            second[byte] = third[byte] = frame[byte]
            first[byte] = 0xFF if byte < 7 else ENTER
        for slot in looped(3):
            state[at.SEND_TO + slot] = state[at.ROBOT_DRIVE_ID + motor]
