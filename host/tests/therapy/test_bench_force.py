import numpy as np
import pytest

from brachia import load_robot
from brachia.bench.force import paper_torque


def test_the_force_on_a_held_limb_is_within_3_per_cent_where_the_papers_is_not(cli):
    outcome = cli("bench", "force", "--postures", 2, "--json")
    ours, papers = outcome.json["rows"]
    assert outcome.status == 0
    assert ours["error_percent"]["worst"] < 3 and ours["axial_percent"]["worst"] < 3
    assert papers["error_percent"]["worst"] > 10


def test_the_papers_method_is_its_printed_jacobian():
    model, q, force = load_robot("arebo"), np.array([0.3, 0.4, 1.1, 0.2, 0.1, 0]), [3, -5, 8]
    (s1, s2, s23), (c1, c2, c23) = (f([q[0], q[1], q[1] + q[2]]) for f in (np.sin, np.cos))
    out, up = 0.27 * c2 + 0.2 * c23, 0.27 * s2 + 0.2 * s23
    eq_6 = [
        [-out * s1, out * c1, 0],
        [-up * c1, -up * s1, out],
        [-0.2 * s23 * c1, -0.2 * s1 * s23, 0.2 * c23],
    ]
    pushing = paper_torque(model, q, model.to_room @ force) - model.motor_torque(q)
    assert pushing == pytest.approx(np.array(eq_6) @ force)
