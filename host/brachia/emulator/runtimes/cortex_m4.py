"""Runs the machine code of the flashed module on an emulated Cortex-M4, and its rest on CPython."""

from functools import partial
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any

from ...compiler.board import BOUND, ENTER, Module
from ...errors import require
from ..chip.mcu import Mcu
from . import cpython

if TYPE_CHECKING:
    from .thumb import Core


def load(module: Module, modules: dict[str, Any], **names: Any) -> tuple["Core", dict[str, Any]]:
    """A core with the module's machine code in it, and the module's globals with every stage."""
    require("unicorn", "sim")
    from .thumb import Core

    core = Core(module.mpy)
    in_core = {
        "array": SimpleNamespace(array=core.array),
        "uctypes": SimpleNamespace(addressof=core.word, bytes_at=lambda address, size: bytes(size)),
    }
    names |= {"id": core.word, "bytearray": lambda size: core.array("B", bytes(size))}
    names = cpython.load(module.source, modules | in_core, **names)
    names[ENTER] = core.enter
    for name, signature in module.translation.stages.items():
        offset, _ = module.block.functions[name]
        names[name] = partial(core.call, offset, bool(signature.result), names[BOUND])
    return core, names


class Firmware(cpython.Firmware):
    def loaded(self, mcu: Mcu) -> dict[str, Any]:
        self.core, names = load(self.build.module, mcu.modules(), open=mcu.open)
        self._backup = mcu.backup
        names["uctypes"].bytearray_at = lambda address, size: self.core.array(
            "B", mcu.backup.bytearray_at(address, size)
        )
        return names

    def close(self) -> None:
        self._backup.memory[:] = self.names["backup"]
