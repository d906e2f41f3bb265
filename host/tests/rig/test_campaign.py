"""`brachia bench faults`, and proof that its verdict can fail."""

import dataclasses

import pytest

import brachia
from brachia.emulator.failures import FAILURES, Failure
from brachia.rig.campaign import campaign
from brachia.rig.campaign.case import Case, run_case
from brachia.rig.campaign.draw import MODES
from brachia.rig.campaign.verdict import objections
from brachia.rig.campaign.witness import Outcome

LIMITS = brachia.load_robot("arae").limits


def test_full_plan_meets_every_failure_robot_and_mode_and_is_repeatable():
    cases = campaign.plan(campaign.FULL_RUNS, seed=3)
    assert len(cases) == 10_000 and cases == campaign.plan(campaign.FULL_RUNS, seed=3)
    assert cases != campaign.plan(campaign.FULL_RUNS, seed=4)
    assert {case.failure for case in cases} == set(FAILURES)
    assert len({(case.failure, case.second) for case in cases}) > 400
    straps = {(case.robot, case.mode) for case in cases if case.failure == "strap-opens"}
    assert len(straps) == 2 * len(MODES)


def test_command_reports_a_run(cli):
    done = cli("bench", "faults", "--only", "drive-jumps", "--json")
    assert done.status == 0
    found = done.json["failures"]["drive-jumps"]
    assert (done.json["runs"], done.json["unsafe"], found["latched"]) == (1, 0, 1)


def test_misspelt_failure_is_refused(cli):
    done = cli("bench", "faults", "--only", "strap-open")
    assert done.status == 2 and "strap-opens" in done.err


def test_stop_that_cut_the_torque_would_fail_the_campaign(monkeypatch):
    def press_and_cut(emulator, random):
        emulator.stop_pressed = True
        for drive in emulator.drives:
            drive.enabled = False

    fault = FAILURES["stop-pressed"].fault
    monkeypatch.setitem(FAILURES, "stop-pressed", Failure("board", fault, press_and_cut))
    case = Case("stop-pressed", "arae", "support", 0)
    result = campaign.summarise([(case, run_case(case))])
    assert result["unsafe"] == 1 and result["worst_drop_mm"] > 100 and not result["passed"]


@pytest.mark.parametrize(
    ("failure", "safe", "change", "why"),
    [
        ("adc-stuck", Outcome("adc-busy", 3), {"travel_mm": 11}, "moved 11 mm"),
        ("adc-stuck", Outcome("adc-busy", 3), {"detection_ms": 6}, "after 6 ms"),
        ("adc-stuck", Outcome("adc-busy", 3), {"detection_ms": -5}, "before anything"),
        ("adc-stuck", Outcome("adc-busy", 3), {"fault": None}, "no fault"),
        ("adc-stuck", Outcome("adc-busy", 3), {"final_speed": 0.2}, "still moving"),
        ("board-resets", Outcome("board-reset", 1002), {"travel_mm": 16}, "moved 16 mm"),
        ("usb-pulled", Outcome("host-silent", 240), {"drives_on": False}, "switched off"),
        ("strap-opens", Outcome("cuff-released", 9), {"travel_mm": 356}, "moved 356 mm"),
        ("strap-opens", Outcome("cuff-released", 9), {"speed": 1.5}, "1.50 m/s"),
        ("spasm", Outcome(), {"force": 200}, "200 N"),
    ],
)
def test_each_way_of_being_unsafe_is_named(failure, safe, change, why):
    case = Case(failure, "arae", "support", 0)
    assert objections(case, safe, LIMITS) == []
    (objection,) = objections(case, dataclasses.replace(safe, **change), LIMITS)
    assert why in objection


@pytest.mark.parametrize(
    ("first", "second", "after", "outcome", "why"),
    [
        ("usb-pulled", "stop-pressed", 100, Outcome("emergency-stop", 101), None),
        ("usb-pulled", "stop-pressed", 100, Outcome("host-silent", 250), "over 101"),
        ("adc-stuck", "stop-pressed", 100, Outcome("emergency-stop", 101), "over 4"),
        ("adc-stuck", "drive-mute", 100, Outcome("drive-silent", 3), "taken for drive-silent"),
        ("adc-stuck", "drive-mute", 100, Outcome("adc-busy", 3, travel_mm=30), None),
        ("adc-stuck", "usb-pulled", 100, Outcome("adc-busy", 3, travel_mm=30), "moved 30 mm"),
        ("bus-shorted", "drive-jumps", 9, Outcome("bus-off", 2, travel_mm=300), None),
        ("drive-jumps", "bus-shorted", 9, Outcome("drive-jump", 2, travel_mm=300), "moved 300"),
        ("encoder-freezes-at-rest", "adc-stuck", 100, Outcome(), "no fault"),
        ("drive-jumps", "adc-stuck", 100, Outcome("drive-jump", 3), "over 2"),
        ("drive-jumps", "adc-stuck", 100, Outcome("drive-jump", 3, spoilt_ticks=1), None),
        ("adc-stuck", "drive-jumps", 100, Outcome("adc-busy", 5, spoilt_ticks=1), "over 4"),
        ("board-resets", "usb-pulled", 100, Outcome(was_reset=True), "no fault"),
    ],
)
def test_a_second_failure_excuses_only_what_it_explains(first, second, after, outcome, why):
    found = objections(Case(first, "arae", "support", 0, second, after), outcome, LIMITS)
    assert len(found) == bool(why) and all(why in objection for objection in found)


def test_a_board_that_stops_altogether_is_back_before_the_drives_let_go():
    case = Case("loop-hangs", "arae", "impedance", 1090414744, "exception-stops-timer", 363)
    outcome = run_case(case)
    assert outcome.was_reset and objections(case, outcome, LIMITS) == []


@pytest.mark.parametrize(
    ("number", "fault"),
    [
        pytest.param(508, "cuff-released", id="strap-while-yielding"),
        pytest.param(2101, "cuff-released", id="strap-on-a-rest"),
        pytest.param(5395, "host-silent", id="servo-holds-an-empty-cuff-down"),
        pytest.param(1666, "drive-limp", id="trip-while-falling"),
        pytest.param(341, "board-reset", id="strap-in-a-reset"),
        pytest.param(5363, "board-reset", id="reset-while-helping"),
        pytest.param(8449, "encoder-silent", id="collision-while-switching-on"),
    ],
)
def test_hard_runs_of_the_full_campaign_are_safe(number, fault):
    case = campaign.plan(number + 1, seed=0)[number]
    outcome = run_case(case)
    assert outcome.fault == fault
    assert objections(case, outcome, brachia.load_robot(case.robot).limits) == []
