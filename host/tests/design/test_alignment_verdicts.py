import numpy as np
import pytest

from brachia.design.alignment.analysis import analyse
from brachia.design.alignment.file import SHIPPED, load_mechanism
from brachia.design.alignment.plot import draw_alignment
from brachia.design.alignment.verdicts import verdicts
from brachia.model import load_robot
from brachia.model.edit import edit_robot

SLIDE = {"type": "prismatic", "min": -0.05, "max": 0.05}


def failures(analysis):
    return {v.check: v.reason for v in verdicts(analysis) if v.passed is False}


def failures_of(path):
    return failures(analyse(load_mechanism(path)))


@pytest.mark.parametrize(
    ("name", "failed"),
    [
        ("prr", ""),
        ("two-axis", ""),
        ("hinge", "mobility closure workspace assistance actuation"),
        ("arebo", "partition assistance"),
    ],
)
def test_each_example_gets_its_verdicts(example, name, failed):
    assert list(failures(example(name))) == failed.split()


def test_a_short_slide_is_named(variant):
    failed = failures_of(variant("prr", lambda t: t["joint"][0].update(max=0.08)))
    assert list(failed) == ["workspace"]
    assert "more travel to slide." in failed["workspace"]


def test_the_pose_where_the_first_hinge_stands_upright_is_singular(variant, tmp_path):
    def ask_for_the_limit(tables):
        tables["human"][1]["max"] = 0.04  # lb − h − lh
        tables["name"] = r"$\broken{$"

    analysis = analyse(load_mechanism(variant("prr", ask_for_the_limit)))
    marked = analysis.poses.wanted[analysis.singular]
    np.testing.assert_allclose(np.unique(marked[:, 1:], axis=0), [[0.04, np.pi / 2]])
    assert {"closure", "actuation"} <= set(failures(analysis))
    draw_alignment(analysis, tmp_path / "singular.svg")
    assert r"$\broken{$" in (tmp_path / "singular.svg").read_text(encoding="utf-8")


def test_a_singularity_between_two_postures_is_marked_at_the_last_that_closes(variant):
    analysis = analyse(load_mechanism(variant("prr", lambda t: t["human"][1].update(max=0.06))))
    # Equation 29 with sin q2 = 1.
    upright = np.arctan2(0.06, 0.05) + np.arcsin((0.16 - 0.07 - 0.06) / np.hypot(0.05, 0.06))
    (flexion,) = np.unique(analysis.poses.wanted[analysis.singular, 2])
    assert 0 < upright - flexion < np.radians(2.5)


def test_a_hinge_on_two_slides_is_square_and_passes(variant):
    def add_slides(tables):
        tables["joint"][:0] = [{**SLIDE, "axis": [1, 0, 0]}, {**SLIDE, "axis": [1, 1, 0]}]

    found = verdicts(analyse(load_mechanism(variant("hinge", add_slides))))
    assert [verdict.passed for verdict in found] == [True] * 7 + [None]


def test_two_parallel_slides_do_not_pass_for_two_adaptive_joints(variant):
    def add_slides(tables):
        tables["joint"][:0] = [{**SLIDE, "axis": [1, 0, 0]}] * 2

    failed = failures_of(variant("hinge", add_slides))
    assert "mobility" not in failed
    assert "H1 loses rank in every pose" in failed["ranks"]
    assert "20 N on across" in failed["assistance"]


def test_a_slide_in_each_plane_leaves_the_chain_underconstrained(variant):
    # The paper's Fig. 7a.
    def repeat_the_slide(tables):
        tables["joint"].insert(2, {**SLIDE, "axis": [1, 0, 0]})

    assert "H1 loses rank" in failures_of(variant("two-axis", repeat_the_slide))["ranks"]


def test_a_prr_with_one_motor_loads_the_elbow(variant):
    def free_the_second_hinge(tables):
        tables["joint"][2]["role"] = "adaptive"
        tables["human"][2]["min_deg"] = 70

    analysis = analyse(load_mechanism(variant("prr", free_the_second_hinge)))
    assert list(failures(analysis)) == ["partition", "assistance"]
    # A free hinge passes only a force, and a free slide only one across itself.
    flexion = analysis.poses.wanted[:, 2]
    lever = 0.05 * np.cos(flexion) + 0.06 * np.sin(flexion)
    np.testing.assert_allclose(analysis.loads.load.T, [0 * lever, 5 / lever], atol=1e-6)


def test_a_mechanism_with_no_motor_delivers_nothing(variant):
    def free_all(tables):
        for joint in tables["joint"]:
            joint["role"] = "adaptive"

    failed = failures_of(variant("prr", free_all))
    assert "fewer controlled joints" in failed["partition"]
    assert "give way" in failed["assistance"]


def test_a_robot_file_is_found_beside_the_mechanism(variant, tmp_path):
    longer = edit_robot(load_robot("arebo"), {("joint", 1, "a"): 0.3})
    (tmp_path / "mine.toml").write_text(longer, encoding="utf-8")
    assert load_mechanism(variant("arebo", lambda t: t.update(robot="mine.toml"))).size == 0.3


def test_the_exit_status_and_the_report_follow_the_verdicts(cli):
    good, bad = cli("design", "alignment", "PRR"), cli("design", "alignment", "hinge", "--json")
    assert (good.status, bad.status, bad.json["passed"]) == (0, 1, False)
    assert "passes every check" in good.out
    assert "G = [1 1]" in good.out


def test_a_file_saved_on_windows_reads_the_same(cli, tmp_path):
    text = (SHIPPED / "hinge.toml").read_text(encoding="utf-8").replace("type =", "Type =")
    (tmp_path / "saved.toml").write_text(text, encoding="utf-16", newline="\r\n")
    saved = cli("design", "alignment", tmp_path / "saved.toml", "--json")
    assert saved.json == cli("design", "alignment", "hinge", "--json").json


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda t: t["human"][0].update(offset=[0.16, 0.9, 0]), "cannot close in any posture"),
        (lambda t: t["human_cuff"].update(turn_deg=[180, 0, 0]), "180.0° apart"),
        (lambda t: t["human"].pop(1), "first hinge moves the cuff in a way"),
        (lambda t: t["human"][1].update(axis=[1, 0, 0]), "repeat one another"),
        (lambda t: t["human"][2].update(torque=0), "nothing to check"),
        (lambda t: t["human"][0].update(torque=1), "has no torque"),
        (lambda t: t["human"].pop(2), 'role = "main"'),
        (lambda t: t["joint"][0].update(axis=[0, 0, 0]), "axis has no length"),
        (lambda t: t["joint"][0].update(max=200), "If that is in"),
        (lambda t: t["joint"][0].update(max=0), "range is empty"),
        (lambda t: t["joint"][1].update(max=1), "write max_deg, in degrees"),
        (lambda t: t["joint"][1].update(name="slide"), "same name"),
        (lambda t: t["joint"][1].update(ofset=[0, 0, 0]), "Did you mean offset?"),
        (lambda t: t.update(joint=[]), "1 to 12"),
        (lambda t: t.update(robot="arebo"), "remove its [[joint]]"),
    ],
)
def test_a_bad_mechanism_gets_a_clear_error(cli, variant, change, message):
    outcome = cli("design", "alignment", variant("prr", change))
    assert outcome.status == 2
    assert message in outcome.err
