"""Three ways to run the same linked firmware against the fake board."""

import importlib
import importlib.util
from collections.abc import Callable
from functools import partial
from typing import Protocol

from ...files import values
from ..chip.mcu import Mcu

RUNTIMES = ("cpython", "micropython", "cortex-m4")


class Runtime(Protocol):
    def start(self) -> Callable[[], int] | None:
        """Run the firmware's start-up, and return one pass of its main loop."""

    def close(self) -> None: ...


def open_runtime(name: str, **options: bool) -> Callable[[Mcu], Runtime]:
    module = values.choice("runtime", name, RUNTIMES).replace("-", "_")
    return partial(importlib.import_module(f".{module}", __name__).Firmware, **options)


def most_faithful() -> str:
    """cortex-m4 where its compiler and CPU emulator are installed, else cpython."""
    found = all(importlib.util.find_spec(module) for module in ("mpy_cross", "unicorn"))
    return "cortex-m4" if found else "cpython"
