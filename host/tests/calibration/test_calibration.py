import dataclasses
import json
import threading

import numpy as np
import pytest

import brachia
from brachia.arm.girdle import ARMS
from brachia.bench.calibration import GOALS, compare, draw_case, ordinary_use, seated_limp
from brachia.calibration.plan import ROUNDS
from brachia.therapy import CalibrationError, calibrate, refine


def refusal(robot, person, mode="hold"):
    with pytest.raises(CalibrationError) as caught:
        calibrate(robot, person)
    assert robot.state.mode == mode
    return caught.value.cause


def test_a_heavy_person_off_the_usual_seat_is_measured_gently_despite_a_wrong_mass():
    case = draw_case(8)
    assert case.truth.mass > 100
    shares, places, forces = [], [], []
    with seated_limp(case) as (robot, emulator):

        def watch(share, _instruction):
            shares.append(share)
            places.append([robot.time, *emulator.plant.point(), *emulator.plant.point("shoulder")])
            forces.append(np.linalg.norm(emulator.plant.cuff_force()))

        result = calibrate(robot, dataclasses.replace(case.guess, mass=60), watch)
        assert (robot.state.mode, robot.person) == ("hold", result.person)
    assert json.loads(json.dumps(dataclasses.asdict(result)))["cuff"] == result.cuff
    row, places = compare(case, result), np.array(places)[::5]
    for key, goal in GOALS.items():
        assert abs(getattr(row, key)) < goal, key
    assert abs(row.heading) < 2 * result.uncertainty.heading
    assert result.cuff == pytest.approx(case.truth.balance + 0.01, abs=0.008)
    assert shares == sorted(shares)
    assert shares[-1] == 1
    steps = np.diff(places, axis=0)
    assert (np.linalg.norm(steps[:, 1:4], axis=1) / steps[:, 0]).max() < 0.2
    assert max(forces) < 1.4 * case.truth.arm_weight
    assert np.ptp(places[:, 4:], axis=0).max() > 0.01, "the shoulder must really have moved"


def test_ordinary_use_corrects_a_tour_that_went_wrong_and_a_lean_is_refused(tmp_path, monkeypatch):
    case = draw_case(9)
    monkeypatch.setattr("brachia.bench.calibration._ROUNDS", 1)
    monkeypatch.setattr("brachia.calibration.tour.ROUNDS", ROUNDS[:2])  # too little to go on
    monkeypatch.setattr("brachia.calibration.procedure.judge", lambda *_: None)
    with seated_limp(case) as (robot, emulator):
        toured = calibrate(robot, case.guess)
        with robot.record(tmp_path / "use.mcap"):
            ordinary_use(case, robot, emulator)
        emulator.plant.subject.lean(0.3, 2)
        with robot.record(tmp_path / "short.mcap"):
            robot.wait(2)
        monkeypatch.setattr("brachia.calibration.refining.SHORTEST", 3)
        with robot.record(tmp_path / "lean.mcap"):
            robot.wait(3.2)
    refined = refine(toured, brachia.read_log(tmp_path / "use.mcap"))
    before, after = compare(case, toured), compare(case, refined)
    assert after.shoulder < before.shoulder
    assert after.shoulder_doubt < 0.9 * before.shoulder_doubt
    with pytest.raises(brachia.InputError, match="Record for longer"):
        refine(toured, brachia.read_log(tmp_path / "short.mcap"))
    with pytest.raises(CalibrationError, match="leaned"):
        refine(refined, brachia.read_log(tmp_path / "lean.mcap"))


def test_the_emulators_stand_is_not_taken_for_a_person_who_resists():
    case = draw_case(9, seed=1)  # seated so that one motor turns towards its stop as the cuff rises

    def stop_once_lifted(share, _instruction):
        if share > 0.08:
            raise InterruptedError

    with seated_limp(case) as (robot, _), pytest.raises(InterruptedError):
        calibrate(robot, case.guess, stop_once_lifted)


def test_the_benchmark_hides_both_of_a_persons_recorded_girdles_from_the_fit():
    kept = [row.tolist() for row in draw_case(19).strangers]
    assert [arm for arm, row in enumerate(ARMS) if row.tolist() not in kept] == [2, 3]


def test_a_person_who_holds_their_arm_stiff_is_named_and_gets_no_file(cli, tmp_path):
    path = tmp_path / "person.toml"
    outcome = cli("calibrate", "--out", path, "--port", "sim://arae?motion=still", "--json")
    assert (outcome.status, outcome.json["cause"]) == (1, "resists")
    assert "resisted" in outcome.err
    assert not path.exists()


