"""The computer fails, and the arm stays up."""

import signal

import numpy as np
import pytest

import brachia
from brachia_protocol import framing
from brachia_protocol.commands import COMMANDS

SESSION = """
with brachia.connect(port) as robot:
    robot.support(1)
    robot.wait(1.1)
    print("carrying")
    robot.wait(600)
"""

# Leaves room for a busy computer to be late with a heartbeat.
PATIENT = {"limits": {"heartbeat": 0.5}}


@pytest.fixture
def rig(make_rig, request):
    real = request.config.option.brachia_port or "programs" not in request.fixturenames
    return make_rig(**({} if real else PATIENT))


@pytest.fixture
def session(rig, programs):
    """A script in a process of its own, carrying a limp arm."""
    if rig.emulated:
        rig.person.go_limp()
    program = programs.start(SESSION)
    programs.until(lambda: "carrying" in program.said())
    if rig.emulated:
        rig.plant.remove_stand()
    return program


@pytest.mark.parametrize("name", ["SIGKILL", "SIGSTOP"], ids=["killed", "frozen"])
def test_arm_stays_up_when_the_script_is(rig, programs, session, name):
    start = rig.cuff
    session.send_signal(getattr(signal, name))
    programs.wait(0.8)
    session.kill()
    session.wait()
    state = rig.connect().state
    assert (state.mode, state.fault) == ("fault", "host-silent")
    assert np.linalg.norm(rig.cuff - start) < 0.02


def test_ctrl_c_leaves_the_robot_holding_with_no_fault(rig, programs, session):
    start = rig.cuff
    session.send_signal(signal.SIGINT)
    programs.until(lambda: session.poll() is not None)
    programs.wait(0.6)
    assert "KeyboardInterrupt" in session.said()
    state = rig.connect().state
    assert (state.mode, state.fault) == ("hold", None)
    assert np.linalg.norm(rig.cuff - start) < 0.02


def test_second_program_is_turned_away_and_the_first_goes_on(rig, programs, session):
    if "://" in programs.port:
        pytest.skip("needs a serial device, which one program can lock")
    second = programs.start("brachia.connect(port)")
    programs.until(lambda: second.poll() is not None)
    assert "Another program is using it" in second.said()
    with open(programs.port, "wb", buffering=0) as port:  # as a modem prober would, unasked
        port.write(b"AT\r\x03\x03")
    programs.wait(0.6)
    assert session.poll() is None, session.said()
    session.send_signal(signal.SIGINT)
    programs.until(lambda: session.poll() is not None)
    assert rig.connect().state.fault is None


def test_host_that_stops_reading_loses_samples_and_nothing_else(carrying):
    rig, robot, start = carrying, carrying.robot, carrying.cuff
    for _ in range(15):
        rig.emulator.cable.host_write(framing.encode(COMMANDS["heartbeat"].kind, 0))
        rig.emulator.run(0.04)
    robot.wait(0.7)
    assert robot.state.mode == "support" and robot.lost_samples > 300
    assert np.linalg.norm(rig.cuff - start) < 0.002 and not rig.emulator.errors


def test_session_goes_on_after_the_cable_is_pulled_and_replugged(carrying):
    rig = carrying
    rig.unplug_usb()
    with pytest.raises(brachia.LinkError, match="holds still by itself"):
        rig.robot.wait(1)
    assert rig.cuff_drop(over=2.0) < 0.02
    robot = rig.plug_usb()
    assert robot.state.fault == "host-silent" and robot.person.mass == 75
    robot.clear()
    robot.support(1)
    assert rig.cuff_drop(over=0.3) < 0.02


def test_silent_host_is_no_fault_in_a_hold(carrying):
    carrying.robot.hold()
    carrying.unplug_usb()
    assert carrying.cuff_drop(over=0.4) < 0.002
    state = carrying.plug_usb().state
    assert (state.mode, state.fault) == ("hold", None)


def test_session_goes_on_after_the_board_resets(carrying):
    rig, person, start = carrying, carrying.robot.person, carrying.cuff
    rig.emulator.reset()
    with pytest.raises(brachia.LinkError, match="restarted"):
        rig.robot.wait(3)
    robot = rig.connect()
    assert robot.state.fault == "board-reset"
    robot.clear()
    with pytest.raises(brachia.RefusedError, match="set_person"):
        robot.support(1)
    robot.set_person(person)
    robot.support(1)
    rig.run(1.2)
    assert robot.state.support == 1 and np.linalg.norm(rig.cuff - start) < 0.02
