"""The CAN rig. Its buses here are Unix sockets and python-can's own in-process one."""

import signal
import subprocess
import sys
import threading
import time
from contextlib import closing, contextmanager
from pathlib import Path

import can
import pytest

import brachia
from brachia.bridges.can.player import Player
from brachia.bridges.can.senders import is_from_a_board
from brachia.bridges.can.stand_in import stand_in
from brachia.bridges.can.world import World
from brachia.emulator.devices.can_bits import EXTENDED
from brachia.emulator.devices.force_sensor import with_sensor
from brachia.emulator.protocol_sim import Serial
from brachia.emulator.system import Emulator

HIL_TESTS = Path(__file__).parents[3] / "hil_tests"
VIRTUAL = ["virtual:one", "virtual:two"]
COMMAND = bytes.fromhex("7fff7ff000ccc800")
needs_unix = pytest.mark.skipif(sys.platform == "win32", reason="needs Unix sockets")


@pytest.fixture(autouse=True)
def keep_the_signal_handlers(monkeypatch):
    monkeypatch.setattr(signal, "signal", lambda *_: None)


@contextmanager
def asking(first, second=(0x80, b"")):
    """A board that sends these frames over and over. Gives what it has heard on CAN1."""
    heard, done = [], threading.Event()

    def ask():
        with can.Bus("one", "virtual") as one, can.Bus("two", "virtual") as two:
            while not done.wait(0.001):
                for bus, (identifier, data) in *((one, frame) for frame in first), (two, second):
                    bus.send(can.Message(0, identifier, identifier > 0x7FF, data=data))
                heard.extend(iter(lambda: one.recv(0), None))

    thread = threading.Thread(target=ask)
    thread.start()
    try:
        yield heard
    finally:
        done.set()
        thread.join()


@pytest.mark.parametrize("name", ["AK10-9-V2", "AK10-9-V3", "DM8009", "RS03"])
def test_a_boards_frames_are_told_from_every_drives(robot_with, name):
    asked, answered = set(), set()
    with closing(Emulator(robot_with(name))) as emulator:
        for node in (*emulator.drives, *emulator.encoders):

            def hear(*frame, hear=node.hear):
                asked.add(frame)
                answered.add(reply := hear(*frame))
                return reply

            node.hear = hear
        robot = brachia.connect(Serial(emulator=emulator))
        for question in range(4):
            robot._link.command("ask", bus=1, question=question, drive=1, register=9)
        robot.wait(0.05, check=False)
        robot.clear()
        robot.hold()
    assert len(answered) > 100
    assert all(is_from_a_board(*frame) for frame in asked)
    assert not any(is_from_a_board(*frame) for frame in answered - {None})


def test_the_rig_sends_nothing_to_a_bus_on_which_a_real_drive_answers(cli):
    with asking([(1, COMMAND), (1, bytes.fromhex("017fff7ff7ff4600"))]) as heard:
        result = cli("emulate", "--can", VIRTUAL[0], "--can", VIRTUAL[1], "--person", "none")
    assert result.status and "A real drive" in result.err and not heard


def test_long_identifiers_pass_through_python_can_and_a_stall_makes_the_run_invalid(robot_with):
    world = World(robot_with("AK10-9-V3", {("limits", "silence"): 0.02}))
    with (
        closing(world),
        asking([(0x802, bytes(8))]) as heard,
        closing(Player(world, VIRTUAL)) as rig,
    ):
        rig.play(lambda: len(heard) < 5)
        assert {(m.arbitration_id, m.is_extended_id) for m in heard} == {(0x2902, True)}
        assert not is_from_a_board(EXTENDED | 0x2902, heard[0].data)
        rig.time_afresh()
        assert rig.timing.valid
        time.sleep(0.03)
        rig.play(lambda: not rig.timing.summary()["replies"])
        assert not rig.timing.valid and rig.timing.summary()["reply_longest_ms"] >= 30


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        (["--can", "can0", "--can", "can1"], "INTERFACE:CHANNEL"),
        (["--can", "virtuel:a", "--can", "virtuel:b"], "virtual"),
        (["--can", "virtual:a"], "twice"),
        (["--can", "virtual:a", "--robot", "arebo"], "voltages"),
    ],
)
def test_wrong_options_are_refused(cli, options, complaint):
    result = cli("emulate", "--person", "none", *options)
    assert result.status == 2 and complaint in result.err


def test_a_robot_with_a_force_sensor_is_refused():
    with pytest.raises(brachia.InputError, match=r"without \[force_sensor\]"):
        World(with_sensor(brachia.load_robot("arae")))


def run_pytest(folder, port, buses, *arguments):
    command = [
        sys.executable,
        "-m",
        "pytest",
        "-q",
        "-rs",
        "-p",
        "no:cacheprovider",
        "--port",
        port,
    ]
    command += ["--can", buses[0], "--can", buses[1], *arguments]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True)


@needs_unix
def test_fault_tests_run_against_a_board_in_another_process(robot_with, tmp_path):
    chosen = "test_fault_is and (drive-silent or zero-stale)"
    with stand_in(robot_with("RS03"), lockstep=True) as (port, buses):
        done = run_pytest(
            tmp_path, port, buses, str(HIL_TESTS / "test_fault_table.py"), "-k", chosen
        )
    assert "1 passed, 1 skipped" in done.stdout, done.stdout
    assert "needs a wire" in done.stdout and done.returncode == 0


STALLS = """
import time, pytest

@pytest.mark.rig(empty=True)
def test_stalls(rig):
    rig.emulator.each_tick = lambda: time.sleep(0.1)
    rig.robot.wait(0.3)
"""


@needs_unix
def test_a_test_that_the_rig_fell_behind_in_is_invalid_and_not_failed(robot_with, tmp_path):
    (tmp_path / "test_mine.py").write_text(STALLS)
    with stand_in(robot_with("AK10-9-V2"), lockstep=False) as (port, buses):
        done = run_pytest(tmp_path, port, buses)
    assert "1 invalid" in done.stdout and "failed" not in done.stdout, done.stdout
    assert "says nothing of the board" in done.stdout and done.returncode == 2
