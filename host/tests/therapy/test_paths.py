import dataclasses
import math
from itertools import pairwise

import numpy as np
import pytest

from brachia import InputError, Person, load_robot
from brachia.arm.reach import cuff_pose, follow
from brachia.client.paths import Situation, check_path, drawn_in, resample
from brachia.client.person import seated_for
from brachia.client.postures import path_between
from brachia.client.segment import (
    ANGLES,
    STRAP_ANGLES,
    PersonLimits,
    limits_from_wire,
    limits_to_wire,
    segment_angles,
)
from brachia.model.inverse import inverse
from brachia.therapy import load_exercise, shipped_exercises

ARAE, AREBO = load_robot("arae"), load_robot("arebo")


def posed(robot, person, strap, target):
    person = seated_for(person, robot, strap)
    angles = [target.get(name, 0) for name in ANGLES]
    q, reached = follow(robot, *cuff_pose(dataclasses.replace(robot, strap=strap), person, angles))
    assert reached
    return Situation(robot, q, person, strap)


@pytest.mark.parametrize("name", shipped_exercises())
@pytest.mark.parametrize("person", [Person(45, 1.5, "left"), Person(110, 1.95)])
def test_the_shipped_exercises_suit_small_and_tall_people(name, person):
    exercise = load_exercise(name)
    robot = ARAE if exercise.strap == "forearm" else AREBO
    now = posed(robot, person, exercise.strap, exercise.targets[0])
    now = dataclasses.replace(now, limits=exercise.limits)
    for start, end in pairwise(exercise.targets):
        path = resample(path_between(start, end, now), exercise.move_time, smooth=True)
        check_path(path, now)
        assert path[-1] == pytest.approx(posed(robot, person, exercise.strap, end).cuff, abs=3e-4)


def test_a_path_across_a_singularity_is_refused_though_each_end_can_be_reached():
    low, high = {"abduction": 0.1, "flexion": 1.0}, {"abduction": 1.45, "flexion": 1.0}
    now = posed(AREBO, Person(75, 1.78), "upper-arm", low)
    path = resample(path_between(low, high, now), 5, smooth=True)
    assert inverse(AREBO, path[-1], (path[-1] - now.joint) / now.length)[1]
    with pytest.raises(InputError, match="can reach from here"):
        check_path(path, now)


def test_a_straight_line_is_refused_for_a_segment_that_pivots():
    now = posed(AREBO, Person(75, 1.78), "upper-arm", {"flexion": 1.0})
    with pytest.raises(InputError, match="out of this person's reach"):
        check_path(resample([now.cuff, now.cuff + 0.08 * now.direction], 2, True), now)


def test_an_arm_that_is_straight_may_be_brought_back_but_not_pulled_further():
    now = posed(ARAE, Person(75, 1.78), "forearm", {"flexion": 1.0, "elbow": 0.1})
    check_path(resample([now.cuff, now.cuff - 0.08 * now.direction], 2, True), now)
    with pytest.raises(InputError, match="too far"):
        check_path(resample([now.cuff, now.cuff + 0.01 * now.direction], 2, True), now)
    with pytest.raises(InputError, match="Give it more time"):
        check_path(resample([now.cuff, now.cuff - 0.15 * now.direction], 0.2, True), now)


def test_a_taught_reach_is_cut_short_where_the_shoulder_came_forward():
    now = posed(ARAE, Person(75, 1.78), "forearm", {"flexion": 0.8, "elbow": 1.2})
    outward = now.cuff - now.person.shoulder
    taught = resample([now.cuff, now.cuff + 0.25 * outward], 2, True)
    with pytest.raises(InputError, match="too far"):
        check_path(taught, now)
    check_path(drawn_in(taught, now), now)
    assert drawn_in(taught, now)[:40] == pytest.approx(taught[:40])


@pytest.mark.parametrize("strap", ["upper-arm", "forearm-on-rest"])
@pytest.mark.parametrize("side", ["right", "left"])
def test_the_boards_cones_are_the_range_of_motion(strap, side):
    person, names = Person(75, 1.78, side, shoulder=(0, 0, 0), heading=0.7), STRAP_ANGLES[strap]
    limits = PersonLimits(30, {names[0]: (0.4, 1.2), names[1]: (-0.3, 0.9)})
    angles = np.zeros((500, 4))
    chosen = np.random.default_rng(0).uniform((0.05, -1), 1.5, (500, 2))
    angles[:, [list(ANGLES).index(name) for name in names]] = chosen
    direction = cuff_pose(dataclasses.replace(AREBO, strap=strap), person, angles)[1]
    wire = limits_to_wire(limits, person, strap)
    inside = (direction @ np.reshape(wire["axis"], (4, 3)).T >= wire["least"]).all(axis=1)
    assert (inside == ((chosen > (0.4, -0.3)) & (chosen < (1.2, 0.9))).all(axis=1)).all()
    assert segment_angles(direction, person, strap) == pytest.approx(chosen)
    for name, span in limits_from_wire(wire, person, strap).angles.items():
        assert span == pytest.approx(limits.angles[name])


def test_an_exercise_can_tighten_a_persons_limits_but_never_loosen_them():
    own = PersonLimits(40, {"flexion": (0.2, 1.0)})
    both = own.within(PersonLimits(math.inf, {"flexion": (0.4, 2.0), "abduction": (0, 1)}))
    assert both == PersonLimits(40, {"flexion": (0.4, 1.0), "abduction": (0, 1)})


@pytest.mark.parametrize("points", [2, 60])
def test_a_path_that_doubles_back_comes_to_rest_at_the_turn(points):
    out, back = np.linspace(0, 0.16, points), np.linspace(0.16, 0.12, points)
    timed = resample(np.outer([*out, *back], [1, 0, 0]), 3, smooth=True)[:, 0]
    speed = np.diff(timed) / 0.02
    assert timed.argmax() == 100 and timed[[0, 100, -1]] == pytest.approx([0, 0.16, 0.12])
    assert (speed.max(), speed.min()) == pytest.approx((1.875 * 0.08, -1.875 * 0.04), rel=0.01)
    assert np.abs(np.diff(speed)).max() / 0.02 == pytest.approx(5.77 * 0.04, rel=0.02)
