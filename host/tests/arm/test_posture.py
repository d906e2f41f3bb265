import dataclasses

import numpy as np
import pytest

from brachia import InputError, Person
from brachia.arm import estimate_shoulder, trunk_lean
from brachia.arm.angles import segment_directions
from brachia.arm.points import unit
from brachia.arm.posture import MODELS

PERSON = Person(75, 1.78)
ACROSS = np.radians([-10, 50, 40, 40])
REST, REACH, DRINK = np.radians([[15, 5, 10, 80], [10, 55, 10, 35], [30, 55, 40, 130]])


def move(poses, lean_deg=0, samples=200):
    """Shoulder, elbow and wrist through some arm angles, while the trunk leans to `lean_deg`."""
    share = np.sin(np.linspace(0, np.pi / 2, samples)) ** 2
    knots = np.linspace(0, 1, len(poses))
    angles = np.column_stack([np.interp(share, knots, angle) for angle in np.transpose(poses)])
    upper, fore = segment_directions(angles)
    lean = np.radians(lean_deg) * share
    shoulder = PERSON.trunk * np.column_stack([0 * lean, np.sin(lean), np.cos(lean) - 1])
    elbow = shoulder + PERSON.upper_arm * upper
    return shoulder, elbow, elbow + PERSON.forearm * fore


def degrees_apart(first, second):
    return np.degrees(np.linalg.norm(first - second, axis=1) / PERSON.upper_arm)


def test_the_papers_models_are_exact_where_their_assumptions_hold():
    shoulder, elbow, wrist = move([REST, REACH], lean_deg=20)
    assert estimate_shoulder(elbow, wrist, PERSON, "sagittal") == pytest.approx(shoulder, abs=1e-7)
    assert not estimate_shoulder(elbow, wrist, PERSON, "fixed-torso").any()
    assert trunk_lean(shoulder, PERSON)[-1] == pytest.approx(np.radians(20))


@pytest.mark.parametrize("model", MODELS)
def test_side_seat_and_heading_move_the_answer_with_the_person(model):
    _, elbow, wrist = move([REST, DRINK, REACH], lean_deg=10)
    other = dataclasses.replace(PERSON, side="left", shoulder=(0.4, -0.2, 0.3), heading=np.pi / 2)

    def placed(points):
        return points[:, [1, 0, 2]] * [-1, -1, 1] + other.shoulder

    expected = estimate_shoulder(elbow, wrist, PERSON, model)
    found = estimate_shoulder(placed(elbow), placed(wrist), other, model)
    assert found == pytest.approx(placed(expected), abs=1e-7)
    assert trunk_lean(found, other) == pytest.approx(trunk_lean(expected, PERSON), abs=1e-6)


def test_the_default_uses_nothing_from_the_future():
    _, elbow, wrist = move([REST, DRINK, REACH], lean_deg=10)
    whole = estimate_shoulder(elbow, wrist, PERSON, "adaptive")
    for count in (0, 1, 90):
        part = estimate_shoulder(elbow[:count], wrist[:count], PERSON)
        assert part == pytest.approx(whole[:count], abs=1e-12)


def test_the_sample_rate_hardly_matters():
    _, elbow, wrist = move([REST, DRINK, REACH], lean_deg=15, samples=3000)
    fast = estimate_shoulder(elbow, wrist, PERSON)[::10]
    assert degrees_apart(fast, estimate_shoulder(elbow[::10], wrist[::10], PERSON)).max() < 0.2


def test_a_resting_arm_with_noisy_sensors_does_not_drift():
    _, elbow, wrist = (
        np.vstack([joint, np.tile(joint[-1], (10_000, 1))]) for joint in move([REST, REACH], 15)
    )
    noisy = elbow + np.random.default_rng(0).normal(0, 2e-4, elbow.shape)
    shoulder = estimate_shoulder(noisy, wrist, PERSON)[200:]
    assert degrees_apart(shoulder, shoulder[0]).max() < 0.5


