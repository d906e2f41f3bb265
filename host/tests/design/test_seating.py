import dataclasses

import numpy as np
import pytest

from brachia.arm.person import Person, load_person, seated
from brachia.arm.reach import cuff_pose, follow
from brachia.design.clearance import robot_is_clear
from brachia.design.links.chain import joint_angles
from brachia.design.seating import base_from_shoulder, find_seat, range_of_motion, try_seats
from brachia.errors import InputError
from brachia.model import load_robot
from brachia.model.edit import edit_robot
from brachia.model.file import parse_robot

ARAE, AREBO = load_robot("arae"), load_robot("arebo")
PERSON = Person(75, 1.78)


def test_the_advised_seat_is_better_by_the_closed_form_too(cli, tmp_path):
    person, out, plot = (tmp_path / name for name in ("person.toml", "seated.toml", "seat.png"))
    PERSON.save(person)
    flags = "--person", person, "--out", out, "--plot", plot, "--json"
    result = cli("design", "seating", "--robot", "arebo", *flags).json
    postures = range_of_motion(AREBO, PERSON)

    def coverage(sitter):
        tip, axis = (part @ AREBO.to_room for part in cuff_pose(AREBO, sitter, postures))
        q, reached = joint_angles((0.27, 0.2, 0.1), tip, axis)
        wall = AREBO.limits.wall * (np.arange(6) < 3)
        low, high = AREBO.ranges
        reached &= robot_is_clear(AREBO, seated(sitter, AREBO), q)
        return np.mean(reached & np.all((q >= low + wall) & (q <= high - wall), axis=1))

    assert result["best"]["coverage"] == coverage(load_person(out)) > 0.95
    assert result["present"]["coverage"] == coverage(PERSON) < 0.8
    assert plot.read_bytes().startswith(b"\x89PNG")


def test_a_person_seated_out_of_reach_is_brought_to_the_robot():
    robot = dataclasses.replace(ARAE, strap="forearm-on-rest")
    seating = find_seat(robot, Person(60, 1.6, "left", shoulder=(1.4, -1, 0)))
    assert (seating.present.coverage, seating.best.coverage) == (0, 1)


def test_a_left_arm_reaches_what_a_right_arm_does_from_the_mirrored_seat():
    people = [seated(Person(75, 1.78, side), ARAE) for side in ("right", "left")]
    right, left = try_seats(ARAE, people, range_of_motion(ARAE, PERSON))
    assert 0.5 < right.coverage < 1
    # The general solver starts from random poses, and now and then misses a reachable one.
    assert np.mean(right.reached != left.reached) < 0.02


def test_a_seat_that_puts_the_robot_in_the_persons_lap_counts_for_nothing():
    lap = dataclasses.replace(PERSON, shoulder=(0.15, -0.25, 0), heading=0)
    postures = np.radians([[60, 0, 0, 20], [80, 20, 0, 20]])
    assert follow(ARAE, *cuff_pose(ARAE, lap, postures))[1].all()
    assert try_seats(ARAE, [lap], postures)[0].coverage == 0


def test_a_link_through_the_trunk_is_not_clear():
    person = seated(PERSON, ARAE)
    towards, away = np.radians([[112, 0, -20, 0, 0], [0, 0, -20, 0, 0]])
    assert robot_is_clear(ARAE, person, np.array([towards, away])).tolist() == [False, True]


@pytest.mark.parametrize("side", ["right", "left"])
def test_the_base_is_located_as_the_person_sees_it(side):
    facing_minus_x = Person(75, 1.78, side, shoulder=(0.4, -0.1, 0.05), heading=np.pi / 2)
    np.testing.assert_allclose(base_from_shoulder(facing_minus_x), [0.1, 0.4, -0.05])


def test_a_robot_that_reaches_nothing_says_so():
    far = parse_robot(edit_robot(AREBO, {("seat", "right", "shoulder"): [1.5, 1.5, 0]}), "far")
    with pytest.raises(InputError, match=r"Check \[seat.right\]"):
        find_seat(far, PERSON)
