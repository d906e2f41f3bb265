import dataclasses

import numpy as np
import pytest

from brachia import Person
from brachia.arm import support_force
from brachia.arm.angles import segment_directions
from brachia.arm.motion import read_motion
from brachia.arm.points import unit

PERSON = Person(75, 1.78)
UP = np.array([0, 0, 9.81])


def torque_left(upper, fore, person, force):
    """(n, 4): what the person must still exert at shoulder and elbow, by the segments' weights."""
    elbow = person.upper_arm * upper
    about_elbow = np.cross(0.682 * person.forearm * fore, 0.022 * person.mass * UP)
    about_elbow -= np.cross(person.cuff * fore, force)
    lifts = (0.436 * 0.028 + 0.022) * person.mass * UP - force
    hinge = unit(np.cross(upper, fore))
    at_elbow = np.sum(about_elbow * hinge, axis=1)
    return np.column_stack([about_elbow + np.cross(elbow, lifts), at_elbow])


def force_for(upper, fore, person):
    elbow = person.upper_arm * upper
    return support_force([0, 0, 0], elbow, elbow + person.forearm * fore, person)


def cuff_at(share):
    return dataclasses.replace(PERSON, cuff=share * PERSON.forearm)


def test_a_cuff_at_the_balance_point_cancels_gravity_in_every_posture():
    upper, fore = unit(np.random.default_rng(0).normal(size=(2, 500, 3)))
    force = force_for(upper, fore, PERSON)
    assert force == pytest.approx(np.tile([0, 0, 25.17], (500, 1)), abs=0.01)
    assert PERSON.cuff / PERSON.forearm == pytest.approx(0.4386, abs=1e-4)
    assert np.abs(torque_left(upper, fore, PERSON, force)).max() < 1e-12


@pytest.fixture(scope="module")
def recorded(shared_data):
    paths = sorted(shared_data.glob("arm-motion/*/[fad]*_1.csv"))
    motions = [read_motion(path) for path in paths]
    upper = unit(np.vstack([motion.elbow - motion.shoulder for motion in motions]))
    return upper, unit(np.vstack([motion.wrist - motion.elbow for motion in motions]))


@pytest.mark.parametrize(
    ("share", "known"), [(0.3, (0.159, 0.037)), (0.5, (0.070, 0.015)), (0.7, (0.300, 0.060))]
)
def test_a_cuff_elsewhere_does_nearly_as_well_as_the_best_force(recorded, share, known):
    person = cuff_at(share)
    gravity = torque_left(*recorded, person, np.zeros(3))
    levers = np.dstack([gravity - torque_left(*recorded, person, push) for push in np.eye(3)])
    best = (np.linalg.pinv(levers) @ gravity[..., None])[..., 0]  # the paper's eq 12
    force = force_for(*recorded, person)
    constant, papers, ours = (
        np.linalg.norm(torque_left(*recorded, person, push), axis=1).sum()
        / np.linalg.norm(gravity, axis=1).sum()
        for push in ([0, 0, person.arm_weight], best, force)
    )
    # `known` is from a separate program, whose measure of torque differs a little.
    assert (constant, papers) == pytest.approx(known, rel=0.35)
    assert ours < 1.15 * papers
    assert np.linalg.norm(force, axis=1).max() < 2 * person.arm_weight


@pytest.mark.parametrize("share", [0.15, 0.3, 0.7, 1])
def test_through_a_straight_elbow_the_force_is_smooth_and_tends_to_the_arms_weight(share):
    angles = np.tile([0.3, 1.2, 0.4, 0], (2001, 1))
    angles[:, 3] = np.linspace(-1, 1, 2001)
    force = force_for(*segment_directions(angles), cuff_at(share))
    assert force[1000] == pytest.approx([0, 0, PERSON.arm_weight])
    assert np.abs(np.diff(force, axis=0)).max() < 1
    assert np.linalg.norm(force, axis=1).max() < (1 + np.sqrt(2)) * PERSON.arm_weight
