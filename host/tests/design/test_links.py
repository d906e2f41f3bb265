import numpy as np
import pytest

import brachia
from brachia.bench.links import compare, plain_search
from brachia.design.links.chain import joint_angles
from brachia.design.links.search import search
from brachia.design.links.space import make_space
from brachia.model import load_robot
from brachia.model.inverse import inverse

AREBO = load_robot("arebo")
LENGTHS = 0.27, 0.20, 0.10
SMALL = "--r1", "30:33", "--r2", "22:24:2", "--r3", "8"


def test_the_closed_form_agrees_with_the_forward_model():
    tip, axis = make_space().poses()
    q, reached = joint_angles(LENGTHS, tip, axis)
    pose = AREBO.forward(q[reached])
    assert 0.8 < reached.mean() < 1
    np.testing.assert_allclose(pose[:, :3, 3], tip[reached], atol=1e-12)
    np.testing.assert_allclose(pose[:, :3, 2], axis[reached], atol=1e-12)


def test_the_closed_form_agrees_with_the_general_solver():
    tip, axis = (part.reshape(-1, 3) for part in make_space(px="0", py="0", pz="30").poses())
    q, _ = joint_angles(LENGTHS, tip, axis)
    allowed = np.all((q >= AREBO.ranges[0]) & (q <= AREBO.ranges[1]), axis=1)
    tip, axis, q = (part[allowed][::5] for part in (tip, axis, q))
    solved, reached = inverse(AREBO, tip @ AREBO.to_room.T, axis @ AREBO.to_room.T)
    assert reached.sum() == len(q) > 70
    np.testing.assert_allclose(q[:, :5], solved[:, :5], atol=1e-6)


@pytest.mark.parametrize(
    ("cm", "o1", "o2"),
    [
        ((27, 20, 10), 0.837693, 0.685731),
        ((26, 19, 10), 0.825865, 0.695793),
        ((25, 18, 10), 0.810843, 0.712335),
    ],
)
def test_as_published_gives_the_authors_figures(cli, cm, o1, o2):
    links = "--r1", cm[0], "--r2", cm[1], "--r3", cm[2]
    result = cli("design", "links", "--as-published", "--json", *links).json
    assert result["o1"] == pytest.approx(o1, abs=1e-6)
    assert result["o2"] == pytest.approx(o2, abs=1e-4)


def test_the_whole_search_finds_the_papers_design(cli):
    result = cli("design", "links", "--json").json
    assert (result["best_cm"], result["designs"]) == ([27, 20, 10], 726)
    assert result["o2"] == pytest.approx(0.5193, abs=1e-4)


@pytest.mark.parametrize("as_published", [False, True])
def test_the_fast_search_scores_every_person_as_plain_matrices_do(as_published):
    space = make_space(r1="21:29:8", r2="12:19:7", r3="14")
    fast, plain = search(space, as_published), plain_search(space, as_published)
    np.testing.assert_array_equal(fast.eta1, plain.eta1)
    np.testing.assert_array_equal(fast.eta2, plain.eta2)


def test_the_force_ratio_uses_the_robot_models_own_jacobian():
    space = make_space("27", "20", "10", limb="17.5", px="10", py="-10", pz="20")
    (tip,), (axis,) = space.poses()
    q, reached = joint_angles(LENGTHS, tip, axis)
    reached &= q[:, 1] >= np.radians(-60)
    frames, limb = AREBO.frames(q[reached])[..., :3, :], axis[reached]
    transposed = np.cross(frames[:, :3, :, 2], frames[:, 3:4, :, 3] - frames[:, :3, :, 3])
    force = np.linalg.inv(transposed)
    along = limb[:, :, None] * limb[:, None] @ force
    ratio = np.linalg.matrix_norm(force - along, ord=2) / np.linalg.matrix_norm(along, ord=2)
    assert search(space).eta2.item() == pytest.approx(np.mean(ratio >= 1))


def test_the_benchmark_runs_both_searches_and_they_agree():
    result = compare(make_space(r1="27", r2="19:20", r3="10"))
    assert (result["designs"], result["difference"]) == (2, 0)


def test_the_weights_choose_between_coverage_and_force(cli):
    links = "--r1", "20:30:5", "--r2", "20", "--r3", "10", "--json"
    reach = cli("design", "links", *links, "--w2", 0).json
    force = cli("design", "links", *links, "--w1", 0).json
    assert reach["score"] == reach["o1"] > force["o1"]
    assert force["score"] == force["o2"] > reach["o2"]


def test_the_winner_is_written_as_a_robot_file_and_drawn(cli, tmp_path):
    out, plot = tmp_path / "winner.toml", tmp_path / "links.png"
    result = cli("design", "links", *SMALL, "--out", out, "--plot", plot, "--json").json
    winner = load_robot(out)
    stretched = winner.forward(np.zeros(6))[0, 3]
    assert 100 * stretched == pytest.approx(sum(result["best_cm"]))
    assert 100 * winner.joints[1].a == pytest.approx(result["best_cm"][0])
    # The counterweight still balances the shorter third link.
    assert winner.gravity_torque([0, 0, 1, 0.5, 0, 0])[3] == pytest.approx(0, abs=0.005)
    assert plot.read_bytes().startswith(b"\x89PNG")


def test_the_emulator_runs_the_winner(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert cli("design", "links", *SMALL, "--out", "winner.toml").status == 0
    winner, person = load_robot("winner.toml"), brachia.Person(75, 1.78)
    with brachia.connect("sim://winner.toml") as robot:
        robot.set_person(person)
        robot.support(1.0)
        robot.wait(0.3)
        state = robot.state
    assert (state.mode, state.fault) == ("support", None)
    cuff = winner.to_room @ winner.forward(state.q)[:3, 3]
    np.testing.assert_allclose(state.cuff, cuff, atol=0.001)
    on_the_arm = np.linalg.norm(cuff - winner.seats["right"].shoulder)
    assert on_the_arm == pytest.approx(person.upper_cuff, abs=0.02)


def test_a_taken_name_is_refused_before_anything_is_written(cli, tmp_path):
    out, plot = tmp_path / "winner.toml", tmp_path / "links.png"
    plot.write_text("mine")
    assert cli("design", "links", *SMALL, "--out", out, "--plot", plot).status == 2
    assert (out.exists(), plot.read_text()) == (False, "mine")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (("--r1", "30:20"), "empty range"),
        (("--r1", ""), "FROM:TO"),
        (("--r1", "20,5"), "point in decimals"),
        (("--r1", "nan"), "FROM:TO"),
        (("--r1", "0.2:0.3"), "4 to 50 cm"),
        (("--r2", "10:20:0"), "step of --r2"),
        (("--r1", "4:50:0.01"), "200 is the most"),
        (("--r1", "4:50:0.5", "--r2", "4:50:0.5", "--r3", "4:50:0.5"), "too large"),
        (("--theta2", "10"), "no room"),
        (("--w1", "0", "--w2", "0"), "both 0"),
        (("--r1", "4", "--r2", "4", "--r3", "2", "--pz", "50"), "No design reaches"),
        (("--plot", "links.doc"), ".png"),
    ],
)
def test_a_bad_search_gets_a_clear_error(cli, flags, message):
    outcome = cli("design", "links", *flags)
    assert outcome.status == 2
    assert message in outcome.err
