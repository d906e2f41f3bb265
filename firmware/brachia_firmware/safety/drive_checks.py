"""Whether each drive answers, obeys, and keeps within its range, speed and heat."""

from .. import built
from .. import layout as at
from ..compiled import ptr32
from ..devices.drive_gains import extra_damping
from ..devices.drive_replies import SILENT
from ..fixed import beyond, larger, older, size_of, smaller
from .findings import report

RESTART_TICKS = 200  # a drive silent this long may have lost power
BEYOND_RANGE = 546  # 3°
NOISE_PEAK = 640  # 1.25 rad/s
LOADED = 2 << 8
NEXT_TO_NONE = 192  # 0.75 N·m: over four times the noise of the noisiest reading
ERROR_PASSIVE = 96  # transmit errors
# A reading with this much flicker repeats itself by chance about once in five.
LIVELY = 1 << 12
FROZEN_TORQUE = at.FROZEN_TICKS - 3  # repeats
UNHEEDED = 128  # 0.5 N·m
FOLLOWING_TICKS = 6  # within which a step in the command shows in a reply
HOT_GRACE = 5000  # ticks for somebody to take the load off an overheated motor


def check_heat(state: ptr32) -> None:
    """By each drive's own thermometer, and by the running mean square of its torque."""
    rated, hot_ticks = state[at.ROBOT_RATED_TORQUE], 0
    for motor in range(3):
        if state[at.NOW] & 15 == motor:
            measured = state[at.MEASURED_TORQUE + motor]  # 120 N·m squared is under 2**30
            warming = measured * measured - state[at.HEAT + motor]
            state[at.HEAT + motor] += warming // state[at.ROBOT_THERMAL_STEPS]
        celsius = state[at.CELSIUS + motor]
        if celsius >= at.HOT_CELSIUS or state[at.HEAT + motor] > rated * rated:
            hot_ticks = larger(hot_ticks, older(state[at.HOT_TICKS]))
            if celsius >= at.LOWERING_CELSIUS:
                hot_ticks = HOT_GRACE + 1
            report(state, at.FAULT_OVERHEATED, motor + 1)
    state[at.HOT_TICKS] = hot_ticks


def check_drive(state: ptr32, motor: int) -> None:
    state[at.TORQUE_DUE + motor] += (state[at.TORQUE + motor] - state[at.TORQUE_DUE + motor]) >> 2
    if state[at.MODE] > at.MODE_HOLD:
        check_range(state, motor)
    if state[at.MODE] > at.MODE_STARTING:
        check_speed(state, motor)
        if gives_no_torque(state, motor) or repeats_its_torque(state, motor):
            state[at.ZERO_TRUSTED] = 0
            report(state, at.FAULT_DRIVE_LIMP, motor + 1)
    else:
        state[at.LIMP_TICKS + motor] = state[at.SAME_TORQUE + motor] = 0
    if state[at.DRIVE_ERROR + motor]:
        report(state, at.FAULT_DRIVE_ERROR, motor + 1 + (state[at.DRIVE_ERROR + motor] << 8))


def check_range(state: ptr32, joint: int) -> None:
    low = state[at.ROBOT_JOINT_MIN + joint] - BEYOND_RANGE
    if not low <= state[at.Q + joint] <= state[at.ROBOT_JOINT_MAX + joint] + BEYOND_RANGE:
        report(state, at.FAULT_JOINT_LIMIT, joint + 1)


def check_speed(state: ptr32, motor: int) -> None:
    """The estimate has little noise, and the drive's own report is quicker to show a blow."""
    limit = state[at.ROBOT_MOTOR_SPEED]
    if beyond(state[at.SPIN + motor], limit) or beyond(
        state[at.VELOCITY + motor], limit + NOISE_PEAK
    ):
        report(state, at.FAULT_OVERSPEED, motor + 1)


def gives_no_torque(state: ptr32, motor: int) -> bool:
    if beyond(state[at.MEASURED_TORQUE + motor], NEXT_TO_NONE):
        state[at.LIMP_TICKS + motor] = 0
    elif not state[at.DRIVE_AGE + motor]:
        loaded = should_be_loaded(state, motor)
        state[at.LIMP_TICKS + motor] = older(state[at.LIMP_TICKS + motor]) if loaded else 0
    return state[at.LIMP_TICKS + motor] >= SILENT


def should_be_loaded(state: ptr32, motor: int) -> bool:
    """By the newest command and speed, and also by the smoothed ones, since a reply lags."""
    spin = state[at.VELOCITY + motor]
    drag = own_damping(state, motor, spin)
    newest, smoothed = state[at.TORQUE + motor] - drag, torque_to_expect(state, motor)
    least = LOADED + (size_of(drag) >> 2)
    return smaller(newest, smoothed) > least or larger(newest, smoothed) < -least


def repeats_its_torque(state: ptr32, motor: int) -> bool:
    """A reading is frozen if it used to flicker, or if it has not followed the command for long."""
    doubt = 0
    if state[at.SAME_TORQUE + motor] == SILENT:
        state[at.ASKED_THEN + motor] = torque_to_expect(state, motor)
    elif state[at.SAME_TORQUE + motor] >= FROZEN_TORQUE:
        doubt = state[at.FROZEN_DOUBT + motor]
        if state[at.FLICKER + motor] > LIVELY:
            doubt = FOLLOWING_TICKS
        elif beyond(torque_to_expect(state, motor) - state[at.ASKED_THEN + motor], UNHEEDED):
            doubt = older(doubt)
    state[at.FROZEN_DOUBT + motor] = doubt
    return doubt >= FOLLOWING_TICKS


def torque_to_expect(state: ptr32, motor: int) -> int:
    return state[at.TORQUE_DUE + motor] - own_damping(state, motor, state[at.SPIN + motor])


def own_damping(state: ptr32, motor: int, spin: int) -> int:
    """What a drive takes off its command. The free kd and the anchor count as 0.5 N·m·s/rad."""
    return extra_damping(state, motor, spin) + (spin >> 2)


def check_answers(state: ptr32) -> None:
    last = answering = 0
    for motor in range(3):
        if state[at.MISSED + motor] >= state[at.ROBOT_SILENCE]:
            last = motor + 1
        answering |= (state[at.DRIVE_AGE + motor] < state[at.ROBOT_SILENCE] - 1) << motor
        if state[at.DRIVE_AGE + motor] > RESTART_TICKS:
            state[at.ZERO_TRUSTED] = 0
    if not last:
        return
    stuck = (state[at.MAILBOXES] >> (last - 1)) & 1
    if stuck and state[at.BUS_ERRORS + ((built.ON_CAN2 >> (last - 1)) & 1)] < ERROR_PASSIVE:
        report(state, at.FAULT_BUS_JAMMED, last)
    elif stuck or not answering & ~built.ON_CAN2:
        report(state, at.FAULT_BUS_DEAD, last)
    else:
        report(state, at.FAULT_DRIVE_SILENT, last)
