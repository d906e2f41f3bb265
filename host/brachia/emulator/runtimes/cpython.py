"""Runs the firmware on CPython, with lists for its arrays, since they are much the faster."""

import builtins
from collections.abc import Callable
from functools import cache
from types import CodeType, SimpleNamespace
from typing import Any

from ...board.linker import PACKAGE, link
from ..chip.mcu import Mcu

FILENAME = f"<{PACKAGE}>"
_MICROPYTHON = SimpleNamespace(viper=lambda stage: stage, alloc_emergency_exception_buf=id)
_ARRAY = SimpleNamespace(array=lambda typecode, values: list(values))


@cache
def _code(fused: bool) -> CodeType:
    return compile(link(fused=fused).source, FILENAME, "exec")


def load(
    modules: dict[str, Any], code: CodeType | None = None, fused: bool = True, **names: Any
) -> dict[str, Any]:
    """The globals of a fresh copy of the firmware, with `modules` and `names` as the board's."""
    modules = {"micropython": _MICROPYTHON, "array": _ARRAY, **modules}

    def import_module(name: str, *rest: Any) -> Any:
        return modules[name] if name in modules else __import__(name, *rest)

    names |= dict.fromkeys(("ptr8", "ptr16", "ptr32"), lambda buffer: buffer)
    namespace = {"__builtins__": {**vars(builtins), "__import__": import_module}, **names}
    exec(code or _code(fused), namespace)
    return namespace


class Firmware:
    """`names` are the firmware's globals, and `state` its state array once it has started."""

    def __init__(self, mcu: Mcu, fused: bool = True) -> None:
        self.names = load(mcu.modules(), fused=fused, open=mcu.open)

    def start(self) -> Callable[[], int] | None:
        new_state = self.names["new_state"]

        def kept_state() -> Any:
            self.state = new_state()
            return self.state

        self.names["new_state"] = kept_state
        return self.names["start"]()

    def close(self) -> None:
        """Nothing outlives the object."""
