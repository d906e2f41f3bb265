import math

import numpy as np
import pytest

from brachia import InputError
from brachia.study import emg_envelope
from brachia.study.paired import paired_tests

RATE = 2000
TIME = np.arange(6 * RATE) / RATE
MIDDLE = slice(2 * RATE, 4 * RATE)
RECTIFIED = 2 / math.pi  # the mean of |sin|


def tone(hertz, time=TIME):
    return np.sin(math.tau * hertz * time + 0.7)


def test_a_steady_tone_gives_its_rectified_mean_right_to_the_ends():
    assert emg_envelope(3 * tone(137), RATE) == pytest.approx(3 * RECTIFIED, rel=0.01)


@pytest.mark.parametrize("hertz", [17, 20, 23])
def test_the_high_pass_is_a_tenth_order_butterworth_run_both_ways(hertz):
    gain = emg_envelope(tone(hertz), RATE)[MIDDLE].mean() / RECTIFIED
    assert gain == pytest.approx(1 / (1 + (20 / hertz) ** 20), rel=0.01)


@pytest.mark.parametrize("hertz", [1, 4, 5])
def test_the_low_pass_is_one_too_and_does_not_lag(hertz):
    envelope = emg_envelope((1 + 0.5 * tone(hertz)) * tone(237), RATE) / RECTIFIED
    expected = 1 + 0.5 * tone(hertz) / (1 + (hertz / 4) ** 20)
    assert envelope[MIDDLE] == pytest.approx(expected[MIDDLE], abs=0.003)


@pytest.mark.parametrize("mains", [50, 60])
def test_hum_heartbeat_and_offset_far_above_the_signal_are_removed(mains):
    signal = tone(137) + 10 * tone(mains) + 10 * tone(1.67) + 100
    envelope = emg_envelope(signal, RATE, mains)
    assert envelope[MIDDLE] == pytest.approx(RECTIFIED, rel=0.005)
    assert envelope == pytest.approx(RECTIFIED, rel=0.1)


def test_a_gap_stays_a_gap_and_does_not_dent_its_surroundings():
    signal = tone(137)
    signal[5000:5300] = np.nan
    envelope = emg_envelope(signal, RATE)
    assert np.array_equal(np.isnan(envelope), np.isnan(signal))
    assert envelope[~np.isnan(signal)] == pytest.approx(RECTIFIED, rel=0.03)


@pytest.mark.parametrize(
    ("signal", "rate", "cause"),
    [
        (np.zeros((2, 4000)), RATE, "one channel"),
        ("biceps", RATE, "one channel"),
        (np.zeros(100), RATE, "0.25 s or more"),
        (np.full(4000, np.nan), RATE, "0.25 s or more"),
        (np.zeros(4000), 2, "200 to"),
    ],
)
def test_what_cannot_be_filtered_is_refused(signal, rate, cause):
    with pytest.raises(InputError, match=cause):
        emg_envelope(signal, rate)


def test_the_paired_tests_give_the_known_result_for_student_s_sleep_data():
    before = [0.7, -1.6, -0.2, -1.2, -0.1, 3.4, 3.7, 0.8, 0.0, 2.0]
    after = [1.9, 0.8, 1.1, 0.1, -0.1, 4.4, 5.5, 1.6, 4.6, 3.4]
    tests = paired_tests(before, after)
    assert tests.t_test_p == pytest.approx(0.002833, abs=1e-6)
    assert tests.wilcoxon_p == pytest.approx(2 / 2**9)  # nine differences, all of one sign
    assert not tests.too_few


def record(path, biceps, triceps=0.1, hum=0.0):
    """A second or two of tones with these amplitudes in millivolts, and an unused channel."""
    path.parent.mkdir(parents=True, exist_ok=True)
    time = np.arange(1000 if hum else 500) / 500
    columns = (
        time,
        biceps * tone(87, time) + hum * tone(60, time),
        triceps * tone(87, time),
        0 * time,
    )
    header = "time,biceps (mV),<b>triceps (mV),spare (mV)"
    np.savetxt(path, np.column_stack(columns), "%.5f", ",", header=header, comments="")
    return path


