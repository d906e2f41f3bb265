"""Sensors that lie, and firmware that stumbles."""

import numpy as np
import pytest

import brachia
from brachia_firmware import layout
from brachia_protocol.telemetry import TICK_WRAP


@pytest.mark.rig(robot="arebo")
@pytest.mark.parametrize("encoder", [0, 2], ids=["can", "analogue"])
def test_encoder_that_wraps_is_no_fault(rig, encoder):
    sensor = rig.emulator.encoders[encoder]
    sensor.slip = sensor.spec.offset - sensor.angle - 0.05
    rig.robot.transparent()
    turns, angles = [], []
    for _ in range(100):
        sensor.slip += 0.001
        rig.robot.wait(0.002)
        turns.append(sensor.turns())
        angles.append(rig.robot.state.q[3 + encoder])
    assert min(turns) < 0.01 and max(turns) > 0.99
    assert np.abs(np.diff(np.unwrap(angles))).max() < 0.005


def test_noisy_encoder_that_repeats_itself_by_chance_at_low_speed_is_no_fault(tick_by_tick, rig):
    sensor = rig.emulator.encoders[1]
    rig.robot.transparent()
    start = sensor.angle
    # A joint at 0.7 rad/s, with 0.2° of noise: a step that looks fast, then four repeats.
    for counts in (*range(0, 60, 2), 47, 66, 55, 68, 66, 77, 77, 77, 77, 77, 90):
        sensor.frozen, sensor.angle = False, start + counts * 2 * np.pi / sensor.spec.counts
        sensor.turns()
        sensor.frozen = True
        rig.run(0.001)
    rig.robot.wait(0.002)
    assert rig.robot.state.q[4] - start == pytest.approx(0.0345, abs=0.001)


@pytest.mark.parametrize(("volts", "words"), [(0.09, "gives no reading"), (2.0, "jumped")])
def test_analogue_encoder_with_a_broken_lead_is_a_fault(make_rig, volts, words):
    rig = make_rig(robot="arebo", hardware={"open_input": volts})  # with its pull-down, and without
    rig.robot.transparent()
    rig.emulator.encoders[2].connected = False
    with pytest.raises(brachia.FaultError, match=f"joint 6 {words}"):
        rig.robot.wait(0.005)


def test_encoder_that_restarts_is_woken_again(rig):
    rig.robot.transparent()
    rig.emulator.encoders[0].operational = False
    rig.run(0.1)
    assert rig.robot.state.fault == "encoder-silent"
    rig.robot.clear()
    rig.robot.transparent()


@pytest.mark.parametrize(
    "failure",
    [
        "encoder-freezes-at-rest",
        "encoder-jumps",
        "exception-in-tick",
        "exception-in-sending",
        "exception-stops-timer",
    ],
)
def test_arm_stays_up(carrying, strike, failure):
    strike(carrying, failure)
    assert carrying.cuff_drop(over=0.4) < 0.005


@pytest.mark.parametrize(("strap", "encoder"), [("forearm", 0), ("forearm", 1), ("upper-arm", 0)])
def test_encoder_that_froze_at_rest_is_found_once_the_arm_moves_slowly(make_rig, strap, encoder):
    from brachia.emulator.motions import through

    rig = make_rig(robot="arae" if strap == "forearm" else "arebo", strap=strap)
    rig.robot.support(0.5)
    rig.robot.wait(0.3)
    rig.emulator.encoders[encoder].frozen = True
    bent = 50 if strap == "forearm" else 0
    poses = [(35, 60, 20, bent, 0, 0, 0), (0, 75, 40, bent, 0, 0, 0)]
    rig.person.follow(through(rig.plant.person, poses), approach=2.5)
    with pytest.raises(brachia.FaultError, match=f"joint {4 + encoder} stopped changing"):
        rig.robot.wait(5)


@pytest.mark.parametrize("word", ["PERSON_UPPER_ARM", "ROBOT_FIRM_CODE"])
def test_a_division_by_zero_before_or_after_the_mode_ends_in_a_hold(carrying, word):
    rig = carrying
    if not hasattr(rig.emulator.firmware, "state"):
        pytest.skip("this runtime keeps its state to itself")
    state, address = rig.emulator.firmware.state, getattr(layout, word)
    kept, state[address] = state[address], 0
    rig.run(0.002)
    assert (rig.robot.state.mode, rig.robot.state.fault) == ("fault", "tick-error")
    state[address] = kept if word == "ROBOT_FIRM_CODE" else 0
    assert rig.cuff_drop(over=0.4) < 0.005
    assert not rig.emulator.errors


def test_watchdog_ends_a_hung_main_loop_and_the_arm_stays_up(carrying, strike):
    strike(carrying, "loop-hangs")
    assert carrying.cuff_drop(over=3.2) < 0.02
    assert carrying.connect().state.fault == "board-reset"


def test_a_tick_that_can_never_send_restarts_the_board_while_the_drives_hold(carrying):
    carrying.emulator.mcu.cans[1].failing_sends = 10**9
    assert carrying.cuff_drop(over=3.2) < 0.02
    assert carrying.connect().state.fault == "board-reset"


def test_every_counter_wraps_unnoticed(rig, carry):
    emulator = rig.emulator
    if not hasattr(emulator.firmware, "state"):
        pytest.skip("this runtime's memory cannot be aged")
    if hasattr(emulator.firmware, "set_milliseconds"):
        emulator.firmware.set_milliseconds(TICK_WRAP - 1600)
    else:
        emulator.mcu.milliseconds = TICK_WRAP - 1600  # the microseconds wrap with it
    aged_at = emulator.ticks
    emulator.firmware.state[layout.NOW] = TICK_WRAP - 1500
    emulator.firmware.state[layout.BAD_FRAMES] = TICK_WRAP - 1
    robot = rig.connect()
    carry(rig)
    start = rig.cuff
    robot._link.port.write(b"\0junk\0")
    samples = robot.capture(0.35)
    while robot._link._sequence < 65_533:  # in steps that the board takes for newer commands
        robot._link._sequence = min(robot._link._sequence + 30_000, 65_532)
        robot.status()
    counts = [robot.status()["bad_frames"] for _ in range(4)]

    assert samples["tick"][-1] < samples["tick"][0] and emulator.ticks > aged_at + 1600
    assert robot._link._sequence < 10 and counts == [0] * 4
    assert np.allclose(np.diff(samples.time), 0.001) and robot.lost_samples == 0
    assert robot.state.mode == "support" and np.linalg.norm(rig.cuff - start) < 0.001
    emulator.stop_pressed = True
    rig.run(0.01)
    kept = robot.before_fault()
    assert kept["tick"][-1] < kept["tick"][0] and np.allclose(np.diff(kept.time), 0.001)
