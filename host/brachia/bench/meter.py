"""Counts the Thumb instructions of each tick and of the main loop's passes.

Viper code is executed and counted. Bytecode, and what viper asks of MicroPython itself, cannot be,
so they are charged by the operation.
"""

import ast
import sys
from array import array
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cache
from types import FrameType
from typing import Any

from ..board.linker import link
from ..emulator import chip
from ..emulator.chip.mcu import Mcu
from ..emulator.runtimes import cortex_m4, cpython, services

# Measured on MicroPython 1.28: a divide takes 39 instructions, a multiply in a bytecode loop 573
# for its 12 operations, and a call to a viper function 228 to 265. At these prices that call, with
# its look-up, two conversions, its loop and its entry, comes to 280.
DIVIDE = 39
OPERATION = 48  # of bytecode; or a look-up, conversion or subscript that viper asks for
CALL = 2 * OPERATION
_PRICES = {services.DIVIDE: DIVIDE, services.CALL: CALL}

_FAKES = chip.__path__[0]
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
def _operations_by_line(fused: bool) -> dict[int, int]:
    """The loads, stores, operators, calls and jumps on each line of the linked firmware."""
    lines = {}
    for node in ast.walk(ast.parse(link(fused=fused).source)):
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

    stages: Counter[str] = field(default_factory=Counter)  # with what they ask of MicroPython
    bytecode: Counter[str] = field(default_factory=Counter)
    as_bytecode: Counter[str] = field(default_factory=Counter)  # of unfused stages: an estimate
    pyb_calls: int = 0
    passes: int = 0

    @property
    def total(self) -> int:
        return self.stages.total() + self.bytecode.total()


class MeteredFirmware(cortex_m4.Firmware):
    """While `costs` is a list, each millisecond appends its (tick, main loop) pair of costs."""

    def __init__(self, mcu: Mcu, fused: bool = True) -> None:
        super().__init__(mcu, fused)
        self.costs: list[tuple[Cost, Cost]] | None = None
        self._mcu, self._fused = mcu, fused
        self._cost: Cost | None = None
        self._plain = cpython.load(mcu.modules(), fused=fused)
        for name in self.stages:
            self.names[name] = self._metered_stage(name, self.names[name])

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
            sys.settrace(self._trace_bytecode)
            try:
                return function(*arguments)
            finally:
                sys.settrace(outer)
                self.core.count(False)
                self._cost = None

        return metered

    def _trace_bytecode(self, frame: FrameType, event: str, _: Any) -> Any:
        assert self._cost
        code, caller = frame.f_code, frame.f_back and frame.f_back.f_code
        if code.co_filename == cpython.FILENAME:
            entry = CALL if event == "call" else 0
            self._cost.bytecode[code.co_qualname] += entry + _line_cost(frame, event, self._fused)
            return self._trace_bytecode
        if (
            caller
            and caller.co_filename == cpython.FILENAME
            and code.co_filename.startswith(_FAKES)
        ):
            self._cost.pyb_calls += 1
        return None

    def _metered_stage(self, name: str, compiled: Callable) -> Callable:
        def stage(*buffers: Any) -> Any:
            cost, core = self._cost, self.core
            if cost is None:
                return compiled(*buffers)
            sys.settrace(None)
            if not self._fused:
                cost.as_bytecode[name] += self._estimate(name, buffers)
            core.executed = 0
            core.served.clear()
            result = compiled(*buffers)
            asked = sum(_PRICES.get(kind, OPERATION) * n for kind, n in core.served.items())
            cost.stages[name] += core.executed + asked + CALL - OPERATION
            cost.pyb_calls += core.served[services.CALL]
            sys.settrace(self._trace_bytecode)
            return result

        return stage

    def _estimate(self, name: str, buffers: Sequence[memoryview]) -> int:
        """What the stage would be charged as bytecode, from a run on copies of its buffers."""
        lines = []

        def trace(frame: FrameType, event: str, _: Any) -> Any:
            lines.append(_line_cost(frame, event, fused=False))
            return trace

        copies = [array(buffer.format, buffer.tobytes()) for buffer in buffers]
        sys.settrace(trace)
        self._plain[name](*copies)
        sys.settrace(None)
        return sum(lines)


def _line_cost(frame: FrameType, event: str, fused: bool) -> int:
    return OPERATION * _operations_by_line(fused).get(frame.f_lineno, 0) if event == "line" else 0
