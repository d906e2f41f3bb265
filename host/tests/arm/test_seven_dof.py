import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from brachia import InputError
from brachia.arm import seven_dof_angles, seven_dof_poses, seven_dof_solutions

LENGTHS = UPPER, FORE = 0.31, 0.26
RIGHT = np.pi / 2
Q = np.array([0.3, -0.5, 0.7, -0.4, 1.1, 0.2, -0.9])


def assert_same_poses(found, q):
    for pose, wanted in zip(*(seven_dof_poses(a, *LENGTHS) for a in (found, q)), strict=True):
        assert np.abs(pose - wanted).max() < 1e-9


def test_the_poses_are_the_published_matrices():
    (c1, c2, c3, _, c5, c6, c7), (s1, s2, s3, s4, s5, s6, s7) = np.cos(Q), np.sin(Q)
    shoulder = [
        [c1 * s3 - c3 * s1 * s2, -c2 * s1, c1 * c3 + s1 * s2 * s3, UPPER * c2 * s1],
        [s1 * s3 + c1 * c3 * s2, c1 * c2, c3 * s1 - c1 * s2 * s3, -UPPER * c1 * c2],
        [-c2 * c3, s2, c2 * s3, -UPPER * s2],
        [0, 0, 0, 1],
    ]
    hand = [
        [c5 * c7 - s5 * s6 * s7, -c6 * s5, c5 * s7 + c7 * s5 * s6, 0],
        [c7 * s5 + c5 * s6 * s7, c5 * c6, s5 * s7 - c5 * c7 * s6, 0],
        [-c6 * s7, s6, c6 * c7, FORE],
        [0, 0, 0, 1],
    ]
    elbow, wrist = seven_dof_poses(Q, *LENGTHS)
    assert elbow == pytest.approx(np.array(shoulder))
    assert np.sum(wrist[:3, 3] ** 2) == pytest.approx(UPPER**2 + FORE**2 - 2 * UPPER * FORE * s4)
    # What is left between the two matrices is a pure turn about the elbow's z axis.
    hinge = np.linalg.inv(elbow) @ wrist @ np.linalg.inv(hand)
    assert hinge[2] == pytest.approx([0, 1, 0, 0])
    assert hinge[:, 3] == pytest.approx([0, 0, 0, 1])


@given(st.tuples(*(st.floats(-RIGHT + gap, RIGHT - gap) for gap in (0, 1e-5, 0, 0, 0, 1e-5, 0))))
def test_angles_come_back_over_the_anatomical_range(q):
    assert seven_dof_angles(*seven_dof_poses(q, *LENGTHS), *LENGTHS) == pytest.approx(q, abs=1e-9)


def test_four_different_solutions_give_the_same_poses_and_only_the_first_is_anatomical():
    solutions = seven_dof_solutions(*seven_dof_poses(Q, *LENGTHS), *LENGTHS)
    assert_same_poses(solutions, Q)
    assert len(np.unique(solutions.round(6), axis=0)) == 4
    assert list(np.abs(solutions).max(axis=1) <= RIGHT) == [True, False, False, False]


@pytest.mark.parametrize("near", [0, 1e-12, 1e-9, 1e-7])
def test_locked_joints_and_a_straight_elbow_keep_the_pose(near):
    for ends in itertools.product([-1, 1], repeat=3):
        q = Q.copy()
        q[[1, 3, 5]] = np.multiply(ends, RIGHT - near)
        found = seven_dof_angles(*seven_dof_poses(q, *LENGTHS), *LENGTHS)
        assert_same_poses(found, q)
        assert found[[1, 3, 5]] == pytest.approx(q[[1, 3, 5]], abs=1e-9)
        assert near or found[0] == found[4] == 0


def test_poses_rounded_as_in_a_file_are_accepted():
    elbow, wrist = (pose.round(4) for pose in seven_dof_poses(Q, *LENGTHS))
    assert seven_dof_angles(elbow, wrist, *LENGTHS) == pytest.approx(Q, abs=1e-3)


def test_impossible_poses_are_refused_with_the_reason():
    elbow, wrist = seven_dof_poses(Q, *LENGTHS)
    for arguments, reason in [
        ((elbow, wrist, UPPER, FORE - 0.05), "wrist is 50 mm from"),
        ((elbow, wrist, UPPER + 0.03, FORE), "elbow is 30 mm from"),
        ((elbow, wrist, 310, 260), "millimetres"),
        ((elbow.T, wrist, *LENGTHS), "elbow_pose is not a rigid pose"),
        ((elbow, wrist * [-1, 1, 1, 1], *LENGTHS), "right-handed"),
        ((elbow, wrist * np.nan, *LENGTHS), "finite"),
        ((elbow[:3], wrist, *LENGTHS), "4x4"),
    ]:
        with pytest.raises(InputError, match=reason):
            seven_dof_angles(*arguments)
