import mujoco
import numpy as np
import pytest

import brachia
from brachia.emulator.plant.world import Plant
from brachia.model.inverse import inverse

ROBOTS = ["arae", "arebo"]


def poses(model, count):
    return np.random.default_rng(0).uniform(*model.ranges, (count, len(model.joints)))


@pytest.mark.parametrize("name", ROBOTS)
def test_pose_jacobian_and_gravity_agree_with_mujoco(name):
    model = brachia.load_robot(name)
    plant, turn = Plant(model), model.to_room
    linear, angular = np.zeros((2, 3, len(model.joints)))
    for q in poses(model, 50):
        plant.place(q)
        cuff = plant.data.site("cuff")
        mujoco.mj_jacSite(plant.model, plant.data, linear, angular, cuff.id)
        assert np.allclose(turn @ model.forward(q)[:3, 3], cuff.xpos, atol=1e-9)
        assert np.allclose(turn @ model.forward(q)[:3, :3], cuff.xmat.reshape(3, 3), atol=1e-9)
        assert np.allclose(turn @ model.jacobian(q)[:3], linear, atol=1e-9)
        assert np.allclose(turn @ model.jacobian(q)[3:], angular, atol=1e-9)
        assert np.allclose(model.gravity_torque(q), plant.data.qfrc_bias, atol=1e-9)


def test_arebos_tip_is_where_its_paper_says():
    model = brachia.load_robot("arebo")
    q = poses(model, 50)
    lifts = np.cumsum(q[:, 1:4], axis=1)
    out, up = np.cos(lifts) @ [0.27, 0.2, 0.1], np.sin(lifts) @ [0.27, 0.2, 0.1]
    tip = np.column_stack([out * np.cos(q[:, 0]), out * np.sin(q[:, 0]), up])
    assert np.allclose(model.forward(q)[:, :3, 3], tip)


def test_araes_parallelogram_gives_each_motor_one_links_lever():
    model = brachia.load_robot("arae")
    q = [0.3, 0.5, -1.4, 0.2, 0.1]
    torque = model.motor_torque(q, [0, 0, 10]) - model.motor_torque(q)
    assert np.allclose(torque, [0, 3.9 * np.cos(0.5), 3.9 * np.cos(0.5 - 1.4)])


@pytest.mark.parametrize("name", ROBOTS)
def test_inverse_kinematics_finds_poses_in_reach_and_admits_to_others(name):
    model = brachia.load_robot(name)
    near = model.park + np.random.default_rng(0).uniform(-0.4, 0.4, (30, len(model.joints)))
    pose = model.to_room @ model.forward(near)[:, :3]
    q, reached = inverse(model, pose[..., 3], pose[..., 2])
    assert reached.all()
    assert np.allclose((model.to_room @ model.forward(q)[:, :3])[..., 2:], pose[..., 2:], atol=1e-3)
    assert not inverse(model, [1, 1, 1])[1]


@pytest.mark.parametrize("q", [[0, 0, 0], [0, 0, np.nan, 0, 0], "abcde"])
def test_wrong_joint_angles_are_refused(q):
    with pytest.raises(brachia.InputError, match="5 finite joint angles"):
        brachia.load_robot("arae").forward(q)
