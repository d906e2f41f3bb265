"""CubeMars AK V3 drives. They have no motor mode: a command starts one, and no current stops it.

Their replies are in other units than their commands: 0.1°, 10 electrical rpm and 0.01 A.
"""

import pyb

from ... import layout as at
from ...compiled import ptr8, ptr32
from ...control.motion import STEP_PER_SPIN
from ...fixed import clamp, signed16, size_of, within
from ..drive_gains import stiffness_code, torque_code
from ..drive_replies import LARGEST_TORQUE, SILENT, in_counts, take_motion, take_torque

EXTENDED = True
CURRENT = 1 << 8
IMPEDANCE = 8 << 8
STATUS = 0x29 << 8
TENTH_DEGREE = 74565  # Q12 angle counts
MOST_TENTHS = 14400  # the largest span, and under 2**30 in those counts


def accept_replies(state: ptr32, can: pyb.CAN, fifo: int) -> None:
    can.setfilter(1, pyb.CAN.MASK32, fifo, (STATUS, 0x1FFFFF00))


def read_reply(state: ptr32, frame: ptr8, identifier: int) -> None:
    for motor in range(3):
        if identifier & 255 == state[at.ROBOT_DRIVE_ID + motor]:
            spin = clamp(
                in_counts(word_at(frame, 2), state[at.ROBOT_VELOCITY_SCALE + motor]), 32767
            )
            take_motion(state, motor, position_code(state, motor, word_at(frame, 0), spin), spin)
            current = word_at(frame, 4)
            torque = clamp(in_counts(current, state[at.ROBOT_TORQUE_SCALE + motor]), LARGEST_TORQUE)
            if state[at.ROBOT_UNSIGNED + motor]:
                torque = -size_of(torque) if pulls_back(state, motor, spin) else size_of(torque)
            take_torque(state, motor, current >> 1, torque)
            state[at.TEMPERATURE + motor] = frame[6]
            state[at.CELSIUS + motor] = signed16(frame[6] << 8) >> 8
            state[at.DRIVE_ERROR + motor] = frame[7]
            break


def word_at(frame: ptr8, byte: int) -> int:
    return signed16(frame[byte] << 8 | frame[byte + 1])


def position_code(state: ptr32, motor: int, tenths: int, spin: int) -> int:
    """The angle as a command gives it. A reading is cut off towards 0, and spans over four codes.

    Its steps would shake every stiff mode, so the reported speed says where in a step the motor is.
    A guess that lies just outside the step is drawn in over 32 ms, or that would look like a jerk.
    """
    tenths, ticks = clamp(tenths, MOST_TENTHS), within(state[at.DRIVE_AGE + motor], 1, SILENT)
    low, high = (tenths - (tenths <= 0)) * TENTH_DEGREE, (tenths + (tenths >= 0)) * TENTH_DEGREE
    guess = state[at.FINE_ANGLE + motor] + spin * STEP_PER_SPIN * ticks
    guess = within(guess, low - TENTH_DEGREE, high + TENTH_DEGREE)
    angle = guess - ((guess - within(guess, low, high)) >> 5)
    state[at.FINE_ANGLE + motor] = angle
    scale = state[at.ROBOT_POSITION_SCALE + motor]
    return within(32767 + (angle + (scale >> 1)) // scale, 0, 65535)


def pulls_back(state: ptr32, motor: int, spin: int) -> bool:
    """Whether the drive's torque should be negative. The firm kd is two counts for each of spin."""
    drag = 2 * spin * state[at.DAMPING_CODE + motor] // state[at.ROBOT_FIRM_CODE + motor]
    return state[at.TORQUE_DUE + motor] < drag + (spin >> 4)


def pack_command(state: ptr32, motor: int, frame: ptr8) -> int:
    if state[at.MODE] == at.MODE_IDLE:
        return pack_leave(state, motor, frame)
    position, damping = state[at.POSITION_CODE + motor], state[at.DAMPING_CODE + motor]
    stiffness, torque = stiffness_code(state, motor), torque_code(state, motor, 12)
    frame[0], frame[1], frame[2] = (
        stiffness >> 4,
        (stiffness & 15) << 4 | damping >> 8,
        damping & 255,
    )
    frame[3], frame[4] = position >> 8, position & 255
    frame[5], frame[6], frame[7] = 0x7F, 0xF0 | torque >> 8, torque & 255  # velocity code 2047
    return IMPEDANCE | state[at.ROBOT_DRIVE_ID + motor]


def pack_leave(state: ptr32, motor: int, frame: ptr8) -> int:
    for byte in range(8):
        frame[byte] = 0
    return CURRENT | state[at.ROBOT_DRIVE_ID + motor]


def pack_enter(state: ptr32, motor: int, frame: ptr8) -> int:
    return pack_leave(state, motor, frame)
