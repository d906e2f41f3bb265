"""The first ticks after a start, in which the board looks at the drives before it picks a mode."""

from .. import layout as at
from ..devices.drive_frames import SILENT
from ..fixed import beyond
from ..viper import looped, micropython, ptr32

LOOKING_TICKS = 2  # for the drives' first replies
CARRYING = 1 << 8  # 1 N·m


@micropython.viper
def wake_up(state: ptr32) -> None:
    """Go idle, unless a drive still carries a load.

    Then it was holding an arm when the board went down, and the torque that it reports is the
    torque to go on with.
    """
    state[at.REQUEST] = 0
    state[at.RAISED] = 0
    state[at.SEEN] = 0
    state[at.MODE_TICKS] = state[at.NOW]
    if state[at.NOW] >= LOOKING_TICKS:
        state[at.NEXT_MODE] = 0
        state[at.MODE] = at.MODE_IDLE
        for motor in looped(3):
            measured = state[at.MEASURED_TORQUE + motor]
            if beyond(measured, CARRYING):
                state[at.MODE] = at.MODE_FAULT
    if state[at.MODE] == at.MODE_FAULT:
        state[at.FAULT] = at.FAULT_BOARD_RESET
        state[at.ZERO_TRUSTED] = state[at.ZERO_STORED]
        state[at.READY] = 1
        for motor in looped(3):
            if state[at.DRIVE_AGE + motor] >= SILENT:  # its position is not known
                state[at.UNANCHORED + motor] = 1
                state[at.ZERO_TRUSTED] = 0
            state[at.ANCHOR + motor] = state[at.POSITION + motor]
            state[at.CARRY + motor] = state[at.MEASURED_TORQUE + motor]
            state[at.TORQUE + motor] = state[at.MEASURED_TORQUE + motor]
