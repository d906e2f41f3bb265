"""What a drive's reply means, once its frame has been taken apart."""

from .. import layout as at
from ..compiled import ptr32
from ..control.motion import correct_motor, forget_motion
from ..fixed import beyond, clamp, older, signed16, size_of
from ..safety.findings import report

JUMP = 1043  # 0.1 rad in a tick is four times the motor's top speed
WRAP_MARGIN = 1311  # 2 % of the position codes
SILENT = 3  # ticks
UNLOADED = 64  # 0.25 N·m: a torque below this counts as none
LARGEST_FLICKER = 4  # torque codes
LARGEST_TORQUE = 120 << 8


def in_counts(codes: int, scale: int) -> int:
    """A scale and the codes that it scales have at most 30 bits together."""
    return (codes * scale + 2048) >> 12


def angle_of(state: ptr32, motor: int, code: int) -> int:
    from_zero = signed16(code - state[at.SLIP + motor] - state[at.ZEROS_DRIVE + motor])
    scale = state[at.ROBOT_POSITION_SCALE + motor]
    return state[at.ROBOT_PARK + motor] + in_counts(from_zero, scale)


def take_motion(state: ptr32, motor: int, code: int, spin: int) -> None:
    """Set REPORTED, with any jump left out, and correct the estimate of the motion."""
    scale, before = state[at.ROBOT_POSITION_SCALE + motor], state[at.REPORTED + motor]
    step = signed16(code - state[at.POSITION_CODE + motor])
    following = state[at.DRIVE_AGE + motor] <= SILENT
    if state[at.MODE] <= at.MODE_STARTING and state[at.NEXT_MODE] <= 0:
        state[at.SLIP + motor] = state[at.UNANCHORED + motor] = 0
    elif following and beyond((step * scale) >> 12, JUMP):
        if state[at.SLIP + motor]:  # a second jump: this angle may be gone by the next command
            state[at.UNANCHORED + motor] = 1
        state[at.SLIP + motor] = signed16(state[at.SLIP + motor] + step)
        state[at.ZERO_TRUSTED] = 0
        report(state, at.FAULT_DRIVE_JUMP, motor + 1)
    if not WRAP_MARGIN <= code <= 65535 - WRAP_MARGIN:
        state[at.UNANCHORED + motor] = 1
        report(state, at.FAULT_DRIVE_WRAP, motor + 1)
    angle = angle_of(state, motor, code)
    if following and not beyond(angle - before, JUMP):
        correct_motor(state, motor, angle - before, spin, state[at.DRIVE_AGE + motor])
    else:
        forget_motion(state, motor)
    state[at.POSITION_CODE + motor], state[at.REPORTED + motor] = code, angle
    state[at.VELOCITY + motor] = spin
    state[at.DRIVE_AGE + motor] = 0


def take_torque(state: ptr32, motor: int, code: int, torque: int) -> None:
    """Also note how the code changes, since a drive that is off may repeat its last one.

    FLICKER is the mean size of the steps that reverse the one before: noise, and not a trend.
    """
    step = clamp(code - state[at.TORQUE_CODE + motor], LARGEST_FLICKER)
    reversal = size_of(step) if step * state[at.TORQUE_CODE_STEP + motor] < 0 else 0
    state[at.FLICKER + motor] += ((reversal << 12) - state[at.FLICKER + motor]) >> 8
    if step:
        state[at.TORQUE_CODE + motor], state[at.TORQUE_CODE_STEP + motor] = code, step
        state[at.SAME_TORQUE + motor] = 0
    else:
        state[at.SAME_TORQUE + motor] = older(state[at.SAME_TORQUE + motor])
    state[at.MEASURED_TORQUE + motor] = torque


def take_condition(state: ptr32, motor: int, running: int, error: int, celsius: int) -> None:
    """For a drive that says whether it is on, so that nobody need wait for its torque to show."""
    state[at.TEMPERATURE + motor] = state[at.CELSIUS + motor] = celsius
    state[at.DRIVE_ERROR + motor] = error
    if not running:
        state[at.MEASURED_TORQUE + motor] = 0
        if state[at.MODE] > at.MODE_STARTING:
            state[at.ZERO_TRUSTED] = 0
            if not error:
                report(state, at.FAULT_DRIVE_LIMP, motor + 1)
