"""Runs the viper stages as mpy-cross compiles them, on an emulated Cortex-M4.

The glue between the stages, which is bytecode on the board, runs on CPython.
"""

import ast
from functools import cache
from types import SimpleNamespace

from ...board.compiler import compile_mpy
from ...board.linker import is_stage, link
from ...errors import require
from ..chip.mcu import Mcu
from . import cpython
from .mpy import viper_code


@cache
def compiled_stages() -> dict[str, bytes]:
    source = link().source
    names = [node.name for node in ast.parse(source).body if is_stage(node)]  # type: ignore[attr-defined]
    return dict(zip(names, viper_code(compile_mpy(source)), strict=True))


class Firmware(cpython.Firmware):
    def __init__(self, mcu: Mcu) -> None:
        require("unicorn", "sim")
        from .thumb import Core

        self.core = core = Core()
        self.names = cpython.load(
            {**mcu.modules(), "array": SimpleNamespace(array=core.array)},
            open=mcu.open,
            bytearray=lambda size: core.array("B", bytes(size)),
        )
        for name, code in compiled_stages().items():
            self.replace(name, core.stage(name, code))
