"""What outlasts a reset: the backup SRAM, and the reset's cause."""

from random import Random

PWRON_RESET, HARD_RESET = 1, 2
SWITCHES = 0x40023830, 0x40007000  # the registers that let a program use the memory
_ADDRESS, _SIZE = 0x40024000, 4096


class Backup:
    def __init__(self) -> None:
        self.lose_power()

    def lose_power(self) -> None:
        self.cause, self.memory = PWRON_RESET, bytearray()

    def bytearray_at(self, address: int, size: int) -> bytearray:
        """As `uctypes` has it. Until they are first written, the bytes are anything."""
        if address != _ADDRESS or size > _SIZE:
            raise NotImplementedError("the emulator has only the start of the backup SRAM")
        self.memory[:] = (self.memory + Random(0).randbytes(size))[:size]
        return self.memory
