import math

import numpy as np
import pytest

import brachia
from brachia.emulator.protocol_sim import Serial

PERSON = brachia.Person(mass=75, height=1.78, side="right")


@pytest.fixture
def robot():
    with brachia.connect("sim://arae") as robot:
        yield robot


def test_a_script_commands_and_records_every_tick(robot, tmp_path):
    with robot.record(tmp_path / "session.mcap"):
        robot.set_person(PERSON)
        robot.support(0.8)
        robot.wait(1)
    assert (robot.state.mode, robot.state.fault) == ("support", None)
    assert robot.state.force == pytest.approx([0, 0, 0.8 * 25.2], abs=0.1)
    log = brachia.read_log(tmp_path / "session.mcap")
    assert len(log) > 1200
    assert np.allclose(np.diff(log.time), 0.001)
    assert np.diff(log["support"]).max() < 0.002  # ramped
    assert [command.name for command in log.commands] == ["stream", "person", "support"]
    assert (log.robot.name, log.person.mass) == ("ARAE", 75)


def test_waiting_goes_by_the_devices_time(robot):
    before = robot.state.tick
    robot.wait(0.123)
    assert robot.state.tick - before == 123


def test_telemetry_is_in_the_frame_of_the_model(robot):
    pose = robot.model.to_room @ robot.model.forward(robot.state.q)[:3]
    assert robot.state.cuff == pytest.approx(pose[:, 3], abs=5e-4)


def test_all_eight_adc_channels_arrive_in_volts(robot):
    volts = np.linspace(-4.9, 4.9, 8)
    robot._link.port.emulator.adc.inputs = {n: lambda v=v: v for n, v in enumerate(volts)}
    robot.wait(0.005)
    assert robot.state.adc == pytest.approx(volts, abs=5e-4)


def test_a_later_session_reads_the_person_back_and_finds_a_hold(robot):
    person = brachia.Person(52, 1.6, "left", cuff=0.12, arm_weight=19)
    robot.set_person(person)
    robot.support(1)
    with brachia.connect(Serial(emulator=robot._link.port.emulator)) as later:
        assert later.state.mode == "hold"
        assert later.person.side == "left"
        for name in ("mass", "height", "upper_arm", "cuff", "balance", "arm_weight"):
            assert getattr(later.person, name) == pytest.approx(getattr(person, name), abs=0.01)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda r: r.support(80), "per cent, write 0.8"),
        (lambda r: r.support(math.nan), "give a value from 0 to 1"),
        (lambda r: r.support("full"), "plain number"),
        (lambda r: r.move_to([-400, 100, 0]), "millimetres"),
        (lambda r: r.move_to([0.1, 0.2]), "3 numbers"),
        (lambda r: r.move_to([0.7, 0.7, 0.4]), "reach"),
        (lambda r: r.wait(-1), "seconds"),
        (lambda r: r.set_person({"mass": 75}), "Person"),
        (lambda r: r.set_person(brachia.Person(75, 1.78, shoulder=(1.4, 1.4, 0))), "reach"),
        (lambda r: r.set_person(PERSON, posture="best"), "sagittal"),
    ],
)
def test_a_bad_argument_is_explained_before_anything_moves(robot, call, message):
    with pytest.raises(brachia.InputError, match=message):
        call(robot)
    robot.wait(0.01)
    assert robot.state.mode == "idle"


def test_support_needs_a_person(robot):
    with pytest.raises(brachia.RefusedError, match="set_person"):
        robot.support(1)


def test_a_log_is_not_overwritten_unasked(robot, tmp_path):
    (path := tmp_path / "session.mcap").write_text("mine")
    with pytest.raises(brachia.InputError, match="already exists"), robot.record(path):
        pass
    assert path.read_text() == "mine"


@pytest.mark.parametrize(
    ("port", "message"),
    [
        ("/dev/no-such-board", "Cannot open the port"),
        ("sim://area", "arae or arebo"),
        ("sim://arae?runtme=cpython", "Did you mean runtime"),
        ("sim://arae?runtime=avr", "cortex-m4"),
        ("nonsense://x", "Cannot open the port"),
    ],
)
def test_a_bad_port_is_explained(port, message):
    with pytest.raises(brachia.InputError, match=message):
        brachia.connect(port)
