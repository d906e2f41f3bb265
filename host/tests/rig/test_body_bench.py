"""`brachia bench body`, and proof that it feels a hard press."""

import dataclasses

from brachia.bench import body


def test_random_commands_press_lightly():
    result = body.measure_presses(20, seed=0)
    assert result["parts"] and result["passed"]


def test_zones_that_are_in_the_wrong_place_fail_it(monkeypatch):
    def seat_far_forward(*setup, seat=body._seat):
        emulator, told = seat(*setup)
        x, y, z = told.shoulder
        return emulator, dataclasses.replace(told, shoulder=(x, y - 0.2, z - 0.2))

    monkeypatch.setattr(body, "_seat", seat_far_forward)
    assert not body.measure_presses(8, seed=0)["passed"]


def test_a_hand_that_outruns_its_cuff_is_slowed_before_the_table():
    presses = body.sit((2, 47, 13))
    assert max((press.force for press in presses), default=0) <= body.BODY_LIMIT
