"""The microcontroller between two resets: its peripherals, and the modules that expose them."""

import os
from collections.abc import Callable, Mapping
from pathlib import Path
from types import SimpleNamespace
from typing import IO, Any

from ..devices.adc import Adc
from ..devices.can_bus import Bus
from .backup import PWRON_RESET, SWITCHES, Backup
from .can import CAN
from .clock import STAGES, TICKS, Clock
from .pins import SPI, Pin, Wires
from .timers import WDT, Timer
from .usb import USB_VCP, Cable

_TICKS_MASK = 2**30 - 1


class Reset(BaseException):
    """The firmware called machine.reset()."""


class Mcu:
    def __init__(
        self,
        flash: Path,
        cable: Cable,
        buses: Mapping[int, Bus],
        wires: Wires,
        adc: Adc,
        backup: Backup,
        now: int = 0,
    ) -> None:
        self.flash, self.backup = flash, backup
        self.usb = USB_VCP(cable)
        self.cans: dict[int, CAN] = {}
        self.spi: SPI | None = None
        self.timer: Timer | None = None
        self.watchdog: WDT | None = None
        self.milliseconds = 0
        self.asleep = 0  # ms that the firmware has slept ahead of the emulator
        self.tick_cost = 0  # µs that each tick loses after its first look at the clock
        self.clock = Clock(now)
        self._began = now  # this millisecond, on the clock
        self._looked = False
        self._buses, self._wires, self._adc = buses, wires, adc

    @property
    def microseconds(self) -> float:
        """What code has spent of this millisecond."""
        return self.clock.now - self._began

    def spend(self, microseconds: float) -> None:
        self.clock.now += microseconds

    def advance(self) -> None:
        """Finish the millisecond. The next tick starts on time, whatever it has to interrupt."""
        self.milliseconds += 1
        self.clock.now = self._began = self._began + 1000
        self._looked, self.clock.stages = False, iter(STAGES)
        for bus in self._buses.values():
            bus.advance(self._began)
        self.usb.exchange()
        if self.watchdog:
            self.watchdog.left -= 1
            if not self.watchdog.left:
                raise Reset

    def modules(self) -> dict[str, SimpleNamespace]:
        """What the firmware gets when it imports each name."""
        return {
            "pyb": SimpleNamespace(
                CAN=_constructor(CAN, self._open_can),
                USB_VCP=_constructor(USB_VCP, lambda id=0: self.usb),
                Timer=self._open_timer,
            ),
            "machine": SimpleNamespace(
                Pin=_constructor(Pin, lambda *a, **k: Pin(self._wires, self.clock, *a, **k)),
                SPI=self._open_spi,
                WDT=self._open_watchdog,
                disable_irq=lambda: True,
                enable_irq=lambda state=True: None,
                idle=lambda: None,
                reset=self._reset,
                reset_cause=lambda: self.backup.cause,
                PWRON_RESET=PWRON_RESET,
                mem32=dict.fromkeys(SWITCHES, 0),
            ),
            "uctypes": SimpleNamespace(bytearray_at=self.backup.bytearray_at),
            "time": SimpleNamespace(
                ticks_ms=lambda: self.milliseconds & _TICKS_MASK,
                ticks_us=self._ticks_us,
                sleep_ms=self._sleep_ms,
                sleep_us=self.spend,
            ),
            "os": SimpleNamespace(
                remove=lambda name: os.remove(self.flash / name),
                rename=lambda old, new: os.replace(self.flash / old, self.flash / new),
                sync=lambda: None,
                dupterm=self.usb.dupterm,
            ),
            "gc": SimpleNamespace(collect=lambda: None, mem_free=lambda: 0),
        }

    def open(self, name: str, mode: str) -> IO:
        return (self.flash / name).open(mode)

    def _ticks_us(self) -> int:
        now = 1000 * self.milliseconds + int(self.clock.now - self._began)
        self.clock.now += TICKS if self._looked else TICKS + self.tick_cost
        self._looked = True
        return now & _TICKS_MASK

    def _sleep_ms(self, milliseconds: int) -> None:
        self.asleep += milliseconds
        self.spend(1000 * milliseconds)
        self.usb.exchange()

    def _open_can(self, bus: int, *arguments: Any, **options: Any) -> CAN:
        if bus not in self._buses:
            raise ValueError(f"CAN({bus}) doesn't exist")
        self.cans[bus] = CAN(self._buses[bus], self.clock, *arguments, **options)
        self.cans[bus].to_drives = bus == 1
        return self.cans[bus]

    def _open_spi(self, *arguments: Any, **options: Any) -> SPI:
        self.spi = SPI(self._adc, self.clock, *arguments, **options)
        return self.spi

    def _open_timer(self, *arguments: Any, **options: Any) -> Timer:
        self.timer = Timer(*arguments, **options)
        return self.timer

    def _open_watchdog(self, *arguments: Any, **options: Any) -> WDT:
        self.watchdog = WDT(*arguments, **options)
        return self.watchdog

    def _reset(self) -> None:
        raise Reset


def _constructor(fake: type, make: Callable) -> Callable:
    """A function that makes a fake, and carries its class's constants."""

    def construct(*arguments: Any, **options: Any) -> Any:
        return make(*arguments, **options)

    vars(construct).update({k: v for k, v in vars(fake).items() if k.isupper()})
    return construct
