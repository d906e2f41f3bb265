"""Boots MicroPython's own image on an emulated board, with a folder's files on its flash."""

import re
from collections import deque
from collections.abc import Mapping
from functools import cache, cached_property
from pathlib import Path

from ...board.firmware import build_beside
from ...errors import BrachiaError, InputError
from ..chip.pins import Wires
from ..chip.usb import Cable
from ..devices.adc import Adc
from ..devices.can_bus import Bus
from ..stm32.image import Image
from ..stm32.nucleo import Nucleo
from ..stm32.peripherals.timer import TIM7
from ..stm32.probe import Probe
from ..stm32.volume import Volume

_LONGEST_START = 10_000  # ms
_ERROR = re.compile(r"(\w*(Error|Exception|Interrupt)|HardFault)(:|$)")
_CONSOLE_LINES = 200


class ImageBoard:
    """`flash` mirrors the board's files. What is changed in it reaches the board at a reset.

    `console` holds the last lines that MicroPython printed, and `errors` those that name one.
    """

    def __init__(
        self,
        image: Image,
        flash: Path,
        cable: Cable,
        buses: Mapping[int, Bus],
        wires: Wires,
        adc: Adc,
    ) -> None:
        self._folder = flash
        self.errors: list[BaseException] = []
        self.console: deque[str] = deque(maxlen=_CONSOLE_LINES)
        self.loop_hung = 0
        self.mcu = Nucleo(image, cable, buses, wires, adc)
        self.mcu.flash.volume[:] = _fresh_volume(image)
        self.mcu.flash.on_locked = self._mirror
        self.mcu.on_line = self._hear
        self._mirrored: dict[str, bytes] = {}
        self._install()

    @cached_property
    def firmware(self) -> Probe:
        return Probe(self.mcu, build_beside((self._folder / "robot.bin").read_bytes()).number)

    @property
    def booting(self) -> bool:
        """No tick has run since the last reset."""
        return self.mcu.processor.halted or not self.mcu.nvic.taken[TIM7]

    @property
    def started(self) -> bool:
        """The port is there, and either the tick runs or the REPL has greeted."""
        at_repl = any(line.startswith("MicroPython ") for line in self.console)
        return self.mcu.host.serving and (at_repl or not self.booting)

    def step(self) -> None:
        resets = len(self.mcu.resets)
        self.mcu.processor.thread_held = self.loop_hung > 0
        self.mcu.step()
        self.loop_hung = max(self.loop_hung - 1, 0) if resets == len(self.mcu.resets) else 0

    def reset(self, power_lost: bool = False) -> None:
        self._install()
        self.mcu.reset("power" if power_lost else "pin")

    def close(self) -> None:
        """Nothing outlives the object."""

    def _install(self) -> None:
        if Volume.formatted(self.mcu.flash.volume):
            volume = Volume(self.mcu.flash.volume)
            paths = sorted(path for path in self._folder.iterdir() if path.is_file())
            files = {path.name: path.read_bytes() for path in paths}
            for name in self._mirrored.keys() - files.keys():
                volume.remove(name)
            for name, content in files.items():
                if content != self._mirrored.get(name):
                    volume.write(name, content)
            self._mirrored = files
            self._mirror()

    def _mirror(self) -> None:
        if Volume.formatted(self.mcu.flash.volume):
            listed = Volume(self.mcu.flash.volume).files()
            files = {n: data for n, data in listed.items() if re.fullmatch(r"\w[\w .~-]*", n)}
            for name in self._mirrored.keys() - files.keys():
                (self._folder / name).unlink(missing_ok=True)
            for name, content in files.items():
                if content != self._mirrored.get(name):
                    (self._folder / name).write_bytes(content)
            self._mirrored = files

    def _hear(self, line: str) -> None:
        self.console.append(line)
        if _ERROR.match(line):
            self.errors.append(BrachiaError(line))


@cache
def _fresh_volume(image: Image) -> bytes:
    """The file system that the image makes at its first start. This also proves that it runs."""
    board = Nucleo(image, Cable(), {1: Bus([]), 2: Bus([])}, Wires(), Adc(5))
    lines: list[str] = []
    board.on_line = lines.append
    for _ in range(_LONGEST_START):
        board.step()
        if board.resets[1:] or any(line.startswith("HardFault") for line in lines):
            break
        if board.host.serving and Volume.formatted(board.flash.volume):
            return bytes(board.flash.volume)
    said = f" ({lines[-1]})" if lines else ""
    raise InputError(
        f"{image.name} does not start on the emulated board{said}. "
        "Download the image for the NUCLEO_F429ZI again."
    )
