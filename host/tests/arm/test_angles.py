import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from brachia import Person
from brachia.arm.angles import arm_angles, segment_directions

RIGHT, LEFT = Person(75, 1.78), Person(75, 1.78, "left")
OUT, AHEAD, UP = np.eye(3)


@pytest.mark.parametrize(
    ("upper", "fore", "degrees"),
    [
        (-UP, -UP, [0, 0, 0, 0]),
        (-UP, AHEAD, [0, 0, 0, 90]),
        (-UP, -OUT, [0, 0, 90, 90]),
        (AHEAD, UP, [0, 90, 0, 90]),
        (OUT - UP, AHEAD, [45, 0, 0, 90]),
        (-AHEAD - UP, -UP, [0, -45, 0, 45]),
    ],
)
def test_plain_postures_have_their_clinical_angles_on_either_side(upper, fore, degrees):
    for person, mirror in ((RIGHT, [1, 1, 1]), (LEFT, [-1, 1, 1])):
        angles = arm_angles([0, 0, 0], upper * mirror, (upper + fore) * mirror, person)
        assert np.degrees(angles[0]) == pytest.approx(degrees)


@given(st.tuples(st.floats(-1.5, 1.5), st.floats(-3, 3), st.floats(-3, 3), st.floats(0.01, 3)))
def test_angles_come_back_from_their_directions(angles):
    upper, fore = segment_directions(angles)
    found = arm_angles([0, 0, 0], 0.3 * upper, 0.3 * upper + 0.25 * fore, RIGHT)
    assert found[0] == pytest.approx(angles, abs=1e-9)


def test_a_straight_elbow_spoils_only_the_rotation():
    upper, fore = segment_directions([0.4, 0.9, 0.5, 0])
    (found,) = arm_angles([0, 0, 0], 0.3 * upper, 0.3 * upper + 0.25 * fore, RIGHT)
    assert np.isfinite(found).all()
    assert found[[0, 1, 3]] == pytest.approx([0.4, 0.9, 0], abs=1e-9)
