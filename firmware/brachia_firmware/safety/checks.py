"""Looks for the faults of the table. A later finding replaces an earlier, so causes come last."""

from .. import layout as at
from ..control.kinematics import TOP_SPEED
from ..devices.drive_frames import SILENT, UNLOADED
from ..fixed import METRE, beyond, clamp, larger, older, root_guess, smaller
from ..viper import micropython, ptr32

PARKED = 1820  # 10°: a quarter of the 40° by which a drive may wake up wrong
RESTART_TICKS = 200  # a drive silent this long may have lost power
BEYOND_RANGE = 546  # 3°
LOADED = 2 << 8
LOOP_STALL = 4  # ticks; a garbage collection takes up to 2
ERROR_PASSIVE = 96  # transmit errors
LIGHT_SUPPORT = 4 << 6  # 4 N
HEAVY_SUPPORT = 32 << 6  # from here on, the whole of the lift limit applies
LEAST_SINE2 = 1 << 24  # Q28: a segment within 14° of the vertical


@micropython.viper
def find_faults(state: ptr32) -> None:
    """Set SEEN and SEEN_DETAIL, keeping what the devices' own stages found."""
    mode = state[at.MODE]
    fault = 0
    detail = 0
    state[at.HOST_AGE] = older(state[at.HOST_AGE])
    state[at.LOOP_AGE] = older(state[at.LOOP_AGE])
    took = (state[at.LAST_ENDED] - state[at.LAST_BEGAN]) & at.TICK_MASK
    state[at.TICK_TIME] = smaller(took, 65535)
    if took > state[at.LONGEST_TICK]:
        state[at.LONGEST_TICK] = took

    # A segment that pivots is supported across its length, which can be nearly sideways.
    speed = state[at.CUFF_SPEED + 2]
    sine = 1 << 14
    if state[at.PERSON_STRAP] != at.STRAP_FOREARM:
        z = state[at.LIMB + 2]
        x = state[at.CUFF_SPEED] * state[at.LIMB] + state[at.CUFF_SPEED + 1] * state[at.LIMB + 1]
        x = (x + speed * z) >> 15  # a speed along a direction is under 2**29.8
        y = (1 << 28) - ((z * z) >> 2)
        y = larger(y, LEAST_SINE2)
        sine = root_guess(state, y)
        speed = ((speed << 14) - ((x * z) >> 1)) // sine
        speed = clamp(speed, TOP_SPEED)
    state[at.LIFT_SPEED] = speed
    rise = speed - state[at.CALM_RISE]
    state[at.CALM_RISE] += (rise + 8) >> 4
    if mode > at.MODE_HOLD and state[at.SUPPORT]:
        # A light support throws an empty cuff less hard, so the limit falls with it, to half.
        # The passive servo keeps one on its path, and may rightly lift a falling arm as sharply.
        if speed > 0 and rise > state[at.ROBOT_LIFT_LIMIT] >> 1 and mode != at.MODE_PASSIVE:
            carried = (((state[at.SUPPORT] * state[at.PERSON_WEIGHT]) >> 14) * sine) >> 14
            limit = state[at.ROBOT_LIFT_LIMIT] * smaller(carried, HEAVY_SUPPORT)
            if carried > LIGHT_SUPPORT and rise * HEAVY_SUPPORT > limit:
                fault = at.FAULT_CUFF_RELEASED
        x = clamp(state[at.BODY_ELBOW], METRE)
        y = clamp(state[at.BODY_ELBOW + 1], METRE)
        z = state[at.BODY_ELBOW + 2]
        reach = (state[at.PERSON_UPPER_ARM] * 563) >> 8  # 2.2 upper arms, under 1 m
        if x * x + y * y + z * z > reach * reach:
            fault = at.FAULT_POSTURE
    if (mode > at.MODE_HOLD or mode == at.MODE_PROBE) and (
        state[at.HOST_AGE] > state[at.ROBOT_HEARTBEAT]
    ):
        fault = at.FAULT_HOST_SILENT

    silent = 0
    silent_motor = 0
    unparked = 0
    hot = 0
    for motor in range(3):
        spin = state[at.VELOCITY + motor]
        measured = state[at.MEASURED_TORQUE + motor]
        age = state[at.DRIVE_AGE + motor]
        if state[at.NOW] & 15 == motor:
            # 120 N·m squared is under 2**30.
            heat = state[at.HEAT + motor]
            heat += (measured * measured - heat) // state[at.ROBOT_THERMAL_STEPS]
            state[at.HEAT + motor] = heat
        if state[at.HEAT + motor] > state[at.ROBOT_RATED_TORQUE] * state[at.ROBOT_RATED_TORQUE]:
            hot = older(state[at.HOT_TICKS])
            fault = at.FAULT_OVERHEATED
            detail = motor + 1
        if mode > at.MODE_STARTING:
            angle = state[at.Q + motor]
            if mode > at.MODE_HOLD and (
                angle < state[at.ROBOT_JOINT_MIN + motor] - BEYOND_RANGE
                or angle > state[at.ROBOT_JOINT_MAX + motor] + BEYOND_RANGE
            ):
                fault = at.FAULT_JOINT_LIMIT
                detail = motor + 1
            if beyond(spin, state[at.ROBOT_MOTOR_SPEED]):
                fault = at.FAULT_OVERSPEED
                detail = motor + 1
            limp = 0
            if not beyond(measured, UNLOADED) and not age:
                # The drive's own damping hides up to 0.5 N·m for each rad/s, or 4.5 in a hold.
                limit = spin if spin > 0 else -spin
                if state[at.DAMPING_CODE + motor] != state[at.ROBOT_FREE_CODE + motor]:
                    limit *= 9
                limit = LOADED + (limit >> 2)
                asked = state[at.TORQUE + motor]
                if beyond(asked, limit):
                    limp = state[at.LIMP_TICKS + motor]
                    limp = older(limp)
                    if limp >= SILENT:
                        state[at.ZERO_TRUSTED] = 0
                        fault = at.FAULT_DRIVE_LIMP
                        detail = motor + 1
            state[at.LIMP_TICKS + motor] = limp
        if state[at.DRIVE_ERROR + motor]:
            fault = at.FAULT_DRIVE_ERROR
            detail = motor + 1 + (state[at.DRIVE_ERROR + motor] << 8)
        excused = 0
        if age >= SILENT:
            if age > RESTART_TICKS:
                state[at.ZERO_TRUSTED] = 0
            if mode == at.MODE_PROBE and (state[at.PROBE_QUIET] >> motor) & 1:
                excused = SILENT
            elif state[at.EXCUSED + motor]:
                excused = state[at.EXCUSED + motor] - 1
            else:
                silent += 1
                silent_motor = motor + 1
        state[at.EXCUSED + motor] = excused
        if not state[at.ZERO_TRUSTED]:
            away = state[at.POSITION + motor] - state[at.ROBOT_PARK + motor]
            if beyond(away, PARKED) or not state[at.ZERO_STORED] or state[at.SLIP + motor]:
                unparked = motor + 1
        if state[at.ENCODER_AGE + motor] >= SILENT:
            fault = at.FAULT_ENCODER_SILENT
            detail = motor + 4
    state[at.HOT_TICKS] = hot

    if state[at.SEEN]:
        fault = state[at.SEEN]
        detail = state[at.SEEN_DETAIL]
    if state[at.ADC_AGE] >= SILENT:
        fault = at.FAULT_ADC_BUSY
    if silent:
        detail = silent_motor
        fault = at.FAULT_DRIVE_SILENT
        if state[at.MAILBOXES] and state[at.BUS_ERRORS] < ERROR_PASSIVE:
            fault = at.FAULT_BUS_JAMMED
        elif state[at.MAILBOXES] or silent == 3:
            fault = at.FAULT_BUS_DEAD
    if state[at.BUS_OFFS] != state[at.KNOWN_BUS_OFFS]:
        state[at.KNOWN_BUS_OFFS] = state[at.BUS_OFFS]
        fault = at.FAULT_BUS_OFF
    if mode > at.MODE_STARTING:  # writing to flash, which stalls both, needs the motors off
        if state[at.LOOP_AGE] > LOOP_STALL:
            fault = at.FAULT_LOOP_HUNG
        if took > at.OVERRUN_US:
            fault = at.FAULT_TICK_OVERRUN
    if state[at.STOP_OPEN]:
        fault = at.FAULT_EMERGENCY_STOP

    # The zero is judged once, and again only after a clear: a robot moved about while its zero
    # is wrong could pass through the pose that reads as parked.
    if not fault and not state[at.ZERO_TRUSTED] and state[at.NOW] > SILENT:
        if mode != at.MODE_PROBE and state[at.NEXT_MODE] != at.MODE_PROBE:
            if unparked:
                fault = at.FAULT_ZERO_STALE
                detail = unparked
            elif not state[at.FAULT] and mode == at.MODE_IDLE:
                state[at.ZERO_TRUSTED] = 1
    state[at.SEEN] = fault
    state[at.SEEN_DETAIL] = detail
