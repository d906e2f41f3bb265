"""Runs the viper stages as mpy-cross compiles them, on an emulated Cortex-M4.

That is all of the tick but its `try`. What is bytecode on the board runs on CPython.
"""

import ast
from collections.abc import Callable
from functools import cache
from types import SimpleNamespace

from ...board.compiler import compile_mpy
from ...board.folding import is_stage
from ...board.linker import link
from ...errors import require
from ..chip.mcu import Mcu
from . import cpython
from .mpy import read_mpy


@cache
def compiled(fused: bool) -> tuple[list[str], dict[str, bytes]]:
    """The names that the compiled module uses, and each stage's machine code."""
    source = link(fused=fused).source
    names, code = read_mpy(compile_mpy(source))
    stages = [node.name for node in ast.parse(source).body if is_stage(node)]
    return names, dict(zip(stages, code, strict=True))


class Firmware(cpython.Firmware):
    def __init__(self, mcu: Mcu, fused: bool = True) -> None:
        require("unicorn", "sim")
        from .thumb import Core

        names, self.stages = compiled(fused)
        self.core = core = Core(names)
        self.names = cpython.load(
            {**mcu.modules(), "array": SimpleNamespace(array=core.array)},
            fused=fused,
            open=mcu.open,
            bytearray=lambda size: core.array("B", bytes(size)),
        )
        for name, code in self.stages.items():
            self.names[name] = core.stage(name, code)

    def start(self) -> Callable[[], int] | None:
        run_once = super().start()
        self.core.bind(self.names)
        return run_once
