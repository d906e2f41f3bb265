"""Against the constraint forces of the same closed chain in MuJoCo."""

import mujoco
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from brachia.design.alignment.analysis import analyse
from brachia.design.alignment.file import load_mechanism
from brachia.model import load_robot

STIFF = 'solref="0.002 1" solimp="0.9999 0.9999 0.001"'


def words(values):
    return " ".join(f"{value:.17g}" for value in values)


def bodies(chain, name, springs):
    text = ""
    for index, joint in enumerate(chain.joints):
        kind = "slide" if joint.slides else "hinge"
        text += (
            f'<body pos="{words(joint.offset)}"><inertial pos="0 0 0" mass="1" '
            f'diaginertia=".01 .01 .01"/><joint name="{name}{index}" type="{kind}" '
            f'axis="{words(joint.axis)}" damping="{100 if joint.slides else 1}" '
            f"{springs.get(index, '')}/>"
        )
    quat = Rotation.from_matrix(chain.cuff_rotation).as_quat()[[3, 0, 1, 2]]
    site = f'<site name="{name}" pos="{words(chain.cuff_offset)}" quat="{words(quat)}"/>'
    return text + site + "</body>" * len(chain.joints)


def settled_load(analysis, pose, elastic=False):
    """What the weld puts on each human joint once our actuation has brought the loop to rest.

    The human joints are locked, except that `elastic` misalignments hang on their springs.
    """
    poses, mechanism = analysis.poses, analysis.poses.mechanism
    wanted, human = poses.wanted[pose], mechanism.human
    springs = {
        i: f'stiffness="{human.joints[i].stiffness}" springref="{wanted[i]}"'
        for i in mechanism.misaligning
        if elastic
    }
    locks = "".join(
        f'<joint joint1="human{i}" polycoef="{value:.17g} 0 0 0 0" {STIFF}/>'
        for i, value in enumerate(wanted)
        if i not in springs
    )
    model = mujoco.MjModel.from_xml_string(
        '<mujoco><compiler angle="radian"/><option gravity="0 0 0" timestep="0.001" '
        f'jacobian="dense"/><worldbody>{bodies(mechanism.robot, "robot", {})}'
        f"{bodies(human, 'human', springs)}</worldbody><equality>"
        f'<weld site1="robot" site2="human" {STIFF}/>{locks}</equality></mujoco>'
    )
    data = mujoco.MjData(model)
    data.qpos = np.concatenate([poses.q[pose], wanted])
    data.qfrc_applied[analysis.parts.controlled] = analysis.loads.actuation[pose]
    mujoco.mj_step(model, data, 1000)
    assert np.abs(data.qvel).max() < 1e-4
    weld = data.efc_J.reshape(-1, model.nv)[:6]
    return (weld.T @ data.efc_force[:6])[-len(wanted) :]


def check(analysis, elastic=False):
    mechanism = analysis.poses.mechanism
    torque = mechanism.human.each("torque")[mechanism.main]
    for pose in np.random.default_rng(0).choice(np.flatnonzero(analysis.regular), 5):
        load = settled_load(analysis, pose, elastic)
        np.testing.assert_allclose(load[mechanism.main], torque, atol=0.002)
        np.testing.assert_allclose(
            load[mechanism.misaligning], analysis.loads.load[pose], atol=0.02
        )


@pytest.mark.parametrize("name", ["prr", "two-axis", "arebo"])
def test_our_actuation_gives_the_wanted_torque_and_the_load_that_we_predict(example, name):
    check(example(name))


def test_a_rigid_hinge_forces_the_elbow_as_hard_as_we_predict(example):
    assert np.abs(example("hinge").loads.load).max() == pytest.approx(2000 * 0.01)
    check(example("hinge"), elastic=True)


def test_a_loop_that_lacks_one_joint_is_forced_as_we_predict(variant):
    def put_on_a_slanted_slide(tables):
        slide = {"type": "prismatic", "axis": [2, 1, 0], "min": -0.05, "max": 0.05}
        tables["joint"].insert(0, slide)
        tables["human"][0]["stiffness"] = 5000

    check(analyse(load_mechanism(variant("hinge", put_on_a_slanted_slide))), elastic=True)


def test_arebos_chain_and_actuation_are_those_of_its_robot_file(example):
    analysis, robot = example("arebo"), load_robot("arebo")
    q, placed = analysis.poses.q, analysis.poses.mechanism.human.place(analysis.poses.wanted)
    pose = robot.to_room @ robot.forward(q)[:, :3]
    np.testing.assert_allclose(pose[..., 3], placed.position, atol=1e-7)
    np.testing.assert_allclose(pose[..., :3], placed.rotation, atol=1e-7)
    force = analysis.loads.load[:, :3] @ robot.to_room
    motors = robot.motor_torque(q, force) - robot.motor_torque(q)
    np.testing.assert_allclose(analysis.loads.actuation, motors, atol=1e-6)
