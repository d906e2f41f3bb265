"""Runs the firmware on CPython. A store that does not fit its array raises, as no board would."""

import builtins
from collections.abc import Callable
from functools import cache
from types import CodeType, SimpleNamespace
from typing import Any

from ...board.linker import PACKAGE, link
from ..chip.mcu import Mcu

FILENAME = f"<{PACKAGE}>"
_MICROPYTHON = SimpleNamespace(viper=lambda stage: stage, alloc_emergency_exception_buf=id)


@cache
def _code() -> CodeType:
    return compile(link().source, FILENAME, "exec")


def load(modules: dict[str, Any], code: CodeType | None = None, **names: Any) -> dict[str, Any]:
    """The globals of a fresh copy of the firmware, with `modules` and `names` as the board's."""
    modules = {"micropython": _MICROPYTHON, **modules}

    def import_module(name: str, *rest: Any) -> Any:
        return modules[name] if name in modules else __import__(name, *rest)

    names |= dict.fromkeys(("ptr8", "ptr16", "ptr32"))
    namespace = {"__builtins__": {**vars(builtins), "__import__": import_module}, **names}
    exec(code or _code(), namespace)
    return namespace


class Firmware:
    """`names` are the firmware's globals, and `state` its state array once it has started."""

    def __init__(self, mcu: Mcu) -> None:
        self.names = load(mcu.modules(), open=mcu.open)

    def replace(self, name: str, stage: Callable) -> None:
        """Before `start`: put another function in a stage's place, in the tick's tables too."""
        old, names = self.names[name], self.names
        names[name] = stage
        names["POSTURES"] = tuple(stage if other is old else other for other in names["POSTURES"])
        names["MODES"] = {k: stage if other is old else other for k, other in names["MODES"].items()}

    def start(self) -> Callable[[], int] | None:
        new_state = self.names["new_state"]

        def kept_state() -> Any:
            self.state = new_state()
            return self.state

        self.names["new_state"] = kept_state
        return self.names["start"]()

    def close(self) -> None:
        """Nothing outlives the object."""
