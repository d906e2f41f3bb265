import numpy as np
import pytest

from brachia.arm.person import Person
from brachia.arm.reach import cuff_pose, follow
from brachia.errors import InputError
from brachia.model import load_robot
from brachia.model.edit import edit_robot
from brachia.model.file import parse_robot
from brachia.model.inverse import inverse

POSTURES = np.radians([[0, 40, 0, 60], [20, 70, 20, 40], [10, 20, 30, 80]])


def reachable(robot, person, angles):
    return follow(robot, *cuff_pose(robot, person, angles))[1]


def test_the_cuff_sits_on_the_segment_that_the_robot_straps():
    person = Person(75, 1.78, "left", 0.3, cuff=0.1, upper_cuff=0.2, shoulder=(0, 0, 0), heading=0)
    out_to_the_side_and_bent = np.radians([90, 0, 0, 90])
    upper = cuff_pose(load_robot("arebo"), person, out_to_the_side_and_bent)
    fore = cuff_pose(load_robot("arae"), person, out_to_the_side_and_bent)
    np.testing.assert_allclose(upper, [[-0.2, 0, 0], [-1, 0, 0]], atol=1e-12)
    np.testing.assert_allclose(fore, [[-0.3, 0.1, 0], [0, 1, 0]], atol=1e-12)


@pytest.mark.parametrize("name", ["arae", "arebo"])
@pytest.mark.parametrize("side", ["right", "left"])
def test_the_joint_angles_put_the_cuff_on_the_arm(name, side):
    robot = load_robot(name)
    position, direction = cuff_pose(robot, Person(75, 1.78, side), POSTURES)
    q, reached = follow(robot, position, direction)
    pose = robot.to_room @ robot.forward(q)[:, :3]
    assert reached.all()
    np.testing.assert_allclose(pose[:, :, 3], position, atol=1e-4)
    np.testing.assert_allclose(pose[:, :, 2], direction, atol=1e-3)


def test_nothing_is_reachable_from_across_the_room():
    far = Person(75, 1.78, shoulder=(1.4, 0, 0))
    assert not reachable(load_robot("arebo"), far, POSTURES).any()


def test_a_posture_outside_the_robots_box_is_not_reachable():
    robot, person, ahead = load_robot("arae"), Person(75, 1.78), np.radians([0, 90])
    low = parse_robot(edit_robot(robot, {("limits", "box_max"): [0.7, 0.7, -0.1]}), "low")
    assert reachable(robot, person, ahead)
    assert not reachable(low, person, ahead)


def test_a_posture_that_needs_the_robot_to_flip_over_is_not_reachable():
    robot, person, posture = load_robot("arebo"), Person(75, 1.78), np.radians([60, 60])
    q, solved = inverse(robot, *cuff_pose(robot, person, posture), margin=robot.limits.wall)
    assert solved
    assert q[0] == pytest.approx(np.radians(-60 + 180))
    assert not reachable(robot, person, posture)


def test_three_angles_are_refused():
    with pytest.raises(InputError, match="two or four"):
        reachable(load_robot("arae"), Person(75, 1.78), [0, 0, 0])
