"""The board as fakes of MicroPython's modules, through its starts and resets."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Protocol

from ..devices.adc import Adc
from ..devices.can_bus import Bus
from .backup import HARD_RESET, Backup
from .mcu import Mcu, Reset
from .pins import Wires
from .usb import Cable, Stalled

BOOT_TICKS = 1000  # an assumed second from a reset to the first tick
_PASSES = 6  # of the main loop in a millisecond, at most


class Runtime(Protocol):
    def start(self) -> Callable[[], int] | None:
        """Run the firmware's start-up, and return one pass of its main loop."""

    def close(self) -> None: ...


class FakeBoard:
    """It has `started` when it is made. Each start gives it a new `mcu` and `firmware`."""

    started = True
    firmware: Runtime
    booting: int  # ticks until a board that was reset runs again

    def __init__(
        self,
        runtime: Callable[[Mcu], Runtime],
        flash: Path,
        cable: Cable,
        buses: Mapping[int, Bus],
        wires: Wires,
        adc: Adc,
    ) -> None:
        self._runtime, self._cable, self._buses = runtime, cable, buses
        self._backup = Backup()
        self._new_mcu = lambda now: Mcu(flash, cable, buses, wires, adc, self._backup, now)
        self.errors: list[BaseException] = []
        self._ticks = 0
        self._boot()

    def step(self) -> None:
        self._ticks += 1
        try:
            if not self.booting:
                self._run_firmware()
                self.mcu.advance()
            elif self.booting == 1:
                self._boot()
            else:
                self.booting -= 1
                for bus in self._buses.values():
                    bus.advance(1000 * self._ticks)
        except Reset:
            self.reset()

    def reset(self, power_lost: bool = False) -> None:
        if not self.booting:
            self.firmware.close()
        self._backup.cause = HARD_RESET
        if power_lost:
            self._backup.lose_power()
        for bus in self._buses.values():
            if bus.controller:
                bus.controller.close()
        self.booting = BOOT_TICKS

    def close(self) -> None:
        self.firmware.close()

    def _boot(self) -> None:
        self.booting = self.loop_hung = 0
        self._cable.to_board.clear()
        self.mcu = self._new_mcu(1000 * self._ticks)
        self.firmware = self._runtime(self.mcu)
        self._run_once = self.firmware.start()
        self.mcu.clock.now = 1000 * self._ticks  # start-up's time is part of BOOT_TICKS

    def _run_firmware(self) -> None:
        if self.mcu.asleep:
            self.mcu.asleep -= 1
            return
        if self.mcu.timer and (error := self.mcu.timer.fire()):
            self.errors.append(error)
        if self.loop_hung:
            self.loop_hung -= 1
        elif self._run_once and self.mcu.microseconds < 1000:  # or the tick has left it no time
            try:
                for _ in range(_PASSES):
                    if not self._run_once():
                        break
            except (Exception, Stalled) as error:
                self.errors.append(error)
                self._run_once = None
