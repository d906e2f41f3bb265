import numpy as np
import pytest

import brachia
from brachia.bench.support import HELD, effort_left, held, recorded
from brachia.emulator.plant.poses import STEP, blend_from_motion
from brachia.emulator.protocol_sim import Serial
from brachia.emulator.system import Emulator
from brachia.model.hardware import PERFECT


@pytest.mark.parametrize(("angles", "side"), list(zip(HELD, ["right", "left"] * 3, strict=False)))
def test_full_support_leaves_at_most_15_percent_in_a_held_posture(angles, side):
    """Of the model alone. Typical gears stick against a soft cuff, and miss this."""
    assert effort_left(*held(angles, side), PERFECT) <= 15


@pytest.mark.parametrize("name", ["p01_left/forward_1", "p07_right/across_1", "p03_left/drink_1"])
def test_full_support_leaves_at_most_a_fifth_on_a_recorded_motion(shared_data, name):
    assert effort_left(*recorded(shared_data / "arm-motion" / f"{name}.csv")) <= 20


@pytest.mark.parametrize("name", ["arae", "arebo"])
def test_the_empty_robot_hovers_wherever_it_is_let_go(name):
    model = brachia.load_robot(name)
    random = np.random.default_rng(0)
    for _ in range(4):
        emulator, q = Emulator(model), model.park
        q[:3] += random.uniform([-1.5, 0, -0.3], [1.5, 0.6, 0.3])
        emulator.plant.place(q, stand=True)
        with brachia.connect(Serial(emulator=emulator)) as robot:
            robot.transparent()
            robot.wait(1.1)  # for the start's hold to fade out
            emulator.plant.remove_stand()
            start = emulator.plant.point()
            robot.wait(1)
        assert np.linalg.norm(emulator.plant.point() - start) < 0.002
        emulator.close()


def test_a_person_who_leaves_a_motion_does_not_stop_dead():
    start, speed, end = np.zeros(9), np.ones(9), np.full(9, -0.2)
    rows = blend_from_motion(start, speed, end, 1.5)
    speeds = np.diff(rows, axis=0) / STEP
    np.testing.assert_allclose([rows[0], rows[-1]], [start, end], atol=1e-9)
    np.testing.assert_allclose([speeds[0], speeds[-1]], [speed, 0 * speed], atol=0.01)
    assert np.abs(np.diff(speeds, axis=0) / STEP).max() < 7
