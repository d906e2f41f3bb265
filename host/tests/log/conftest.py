import numpy as np
import pytest

import brachia
from brachia.log.recorder import Recorder
from brachia_protocol.codes import Mode
from brachia_protocol.fields import dtype_of, members
from brachia_protocol.telemetry import SAMPLE, TICK_WRAP


@pytest.fixture(scope="session")
def wire():
    """Make the bytes of samples at some ticks, from SI values by field."""
    scales = {member.name: member.quantity.unit.scale for member in members(SAMPLE)}

    def encode(ticks, **fields):
        samples = np.zeros(len(ticks), dtype_of(SAMPLE))
        for name, value in {
            "tick": np.mod(ticks, TICK_WRAP),
            "mode": Mode.SUPPORT,
            **fields,
        }.items():
            samples[name] = np.round(np.divide(value, scales[name]))
        return samples.tobytes()

    return encode


@pytest.fixture
def recorder(tmp_path):
    """Start a log in the test's folder."""

    def start(name="session.mcap", robot="arae", **options):
        model = brachia.load_robot(robot)
        return Recorder(tmp_path / name, robot=model, board={"port": "COM5"}, **options)

    return start


@pytest.fixture
def read_back():
    """Close a recorder and open its log."""

    def read(recording):
        recording.close()
        return brachia.read_log(recording.path)

    return read
