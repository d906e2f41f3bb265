"""Against the closed forms of Cempini et al."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from brachia.design.alignment.partition import paper_matrices
from brachia.design.alignment.summary import summarise

L0, LA, LB, LC, LH, H = 0.16, 0.02, 0.16, 0.06, 0.05, 0.07


def test_the_prr_loop_closes_as_in_equation_28(example):
    poses = example("prr").poses
    q1, q2, q23 = poses.q[:, 0], poses.q[:, 1], poses.q[:, 1] + poses.q[:, 2]
    along = q1 - L0 + LA + LB * np.cos(q2) + LC * np.cos(q23) - LH * np.sin(q23)
    across = LB * np.sin(q2) + LC * np.sin(q23) - H + LH * np.cos(q23)
    np.testing.assert_allclose(poses.wanted.T, [along, across, q23 - np.pi / 2], atol=1e-8)


def test_the_prr_matrices_are_the_papers(example):
    analysis = example("prr")
    assert (analysis.parts.adaptive, analysis.parts.controlled) == ([0], [1, 2])
    for pose in range(0, len(analysis.poses.q), 17):
        _, q2, q3 = analysis.poses.q[pose]
        s23, c23 = np.sin(q2 + q3), np.cos(q2 + q3)
        x, y = -LC * s23 - LH * c23, LC * c23 - LH * s23
        expected = {
            "G0": [[0]],
            "G": [[1, 1]],
            "H1": [[1], [0]],
            "H2": [[x - LB * np.sin(q2), x], [y + LB * np.cos(q2), y]],
            "A": [[0]],
            "B": [[-1]],
            "T": [[1, 0], [-1, 1]],
            "X": [[-LB * np.cos(q2)]],
        }
        found = paper_matrices(analysis.poses, analysis.parts, pose)
        for name, matrix in expected.items():
            np.testing.assert_allclose(found[name], matrix, atol=1e-8, err_msg=name)


def test_both_prr_hinges_carry_the_wanted_torque_and_the_elbow_no_load(example):
    loads = example("prr").loads
    np.testing.assert_allclose(loads.actuation, 5)
    np.testing.assert_allclose(loads.load, 0, atol=1e-9)


def test_the_prr_absorbs_what_equation_29_allows(example):
    analysis = example("prr")
    flexion = analysis.poses.wanted[: analysis.poses.postures, 2]
    reference = H - LC * np.cos(flexion) + LH * np.sin(flexion)
    expected = np.column_stack([-LB - reference, LB - reference])
    np.testing.assert_allclose(analysis.absorbed[:, 1], expected, atol=1e-4)
    across = summarise(analysis)["misalignments"]["across"]
    assert across["absorbed_at_best"] == pytest.approx([-LB - H - LH, LB - H + LC], abs=1e-4)
    assert across["absorbed"] == pytest.approx([-LB - H + LC, LB - H - LH], abs=1e-4)


def test_the_slide_absorbs_what_is_left_of_its_travel(example):
    analysis = example("prr")
    slide = analysis.poses.q[: analysis.poses.postures, :1]
    np.testing.assert_allclose(analysis.absorbed[:, 0], [0, 0.22] - slide, atol=1e-4)


def test_the_two_axis_joint_decouples_as_in_equations_27_and_36(example):
    analysis = example("two-axis")
    delta, (first, second) = analysis.poses.wanted[:, :3], analysis.planes
    abduction = analysis.poses.wanted[:, 3]
    s, c, zero = np.sin(abduction), np.cos(abduction), 0 * abduction
    keep = np.array([[s * s, -s * c, zero], [-s * c, c * c, zero], [zero, zero, zero]])
    np.testing.assert_allclose(first.shift, np.einsum("ijn,nj->ni", keep, delta), atol=1e-12)
    turn = Rotation.from_euler("ZX", np.column_stack([abduction, zero - np.pi / 2]))
    starred = turn.inv().apply(delta) * [1, 1, 0]
    np.testing.assert_allclose(second.shift, turn.apply(starred), atol=1e-12)


def test_the_two_planar_chains_share_the_slide(example):
    first, second = example("two-axis").planes
    assert first.robot_joints == ["first swivel", "second swivel", "slide"]
    assert second.robot_joints == ["slide", "first hinge", "second hinge"]
    assert example("two-axis").mobility == 2
