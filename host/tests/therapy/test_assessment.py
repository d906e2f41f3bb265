"""The assessment, from the command to the report, against the statics of the simulated person."""

import math
import os
import threading
from types import SimpleNamespace

import pytest

from brachia import InputError, Person, RefusedError, connect
from brachia.bench.assessment import search
from brachia.emulator.plant.weakness import IMPAIRMENTS
from brachia.study.session.assessment import fan_area, recommend
from brachia.therapy import assess, assessing

PERSON = Person(75, 1.78)


@pytest.mark.parametrize(
    ("areas", "level"),
    [
        ({0: 0, 0.5: 50, 1: 100}, 0.9),
        ({0: 95, 0.5: 100, 1: 100}, 0),
        ({0: 80, 0.5: 100, 1: 70}, 0.25),  # the best need not be at full support
        ({0.75: 0, 1: 0}, None),
    ],
)
def test_the_least_support_that_gives_nine_tenths_of_the_best_is_recommended(areas, level):
    assert recommend(areas) == level


def test_equal_reaches_all_round_make_a_circle():
    assert fan_area([2] * 12, math.tau / 12) == pytest.approx(4 * math.pi)


def test_a_severe_arm_is_measured_as_its_statics_say_and_reported(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    if not os.environ.get("BRACHIA_FULL"):  # a third as long
        monkeypatch.setattr(assessing, "_REST", 0.1)
        monkeypatch.setattr(assessing, "LEVELS", (1.0, 0.5))
        monkeypatch.setattr(assessing, "DIRECTIONS", {0.0: "ahead", assessing.SECTOR: "aside"})
        monkeypatch.setattr(assessing, "_POSTURES", ((10, 40, 20, 50), (15, 30, 20, 110)))
    PERSON.save("person.toml")
    port = "sim://arae?impairment=severe"
    found = cli("assess", "--person", "person.toml", "--port", port, "--out", "a.mcap", "--json")
    found, severe = found.json, IMPAIRMENTS["severe"]
    assert found["duration"] < 280
    assert found["recommended_support"] == pytest.approx(search(PERSON, severe), abs=0.1)
    assert found["reaches"][0]["area"] < found["reaches"][-1]["area"] * 0.7
    # At the start of a reach, the shoulder gives way first.
    assert found["held_force"] == pytest.approx(severe.strength(PERSON)[0] / 0.24, rel=0.3)
    bends = [math.radians(posture[3]) for posture in assessing._POSTURES]
    assert found["passive_range"]["elbow"] == pytest.approx([min(bends), max(bends)], abs=0.2)

    (tmp_path / "b.mcap").write_bytes((tmp_path / "a.mcap").read_bytes())
    sessions = cli("report", "a.mcap", "b.mcap", "--json").json["sessions"]
    assert sessions[1]["assessment"]["reaches"] == found["reaches"]
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "<h2>Assessments</h2>" in page and f"of {found['recommended_support']:g} is" in page


@pytest.mark.parametrize(("pace", "levels"), [(1, 6), (20, 4)])
def test_a_slow_person_is_spared_the_levels_that_only_fill_the_picture(pace, levels):
    def reach(_direction, level):
        robot.time += pace
        return 0.3 + 0.1 * (level > 0.1)

    robot = SimpleNamespace(time=0)
    examiner = object.__new__(assessing.Examiner)
    vars(examiner).update(robot=robot, _began=0, _reach=reach, rest=lambda: None)
    assert len(examiner.reaches([0, 1, 2])) == levels


def test_a_stop_ends_it_in_a_hold():
    with connect("sim://arae", 100) as robot:
        robot.set_person(PERSON)

        def stop(cue):
            (other := threading.Thread(target=robot.stop)).start()
            other.join()

        with pytest.raises(RefusedError, match="stopped"):
            assess(robot, stop)
        assert robot.state.mode == "hold"


def test_a_seat_from_which_the_robot_cannot_follow_is_refused_before_any_motion():
    with connect("sim://arae?person=none", 100) as robot:
        robot.set_person(Person(75, 1.78, shoulder=(-0.62, -0.25, 0)))
        with pytest.raises(InputError, match="The assessment: "):
            assess(robot)
        assert robot.state.mode == "idle"
