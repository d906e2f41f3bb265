"""A user's own law, on the whole robot."""

import numpy as np
import pytest

import brachia
from brachia import laws


def steady(force):
    return force


def test_a_curl_field_pushes_across_the_cuffs_own_motion(carrying):
    robot, plant = carrying.robot, carrying.plant
    robot.force_law(laws.curl, gain=15)
    plant.push(np.array([0, 6, 0]))
    robot.wait(0.1)
    samples = robot.capture(0.15)
    vx, vy, _ = (samples["cuff"][-1] - samples["cuff"][0]) / 0.15
    assert abs(vy) > 0.05
    assert samples["force"][:, :2].mean(0) == pytest.approx([15 * vy, -15 * vx], abs=0.25)


def test_tuning_takes_effect_whole_and_the_log_keeps_the_law_and_each_change(carrying, tmp_path):
    robot = carrying.robot
    robot.force_law(steady, force=(1, -1, 0))
    robot.wait(0.01)
    with robot.record(tmp_path / "law.mcap"):
        robot.wait(0.02)
        robot.tune(force=(-2, 2, 0))
        robot.wait(0.02)
        robot.force_law(laws.viscous, damping=0)
    log = brachia.read_log(tmp_path / "law.mcap")
    assert {tuple(force) for force in log["force"][:, :2]} - {(0, 0)} == {(1, -1), (-2, 2)}
    first, tuned, second = log.marks
    assert "def steady(force):\n    return force" in first.details["source"]
    assert first.details["parameters"] == {"force": [1, -1, 0]}
    assert (tuned.label, tuned.details["parameters"]) == ("tune", {"force": [-2, 2, 0]})
    assert "def viscous" in second.details["source"] and "def scaled" in second.details["source"]


def test_time_and_memory_outlast_a_tune_and_begin_again_with_the_law(carrying):
    def counting(time, memory, step):
        memory.total += step
        return memory.total, time, 0

    robot = carrying.robot
    robot.force_law(counting, step=0.005)
    robot.wait(0.2)
    robot.tune(step=0)
    robot.wait(0.1)
    assert robot.state.force[:2] == pytest.approx([1, 0.3], abs=0.1)
    robot.force_law(counting, step=0)
    robot.wait(0.01)
    assert robot.state.force[:2] == pytest.approx([0, 0], abs=0.05)


def test_a_law_is_told_the_arms_angles_and_the_analogue_inputs(carrying):
    carrying.emulator.adc.inputs = carrying.emulator.adc.inputs | {7: lambda: 1.5}
    robot = carrying.robot
    robot.force_law(lambda angles, adc: (angles[3], adc[7], 0))
    robot.wait(0.01)
    assert robot.state.force[:2] == pytest.approx([robot.state.angles[3], 1.5], abs=0.02)


def test_a_law_that_fails_ends_in_a_hold_that_carries_the_arm_and_names_the_line(carrying):
    def failing(time):
        left = max(0.05 - time, 0)
        return 0, 0, 0 / left

    robot, height = carrying.robot, carrying.cuff[2]
    with pytest.raises(brachia.FaultError, match=r"not finite.*0 / left") as raised:
        robot.force_law(failing)
        robot.wait(1)
    robot.wait(0.5, check=False)
    assert (raised.value.fault, robot.state.mode) == ("law-not-finite", "fault")
    assert abs(carrying.cuff[2] - height) < 0.005
    robot.clear()
    with pytest.raises(brachia.RefusedError, match="hold mode"):
        robot.tune()


def test_no_law_outdoes_the_force_limit_or_a_wall(make_rig):
    here = make_rig(empty=True).cuff
    box = {"box_min": (here - [0.3, 0.3, 0.3]).tolist(), "box_max": (here + 0.01).tolist()}
    rig = make_rig(empty=True, limits={"force": 10, **box})
    rig.robot.force_law(steady, force=(1e9, 0, 0))
    samples = rig.robot.capture(1.5)
    assert np.linalg.norm(samples["force"], axis=1).max() < 10.05
    assert 0.01 < rig.cuff[0] - here[0] < 0.025


def test_a_law_that_is_refused_moves_nothing(make_rig):
    robot = make_rig(empty=True).robot
    laws = [lambda sensed_force: sensed_force, lambda: 0]
    if not robot.person:  # a board keeps the person of an earlier test
        laws.append(lambda angles: angles[:3])
    for law in laws:
        with pytest.raises(brachia.InputError):
            robot.force_law(law)
    assert robot.state.mode == "idle"
