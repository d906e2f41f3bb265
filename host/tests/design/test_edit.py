import numpy as np
import pytest

from brachia.errors import InputError
from brachia.model import load_robot
from brachia.model.edit import edit_robot
from brachia.model.file import parse_robot


def test_changes_one_line_and_keeps_every_comment():
    robot = load_robot("arae")
    text = edit_robot(robot, {("joint", 1, "mass"): np.float64(0.7)})
    assert text == robot.text.replace("mass = 0.8\n", "mass = 0.7\n")


def test_adds_values_that_were_left_to_their_defaults():
    changes = {
        ("joint", 0, "centre"): np.array([0, 0.01, 0]),
        ("joint", 3, "encoder", "offset_deg"): 90,
        ("wiring", "adc_range"): 10,
        ("friction_compensation",): 0.5,
    }
    robot = parse_robot(edit_robot(load_robot("arae"), changes), "edited")
    assert robot.joints[0].centre == (0, 0.01, 0)
    assert robot.joints[3].encoder.offset == pytest.approx(np.pi / 2)
    assert (robot.wiring.adc_range, robot.friction_compensation) == (10, 0.5)


def test_finds_keys_in_the_letter_case_of_the_file():
    text = load_robot("arae").text.replace("[[joint]]", "[[Joint]]").replace("mass =", "MASS =")
    edited = edit_robot(parse_robot(text, "typed"), {("joint", 1, "mass"): 0.7})
    assert edited == text.replace("MASS = 0.8\n", "MASS = 0.7\n")


def test_refuses_a_change_that_makes_a_bad_robot_file():
    with pytest.raises(InputError, match="joint 2: mass is -1"):
        edit_robot(load_robot("arae"), {("joint", 1, "mass"): -1})
