"""The build's rewrites, and the core that runs their result, against plain Python."""

import ast
from array import array

import pytest
from hypothesis import given
from hypothesis import strategies as st

from brachia.board.compiler import compile_mpy
from brachia.board.folding import Folder, Inliner, Unroller
from brachia.emulator.runtimes import services
from brachia.emulator.runtimes.mpy import read_mpy
from brachia.emulator.runtimes.thumb import Core
from brachia.errors import BrachiaError

SOURCE = """
@micropython.viper
def divide(words: ptr32):
    top = words[0]
    if not words[1]:
        return
    words[2] = top // words[1]

@micropython.viper
def stage(words: ptr32):
    top = words[0] >> 1
    divide(words)
    for index in range(FIRST, FIRST + 2):
        words[index] += -top if index == FIRST else top
"""


def on_core(source):
    names, (code,) = read_mpy(compile_mpy(source))
    core = Core(names)
    return core, core.stage("stage", code), core.array("i", [0] * 5)


@pytest.fixture(scope="module")
def built():
    inner, outer = (Unroller().visit(Folder({"FIRST": 3}).visit(f)) for f in ast.parse(SOURCE).body)
    fused = Inliner({"divide": inner}).visit(outer)
    return on_core(ast.unparse(ast.fix_missing_locations(fused)))


@given(st.integers(-(2**31) + 1, 2**31 - 1), st.integers(-(2**31), 2**31 - 1) | st.integers(-3, 3))
def test_built_code_computes_what_its_source_says(built, top, bottom):
    plain = {"FIRST": 3, "ptr32": None}
    exec(SOURCE.replace("@micropython.viper", ""), plain)
    expected = array("i", [top, bottom, 0, 1, 1])
    _, stage, words = built
    words[:] = expected
    stage(words)
    plain["stage"](expected)
    assert words.tolist() == expected.tolist()


def test_the_core_counts_each_turn_of_a_loop_and_each_divide():
    core, stage, words = on_core(
        "@micropython.viper\ndef stage(w: ptr32):\n for i in range(w[0]):\n  w[1] = w[2] // w[3]"
    )
    core.count(True)
    totals = []
    for turns in (10, 20, 30):
        words[0], words[3], core.executed = turns, 1, 0
        stage(words)
        totals.append(core.executed)
    assert totals[2] - totals[1] == totals[1] - totals[0] > 10 * 10
    assert core.served[services.DIVIDE] == 60
    words[3] = 0
    with pytest.raises(BrachiaError, match="crashed"):
        stage(words)
