"""Writes MicroPython itself: a .hex image through the ST-Link, or a .dfu image over USB."""

import shutil
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path

from ..client.ports import board_ports, find_board
from ..errors import BrachiaError, InputError, require
from .repl import Board

_FLASH = range(0x08000000, 0x08200000)
_FILES = range(0x08004000, 0x08020000)  # MicroPython's file system, with the zeros in it
_LARGEST = 8 << 20  # bytes
_LONGEST = 300  # s


def replace_micropython(image: Path, port: str | None, say: Callable[[str], None]) -> Board:
    """Write the image, unless a firmware on the port has its motors on, and wait for the board."""
    command = _writer_for(image)
    board = Board(port or (find_board() if board_ports() else ""))
    if board.port in board_ports() or Path(board.port).is_char_device():
        board.leave_firmware()
    say(f"Writing {image.name}.")
    _write(command)
    say("Waiting for the board's user USB port. After DFU, free BOOT0 and press reset.")
    board.await_restart()
    return board


def _writer_for(image: Path) -> list[str]:
    """Check an image, and give the command that writes it. Neither erases the file system."""
    if not image.is_file():
        raise InputError(f"There is no file {image}. Give MicroPython's .hex or .dfu image.")
    if image.stat().st_size > _LARGEST:
        raise InputError(f"{image} is larger than any image for this board. Check the name.")
    if image.suffix.lower() == ".hex":
        require("pyocd", "board")
        _check_hex(image)
        options = "--target stm32f429xi --erase sector --format hex --no-wait --no-config"
        return [sys.executable, "-m", "pyocd", "load", *options.split(), str(image.resolve())]
    if not image.read_bytes().startswith(b"DfuSe"):
        raise InputError(f"{image} is neither a .hex nor a .dfu image. Give one of those.")
    if not (program := shutil.which("dfu-util")):
        raise InputError("A .dfu image needs the program dfu-util. Install it, or give the .hex.")
    return [program, "--device", "0483:df11", "--alt", "0", "--download", str(image.resolve())]


def _write(command: list[str]) -> None:
    try:
        run = subprocess.run(
            command, stdin=subprocess.DEVNULL, capture_output=True, text=True, timeout=_LONGEST
        )
    except subprocess.TimeoutExpired:
        raise BrachiaError("Writing MicroPython stalled. Plug the board in again.") from None
    if run.returncode:
        said = "\n".join((run.stdout + run.stderr).strip().splitlines()[-3:])
        raise BrachiaError(
            f"MicroPython was not written:\n{said}\n"
            "A .hex needs the ST-Link's USB port; a .dfu needs BOOT0 tied to 3.3 V at reset."
        )


def _check_hex(image: Path) -> None:
    intelhex = require("intelhex", "board")
    try:
        segments = intelhex.IntelHex(str(image)).segments()
    except (intelhex.IntelHexError, ValueError):
        raise InputError(f"{image} is not an Intel HEX file. Download it again.") from None
    if not segments or segments[0][0] != _FLASH.start or segments[-1][1] > _FLASH.stop:
        raise InputError(f"{image} is not for an STM32F429. Give the NUCLEO_F429ZI image.")
    if any(start < _FILES.stop and end > _FILES.start for start, end in segments):
        raise InputError(
            f"{image} would overwrite the board's files. Give the NUCLEO_F429ZI image."
        )
