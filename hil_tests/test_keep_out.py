"""The robot stays out of a solid person, judged by MuJoCo's contact forces."""

import dataclasses

import numpy as np
import pytest

import brachia
from brachia import InputError, Person
from brachia.emulator.motions import through
from brachia_firmware import layout

PERSON = Person(90, 1.78, shoulder=(-0.45, -0.25, 0), heading=0)
CHEST, LAP, FACE = (-0.18, 0.07, -0.12), (-0.1, 0.35, -0.42), (-0.187, 0.02, 0.14)
AT_MOUTH = (15, 70, 45, 142, 0, 0, 0)
TABLE = '\n[[plane]]\nname = "desk"\npoint = [0, 0, -0.34]\n'


def at(offset):
    return np.add(PERSON.shoulder, offset)


@pytest.fixture
def seat(make_rig):
    """Somebody who sits `off` from where the board is told."""

    def seat(pose=None, off=(0, 0, 0), robot="arae", solid=True):
        rig = make_rig(robot=robot, person=PERSON)
        true = dataclasses.replace(PERSON, shoulder=tuple(at(off)))
        rig.emulator.seat(true, start=pose and through(true, [pose]), solid=solid)
        return rig

    return seat


@pytest.fixture
def with_table(tmp_path):
    (tmp_path / "robot.toml").write_text(brachia.load_robot("arae").text + TABLE, "utf-8")
    return str(tmp_path / "robot.toml")


def hardest(rig, part, over):
    return rig.watch(lambda: rig.plant.contacts().get(part, 0), over, every=0.004).max()


@pytest.mark.parametrize(
    ("goal", "problem"),
    [
        (CHEST, "into the person's trunk"),
        ((-0.17, 0.11, 0.12), "into the person's head"),
        ((-0.07, 0.17, -0.35), "the cuff into the person's thighs"),
    ],
)
def test_a_path_into_the_body_is_refused_and_the_part_is_named(make_rig, goal, problem):
    robot = make_rig(robot="arae", person=PERSON).robot
    with pytest.raises(InputError, match=problem):
        robot.follow([robot.state.cuff, at((-0.05, 0.28, goal[2] / 2)), at(goal)], 8)
    assert robot.state.mode == "idle"


@pytest.mark.parametrize(
    ("part", "aim", "pose", "off", "limit"),
    [
        ("trunk", CHEST, (10, 60, 20, 40, 0, 0, 0), (0, 0.05, 0), 25),
        ("thighs", LAP, (10, 70, 40, 80, 0, 0, 0), (0, 0, 0.05), 25),
        ("head", FACE, (20, 50, 45, 130, 0, 0, 0), (0.02, 0.02, -0.04), 10),
    ],
)
def test_the_stiffest_pull_into_a_person_who_sits_nearer_presses_lightly(
    seat, carry, part, aim, pose, off, limit
):
    rig = carry(seat(pose, off))
    rig.robot.impedance(at(aim), 3000)
    assert hardest(rig, part, over=1.3) <= limit
    rig.robot.stop()
    assert hardest(rig, part, over=0.2) <= limit


def test_the_last_link_is_not_levered_against_the_arms_own_shoulder(seat, carry):
    rig = carry(seat((10, 0, 0, 125, 0, 0, 0), off=(0.046, -0.019, 0)))
    rig.robot.force([-25, -55, 20])
    assert hardest(rig, "trunk", over=1.5) <= 13


def test_a_table_stops_a_push_and_lets_it_slide(seat, carry, with_table):
    rig = carry(seat((15, 25, 12, 85, 0, 0, 0), robot=with_table))
    if not rig.robot.model.planes:
        pytest.skip("needs the emulator, to change the board's robot file")
    with pytest.raises(InputError, match="into the desk"):
        rig.robot.move_to(at((0.1, 0.2, -0.32)))
    start = rig.cuff
    rig.robot.force([8, 0, -60])
    assert 0 < hardest(rig, "desk", over=1.0) <= 25
    assert rig.cuff[0] - start[0] > 0.05


def test_the_zones_follow_a_person_who_leans(seat):
    rig = seat((5, 20, 60, 100, 0, 0, 0), solid=False)
    rig.robot.transparent()
    rig.person.lean(0.3, 0.8)
    rig.robot.wait(1.5)
    rig.robot.force([-15, -35, 0], support=0)
    rig.robot.wait(0.1)
    assert -rig.robot.state.force[1] < 20  # an upright zone is 70 mm further off, and allows all


def test_a_person_may_touch_their_own_mouth(seat):
    rig = seat((20, 50, 40, 120, 0, 0, 0))
    rig.robot.transparent()
    rig.robot.wait(1.1)
    rig.person.follow(through(PERSON, [AT_MOUTH]), 0.6)
    assert not rig.robot.capture(0.9)["force"].any()
    assert rig.plant.contacts()["head"] > 1


