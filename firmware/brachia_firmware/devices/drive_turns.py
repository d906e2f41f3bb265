"""Which drives are spoken to in a tick, and whose answers are owed.

A reply may carry its drive's own identifier, and two waiting frames with one identifier destroy
each other. So a drive gets one frame a tick. It may be deaf for a while after it is switched on or
off, so each is switched only once it has answered, and is then excused until it answers again.
"""

from .. import layout as at
from ..compiled import ptr32
from ..fixed import older
from .drive_gains import is_looking
from .drive_replies import SILENT

EVERY_DRIVE = 0b111
FIRST_ROUND = 0b1000  # before any is switched on, each gets a command that would hold
FORGIVEN = 6  # ticks
DEAF_TICKS = 40
REMINDER_TICKS = 1 << 13  # between two LEAVEs, for a drive that missed the first


def count_answers(state: ptr32, receive_errors: int) -> None:
    """Every reply to the last tick's frames is in by now, however late it was.

    The exception is drives that all reply with identifier 0. Two of their replies may wait behind
    one frame and then destroy each other up to 16 times, which the count of receive errors shows.
    """
    colliding = receive_errors > state[at.KNOWN_RECEIVE_ERRORS]
    state[at.KNOWN_RECEIVE_ERRORS] = receive_errors
    for motor in range(3):
        excused = state[at.EXCUSED + motor]
        if excused and colliding:  # a reply from before the switching may be yet to come
            excused = DEAF_TICKS + SILENT
        if not state[at.DRIVE_AGE + motor]:
            state[at.MISSED + motor] = 0
            if excused < DEAF_TICKS:  # the switching frame's own reply shows nothing
                excused = 0
        elif (state[at.ADDRESSED] >> motor) & 1 and not excused:
            if not colliding or state[at.DRIVE_AGE + motor] > FORGIVEN:
                state[at.MISSED + motor] = older(state[at.MISSED + motor])
            state[at.MISSED_REPLIES + motor] = (state[at.MISSED_REPLIES + motor] + 1) & at.TICK_MASK
            if state[at.MISSED + motor] >= state[at.ROBOT_SILENCE]:
                state[at.LEAVE_DUE] |= 1 << motor
        state[at.EXCUSED + motor] = excused - 1 if excused else 0


def any_excused(state: ptr32) -> bool:
    return (state[at.EXCUSED] | state[at.EXCUSED + 1] | state[at.EXCUSED + 2]) != 0


def is_enabling(state: ptr32) -> bool:
    """Whether the robot is starting, and some drive is still off or deaf."""
    starting = state[at.MODE] == at.MODE_STARTING and not is_looking(state)
    return starting and (state[at.ENTER_DUE] != 0 or any_excused(state))


def note_switching(state: ptr32) -> None:
    if state[at.MODE] == at.MODE_IDLE:
        state[at.ENTER_DUE] = EVERY_DRIVE | FIRST_ROUND
    if state[at.MODE] != at.MODE_IDLE or not state[at.NOW] & (REMINDER_TICKS - 1):
        state[at.LEAVE_DUE] = EVERY_DRIVE


def next_to_enter(state: ptr32) -> int:
    """The motor to switch on in this tick, or -1."""
    if not is_enabling(state) or any_excused(state):
        return -1
    if state[at.ENTER_DUE] & FIRST_ROUND:
        state[at.ENTER_DUE] = EVERY_DRIVE
        return -1
    motor = 0 if state[at.ENTER_DUE] & 1 else 1 if state[at.ENTER_DUE] & 2 else 2
    state[at.ENTER_DUE] &= ~(1 << motor)
    state[at.EXCUSED + motor] = DEAF_TICKS
    return motor


def leaves_now(state: ptr32, motor: int) -> bool:
    """Whether to switch this motor off in this tick."""
    if state[at.MODE] != at.MODE_IDLE or not (state[at.LEAVE_DUE] >> motor) & 1:
        return False
    if state[at.DRIVE_AGE + motor] or state[at.EXCUSED + motor]:
        return False
    state[at.LEAVE_DUE] &= ~(1 << motor)
    state[at.EXCUSED + motor] = DEAF_TICKS
    return True


def drives_to_address(state: ptr32) -> int:
    """A bit for each."""
    if is_looking(state):  # a second frame would only replace the torque that the first has found
        unheard = 0
        for motor in range(3):
            unheard |= (state[at.DRIVE_AGE + motor] >= SILENT) << motor
        return unheard
    if state[at.MODE] == at.MODE_PROBE:
        return EVERY_DRIVE & ~state[at.PROBE_QUIET]
    if state[at.MODE] == at.MODE_IDLE and state[at.PING_DUE] and not any_excused(state):
        state[at.PINGED], state[at.PING_DUE] = state[at.PING_DUE], 0
        return 1 << (state[at.PINGED] - 1)
    return EVERY_DRIVE
