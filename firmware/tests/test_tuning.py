"""Random stages, tuned and compiled, against the same stages as plain Python."""

import ast
from array import array
from random import Random

import pytest

from brachia.board.compiler import compile_mpy
from brachia.board.folding import Folder
from brachia.board.registers import SPARE
from brachia.board.tuning import tune
from brachia.emulator.runtimes.mpy import read_mpy
from brachia.emulator.runtimes.thumb import Core

LOCALS = "abc"  # each stays within 0 to 15, so it can be an index
OFFSETS = (0, 1, 40, 1100, 2100)  # some are too far for one instruction
SIZE = max(OFFSETS) + 16
STAGES = 100


class Writer:
    def __init__(self, seed, buffers):
        self.pick, self.buffers = Random(seed).choice, buffers

    def index(self):
        name, offset = self.pick("aaab"), self.pick(OFFSETS)
        return self.pick([name, f"{name} + {offset}", f"{offset} + {name}", str(offset)])

    def value(self, depth=2):
        if depth and self.pick([0, 1, 1]):
            return f"({self.value(depth - 1)} {self.pick('+-*&|^')} {self.value(depth - 1)})"
        name = self.pick(LOCALS)
        loaded = f"({self.pick(self.buffers)}[{self.index()}] & 63)"
        return self.pick([name, name, f"-{name}", f"~{name}", "7", loaded, loaded])

    def line(self, depth, in_loop):
        name, test = self.pick(LOCALS), f"{self.value(1)} > {self.value(1)}"
        kind = self.pick(["set", "set", "change", "store", "store", "jump", "block", "block"])
        if kind == "block" and depth:
            opening = self.pick([f"if {test}:", f"for {name} in range(1, 3):", "while True:"])
            body = self.block(depth - 1, in_loop or opening[0] != "i")
            if opening[0] == "i":
                return [opening, *body, "else:", *self.block(depth - 1, in_loop)]
            return [opening, *body, *[" break"] * (opening[0] == "w")]
        if kind == "jump" and in_loop:
            return [f"if {test}: break"]
        if kind == "change":
            return [f"{name} ^= {self.value()} & 15"]
        if kind == "store":
            buffer = self.pick(self.buffers)
            masks = [255, 65535] if buffer == "halves" else [255, 65535, -1]
            return [f"{buffer}[{self.index()}] = {self.value()} & {self.pick(masks)}"]
        return [f"{name} = {self.value()} & 15"]

    def block(self, depth, in_loop):
        lines = [self.line(depth, in_loop) for _ in range(self.pick([2, 4, 6]))]
        return [f" {part}" for line in lines for part in line]

    def stage(self, name):
        arguments = ", ".join(["words: ptr32", "halves: ptr16"][: len(self.buffers)])
        starts = [f" {local} = words[{place}] & 15" for place, local in enumerate(LOCALS)]
        body = [*starts, *self.block(2, False), *self.block(2, False)]
        return "\n".join(["@micropython.viper", f"def {name}({arguments}):", *body, ""])


@pytest.mark.parametrize(
    ("buffers", "rewrites"),
    [(["words"], [f"{SPARE} +", "words_at_a"]), (["words", "halves"], ["halves_at_a"])],
)
def test_tuned_stages_compute_what_their_source_says(buffers, rewrites):
    source = "".join(Writer(seed, buffers).stage(f"stage_{seed}") for seed in range(STAGES))
    plain = {"ptr32": None, "ptr16": None}
    exec(source.replace("@micropython.viper", ""), plain)
    folded = ast.unparse(Folder({}).visit(ast.parse(source)))
    tuned = tune(folded)
    assert all(rewrite in tuned for rewrite in rewrites)

    names, codes = read_mpy(compile_mpy(folded))
    core, random = Core(names), Random(0)
    views = [core.array(kind, [0] * SIZE) for kind in "iH"[: len(buffers)]]
    for seed, code in enumerate(codes):
        stage = core.stage(f"stage_{seed}", code)
        for _ in range(5):
            expected = [array(view.format, random.randbytes(view.nbytes)) for view in views]
            for view, values in zip(views, expected, strict=True):
                view[:] = values
            stage(*views)
            plain[f"stage_{seed}"](*expected)
            assert [view.tolist() for view in views] == [e.tolist() for e in expected], seed
