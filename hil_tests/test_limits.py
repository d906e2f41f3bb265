"""The walls, and the limits on force, speed, torque and heat, measured in the plant."""

import numpy as np
import pytest

import brachia


def speeds(path, every=0.01):
    return np.linalg.norm(np.diff(path, axis=0), axis=1) / every


@pytest.mark.rig(empty=True, built={("joint", 0, "max_deg"): 178})
def test_soft_wall_stops_a_joint_inside_its_range(rig):
    rig.plant.place(rig.plant.q + np.radians([145, 0, 0, 0, 0]), stand=True)
    rig.robot.transparent()
    around = np.cross([0, 0, 1], rig.cuff)
    rig.plant.push(12 * around / np.linalg.norm(around))
    yaw = np.degrees(rig.watch(lambda: rig.plant.q[0], over=0.8))
    assert 152 < yaw[-1] <= yaw.max() < 160
    assert rig.robot.state.fault is None


@pytest.mark.rig(empty=True, limits={"box_max": [0.74, 0.74, -0.2]})
def test_workspace_wall_is_a_spring_of_2000_newtons_a_metre(rig):
    rig.robot.transparent()
    rig.plant.push([0, 0, 20])
    heights = rig.watch(lambda: rig.cuff[2], over=1)
    assert heights[0] < -0.22
    assert heights[-1] == pytest.approx(-0.2 + 20 / 2000, abs=0.003)
    # The push's work over the 56 mm to the wall, all stored in the spring, would take it 45 mm in.
    assert heights.max() < -0.2 + 0.05


@pytest.mark.rig(limits={"force": 30})
def test_force_on_an_arm_that_resists_stays_within_the_limit(rig):
    rig.robot.impedance(rig.cuff + np.array([0, 0.2, 0]), stiffness=3000, support=0)
    rig.plant.remove_stand()
    rig.run(1.1)
    force = np.linalg.norm(rig.plant.cuff_force())
    assert 25 < force < 33  # friction adds or takes a few newtons
    assert np.linalg.norm(rig.robot.state.force) == pytest.approx(30, abs=0.1)


def test_cuff_is_braked_above_the_speed_limit(make_rig):
    def top_speed(limit):
        rig = make_rig(empty=True, limits={"speed": limit})
        rig.robot.transparent()
        rig.plant.push([0, 0, 10])
        return speeds(rig.watch(lambda: rig.cuff, over=0.3)).max()

    assert top_speed(0.3) < 0.3 + 10 / 100 + 0.02 < 0.6 < top_speed(2)


@pytest.mark.rig(limits={"torque": 12, "torque_rate": 100})
def test_torque_and_its_rate_stay_within_their_limits(rig):
    rig.robot.transparent()
    torques, drives = [], rig.emulator.drives
    rig.emulator.each_tick = lambda: torques.append([drive.command.torque for drive in drives])
    rig.robot.force([0, 0, 60], support=0)
    rig.run(0.3)
    code = 130 / 4095
    assert np.abs(torques).max() == pytest.approx(12, abs=code)
    assert np.abs(np.diff(torques, axis=0)).max() == pytest.approx(0.1, abs=code + 0.002)


@pytest.mark.rig(person=brachia.Person(130, 1.9), limits={"thermal_time": 0.5})
def test_arm_too_heavy_for_the_rated_18_newton_metres_is_held_and_then_lowered(rig):
    emulator = rig.emulator
    from brachia.emulator.motions import through

    emulator.seat(rig.plant.person, start=through(rig.plant.person, [(10, 60, 20, 35, 0, 0, 0)]))
    rig.person.go_limp()
    rig.robot.support(1)
    with pytest.raises(brachia.FaultError, match="above its rated torque"):
        rig.robot.wait(4)
    rig.plant.remove_stand()
    assert max(abs(drive.torque) for drive in emulator.drives) > 18
    assert rig.cuff_drop(over=4.9) < 0.02
    path = rig.watch(lambda: rig.cuff, over=0.7)
    assert rig.robot.state.mode == "lowering"
    assert path[-1, 2] < path[0, 2] - 0.02 and speeds(path).max() < 0.3
