import importlib.util
import struct
from array import array
from itertools import count
from unittest.mock import Mock

import pytest

import brachia
from brachia.board.firmware import build_for
from brachia.compiler.host import install
from brachia.emulator.runtimes import cortex_m4, cpython
from brachia_firmware import layout as at
from brachia_protocol.commands import COMMANDS
from brachia_protocol.laws import BATCH

NO_CHIP = {name: Mock() for name in ("machine", "pyb", "time", "stm", "uctypes")}


class Board:
    """The firmware's own stages, called one at a time on a state that the test fills."""

    def __init__(self, runtime):
        build = build_for(brachia.load_robot("arae"))
        self.core, new_array = None, array
        if runtime == "cortex-m4":
            self.core, self.names = cortex_m4.load(build.module, NO_CHIP)
            new_array = self.core.array
        else:
            self.names = cpython.load(build.program.source, NO_CHIP)
            if runtime == "native":
                install(build.program, self.names)
        self.state = state = new_array("i", [0] * at.STATE_WORDS)
        state[at.IN_SESSION], state[at.ROBOT_FORCE_LIMIT] = 1, 150 << 6
        self._sequence = count(1)

    def command(self, name, *words):
        state = self.state
        header = COMMANDS[name].kind | next(self._sequence) % 2**16 << 16
        for index, word in enumerate([(header + 2**31) % 2**32 - 2**31, *words]):
            state[at.FRAME + index] = word
        state[at.FRAME_WORDS] = len(words)
        self.names["check_command"](state)
        if not state[at.RESULT]:
            self.names["commit_command"](state)
        return state[at.RESULT]

    def load(self, words):
        for first in range(0, len(words), BATCH):
            assert not self.command("law_words", first, *[*words[first:], *[0] * BATCH][:BATCH])
        return self.command("force_law", 0)

    def tick(self, position=(0, 0, 0), velocity=(0, 0, 0)):
        """The force in newtons, or None if the law failed."""
        state = self.state
        for axis in range(3):
            state[at.CUFF + axis] = round(position[axis] * 2**14)
            state[at.CUFF_SPEED + axis] = round(velocity[axis] * 2**12)
        state[at.LAW_FAILED] = 0
        self.names["apply_law"](state)
        return None if state[at.LAW_FAILED] else [state[at.PUSH + axis] / 64 for axis in range(3)]

    @property
    def result(self):
        """The law's own floats, before they are rounded and limited."""
        named = struct.pack("<i", self.state[at.LAW_RESULT])[:3]
        words = [self.state[at.LAW_REGISTER + register] for register in named]
        return struct.unpack("<3f", struct.pack("<3i", *words))


@pytest.fixture(scope="session")
def boards():
    return [Board(runtime) for runtime in ("native", "cpython", "cortex-m4")]


@pytest.fixture
def board(boards):
    return boards[0]


@pytest.fixture
def written(tmp_path_factory):
    """The function `law` of a script with this text."""
    folder, numbers = tmp_path_factory.mktemp("laws"), count()

    def load(text):
        path = folder / f"script{next(numbers)}.py"
        path.write_text(text, encoding="utf-8")
        spec = importlib.util.spec_from_file_location(path.stem, path)
        module = importlib.util.module_from_spec(spec)
        exec(compile(text, path, "exec"), vars(module))
        return module.law

    return load
