"""Straps that open, empty cuffs, spasms, and people who are not as described."""

import numpy as np
import pytest

import brachia

both_robots = pytest.mark.parametrize("robot", ["arae", "arebo"])


def top_speed(rig, over):
    return np.linalg.norm(np.diff(rig.watch(lambda: rig.cuff, over), axis=0), axis=1).max() / 0.01


@both_robots
@pytest.mark.parametrize("mass", [45, 110])
def test_strap_that_opens_under_full_support_does_not_fling_the_robot(make_rig, carry, robot, mass):
    rig = carry(make_rig(robot=robot, person=brachia.Person(mass, 1.7)))
    rig.plant.open_strap()
    assert rig.cuff_drop(over=0.4) < 0.04
    assert rig.robot.state.fault == "cuff-released"


@pytest.mark.parametrize("level", [0.4, 0.7])
def test_strap_that_opens_under_a_light_support_is_found_too(make_rig, level):
    rig = make_rig(robot="arae")
    rig.robot.support(level)
    rig.robot.wait(1.2)
    rig.plant.open_strap()
    assert rig.cuff_drop(over=0.4) < 0.03
    assert rig.robot.state.fault == "cuff-released"


@pytest.mark.rig(person=brachia.Person(130, 1.9), limits={"hold_torque": 6})
def test_strap_that_opens_in_a_hold_does_not_fling_the_robot(carrying):
    carrying.robot.hold()
    carrying.plant.open_strap()
    assert carrying.cuff_drop(over=0.5) < 0.06


@both_robots
def test_support_asked_of_an_empty_cuff_only_drifts(make_rig, robot):
    rig = make_rig(robot=robot)
    rig.robot.transparent()
    rig.plant.open_strap()
    rig.plant.remove_stand()
    rig.robot.support(1)
    assert 0.05 < top_speed(rig, over=1.5) < 0.3


@both_robots
def test_body_mass_entered_30_percent_too_high_does_not_throw_the_arm(make_rig, robot):
    slippery = {"load_friction": 0, "stiction": 0}  # or friction alone could keep the arm down
    told, body = brachia.Person(97.5, 1.78), brachia.Person(75, 1.78)
    rig = make_rig(robot=robot, person=told, body=body, hardware=slippery)
    rig.person.go_limp()
    rig.robot.support(1)
    assert 0.05 < top_speed(rig, over=2.5) < 0.25


def test_violent_spasm_ends_in_a_hold_that_yields(carrying):
    rig = carrying
    rig.person.jerk([15, 0, 0], 5, 0.2)
    forces = rig.watch(lambda: np.linalg.norm(rig.plant.cuff_force()), over=0.7)
    assert rig.robot.state.fault == "cuff-released"
    assert forces.max() < rig.robot.model.limits.force
    assert rig.cuff_drop(over=0.3) < 0.01


def test_brisk_reach_under_support_is_no_fault(rig):
    subject = rig.person
    from brachia.emulator.motions import tasks

    rig.robot.support(0.5)
    rig.robot.wait(1)
    task = tasks(rig.plant.person, "forearm")["hand to mouth"]
    subject.follow(type(task)(task.time / 1.6, task.shoulder, task.elbow, task.wrist), 0.01)
    assert top_speed(rig, over=1.4) > 0.6
    assert (rig.robot.state.fault, rig.robot.state.support) == (None, 0.5)


@pytest.mark.rig(person=brachia.Person(75, 1.78, cuff=0.2))  # off balance, so posture matters
def test_straight_elbow_is_no_singularity(rig):
    subject = rig.person
    from brachia.emulator.motions import through

    rig.robot.support(1)
    rig.robot.wait(1.1)
    subject.follow(through(rig.plant.person, [(10, 40, 10, 0, 0, 0, 0)]), approach=1.2)
    samples = rig.robot.capture(1.6)
    assert rig.plant.data.qpos[-1] < np.radians(3)
    assert np.linalg.norm(samples["force"], axis=1).max() < 1.5 * rig.robot.person.arm_weight
    assert np.abs(np.diff(samples["force"], axis=0)).max() < 1
