"""Peripherals that Brachia does not use, but whose flags MicroPython waits for."""

from random import Random

from ..bus import Peripheral

PWR = 0x40007000


class Ready(Peripheral):
    """Some bits of one register always read as set."""

    def __init__(self, register: int, bits: int) -> None:
        self._register, self._bits = register, bits
        super().__init__()

    def read(self, offset: int) -> int:
        return self.words[offset] | (self._bits if offset == self._register else 0)


class Rng(Peripheral):
    """Gives the same numbers after every reset, so that a run can be repeated."""

    def reset(self) -> None:
        super().reset()
        self._random = Random(0)

    def read(self, offset: int) -> int:
        status, data = 4, 8
        if offset == data:
            return self._random.getrandbits(32)
        return 1 if offset == status else self.words[offset]


def bystanders() -> dict[int, Peripheral]:
    return {
        0x40002800: Ready(0x0C, 0x67),  # RTC: in step, and open to writing. It does not count.
        PWR: Ready(0x04, 0x34008),  # the regulators
        0x50060800: Rng(),
    }
