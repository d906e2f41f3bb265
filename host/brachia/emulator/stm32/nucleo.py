"""The NUCLEO-F429ZI: the chip's parts joined, and wired to what is outside it."""

from collections.abc import Callable, Mapping

from ...board.micropython_image import FILES, FLASH
from ..chip.pins import Wires
from ..chip.usb import Cable
from ..devices.adc import Adc
from ..devices.can_bus import Bus as CanBus
from .bus import AHB2, BIT_BAND, PERIPHERALS, SYSTEM, Bus, Peripheral
from .clock import Clock
from .core import Core
from .cycles import PER_MICROSECOND, PER_MILLISECOND
from .image import Image
from .peripherals import rcc
from .peripherals.backup import BackupSram
from .peripherals.bystanders import PWR, bystanders
from .peripherals.can import Can
from .peripherals.can_filters import Filters
from .peripherals.dma import Dma
from .peripherals.flash import Flash
from .peripherals.gpio import Port
from .peripherals.nvic import Nvic
from .peripherals.otg import Otg
from .peripherals.spi import SPI4, Spi
from .peripherals.timer import TIM7, Timer
from .peripherals.usart import Usart
from .peripherals.watchdog import Watchdog
from .processor import Processor
from .signals import signals_held
from .usb_host import UsbHost

_LEDS = {"green": 0, "blue": 7, "red": 14}  # on port B


class Nucleo:
    """`on_line` hears what MicroPython prints to the ST-Link's port, and the core's crashes."""

    def __init__(
        self, image: Image, cable: Cable, buses: Mapping[int, CanBus], wires: Wires, adc: Adc
    ) -> None:
        self.on_line: Callable[[str], None] = lambda line: None
        self.resets: list[str] = []  # the cause of each
        self.tick_cost = 0  # µs that each tick loses after its first look at the clock
        self._buses, self._line = buses, bytearray()
        self._cause: str | None = None
        self._milliseconds = self._began = self._charged = 0
        self.core = core = Core(image.flash)
        self.clock = clock = Clock(core.meter)
        self.nvic = nvic = Nvic(clock, lambda: self.reset("software"))
        self.processor = Processor(core, clock, nvic, lambda why: self.on_line(f"HardFault: {why}"))
        self.flash = Flash(clock, core.flash[FILES.start - FLASH.start : FILES.stop - FLASH.start])
        self.timer = Timer(clock, nvic)
        self.watchdog = Watchdog(clock, lambda _: self.reset("watchdog"))
        self._dma, self._otg, filters = Dma(nvic, core.sram), Otg(nvic), Filters()
        self.spi = Spi(clock, self._dma, adc)
        self.cans = {
            n: Can(n, bus, filters, clock, nvic, self.wire_time) for n, bus in buses.items()
        }
        self._ports = {letter: self._port(letter, wires, cable) for letter in "ABCDEFGHIJK"}
        self.host = UsbHost(clock, self._otg, cable)
        nvic.systick.on_look = self._charge_tick
        self._map()
        self.reset("power")

    @property
    def leds(self) -> set[str]:
        """The colours that are lit."""
        return {colour for colour, pin in _LEDS.items() if self._ports["B"].is_high(pin)}

    def wire_time(self) -> float:
        """Microseconds since power came, as the devices outside count them."""
        return 1000 * self._milliseconds + (self.core.meter.cycles - self._began) / PER_MICROSECOND

    def reset(self, cause: str = "pin") -> None:
        """Reset the chip, before it runs any further."""
        self._cause = cause
        self.processor.halted, self.core.meter.deadline = True, 0

    def step(self) -> None:
        """One millisecond. Once a 1 kHz timer runs, each of them begins with its interrupt."""
        end = self._began + PER_MILLISECOND
        if self.timer.period == PER_MILLISECOND and self._began < self.timer.due < end:
            end = self.timer.due
        with signals_held():
            while self.clock.now < end:
                if self._cause:
                    self._start_again(self._cause)
                self.processor.run_until(end)
            self._began, self._milliseconds = end, self._milliseconds + 1
        self.host.deliver()
        for number, can in self.cans.items():
            can.catch_up()
            if not (bus := self._buses[number]).controller:
                bus.advance(self.wire_time())

    def _start_again(self, cause: str) -> None:
        self._cause = None
        self.resets.append(cause)
        self._rcc.flags |= rcc.CAUSES[cause]
        if cause == "power":
            self._backup.lose_power()
        self.clock.stalled_until = 0
        self._line.clear()
        for part in self._parts:
            part.reset()
        self.host.lose_device()
        self.processor.reset()

    def _port(self, letter: str, wires: Wires, cable: Cable) -> Port:
        def deselecting(drive: Callable[[bool], None]) -> Callable[[bool], None]:
            def drive_and_deselect(level: bool) -> None:
                self.spi.shifted = 0  # all that the board drives is the ADC
                drive(level)

            return drive_and_deselect

        inputs = {**wires.inputs, "A9": lambda: cable.plugged}
        return Port(
            {int(name[1:]): level for name, level in inputs.items() if name[0] == letter},
            {
                int(n[1:]): deselecting(drive)
                for n, drive in wires.outputs.items()
                if n[0] == letter
            },
        )

    def _map(self) -> None:
        usart = Usart(self.clock, self._show)
        self._rcc = rcc.Rcc(
            {
                (rcc.APB1RSTR, 5): self.timer,
                (rcc.APB1RSTR, 18): usart,
                (rcc.APB1RSTR, 25): self.cans[1],
                (rcc.APB1RSTR, 26): self.cans[2],
                (rcc.APB2RSTR, 13): self.spi,
                (rcc.AHB2RSTR, 7): self._otg,
            }
        )
        others = bystanders()
        self._backup = BackupSram(self._rcc, others[PWR])
        peripherals: dict[int, Peripheral] = {
            0x40001400: self.timer,
            0x40003000: self.watchdog,
            0x40004800: usart,
            0x40006400: self.cans[1],
            0x40006800: self.cans[2],
            SPI4: self.spi,
            **{0x40020000 + 0x400 * index: port for index, port in enumerate(self._ports.values())},
            0x40023800: self._rcc,
            0x40023C00: self.flash,
            0x40024000: self._backup,
            0x40026400: self._dma,
            0x50000000: self._otg,
            **others,
            0xE000E000: self.nvic,  # last, so that its reset drops what the others' left pending
        }
        buses = {span: Bus(span, peripherals) for span in (PERIPHERALS, AHB2, SYSTEM)}
        for span, bus in buses.items():
            self.core.attach(span, bus.read, bus.write)
        self.core.attach(BIT_BAND, buses[PERIPHERALS].read_bit, buses[PERIPHERALS].write_bit)
        self.core.attach(FILES, self.flash.load, self.flash.store)
        self._parts: list[Bus | Peripheral] = [*buses.values(), *peripherals.values()]

    def _show(self, byte: int) -> None:
        self._line.append(byte)
        if byte == ord("\n"):
            self.on_line(self._line.decode(errors="replace").rstrip())
            self._line.clear()

    def _charge_tick(self) -> None:
        if self.tick_cost and self.nvic.active[-1] == TIM7:
            entered = self.processor.entered[TIM7]
            if self._charged != entered:
                self._charged = entered
                self.clock.stall(self.tick_cost * PER_MICROSECOND)
