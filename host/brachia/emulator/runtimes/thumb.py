"""A Cortex-M4 in Unicorn that runs compiled viper stages on buffers shared with Python."""

import ctypes
import struct
from collections.abc import Callable, Iterable
from typing import Any

import unicorn
from unicorn import arm_const

from ...errors import BrachiaError

CODE, CODE_SIZE = 0x08000000, 0x40000
# RAM lies where the M4 never executes, so that Unicorn need not watch stores for changed code.
RAM, RAM_SIZE = 0x40000000, 0x30000
_STACK = 0x1000  # the bottom of RAM; its first word takes a stage's result

# The entries of mp_fun_table that a stage may use. Here an object is its own native value.
_TABLE_ENTRIES, _CONSTANTS = 80, 256
_CONVERTERS, _DIVIDE = (3, 4), 46
_RETURN = bytes.fromhex("7047")  # bx lr
_TRAP = bytes.fromhex("00de")  # udf
_FLOOR_DIVIDE = bytes.fromhex(
    "01b9 00de"  # cbnz r1, +4; udf
    "90fbf1f2"  # sdiv r2, r0, r1
    "02fb1103"  # mls r3, r2, r1, r0
    "13b1"  # cbz r3, done
    "4b40"  # eors r3, r1
    "48bf 013a"  # it mi; submi r2, #1
    "1046 7047"  # done: mov r0, r2; bx lr
)
# Loads r0 to r3, the stage and where its result goes from the six words that follow, then halts.
_CALLER = bytes.fromhex(
    "02a6"  # adr r6, words
    "3fce"  # ldm r6!, {r0-r5}
    "a047"  # blx r4
    "2860"  # str r0, [r5]
    "30bf 00bf"  # wfi; nop
)


def instructions_in(code: bytes | bytearray) -> int:
    """A Thumb instruction takes four bytes if its first five bits are 0b11101 or more, else two."""
    count = at = 0
    while at < len(code):
        count, at = count + 1, at + (4 if code[at + 1] >= 0xE8 else 2)
    return count


class Core:
    """After `count(True)`, stages run on a slower twin that adds to `executed` and `divides`."""

    def __init__(self) -> None:
        self._ram = (ctypes.c_ubyte * RAM_SIZE)()
        self._bytes = memoryview(self._ram).cast("B")
        self._result = self._bytes[:4].cast("i")
        self._cpus = [self._new_cpu()]
        self._start = self._cpus[0].emu_start
        self._code_end, self.ram_used = CODE, _STACK
        self._addresses: dict[int, tuple[int, memoryview]] = {}
        self._stages: list[range] = []
        self._block_lengths: dict[tuple[int, int], int] = {}
        self.executed = self.divides = 0

        entries = [self.place(_TRAP) | 1] * _TABLE_ENTRIES
        for index in _CONVERTERS:
            entries[index] = self.place(_RETURN) | 1
        self._divide = self.place(_FLOOR_DIVIDE)
        entries[_DIVIDE] = self._divide | 1
        # A stage finds the table among its module's constants, and uses no other constant.
        objects = self._words([self._words(entries)] * _CONSTANTS)
        self._function = self._words([0, self._words([0, 0, 0, objects])])

    def place(self, code: bytes) -> int:
        address = self._code_end
        for cpu in self._cpus:
            cpu.mem_write(address, code)
        self._code_end += (len(code) + 3) & ~3
        return address

    def array(self, typecode: Any, values: Iterable[int]) -> memoryview:
        """Like array.array, but in the core's RAM."""
        items = list(values)
        start, size = self.ram_used, struct.calcsize(typecode) * len(items)
        struct.pack_into(f"<{len(items)}{typecode}", self._bytes, start, *items)
        view = self._bytes[start : start + size].cast(typecode)
        self._addresses[id(view)] = RAM + start, view
        self.ram_used += (size + 15) & ~15
        return view

    def stage(self, name: str, code: bytes) -> Callable[..., int]:
        """A Python function that runs this code on buffers made by `array`."""
        entry = self.place(code)
        self._stages.append(range(entry, entry + len(code)))
        callers: dict[tuple[int, ...], int] = {}
        result = self._result

        def call(*buffers: memoryview) -> int:
            key = tuple(map(id, buffers))
            if key not in callers:
                arguments = self._words([self._addresses[buffer][0] for buffer in key])
                words = struct.pack("<6I", self._function, len(key), 0, arguments, entry | 1, RAM)
                callers[key] = self.place(_CALLER + words) | 1
            try:
                self._start(callers[key], 0)
            except unicorn.UcError as error:
                raise BrachiaError(f"The stage {name} crashed the Cortex-M4: {error}") from None
            return result[0]

        return call

    def count(self, counting: bool) -> None:
        if len(self._cpus) == 1:
            twin = self._new_cpu()
            twin.mem_write(CODE, bytes(self._cpus[0].mem_read(CODE, self._code_end - CODE)))
            twin.hook_add(unicorn.UC_HOOK_BLOCK, self._count_block)
            self._cpus.append(twin)
        self._start = self._cpus[counting].emu_start

    def _count_block(self, cpu: unicorn.Uc, address: int, size: int, _: object) -> None:
        if (address, size) not in self._block_lengths:
            in_stage = any(address in stage for stage in self._stages)
            code = cpu.mem_read(address, size) if in_stage else b""
            self._block_lengths[address, size] = instructions_in(code)
        self.executed += self._block_lengths[address, size]
        self.divides += address == self._divide

    def _new_cpu(self) -> unicorn.Uc:
        cpu = unicorn.Uc(unicorn.UC_ARCH_ARM, unicorn.UC_MODE_THUMB | unicorn.UC_MODE_MCLASS)
        cpu.ctl_set_cpu_model(arm_const.UC_CPU_ARM_CORTEX_M4)
        cpu.ctl_exits_enabled(True)  # with no stop address, translated code is kept
        cpu.mem_map(CODE, CODE_SIZE, unicorn.UC_PROT_READ | unicorn.UC_PROT_EXEC)
        data = unicorn.UC_PROT_READ | unicorn.UC_PROT_WRITE
        cpu.mem_map_ptr(RAM, RAM_SIZE, data, ctypes.addressof(self._ram))
        cpu.reg_write(arm_const.UC_ARM_REG_SP, RAM + _STACK)
        return cpu

    def _words(self, words: list[int]) -> int:
        return self.place(struct.pack(f"<{len(words)}I", *words))
