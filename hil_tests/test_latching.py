"""Faults latch and keep their first cause; a clear is explicit, and support then ramps in."""

import numpy as np
import pytest

import brachia


def test_fault_outlasts_its_cause_and_keeps_the_first_one(carrying):
    rig = carrying
    rig.emulator.adc.stuck = True
    rig.run(0.02)
    rig.emulator.stop_pressed = True
    rig.run(0.02)
    rig.emulator.adc.stuck = False
    rig.run(0.02)
    assert rig.robot.state.fault == "adc-busy"
    with pytest.raises(brachia.FaultError, match="emergency stop"):
        rig.robot.clear()
    rig.emulator.stop_pressed = False
    rig.run(0.05)
    assert (rig.robot.state.mode, rig.robot.state.fault) == ("fault", "emergency-stop")
    rig.robot.clear()
    assert (rig.robot.state.mode, rig.robot.state.fault) == ("hold", None)


@pytest.mark.parametrize("rig", ["arae", "arebo"], indirect=True)
def test_support_ramps_in_after_a_clear_and_the_arm_stays_where_it_is(carrying):
    rig, start = carrying, carrying.cuff
    rig.emulator.stop_pressed = True
    rig.run(0.1)
    rig.emulator.stop_pressed = False
    rig.robot.clear()
    rig.robot.support(1)
    samples = rig.robot.capture(1.2)
    assert samples["support"][0] < 0.02 and samples["support"][-1] == 1
    assert np.diff(samples["support"]).max() < 0.002
    assert np.linalg.norm(rig.cuff - start) < 0.005


def test_board_keeps_the_half_second_before_a_fault(carrying):
    rig, batches = carrying, []
    with rig.robot.listen(batches.append):
        rig.person.jerk([1, 0, 0], 0, 0.2)
        rig.run(0.6)
        rig.emulator.stop_pressed = True
        rig.run(0.1)
    kept = rig.connect().before_fault()

    assert kept.time[-1] >= 0.5
    assert list(kept["fault"][-2:]) == ["none", "emergency-stop"]
    ticks = np.concatenate([batch["tick"] for batch in batches])
    for field in kept.fields:
        streamed = np.concatenate([batch[field] for batch in batches])
        np.testing.assert_array_equal(kept[field], streamed[np.isin(ticks, kept["tick"])])
    assert np.ptp(kept["q"], axis=0).max() > 0.01


def test_fault_while_the_drives_are_being_enabled_leaves_them_off(rig):
    rig.robot._link.command("hold")
    rig.emulator.stop_pressed = True
    rig.run(0.02)
    assert rig.robot.state.mode == "idle"
    assert not any(drive.enabled for drive in rig.emulator.drives)
    rig.emulator.stop_pressed = False
    rig.robot.clear()
    rig.robot.hold()
    assert all(drive.enabled for drive in rig.emulator.drives)


@pytest.mark.rig(person=brachia.Person(120, 1.9))
def test_arm_that_a_push_was_carrying_stays_up_after_a_fault(rig):
    rig.person.go_limp()
    rig.robot.force([0, 0, rig.robot.person.arm_weight], support=0)
    rig.run(1.1)
    rig.plant.remove_stand()
    rig.emulator.stop_pressed = True
    assert rig.cuff_drop(over=0.5) < 0.02


@pytest.mark.rig(person=brachia.Person(130, 1.9), limits={"hold_torque": 8})
def test_heavy_arm_is_lowered_gently_and_stops_when_told(carrying):
    rig = carrying
    rig.robot._link.command("idle")
    path = rig.watch(lambda: rig.cuff, over=0.8)
    assert path[-1, 2] < path[0, 2] - 0.04
    assert np.linalg.norm(np.diff(path, axis=0), axis=1).max() / 0.01 < 0.3
    rig.robot.stop()
    assert rig.cuff_drop(over=0.4) < 0.02


@pytest.mark.rig(empty=True)
def test_probe_stops_at_its_travel_even_under_a_flood_of_commands(rig):
    probe = {"torque": [4, 0, 0], "quiet": 0}
    yaw = rig.plant.data.joint("q0").qpos
    rig.robot._link.command("probe", **probe)
    with pytest.raises(brachia.RefusedError):
        for _ in range(1000):
            rig.robot._link.command("probe", **probe)
    assert 0.25 < yaw[0] < 0.27


@pytest.mark.rig(empty=True)
def test_drive_that_a_probe_left_unaddressed_is_not_taken_for_a_silent_one(rig):
    rig.robot._link.command("probe", torque=[0, 0, 0], quiet=1)
    rig.run(0.25)
    rig.robot._link.command("probe", torque=[0, 0, 0], quiet=0)
    rig.run(0.02)
    assert (rig.robot.state.mode, rig.robot.state.fault) == ("probe", None)