def study(folder, people):
    """Support takes 30, 32, 34 ... per cent off the biceps, whatever the electrodes' gain."""
    for n in range(people):
        record(folder / f"p{n}/MVC.csv", n + 1, 1)
        record(folder / f"p{n}/{'Free' if n else 'free'}.csv", 0.5 * (n + 1))
        for trial, more in enumerate((-0.05, 0.05)):
            record(folder / f"p{n}/support/{trial}.csv", 0.5 * (n + 1) * (0.7 - 0.02 * n + more))
    return sorted(folder.glob("p*"))


def test_activity_is_a_share_of_the_strongest_contraction(cli, tmp_path):
    trials = record(tmp_path / "free.csv", 0.4), record(tmp_path / "support.csv", 0.1)
    flex, push = record(tmp_path / "flex.csv", 2, 0.2), record(tmp_path / "push.csv", 0.3, 1)
    result = cli("emg", *trials, "--mvc", flex, "--mvc", push, "--json").json
    assert (result["baseline"], result["unit"]) == ("free", "MVC")
    assert list(result["muscles"]) == ["biceps", "<b>triceps"]
    biceps, triceps = result["muscles"].values()
    assert biceps["free"]["activity"] == pytest.approx(0.2, rel=0.02)
    assert biceps["support"]["change_percent"] == pytest.approx(-75, abs=0.1)
    assert triceps["support"]["activity"] == pytest.approx(0.1, rel=0.02)


def test_without_contractions_activity_is_in_volts(cli, tmp_path):
    result = cli("emg", record(tmp_path / "a.csv", 0.4), "--muscle", "BB=Biceps", "--json").json
    assert result["muscles"]["BB"]["a"]["activity"] == pytest.approx(4e-4 * RECTIFIED, rel=0.01)
    assert "not normalised" in result["notes"][0]


@pytest.mark.parametrize(("people", "too_few"), [(5, True), (6, False)])
def test_people_are_tested_in_pairs_and_too_few_are_called_so(cli, tmp_path, people, too_few):
    folders = study(tmp_path, people)
    result = cli("emg", *folders, "--baseline", "free", "--muscle", "biceps", "--json").json
    support = result["muscles"]["biceps"]["support"]
    assert support["change_percent"] == pytest.approx(-29 - people, abs=0.1)
    assert support["tests"]["wilcoxon_p"] == pytest.approx(2 / 2**people)
    assert any("Too few people" in note for note in result["notes"]) == too_few


def test_the_page_has_plots_and_keeps_names_as_text(cli, tmp_path):
    page = tmp_path / "emg.html"
    outcome = cli("emg", *study(tmp_path, 2), "--baseline", "free", "--out", page)
    assert "−31.0 ± 1.4" in outcome.out
    html = page.read_text(encoding="utf-8")
    assert (html.count("<img"), "<b>" in html, "&lt;b&gt;triceps" in html) == (2, False, True)


@pytest.mark.filterwarnings("default::UserWarning")
def test_hum_at_the_other_mains_frequency_is_pointed_out(cli, tmp_path):
    path = record(tmp_path / "a.csv", 0.1, hum=0.5)
    assert "Try --mains 60" in cli("emg", path, "--muscle", "biceps").err
    assert cli("emg", path, "--muscle", "biceps", "--mains", 60).err == ""


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("p0 p1", "--baseline: free, support"),
        ("p0 p1 --baseline rest", "one of free, support"),
        ("p0 p0 --baseline free", "given twice"),
        ("p0 p1/Free.csv", "either files, or one folder"),
        ("p0 p1/support --baseline free", "No file with mvc in its name for support"),
        ("p0/free.csv p1/Free.csv", "both the condition free"),
        ("p0/free.csv --muscle bicep", "Did you mean biceps"),
        ("p0/free.csv --muscle spare", "is flat"),
        ("p0/free.csv --muscle spare --mvc p0/MVC.csv", "has a signal for spare"),
        ("p0/free.csv --out p0/MVC.csv --overwrite", ".html"),
        ("p9", "There is no p9"),
    ],
)
def test_a_muddled_study_is_refused(cli, tmp_path, monkeypatch, arguments, cause):
    study(tmp_path, 2)
    monkeypatch.chdir(tmp_path)
    outcome = cli("emg", *arguments.split())
    assert outcome.status == 2
    assert cause in outcome.err
