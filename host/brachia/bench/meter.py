"""Counts the Thumb instructions of each tick and of the main loop's passes.

Stages are executed and counted. Bytecode cannot be, so it is charged by the operation, at prices
measured on MicroPython 1.28 for Cortex-M4.
"""

import ast
import sys
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from types import FrameType
from typing import Any

from ..board.linker import link
from ..emulator.chip.mcu import Mcu
from ..emulator.runtimes import cortex_m4, cpython

CALL = 265  # a whole call with one argument, measured with its loop
DIVIDE = 39
OPERATION = 48  # a multiply in a bytecode loop takes 573 instructions in 12 operations
_CALL_EXTRA = CALL - 3 * OPERATION  # its line already pays for the name, argument and call

_ONE_OPERATION = (
    ast.Name | ast.Constant | ast.Attribute | ast.Subscript | ast.Call | ast.Tuple
    | ast.BinOp | ast.UnaryOp | ast.Compare | ast.BoolOp
)  # fmt: skip


def _operations(node: ast.AST) -> int:
    if isinstance(node, ast.IfExp):
        return 1 + _operations(node.test) + _operations(node.body)
    inner = sum(_operations(child) for child in ast.iter_child_nodes(node))
    return inner + isinstance(node, _ONE_OPERATION)


@cache
def operations_by_line() -> dict[int, int]:
    """The loads, stores, operators, calls and jumps on each line of the linked firmware."""
    lines = {}
    for node in ast.walk(ast.parse(link().source)):
        if isinstance(node, ast.If | ast.While):
            lines[node.lineno] = 1 + _operations(node.test)
        elif isinstance(node, ast.For):
            lines[node.lineno] = 3  # next, store and jump, each time round
        elif isinstance(node, ast.Try):
            lines[node.lineno] = 2
        elif isinstance(node, ast.Assign | ast.Expr | ast.Return | ast.AugAssign):
            lines[node.lineno] = _operations(node) + 2 * isinstance(node, ast.AugAssign)
    return lines


@dataclass
class Cost:
    """Of one tick, or of the main loop in one millisecond."""

    stages: Counter[str] = field(default_factory=Counter)  # with their calls and divides
    bytecode: Counter[str] = field(default_factory=Counter)
    as_bytecode: Counter[str] = field(default_factory=Counter)  # an estimate, for each stage
    pyb_calls: int = 0
    passes: int = 0

    @property
    def total(self) -> int:
        return self.stages.total() + self.bytecode.total()


class MeteredFirmware(cortex_m4.Firmware):
    """While `costs` is a list, each millisecond appends its (tick, main loop) pair of costs."""

    def __init__(self, mcu: Mcu) -> None:
        super().__init__(mcu)
        self.costs: list[tuple[Cost, Cost]] | None = None
        self._mcu = mcu
        self._cost: Cost | None = None
        self._plain = cpython.load(mcu.modules())
        for name in cortex_m4.compiled_stages():
            self.replace(name, self._metered_stage(name, self.names[name]))

    def start(self) -> Callable[[], int] | None:
        run_once = super().start()
        timer = self._mcu.timer
        assert run_once and timer and timer.handler
        timer.handler = self._metered(timer.handler, 0)
        return self._metered(run_once, 1)

    def _metered(self, function: Callable, half: int) -> Callable:
        def metered(*arguments: Any) -> Any:
            if self.costs is None:
                return function(*arguments)
            if half == 0:
                self.costs.append((Cost(), Cost()))
            self._cost, outer = self.costs[-1][half], sys.gettrace()
            self._cost.passes += 1
            self.core.count(True)
            sys.settrace(self._trace_glue)
            try:
                return function(*arguments)
            finally:
                sys.settrace(outer)
                self.core.count(False)
                self._cost = None

        return metered

    def _trace_glue(self, frame: FrameType, event: str, _: Any) -> Any:
        assert self._cost
        code = frame.f_code
        if code.co_filename == cpython.FILENAME:
            extra = _CALL_EXTRA if event == "call" else 0
            self._cost.bytecode[code.co_qualname] += extra + _line_cost(frame, event)
            return self._trace_glue
        from_firmware = frame.f_back and frame.f_back.f_code.co_filename == cpython.FILENAME
        self._cost.pyb_calls += bool(from_firmware) and code.co_filename != __file__
        return None

    def _metered_stage(self, name: str, compiled: Callable) -> Callable:
        def stage(*buffers: Any) -> int:
            cost, core = self._cost, self.core
            if cost is None:
                return compiled(*buffers)

            def trace_plain(frame: FrameType, event: str, _: Any) -> Any:
                cost.as_bytecode[name] += _line_cost(frame, event)
                return trace_plain

            copies = [memoryview(bytearray(buffer)).cast(buffer.format) for buffer in buffers]
            sys.settrace(trace_plain)
            self._plain[name](*copies)
            sys.settrace(None)
            core.executed = core.divides = 0
            result = compiled(*buffers)
            sys.settrace(self._trace_glue)
            cost.stages[name] += core.executed + DIVIDE * core.divides + _CALL_EXTRA
            return result

        return stage


def _line_cost(frame: FrameType, event: str) -> int:
    return OPERATION * operations_by_line().get(frame.f_lineno, 0) if event == "line" else 0
