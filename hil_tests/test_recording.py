"""A recorder that is killed, and a disk that fills."""

import numpy as np
import pytest

import brachia

pytestmark = pytest.mark.rig(empty=True)

RECORDING = """
with brachia.connect(port) as robot, robot.record("session.mcap"):
    while True:
        robot.wait(0.05)
        print(robot.state.tick)
"""

# A limit on the size of this process's files makes the system refuse writes, as a full disk does.
FILLING = """
import resource
resource.setrlimit(resource.RLIMIT_FSIZE, (30_000, 30_000))
with brachia.connect(port) as robot, robot.record("session.mcap"):
    robot.hold()
    while not any(event.name == "recording-failed" for event in list(robot.events)):
        robot.wait(0.05)
    robot.wait(0.3)
    print("still running:", robot.state.mode, robot.lost_samples)
"""


def test_killed_recorder_loses_at_most_a_second_and_its_log_opens(rig, programs, tmp_path):
    program = programs.start(RECORDING, moves=False)
    programs.until(lambda: len(program.said().split()) > 30)
    program.kill()
    program.wait()
    with pytest.warns(UserWarning):
        log = brachia.read_log(tmp_path / "session.mcap")
    assert log["tick"][-1] >= int(program.said().split()[-1]) + 50 - 1000
    assert np.allclose(np.diff(log.time), 0.001)


def test_full_disk_is_reported_at_once_and_the_session_goes_on(rig, programs, tmp_path):
    program = programs.start(FILLING)
    programs.until(lambda: program.poll() is not None)
    before, running, after = program.said().partition("still running: hold 0")
    assert running, program.said()
    assert "session.mcap stopped" in before and "session.mcap stopped" in after
    with pytest.warns(UserWarning):
        brachia.read_log(tmp_path / "session.mcap")
