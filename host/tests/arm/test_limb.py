import numpy as np
import pytest

from brachia import InputError, load_robot
from brachia.arm import identify_limb
from brachia.arm.limb import limb_direction
from brachia.bench.limb import polysine
from brachia.model.inverse import inverse

AREBO = load_robot("arebo")
LENGTH, CENTRE = 0.18, np.array([0.05, 0.03, 0.2])


@pytest.fixture(scope="module")
def motion():
    phi = polysine(1, np.random.default_rng(1))[0] * [-1, 1]
    direction = limb_direction(phi) @ AREBO.to_room.T
    theta, reached = inverse(AREBO, AREBO.to_room @ CENTRE + LENGTH * direction, direction)
    assert reached.all()
    return theta, phi


@pytest.mark.parametrize("method", ["instrumental", "least-squares"])
@pytest.mark.parametrize(
    "rows", [slice(None), slice(0, None, 25), np.random.default_rng(0).permutation(500)]
)
def test_clean_angles_give_the_limb_exactly_at_any_rate_and_in_any_order(motion, rows, method):
    limb = identify_limb(AREBO, motion[0][rows], motion[1][rows], method)
    assert limb.length == pytest.approx(LENGTH, abs=1e-8)
    assert limb.centre == pytest.approx(CENTRE, abs=1e-8)


def test_gaps_and_whole_turns_change_nothing(motion):
    theta, phi = (angles.copy() for angles in motion)
    theta[100:130], phi[300] = np.nan, np.nan
    theta[::2, 0] += 2 * np.pi
    assert identify_limb(AREBO, theta, phi).length == pytest.approx(LENGTH, abs=1e-8)


def test_the_stated_error_is_the_scatter_of_repeats(motion):
    random = np.random.default_rng(2)
    limbs = [identify_limb(AREBO, *(random.normal(a, 0.03) for a in motion)) for _ in range(40)]
    scatter = np.std([limb.length for limb in limbs])
    assert np.mean([limb.length_error for limb in limbs]) == pytest.approx(scatter, rel=0.3)


def test_the_bench_shows_the_authors_bias_and_ours_has_none(cli):
    result = cli("bench", "limb", "--limbs", 10, "--motions", 12, "--json")
    rows = {(row["noise_deg"], row["method"]): row for row in result.json["rows"]}
    papers, ours = rows[5, "least-squares"], rows[5, "instrumental"]
    assert papers["bias"] == pytest.approx([-0.009, 0.00529, 0.00563, -0.00218], abs=0.001)
    assert np.abs(ours["bias"]).max() < 0.0005
    assert ours["scatter"][0] < papers["scatter"][0]
    assert result.status == 0


@pytest.mark.parametrize("noise", [0, 0.002, 0.09])
def test_a_limb_that_did_not_move_is_refused(motion, noise):
    random = np.random.default_rng(3)
    with pytest.raises(InputError, match="Swing the limb"):
        identify_limb(AREBO, *(random.normal(np.tile(a[0], (500, 1)), noise) for a in motion))


def test_bad_samples_are_refused_with_the_reason(motion):
    theta, phi = motion
    for arguments, reason in [
        ((theta[:, :5], phi), r"\(n, 6\)"),
        ((theta, phi[1:]), r"\(n, 2\)"),
        (("angles", phi), r"\(n, 6\)"),
        ((theta[:3], phi[:3]), "3 whole samples"),
        ((theta, np.degrees(phi)), "not degrees"),
        ((theta, phi, "guess"), "least-squares"),
    ]:
        with pytest.raises(InputError, match=reason):
            identify_limb(AREBO, *arguments)
