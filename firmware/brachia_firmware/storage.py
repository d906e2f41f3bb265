"""The board's files. Each is a version word, its content, and the CRC-32 of both."""

import gc
import os
import struct
from binascii import crc32

from . import built, tables
from . import layout as at
from .compiled import ptr16, ptr32
from .memory import new_outbox, start_afresh
from .watchdog import WRITING_MS, watchdog_allows

ROBOT_FILE = "robot.bin"
ZEROS_FILE = "zeros.bin"
TARE_FILE = "tare.bin"
MAINTENANCE_FILE = "maintenance"
ROBOT_BYTES = 4 * tables.LENGTH_OF[at.BLOCK_ROBOT]
ZEROS_WORDS = tables.LENGTH_OF[at.KIND_ZEROS]


def read_checked(name: str, version: int) -> bytes:
    """A file's content, or nothing if it is missing, damaged or of another version."""
    try:
        with open(name, "rb") as file:
            data = file.read()
    except OSError:
        return b""
    whole = data[-4:] == struct.pack("<I", crc32(data[:-4]))
    return data[4:-4] if whole and data[:4] == struct.pack("<I", version) else b""


def copy_into(words: ptr16 | ptr32, offset: int, data: bytes) -> None:
    """The board is little-endian, like its files."""
    struct.pack_into(str(len(data)) + "s", words, offset, data)


def load_robot(state: ptr32) -> ptr16:
    """Fill a new state with the robot. Return the outbox, which ends with its description.

    The outbox needs most of the free heap in one piece. So it comes before any of the file, and
    the description goes into it a little at a time.
    """
    gc.collect()
    with open(ROBOT_FILE, "rb") as file:
        size = file.seek(0, 2) - ROBOT_BYTES - 8  # less the version and the CRC
        if 0 < size <= at.DESCRIPTION_BYTES:
            outbox = new_outbox(size)
            start_afresh(state, outbox, len(outbox))
            file.seek(0)
            version, block = file.read(4), file.read(ROBOT_BYTES)
            copy_into(state, 4 * at.ROBOT, block)
            state[at.IDENTITY_ROBOT] = crc32(block) & at.HASH_MASK
            state[at.IDENTITY_DESCRIPTION] = size
            crc = crc32(block, crc32(version))
            for done in range(0, size, 128):
                block = file.read(min(128, size - done))
                copy_into(outbox, 2 * at.DESCRIPTION + done, block)
                crc = crc32(block, crc)
            if version + file.read() == struct.pack("<II", at.VERSION, crc):
                return outbox
    raise OSError("robot.bin is damaged. Run `brachia flash`.")


def load_zeros(state: ptr32) -> None:
    data = read_checked(ZEROS_FILE, at.ZEROS_VERSION)
    if len(data) == 4 * ZEROS_WORDS:
        copy_into(state, 4 * at.BODY_ZEROS, data)
        state[at.ZERO_STORED] = 1
    else:  # angles wrap half a span from the zero, so keep that away from where a drive wakes up
        for motor in range(3):
            state[at.ZEROS_DRIVE + motor] = 32768
    if built.FORCE_SENSOR:
        data = read_checked(TARE_FILE, at.ZEROS_VERSION)
        if len(data) == 4 * tables.LENGTH_OF[at.KIND_TARE]:
            copy_into(state, 4 * at.BODY_TARE, data)
            state[at.TARE_STORED] = 1


def save_zeros(state: ptr32) -> bool:
    """Store the last command, `zeros` or `tare`.

    Write beside the old file, then rename, so that a power cut never leaves half of one.
    """
    name, start, words = ZEROS_FILE, at.BODY_ZEROS, ZEROS_WORDS
    if state[at.LAST_KIND] == at.KIND_TARE:
        name, start, words = TARE_FILE, at.BODY_TARE, tables.LENGTH_OF[at.KIND_TARE]
    data = struct.pack("<I", at.ZEROS_VERSION)
    for address in range(start, start + words):
        data += struct.pack("<i", state[address])
    watchdog_allows(WRITING_MS)
    try:
        with open("zeros.new", "wb") as file:
            file.write(data + struct.pack("<I", crc32(data)))
        os.rename("zeros.new", name)
        os.sync()
    except OSError:
        return False
    finally:
        watchdog_allows(at.WATCHDOG_MS)
    return True


def ask_for_maintenance() -> bool:
    """Leave a mark that makes the next start, and only that one, stop at the REPL."""
    watchdog_allows(WRITING_MS)
    try:
        open(MAINTENANCE_FILE, "wb").close()
        os.sync()
    except OSError:
        return False
    finally:
        watchdog_allows(at.WATCHDOG_MS)
    return True


def maintenance_asked() -> bool:
    try:
        os.remove(MAINTENANCE_FILE)
    except OSError:
        return False
    os.sync()
    return True
