"""`brachia bench alarms`, and proof that it counts a fault."""

import dataclasses

import pytest

from brachia.model.hardware import TYPICAL
from brachia.rig.campaign import alarms, draw


def test_the_full_plan_gives_every_robot_and_mode_an_equal_share_of_ten_hours():
    sessions = alarms.plan(alarms.FULL_HOURS, seed=0)
    assert sum(session.seconds for session in sessions) == pytest.approx(36_000)
    pairs = [(session.robot, session.mode) for session in sessions]
    assert {pairs.count(pair) for pair in pairs} == {len(pairs) / 2 / len(draw.MODES)}
    assert len({session.seed for session in sessions}) == len(sessions)


def test_drives_that_lose_a_tenth_of_their_replies_raise_an_alarm(monkeypatch):
    lossy = dataclasses.replace(TYPICAL, lost_replies=0.1)
    monkeypatch.setattr(draw, "draw_hardware", lambda random: lossy)
    result = alarms.count_alarms([alarms.Session("arae", "support", 10, 0)])
    assert result["false_faults"] == 1 and not result["passed"]
    assert result["hours"] < 10 / 3600


@pytest.mark.parametrize("lies", [False, True])
def test_a_hot_drive_is_a_false_alarm_only_if_its_thermometer_lies(monkeypatch, lies):
    figures = {"reply_length": 8, "heating_time": 45, "trip_temperature": 120}
    if lies:
        figures["temperature_offset"] = 100
    else:
        monkeypatch.setattr("brachia.emulator.devices.drives.motor.AMBIENT", 81.0)
    monkeypatch.setattr(draw, "draw_hardware", lambda _: dataclasses.replace(TYPICAL, **figures))
    result = alarms.count_alarms([alarms.Session("arae", "support", 3, 0)])
    assert (result["false_faults"], result["true_overheats"]) == (lies, not lies)


def test_the_brakes_near_the_body_do_not_shake_a_light_arm_into_an_alarm():
    assert alarms.run_session(alarms.Session("arae", "force", 18.5, 316721330))[1] is None


def test_a_rotor_that_crosses_its_backlash_under_part_support_is_no_alarm():
    session = alarms.Session("arae", "support", 3, 310)
    assert session.support < 0.5
    assert alarms.run_session(session)[1] is None
