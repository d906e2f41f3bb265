"""The board's files. Each is a version word, its content, and the CRC-32 of both."""

import gc
import os
import struct
from array import array
from binascii import crc32

from . import layout as at
from .viper import ptr16, ptr32
from .watchdog import RUNNING_MS, WRITING_MS, watchdog

ROBOT_FILE = "robot.bin"
ZEROS_FILE = "zeros.bin"
MAINTENANCE_FILE = "maintenance"


def read_checked(name: str, version: int) -> bytes:
    """A file's content, or nothing if it is missing, damaged or of another version."""
    try:
        with open(name, "rb") as file:
            data = file.read()
    except OSError:
        return b""
    whole = data[-4:] == struct.pack("<I", crc32(data[:-4]))
    return data[4:-4] if whole and data[:4] == struct.pack("<I", version) else b""


def unpack_words(state: ptr32, number: int, data: bytes) -> None:
    for word in range(state[at.LENGTH_OF + number]):
        state[state[at.ADDRESS_OF + number] + word] = struct.unpack_from("<i", data, 4 * word)[0]


def load_robot(state: ptr32) -> ptr16:
    """Read the robot's configuration, and return the outbox, which ends with its description."""
    gc.collect()  # or the file could land in the middle of the free heap that the outbox needs
    data = read_checked(ROBOT_FILE, at.VERSION)
    size = 4 * state[at.LENGTH_OF + at.BLOCK_ROBOT]
    if len(data) <= size:
        raise OSError("robot.bin is missing or damaged. Run `brachia flash`.")
    unpack_words(state, at.BLOCK_ROBOT, data)
    state[at.IDENTITY_ROBOT] = crc32(data[:size]) & at.HASH_MASK
    state[at.IDENTITY_DESCRIPTION] = len(data) - size
    outbox = array("H", range(at.DESCRIPTION + (len(data) - size + 3) // 4 * 2))
    for half in range(len(outbox)):
        outbox[half] = 0
    for byte in range(len(data) - size):
        outbox[at.DESCRIPTION + (byte >> 1)] |= data[size + byte] << (8 * (byte & 1))
    return outbox


def load_zeros(state: ptr32) -> None:
    data = read_checked(ZEROS_FILE, at.ZEROS_VERSION)
    if data:
        unpack_words(state, at.KIND_ZEROS, data)
        state[at.ZERO_STORED] = 1
    else:  # angles wrap half a span from the zero, so keep that away from where a drive wakes up
        for motor in range(3):
            state[at.ZEROS_DRIVE + motor] = 32768


def save_zeros(state: ptr32) -> bool:
    """Write beside the old zeros, then rename, so that a power cut never leaves half a file."""
    data = struct.pack("<I", at.ZEROS_VERSION)
    for word in range(state[at.LENGTH_OF + at.KIND_ZEROS]):
        data += struct.pack("<i", state[at.BODY_ZEROS + word])
    watchdog.allow(WRITING_MS)
    try:
        with open("zeros.new", "wb") as file:
            file.write(data + struct.pack("<I", crc32(data)))
        os.rename("zeros.new", ZEROS_FILE)
        os.sync()
    except OSError:
        return False
    finally:
        watchdog.allow(RUNNING_MS)
    return True


def ask_for_maintenance() -> bool:
    """Leave a mark that makes the next start, and only that one, stop at the REPL."""
    watchdog.allow(WRITING_MS)
    try:
        open(MAINTENANCE_FILE, "wb").close()
        os.sync()
    except OSError:
        return False
    finally:
        watchdog.allow(RUNNING_MS)
    return True


def maintenance_asked() -> bool:
    try:
        os.remove(MAINTENANCE_FILE)
    except OSError:
        return False
    os.sync()
    return True
