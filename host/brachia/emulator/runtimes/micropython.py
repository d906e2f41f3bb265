"""Runs the firmware on the real MicroPython interpreter, in a child process, with its heap locked.

The child forwards each call on `pyb`, `machine` and the rest to the same fakes as the other
runtimes use. The stages run as the bytecode of their source.
"""

import ast
import importlib.util
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from ...board.firmware import PACKAGE
from ...errors import BrachiaError, InputError
from ..chip.mcu import Mcu
from .cpython import flashed_build

_GUEST = Path(__file__).with_name("guest.py")
_OLDEST = 1, 23  # the first release with the board's .mpy format


def interpreter() -> list[str]:
    """The command that starts MicroPython: that on PATH if it is new enough, else the extra's."""
    if (found := shutil.which("micropython")) and _new_enough(found):
        return [found]
    if not importlib.util.find_spec("micropython_unix"):
        raise InputError(
            "This needs MicroPython {}.{} or later. Put its program `micropython` on PATH or, on "
            "Linux x86-64 and macOS arm64, install it from the Brachia checkout: "
            'pip install ".[micropython]"'.format(*_OLDEST)
        )
    return [sys.executable, "-m", "micropython_unix"]


@cache
def _new_enough(program: str) -> bool:
    script = f"import sys; print(sys.implementation.version >= {_OLDEST})"
    try:
        return subprocess.check_output([program, "-c", script], timeout=30).strip() == b"True"
    except (OSError, subprocess.SubprocessError):
        return False


class Firmware:
    def __init__(self, mcu: Mcu) -> None:
        command = interpreter()
        self._folder = tempfile.TemporaryDirectory(prefix="brachia-firmware-")
        build = flashed_build(mcu)
        source = build.program.source
        Path(self._folder.name, f"{PACKAGE}.py").write_text(source, encoding="utf-8")
        self._backup = mcu.backup
        self._objects: list[Any] = [mcu.modules()]
        self._child = subprocess.Popen(
            [*command, "-X", "heapsize=4M", str(_GUEST), self._folder.name, *build.program.stages],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            cwd=mcu.flash,
        )
        self._send({name: self._export(module) for name, module in self._objects[0].items()})

    def start(self) -> Callable[[], int] | None:
        return self._call_guest(0)

    def close(self) -> None:
        self._child.kill()
        self._child.communicate()
        self._folder.cleanup()

    def _send(self, message: Any) -> None:
        assert self._child.stdin
        self._child.stdin.write(repr(message).encode() + b"\n")
        self._child.stdin.flush()

    def _call_guest(self, function: int, *arguments: Any) -> Any:
        """Run a function of the firmware, serving its calls on the fakes until it returns."""
        assert self._child.stdout
        self._send((function, len(arguments)))
        while True:
            line = self._child.stdout.readline().decode()
            if not line.startswith("("):
                rest = self._child.stdout.read().decode()
                raise BrachiaError(f"MicroPython stopped:\n{line}{rest}")
            kind, *message = ast.literal_eval(line)
            if kind == "return":
                self._backup.memory[:] = message[1]
                return self._import(message[0])
            if kind == "raise":
                raise BrachiaError(f"On MicroPython, the firmware raised:\n{message[0]}")
            self._serve(*message)

    def _serve(self, target: int, arguments: list, options: dict) -> None:
        values = [self._import(argument) for argument in arguments]
        try:
            result = self._objects[target](
                *values, **{key: self._import(value) for key, value in options.items()}
            )
        except OSError as error:
            self._send((error.args[0], None, []))
            return
        echoed = next((("argument", i) for i, v in enumerate(values) if v is result), None)
        is_sequence = isinstance(result, list | tuple)
        returned = (echoed or ("value", result)) if is_sequence else self._export(result)
        self._send((0, returned, [_contents(value) for value in values]))

    def _import(self, value: tuple[str, Any]) -> Any:
        kind, content = value
        if kind == "function":
            return lambda *arguments: self._call_guest(content, *arguments)
        if kind == "list":
            return [self._import(item) for item in content]
        if kind == "buffer":
            return memoryview(bytearray(content))
        return content

    def _export(self, value: Any) -> tuple[str, Any]:
        """Plain values go as they are; of anything else, a handle and its public attributes."""
        if value is None or isinstance(value, int | dict | bytearray):
            return "value", value
        self._objects.append(value)
        handle = len(self._objects) - 1
        names = [name for name in dir(value) if not name.startswith("_")]
        members = {name: getattr(value, name) for name in names if name != "handler"}
        return "object", (handle, {name: self._export(item) for name, item in members.items()})


def _contents(value: Any) -> Any:
    """What a fake may have written into an argument."""
    if isinstance(value, list):
        return [_contents(item) for item in value]
    return bytes(value) if isinstance(value, memoryview) else value if type(value) is int else None
