"""Valid configuration and any sensor values keep every intermediate result within 32 bits."""

import ast
from functools import cache

import numpy as np
import pytest

from brachia.board.folding import is_stage
from brachia.board.linker import link
from brachia.emulator.runtimes import cortex_m4, cpython
from brachia.emulator.system import Emulator
from brachia_firmware import layout as at
from brachia_protocol import framing
from brachia_protocol.codes import Mode
from brachia_protocol.commands import COMMANDS, VERSION
from brachia_protocol.fields import members

overflows = []


def fits(value, line):
    if not -(2**31) <= value < 2**31:
        overflows.append(link(fused=False).source.splitlines()[line - 1].strip())
    return value


class Checker(ast.NodeTransformer):
    def visit_AugAssign(self, node):
        loaded = ast.parse(ast.unparse(node.target), mode="eval").body
        operation = ast.copy_location(ast.BinOp(loaded, node.op, node.value), node)
        return ast.copy_location(ast.Assign([node.target], self.visit(operation)), node)

    def visit_BinOp(self, node):
        self.generic_visit(node)
        if not isinstance(node.op, ast.Add | ast.Sub | ast.Mult | ast.LShift):
            return node
        return ast.Call(ast.Name("fits", ast.Load()), [node, ast.Constant(node.lineno)], [])


@cache
def checked_code():
    tree = ast.parse(link(fused=False).source)
    for stage in filter(is_stage, tree.body):
        Checker().visit(stage)
    return compile(ast.fix_missing_locations(tree), "checked", "exec")


class Checked(cpython.Firmware):
    def __init__(self, mcu):
        self.names = cpython.load(mcu.modules(), checked_code(), open=mcu.open, fits=fits)


def wild(random, low, high):
    return int((low, high, random.integers(low, high + 1))[random.integers(3)])


def wild_command(random, name, sequence):
    command = COMMANDS[name]
    words = {
        m.name: [wild(random, m.quantity.low, m.quantity.high) for _ in range(m.count)]
        for m in members(command.body)
    }
    if name == "points":
        words["first"] = [0]
    if name == "passive" and random.random() < 0.7:
        words["duration"] = [int(random.choice([0, 5, 30]))]
    if "support" in words and random.random() < 0.5:
        words["support"] = [0]  # so that a move need not wait for the ramp
    body = np.array([word for values in words.values() for word in values], "<i4").tobytes()
    return framing.encode(command.kind, sequence, body)


def run_wild(model, runtime, seed, ticks):
    """Yield the state after each tick. Faults are wiped, so that the modes meet wild inputs."""
    random = np.random.default_rng(seed)
    emulator = Emulator(model, runtime)
    names, state = emulator.firmware.names, emulator.firmware.state
    supervise = names["supervise"]

    def fearless(state):
        state[at.SEEN] = state[at.FAULT] = 0
        state[at.ZERO_TRUSTED] = 1
        if state[at.MODE] == at.MODE_STARTING:
            state[at.MODE_TICKS] = 1000
        if state[at.SUPPORT] < state[at.SUPPORT_WANTED]:
            state[at.SUPPORT] = state[at.SUPPORT_WANTED]
        supervise(state)

    def noise(size):
        return bytes(wild(random, 0, 255) for _ in range(size))

    names["supervise"] = fearless
    emulator.plant.step = lambda laws: None
    for drive in emulator.drives:
        drive.hear = lambda id_, _, own=drive.spec.id: id_ == own and (0, bytes([own]) + noise(7))
    for encoder in emulator.encoders:
        encoder.turns = lambda: random.random() if random.random() < 0.5 else 0.01 * random.random()
    emulator.adc.inputs = emulator.adc.inputs | {7: lambda: random.choice([-20, 20])}
    emulator.cable.host_write(framing.encode(1, 1, VERSION.to_bytes(4, "little")))
    modes = [
        "support",
        "passive",
        "assist",
        "resist",
        "impedance",
        "force",
        "passive",
        "hold",
        "idle",
    ]
    script = [n for mode in modes for n in ("hold", "person", "range", "points", mode, None, None)]
    for tick in range(ticks):
        if tick % 4 == 0 and (name := script[tick // 4 % len(script)]):
            emulator.cable.host_write(wild_command(random, name, 2 + tick))
        # A jump is left out of the angle, so move the zero too: any angle can follow any other.
        state[at.ZEROS_DRIVE + tick % 3] = wild(random, 0, 65535)
        emulator.step()
        yield list(state)
    assert not emulator.errors
    emulator.close()


@pytest.mark.parametrize("seed", range(8))
def test_no_stage_overflows_and_the_cortex_m4_agrees(random_robot, seed):
    model, ticks = random_robot(seed, (6, 5, 6, 4, 6, 5, 3, 6)[seed], extreme=True), 510
    overflows.clear()
    compiled = run_wild(model, lambda mcu: cortex_m4.Firmware(mcu, fused=False), seed, ticks)
    modes = set()
    for exact, wrapped in zip(run_wild(model, Checked, seed, ticks), compiled, strict=True):
        assert not overflows
        assert exact == wrapped
        modes.add(exact[at.MODE])
    assert modes >= {Mode.HOLD, Mode.PASSIVE, Mode.ASSIST, Mode.IMPEDANCE, Mode.LOWERING}
