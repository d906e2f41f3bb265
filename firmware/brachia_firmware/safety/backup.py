"""What the drives were last told, kept in the chip's backup SRAM, which a reset leaves alone.

A drive shows its load only in reply to a new command, so without this a board that starts again
would drop whatever a silent drive was holding.
"""

import machine
import uctypes

from .. import layout as at
from ..chip import BACKUP_CLOCK, BACKUP_SRAM, BACKUP_WRITING, PWR_CR, RCC_AHB1ENR
from ..compiled import bind, ptr8, ptr32, stage
from ..devices.drive_replies import angle_of
from ..fixed import signed16

# In 16-bit words: each motor's position code and torque, the flags, and a check of those.
FLAGS = 6
CHECK = 7
BACKUP_BYTES = 16
CHECK_START = 0xB1A5  # so that all zeros are not valid
TRUSTED = 1 << 3  # the lower flags are each motor's UNANCHORED

backup: ptr8 = bytearray(BACKUP_BYTES)  # a selftest leaves the real one alone


def open_backup(state: ptr32) -> None:
    global backup
    machine.mem32[RCC_AHB1ENR] |= BACKUP_CLOCK
    machine.mem32[PWR_CR] |= BACKUP_WRITING
    backup = uctypes.bytearray_at(BACKUP_SRAM, BACKUP_BYTES)
    bind()
    recall_commands(state, machine.reset_cause() == machine.PWRON_RESET)


def kept(word: int) -> int:
    return backup[2 * word] | backup[2 * word + 1] << 8


def keep(word: int, value: int) -> None:
    backup[2 * word], backup[2 * word + 1] = value & 255, (value >> 8) & 255


def check_of_backup() -> int:
    check = CHECK_START
    for word in range(CHECK):
        check = (3 * check + kept(word)) & 65535
    return check


@stage
def keep_commands(state: ptr32) -> None:
    """Valid only while the motors may be carrying an arm. A reset in the midst of it spoils it."""
    flags = TRUSTED if state[at.ZERO_TRUSTED] else 0
    for motor in range(3):
        keep(2 * motor, state[at.POSITION_CODE + motor])
        keep(2 * motor + 1, state[at.TORQUE + motor])
        flags |= state[at.UNANCHORED + motor] << motor
    keep(FLAGS, flags)
    carrying = state[at.MODE] > at.MODE_STARTING and state[at.MODE] != at.MODE_PROBE
    keep(CHECK, check_of_backup() + (0 if carrying else 1))


@stage
def recall_commands(state: ptr32, powered_up: int) -> None:
    """Begin where the board left off. After a loss of power, that could be days ago."""
    if powered_up or kept(CHECK) != check_of_backup():
        keep(CHECK, check_of_backup() + 1)
        return
    state[at.RECALLED] = 1
    state[at.RECALLED_TRUST] = kept(FLAGS) & TRUSTED
    for motor in range(3):
        state[at.POSITION_CODE + motor] = code = kept(2 * motor)
        state[at.REPORTED + motor] = state[at.START + motor] = angle_of(state, motor, code)
        state[at.CARRY + motor] = state[at.TORQUE + motor] = signed16(kept(2 * motor + 1))
        state[at.UNANCHORED + motor] = (kept(FLAGS) >> motor) & 1
