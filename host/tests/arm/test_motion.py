import numpy as np
import pytest

from brachia import InputError
from brachia.arm.motion import read_motion

HEADINGS = ["time"] + [f"{joint}_{a}" for joint in ("shoulder", "elbow", "wrist") for a in "xyz"]


def reach():
    """One second of a right arm that slides forward, its elbow out and its forearm turned in."""
    time = np.arange(101) / 100
    posture = np.array([0, 0, 0, 0.1, 0.1, -0.26, 0, 0.33, -0.26])
    return np.column_stack([time, posture + np.outer(time, [0, 0.1, 0] * 3)])


@pytest.fixture
def read(tmp_path):
    def save_and_read(rows, headings=HEADINGS):
        path = tmp_path / "reach.csv"
        np.savetxt(path, rows, "%.6f", ",", header=",".join(headings), comments="")
        return read_motion(path)

    return save_and_read


def test_stated_units_become_si_and_time_starts_at_zero(read):
    headings = ["Time (ms)"] + [f"{name} [mm]" for name in HEADINGS[1:]]
    motion = read((reach() + np.eye(10)[0] * 7)[:, ::-1] * 1000, headings[::-1])
    found = np.column_stack([motion.time, motion.shoulder, motion.elbow, motion.wrist])
    assert found == pytest.approx(reach())


def test_a_mirrored_right_arm_is_a_left_arm(read):
    assert read(reach()).side == "right"
    assert read(reach() * [1, *[-1, 1, 1] * 3]).side == "left"


def test_the_side_of_real_recordings_is_recognised(shared_data):
    paths = sorted(shared_data.glob("arm-motion/*/*_1.csv"))
    assert len(paths) > 60
    assert [read_motion(path).side for path in paths] == [p.parent.name[4:] for p in paths]


def changed(row, column, value):
    rows = reach()
    rows[row, column] = value
    return rows


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (changed(5, 4, np.nan), "line 7: elbow_x has no usable value"),
        (changed(5, 0, 0.04), "line 7: time does not rise"),
        (changed(5, 9, 0.2), "line 7: the forearm is"),
        (reach() * [1, *[1000] * 9], "in millimetres"),
        (reach() * [1, *[100] * 9], "in centimetres"),
        (reach() * [1000, *[1] * 9], "time is in milliseconds"),
        (reach() + np.outer(np.arange(101) > 50, [0, *[0.2, 0, 0] * 3]), "limit is 8 m/s"),
        (reach()[:, [0, 2, 3, 1, 5, 6, 4, 8, 9, 7]], "Turn the axes"),
        (reach()[:1], "0.1 to 3600 s"),
        (np.column_stack([np.arange(7300) / 2, reach()[[0] * 7300, 1:]]), "0.1 to 3600 s"),
    ],
)
def test_an_impossible_motion_is_refused_with_its_cause(read, rows, cause):
    with pytest.raises(InputError, match=cause):
        read(rows)


def test_a_missing_column_is_named(read):
    with pytest.raises(InputError, match="no column wrist_z"):
        read(reach()[:, :9], HEADINGS[:9])