@pytest.mark.parametrize("shift", [*np.eye(3) / 10, *np.eye(3) / -10], ids=str)
def test_a_seat_that_shifts_is_found_and_kept_and_so_is_the_way_back(shift):
    shoulder, elbow, wrist = move([REST, REACH, REST, DRINK, REST, ACROSS] * 18 + [REST], 0, 3000)
    seat = np.zeros_like(shoulder)
    seat[300:1500] = shift
    found = estimate_shoulder(elbow + seat, wrist + seat, PERSON)
    errors = degrees_apart(found, shoulder + seat)
    share_left = 2 / 3 if shift[0] < 0 else 1 / 2  # a shift inward is the hardest to see
    assert errors[1200:1500].mean() < share_left * degrees_apart(seat, 0).max()
    assert errors[2700:].mean() < 3


def test_a_gap_stays_a_gap_and_the_estimate_carries_on():
    _, elbow, wrist = move([REST, REACH], lean_deg=15)
    whole = estimate_shoulder(elbow, wrist, PERSON)
    elbow[:3], wrist[90:110, 1] = np.nan, np.nan
    found = estimate_shoulder(elbow, wrist, PERSON)
    gaps = np.isnan(found).any(axis=1)
    assert list(np.flatnonzero(gaps)) == [0, 1, 2, *range(90, 110)]
    assert degrees_apart(found, whole)[~gaps].max() < 1


@pytest.mark.parametrize("pose", [REACH, DRINK])
def test_a_shoulder_that_never_moves_is_not_taken_for_a_lean(pose):
    shoulder, elbow, wrist = move([REST, pose] * 3, samples=600)
    found = estimate_shoulder(elbow, wrist, PERSON)
    assert degrees_apart(found, shoulder).mean() < 3
    assert np.degrees(np.abs(trunk_lean(found, PERSON))).max() < 3


@pytest.mark.parametrize("pose", [REST, REACH, DRINK])
@pytest.mark.parametrize("lean_deg", [20, 40])
def test_a_lean_with_a_still_arm_is_seen(pose, lean_deg):
    _, elbow, wrist = move([pose, pose], lean_deg)
    lean = trunk_lean(estimate_shoulder(elbow, wrist, PERSON), PERSON)
    assert np.degrees(lean[-1]) == pytest.approx(lean_deg, abs=4)


@pytest.mark.parametrize("far", [[0, -60, 0, 20], [5, 178, 0, 20]])
def test_far_from_the_recordings_it_passes_smoothly_to_geometry(far):
    shoulder, elbow, wrist = move([REST, np.radians(far)], samples=2000)
    found = estimate_shoulder(elbow, wrist, PERSON)
    assert degrees_apart(found[1:], found[:-1]).max() < 0.05
    assert estimate_shoulder(elbow[-1], wrist[-1], PERSON) == pytest.approx(shoulder[-1:], abs=1e-9)


def test_any_elbow_at_all_gets_a_shoulder_one_upper_arm_away():
    random = np.random.default_rng(0)
    elbow = random.normal(size=(2000, 3)) * random.choice([0.01, 0.3, 3], (2000, 1))
    found = estimate_shoulder(elbow, elbow + unit(random.normal(size=(2000, 3))) / 4, PERSON)
    assert np.linalg.norm(elbow - found, axis=1) == pytest.approx(PERSON.upper_arm)


def test_bad_input_is_refused_with_the_reason():
    _, elbow, wrist = move([REST, REACH])
    for arguments, reason in [
        ((elbow, wrist, PERSON, "upright"), "fixed-torso, sagittal, adaptive"),
        ((elbow, wrist[1:], PERSON), "same shape"),
        ((1000 * elbow, 1000 * wrist, PERSON), "not millimetres"),
    ]:
        with pytest.raises(InputError, match=reason):
            estimate_shoulder(*arguments)
