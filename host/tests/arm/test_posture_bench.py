import dataclasses

import numpy as np
import pytest

from brachia.arm.adaptive import FITTED
from brachia.arm.fitting import posture as posture_fit
from brachia.arm.fitting import tables
from brachia.arm.fitting.posture import fit
from brachia.arm.fitting.trials import read_trials
from brachia.bench import posture


@pytest.fixture(scope="module")
def trials(shared_data):
    return read_trials(shared_data / "arm-motion")


def thinned(trial):
    joints = {name: getattr(trial, name)[7::14] for name in ("shoulder", "elbow", "wrist")}
    return dataclasses.replace(trial, **joints)


def test_the_fit_reproduces_the_shipped_coefficients(trials):
    fitted = fit(trials)
    for name in vars(FITTED):
        assert getattr(fitted, name) == pytest.approx(getattr(FITTED, name), abs=2e-5)
    assert tables.HOST.read_text("utf-8") == tables.host_source(FITTED)


def test_people_left_out_of_the_fit_meet_the_targets(trials, monkeypatch):
    fitted_on = []

    def noted_fit(trials):
        fitted_on.append({trial.who for trial in trials})
        return fit(trials)

    monkeypatch.setattr(posture, "fit", noted_fit)
    monkeypatch.setattr(posture_fit, "_STEPS", 3)  # for speed; the bench takes them all
    scores = posture.judge([thinned(trial) for trial in trials])
    assert [len(people) for people in fitted_on] == [7] * 8
    assert not set.intersection(*fitted_on)
    assert posture.shortfalls(scores) == []
    assert scores["adaptive"].direction_deg["main tasks"] <= 2.6
    assert scores["adaptive"].direction_deg["lean"] <= 3.0
    # With no filter for the seat, these are 2.9°, 9.1° and 9.1°.
    assert scores["adaptive"].direction_deg["sitting"] <= 3.1
    assert scores["adaptive"].direction_deg["shifted sitting"] <= 6.5
    assert scores["adaptive"].direction_deg["shifted sitting, after 5 trials"] <= 6.0
    # The paper's two models, as a separate program scored them on the same recordings.
    tasks = "forward", "across", "drink", "comb", "lean"
    for model, known in {
        "fixed-torso": (4.23, 5.84, 3.75, 5.36, 7.64),
        "sagittal": (3.62, 4.07, 9.33, 9.80, 3.45),
    }.items():
        found = [scores[model].direction_deg[task] for task in tasks]
        assert found == pytest.approx(known, abs=0.06)


def write_reach(path):
    """A right arm that swings forward about a still shoulder."""
    time = np.arange(50) / 50
    elbow = 0.3 * np.column_stack([0 * time, np.sin(time), -np.cos(time)])
    rows = np.column_stack([time, 0 * elbow, elbow, elbow + np.array([0, 0.25, 0])])
    names = [f"{joint}_{axis}" for joint in ("shoulder", "elbow", "wrist") for axis in "xyz"]
    path.parent.mkdir()
    np.savetxt(path, rows, delimiter=",", header=",".join(["time", *names]), comments="")


def test_one_person_is_judged_with_the_shipped_model_and_a_miss_is_a_failure(cli, tmp_path):
    write_reach(tmp_path / "p01_Right" / "Forward 1.CSV")
    result = cli("bench", "posture", tmp_path, "--json")
    assert not result.json["held_out"]
    assert result.json["models"]["fixed-torso"]["angles_deg"] == pytest.approx([0] * 4)
    assert result.status == 1
    text = cli("bench", "posture", tmp_path).out
    assert "elbow flexion" in text
    assert "error on forward" in text


def test_a_folder_that_is_laid_out_otherwise_is_refused_with_an_example(cli, tmp_path):
    def refusal(folder):
        result = cli("bench", "posture", folder)
        assert result.status == 2
        return result.err

    assert "p01_left/forward_1.csv" in refusal(tmp_path / "absent")
    write_reach(tmp_path / "p01" / "forward_1.csv")
    assert "which arm" in refusal(tmp_path)
