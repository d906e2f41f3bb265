"""The backup SRAM. It outlasts a reset, but needs its clock, and leave to be written."""

from collections import defaultdict
from random import Random

from ..bus import Peripheral

_AHB1ENR, _CLOCK = 0x30, 1 << 18
_PWR_CR, _WRITABLE = 0x00, 1 << 8


class BackupSram(Peripheral):
    SIZE = 0x1000

    def __init__(self, rcc: Peripheral, power: Peripheral) -> None:
        self._rcc, self._power, self._random = rcc, power, Random(0)
        self.lose_power()

    def lose_power(self) -> None:
        self.words = defaultdict(lambda: self._random.getrandbits(32))

    def reset(self) -> None:
        """Nothing is lost."""

    def read(self, offset: int) -> int:
        return self.words[offset] if self._rcc.words[_AHB1ENR] & _CLOCK else 0

    def write(self, offset: int, value: int) -> None:
        if self._rcc.words[_AHB1ENR] & _CLOCK and self._power.words[_PWR_CR] & _WRITABLE:
            self.words[offset] = value
