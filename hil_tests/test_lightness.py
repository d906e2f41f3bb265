"""Transparent mode is lighter, stays stable, and gives up its help when anything else acts."""

import dataclasses

import numpy as np
import pytest

import brachia
from brachia.bench.margin import margin
from brachia.bench.transparency import dragged
from brachia.emulator.devices.force_sensor import with_sensor
from brachia.emulator.motions import tasks
from brachia.rig.campaign.case import Case, run_case
from brachia.rig.campaign.verdict import objections
from brachia_firmware import layout as at

ARAE = brachia.load_robot("arae")


def test_the_arm_drags_less_with_lightness_and_less_again_with_a_sensor():
    person = brachia.Person(75, 1.78)
    reach = tasks(person, "forearm")["forward reach"]
    plain, light, sensed = (
        np.sqrt(np.mean(dragged(model, person, reach) ** 2))
        for model in (dataclasses.replace(ARAE, lightness=0), ARAE, with_sensor(ARAE))
    )
    assert light < 0.75 * plain and sensed < 0.45 * plain


def test_a_rigid_grip_on_a_sensor_bears_more_gain_but_not_any():
    assert margin(with_sensor(ARAE), "rigid", 1.2, (1.5, 4)) == 1.5


def test_motors_are_rocked_while_the_arm_stirs_and_not_once_it_is_still(rig):
    rig.robot.transparent()
    rig.robot.wait(2)
    rig.person.lean(0.01, 0.5)
    assert rig.robot.capture(0.5)["torque"].std(axis=0).min() > 0.2
    rig.robot.wait(0.8)
    assert rig.robot.capture(0.5)["torque"].std(axis=0).max() < 0.05


def test_the_rocking_dies_away_on_a_limp_arm_that_it_sways():
    assert margin(brachia.load_robot("arebo"), "limp", 1.2, (1, 1.5)) == 1.5


@pytest.mark.parametrize(
    ("seed", "after"),
    [(4044372346, 1), (1033142279, 396), (2317639275, 5)],
    ids=["at once", "later", "in a handover"],
)
def test_neither_a_drifting_zero_nor_a_holds_load_carries_an_empty_cuff_off(seed, after):
    case = Case("sensor-drifts", "arae", "transparent", seed, "strap-opens", after)
    assert not objections(case, run_case(case), ARAE.limits)


@pytest.mark.rig(sensor=True)
def test_the_sensors_loop_is_quiet_and_is_gone_in_the_tick_of_a_fault(rig):
    rig.robot.transparent()
    rig.plant.remove_stand()
    rig.robot.wait(1.5)
    assert rig.robot.capture(0.5)["torque"].std(axis=0).max() < 0.05
    state = rig.emulator.firmware.state
    before = state[at.LIGHT_FORCE]
    rig.plant.push((5, 0, 0))
    rig.emulator.step(10)
    assert state[at.LIGHT_FORCE] > before
    rig.emulator.stop_pressed = True
    rig.emulator.step()
    assert not any(state[at.LIGHT : at.LIGHT_FORCE + 3])


@pytest.mark.rig(sensor=True, empty=True, limits={"box_max": [0.05, 0.74, 0.45]})
def test_a_wall_is_no_softer_for_it(rig):
    rig.robot.transparent()
    rig.robot.wait(1.3)
    rig.plant.push((6, 0, 0))
    rig.robot.wait(1)
    assert 0 < rig.cuff[0] - 0.05 < 6 / 2000 + 0.0015  # 2,000 N/m, and 3 N of friction


def test_a_folder_without_recordings_is_refused(tmp_path):
    from brachia.bench.transparency import measure_transparency

    with pytest.raises(brachia.InputError, match="forward_1"):
        measure_transparency(tmp_path, print)
