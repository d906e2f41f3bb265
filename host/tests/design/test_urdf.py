import mujoco
import numpy as np
import pytest

from brachia.design.urdf import to_urdf
from brachia.model import load_robot
from brachia.model.edit import edit_robot
from brachia.model.file import parse_robot


def parsed(text):
    model = mujoco.MjModel.from_xml_string(text)
    return model, mujoco.MjData(model)


def skewed():
    """ARAE with no zero or right angle left in a row, and a tilted base."""
    row = {"d": 0.07, "a": 0.11, "alpha_deg": 35, "offset_deg": -20, "centre": [0.01, 0.02, 0.03]}
    changes = {("joint", 2, key): value for key, value in row.items()}
    changes["gravity",] = [3.27, 6.54, -6.54]
    return parse_robot(edit_robot(load_robot("arae"), changes), "skewed")


@pytest.mark.parametrize("upright", [False, True])
@pytest.mark.parametrize("robot", [load_robot("arae"), load_robot("arebo"), skewed()])
def test_mujoco_reads_our_kinematics_and_weights_from_the_urdf(robot, upright):
    model, data = parsed(to_urdf(robot, upright))
    turn = robot.to_room if upright else np.eye(3)
    model.opt.gravity = turn @ robot.gravity
    np.testing.assert_allclose(model.jnt_range.T, robot.ranges)
    for q in np.random.default_rng(0).uniform(*robot.ranges, (20, len(robot.joints))):
        data.qpos = q
        mujoco.mj_forward(model, data)
        pose, cuff = turn @ robot.forward(q)[:3], data.body("cuff")
        np.testing.assert_allclose(cuff.xpos, pose[:, 3], atol=1e-9)
        np.testing.assert_allclose(cuff.xmat.reshape(3, 3), pose[:, :3], atol=1e-9)
        np.testing.assert_allclose(data.qfrc_bias, robot.gravity_torque(q), atol=1e-9)


def test_a_name_with_markup_stays_a_name():
    name = 'a "<b>" & -->'
    robot = parse_robot(edit_robot(load_robot("arae"), {("name",): name + "\a"}), "named")
    assert mujoco.MjSpec.from_string(to_urdf(robot)).modelname == name


def test_the_command_prints_or_writes_and_never_overwrites_unasked(cli, tmp_path):
    path = tmp_path / "arebo.urdf"
    assert cli("design", "urdf", "arebo", "--out", path).status == 0
    assert cli("design", "urdf", "arebo").out == path.read_text()
    assert cli("design", "urdf", "arae", "--out", path).status == 2
    assert cli("design", "urdf", "arebo", "--json").json["urdf"] == path.read_text()