def test_a_cuff_that_starts_in_a_zone_is_led_out_gently(seat, carry):
    rig = seat((0, 10, 60, 95, 0, 0, 0), off=(0, -0.03, 0), solid=False)
    middle, start = at((-0.187, 0, 0))[:2], rig.cuff
    assert np.linalg.norm(start[:2] - middle) < 0.125 + 0.045 - 0.03
    rig.person.go_limp()
    rig.robot.support(1)
    path = rig.watch(lambda: [*rig.cuff, rig.emulator.ticks / 1000], 2.2, every=0.05)
    assert np.linalg.norm(path[-1, :2] - middle) > 0.125 + 0.045 - 0.02
    steps = np.diff(path, axis=0)
    assert (np.linalg.norm(steps[:, :3], axis=1) / steps[:, 3]).max() < 0.12


def test_a_push_that_is_withdrawn_in_a_handover_does_not_come_back_reversed(make_rig):
    rig = make_rig(robot="arae")
    rig.robot.hold()
    rig.robot.force([0, 60, 0], support=0)
    rig.robot.wait(0.1)
    rig.robot.force([0, 0, 0], support=0)
    assert rig.watch(rig.plant.cuff_force, 0.4)[:, 1].min() > -8


def test_a_servos_push_does_not_outlast_its_mode(seat, carry):
    rig = carry(seat((15, 45, 12, 85, 0, 0, 0), solid=False))
    rig.person.take_over()
    goal = np.add(rig.cuff, [0.05, 0, 0])
    rig.robot._link.command("passive", support=1, goal=list(goal), duration=3)
    rig.robot.wait(1.4)  # slowly, or the robot would yield
    assert rig.plant.cuff_force()[0] > 20
    rig.robot.support(1)
    rig.robot.wait(0.2)
    assert abs(rig.plant.cuff_force()[0]) < 6


def test_a_hold_keeps_no_more_push_than_the_zone_allowed(seat, carry):
    rig = carry(seat((0, 10, 60, 95, 0, 0, 0), solid=False))
    state = rig.emulator.firmware.state
    for turn in range(6):  # the zones take turns, and a hold may begin in any of them
        rig.robot._link.command("passive", support=1, goal=list(at(CHEST)), duration=1)
        rig.robot.wait(1.7)
        while state[layout.ZONE_TURN] != turn:
            rig.emulator.step()
        assert np.hypot(*state[layout.INTEGRAL : layout.INTEGRAL + 2]) > 15 << 14  # 15 N
        rig.robot.hold()
        assert np.linalg.norm(rig.robot.capture(0.05)["force"][-1, :2]) < 13


def test_a_pull_upward_lets_the_support_come_in(seat):
    rig = seat((15, 25, 12, 85, 0, 0, 0), solid=False)
    rig.robot.hold()
    rig.person.go_limp()
    start = rig.cuff
    rig.robot.impedance(np.add(start, [0, 0.1, 0.3]), 1000, support=1)
    rig.robot.wait(1.5)
    assert rig.robot.state.support > 0.9 and rig.cuff[2] - start[2] > 0.05


def test_an_arm_that_is_handed_over_with_no_lift_is_caught_above_the_lap(seat):
    rig = seat((15, 45, 12, 85, 0, 0, 0))
    rig.robot.hold()  # the person carries the arm, so the hold hands over nothing
    rig.robot.wait(0.3)
    rig.plant.remove_stand()
    rig.robot.support(1)
    rig.person.go_limp()
    assert hardest(rig, "thighs", over=0.5) == 0


@pytest.mark.parametrize(("push", "least", "most"), [((45, 45, 0), 60, 65), ((55, -32, 0), 35, 45)])
def test_a_hard_push_is_whole_away_from_the_trunk_and_limited_along_it(seat, push, least, most):
    rig = seat((0, 25, 65, 110, 0, 0, 0), solid=False)
    rig.robot.force([0, 0, 0], support=0)
    rig.robot.wait(1.1)
    rig.robot.force(push, support=0)
    assert least < np.linalg.norm(rig.robot.capture(0.01)["force"][0]) < most


def test_a_forearm_is_neither_hurried_round_its_rest_nor_driven_under_it(make_rig, carry):
    rig = carry(make_rig(robot="arae", strap="forearm-on-rest"))
    elbow = rig.plant.point("elbow").copy()
    rig.robot.force([20, -45, -45])
    path = rig.watch(lambda: rig.cuff - elbow, over=1.5)
    assert np.linalg.norm(np.diff(path, axis=0), axis=1).max() / 0.01 < 0.6
    assert path[:, 1].min() > -0.02
