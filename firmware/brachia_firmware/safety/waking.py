"""The first ticks after a start, in which the board looks at the drives before it picks a mode."""

from .. import layout as at
from ..compiled import ptr32, stage
from ..devices.drive_replies import SILENT
from ..fixed import beyond, size_of
from .checks import PARKED

LOOKING_TICKS = 2  # for the drives' first replies
CARRYING = 1 << 8  # 1 N·m
ARM_WEIGHT = 20  # N


@stage
def wake_up(state: ptr32) -> None:
    """Go idle, unless the motors were on or a drive still carries a load."""
    state[at.REQUEST] = state[at.RAISED] = state[at.SEEN] = 0
    state[at.MODE_TICKS] = state[at.NOW]
    if state[at.NOW] < LOOKING_TICKS:
        return
    state[at.NEXT_MODE] = 0
    state[at.MODE] = at.MODE_IDLE
    loaded = state[at.RECALLED] != 0
    for motor in range(3):
        loaded = loaded or beyond(state[at.MEASURED_TORQUE + motor], CARRYING)
    if loaded:
        resume_hold(state)


def resume_hold(state: ptr32) -> None:
    """The drives held an arm when the board went down. Go on with the torques that they report.

    One that does not answer keeps its recalled command. Without that, its position is not known.
    """
    state[at.MODE] = at.MODE_FAULT
    state[at.FAULT] = at.FAULT_BOARD_RESET
    state[at.ZERO_TRUSTED] = state[at.ZERO_STORED]
    state[at.READY] = 1
    for motor in range(3):
        if state[at.DRIVE_AGE + motor] < SILENT:
            state[at.CARRY + motor] = state[at.TORQUE + motor] = found_torque(state, motor)
        else:
            state[at.UNANCHORED + motor] |= 1 - state[at.RECALLED]
            state[at.ZERO_TRUSTED] = 0
        state[at.ANCHOR + motor] = state[at.POSITION + motor]
        if state[at.RECALLED]:
            if not state[at.RECALLED_TRUST] or beyond(way_back(state, motor), PARKED):
                state[at.ZERO_TRUSTED] = 0


def way_back(state: ptr32, motor: int) -> int:
    """To the angle of the recalled command."""
    return state[at.START + motor] - state[at.POSITION + motor]


def found_torque(state: ptr32, motor: int) -> int:
    """A current with no sign gets that of the recalled command, or else of the robot and an arm."""
    torque = state[at.MEASURED_TORQUE + motor]
    if not state[at.ROBOT_UNSIGNED + motor]:
        return torque
    if state[at.RECALLED]:
        asked = state[at.CARRY + motor] + ((5 * way_back(state, motor)) >> 1)  # 100 N·m/rad
        return size_of(torque) if asked > 0 else -size_of(torque)
    weight = 0
    for joint in range(3):
        load = state[at.GRAVITY + joint] + ((ARM_WEIGHT * state[at.JACOBIAN + 3 * joint + 2]) >> 6)
        weight += state[at.ROBOT_COUPLING + 3 * joint + motor] * load
    if not beyond(weight, CARRYING):
        return 0
    return size_of(torque) if weight > 0 else -size_of(torque)
