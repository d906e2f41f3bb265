"""Allocates the state array and fills in its tables, in integers so that every runtime agrees."""

from array import array

from . import layout as at
from .viper import ptr32

# The cosine and sine of 1/512 turn, in Q29.
STEP_COS = 536830487
STEP_SIN = 6588232


def new_state() -> ptr32:
    state = array("i", range(at.STATE_WORDS))  # a range has a length, so nothing is grown
    for address in range(at.STATE_WORDS):
        state[address] = 0
    fill_sines(state)
    fill_roots(state)
    fill_crcs(state)
    fill_directory(state)
    state[at.IDENTITY_VERSION] = at.VERSION
    state[at.IDENTITY_BUILD] = at.BUILD
    state[at.MODE] = state[at.TOLD_MODE] = at.MODE_STARTING
    state[at.NEXT_MODE] = -1
    state[at.BLOCK_LEFT] = state[at.FRAME_CRC] = -1
    return state


def fill_sines(state: ptr32) -> None:
    cos, sin = 1 << 29, 0
    for step in range(129):
        value = (sin + (1 << 13)) >> 14
        state[at.SINES + step] = state[at.SINES + 256 - step] = value
        state[at.SINES + 256 + step] = state[at.SINES + 512 - step] = -value
        state[at.SINES + 512 + step] = value
        cos, sin = (cos * STEP_COS - sin * STEP_SIN) >> 29, (sin * STEP_COS + cos * STEP_SIN) >> 29


def fill_roots(state: ptr32) -> None:
    value = 1448
    for index in range(at.CRCS - at.ROOTS):
        for _ in range(4):
            value = (value + ((2 * index + 1) << 21) // value) >> 1
        state[at.ROOTS + index] = value


def fill_crcs(state: ptr32) -> None:
    for byte in range(256):
        crc = byte
        for table in range(at.CRCS, at.CRCS + 1024, 256):
            for _ in range(8):
                crc = (crc >> 1) ^ (0xEDB88320 if crc & 1 else 0)
            state[table + byte] = (crc ^ 0x80000000) - 0x80000000


def fill_directory(state: ptr32) -> None:
    for address in range(at.HIGHEST_AT - at.LOWEST_AT):
        state[at.LOWEST_AT + address] = at.LOWEST[address]
        state[at.HIGHEST_AT + address] = at.HIGHEST[address]
    for number in range(at.NUMBERS):
        state[at.LENGTH_OF + number] = -1
    rows = at.DIRECTORY
    for row in range(0, len(rows), 4):
        number = rows[row]
        state[at.ADDRESS_OF + number] = rows[row + 1]
        state[at.LENGTH_OF + number] = rows[row + 2]
        state[at.MODE_OF + number] = rows[row + 3]