def test_the_command_refines_a_tour_that_it_has_saved_first(cli, tmp_path, monkeypatch):
    path, seen = tmp_path / "person.toml", []

    def watched(toured, use):
        assert brachia.load_person(path) == toured.person
        seen.extend([toured, refine(toured, use), np.ptp(use.time)])
        return seen[1]

    monkeypatch.setattr("brachia.calibration.refining.refine", watched)
    assert cli("calibrate", "--out", path, "--port", "sim://arae", "--refine", 15).status == 0
    toured, refined, seconds = seen
    assert brachia.load_person(path) == refined.person != toured.person
    assert seconds == pytest.approx(15, abs=0.2)

    def faulted(*_):
        raise brachia.RefusedError("The robot has stopped.")

    monkeypatch.setattr("brachia.calibration.procedure.calibrate", lambda *_: toured)
    monkeypatch.setattr("brachia.calibration.refining.watch_use", faulted)
    path.unlink()
    outcome = cli("calibrate", "--out", path, "--port", "sim://arae", "--refine", 15)
    assert "Not refined" in outcome.err
    assert brachia.load_person(path) == toured.person


def test_a_person_who_lifts_their_own_arm_is_said_to_help():
    case = draw_case(2)
    with seated_limp(case) as (robot, emulator):

        def lift(share, _instruction):
            lifting = case.truth.arm_weight * np.clip(30 * (share - 0.08), 0, 1)
            emulator.plant.data.body("forearm").xfrc_applied[1:3] = lifting / 2, lifting

        with pytest.raises(CalibrationError) as caught:
            calibrate(robot, case.guess, lift)
    assert caught.value.cause == "helps"


def test_an_elbow_that_floats_up_ends_the_motion():
    case = draw_case(2)
    near = {key: dataclasses.replace(getattr(case, key), cuff=0.08) for key in ("truth", "guess")}
    with seated_limp(dataclasses.replace(case, **near)) as (robot, _):
        assert refusal(robot, near["guess"]) == "elbow-rises"


def test_the_wrong_side_or_a_raised_forearm_is_refused_with_the_motors_still_off():
    case = draw_case(2)
    with seated_limp(case) as (robot, _):
        wrong = dataclasses.replace(case.guess, side="left")
        assert refusal(robot, wrong, "idle") == "wrong-side"
    with seated_limp(dataclasses.replace(case, start=(0, 30, 0, 105))) as (robot, _):
        assert refusal(robot, case.guess, "idle") == "start-pose"


def test_a_stop_from_another_thread_ends_it_at_once_and_keeps_the_person_of_before():
    case = draw_case(4)
    with seated_limp(case) as (robot, _):
        robot.set_person(case.truth)
        robot.support(1)
        robot.wait(1.6)
        stopped = []

        def stop_once(share, _instruction):
            if share > 0.08 and not stopped:
                stopped.append(robot.time)
                thread = threading.Thread(target=robot.stop)
                thread.start()
                thread.join()

        with pytest.raises(brachia.RefusedError, match="stopped"):
            calibrate(robot, case.guess, stop_once)
        assert robot.time - stopped[0] < 0.1
        assert (robot.state.mode, robot.person) == ("hold", case.truth)


def test_the_command_writes_a_person_file_for_a_cuff_on_the_upper_arm_too(cli, tmp_path):
    brachia.Person(70, 1.75, upper_cuff=0.17).save(tmp_path / "truth.toml")
    port = f"sim://arebo?person={tmp_path / 'truth.toml'}"
    outcome = cli("calibrate", "--out", tmp_path / "person.toml", "--port", port, "--json")
    found = brachia.load_person(tmp_path / "person.toml")
    assert found.upper_cuff == pytest.approx(0.17, abs=0.003)
    assert outcome.json["person"]["upper_cuff"] == found.upper_cuff
    assert outcome.json["uncertainty"]["arm_weight"] is None


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--side", "left"], "--mass, --height"),
        (["--port", "sim://arae", "--cuff-mm", "0.14"], "--cuff-mm"),
        (["--port", "sim://arae", "--height", "178"], "height"),
    ],
)
def test_missing_or_mistaken_measures_are_refused_before_anything_moves(
    cli, tmp_path, arguments, words
):
    outcome = cli("calibrate", "--out", tmp_path / "person.toml", *arguments)
    assert outcome.status == 2
    assert words in outcome.err


def test_a_person_file_is_not_overwritten_unasked(cli, tmp_path):
    path = tmp_path / "person.toml"
    path.write_text("kept")
    assert cli("calibrate", "--out", path, "--port", "sim://arae").status == 2
    assert path.read_text() == "kept"
