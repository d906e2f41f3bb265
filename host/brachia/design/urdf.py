"""A robot file as URDF."""

import warnings
from xml.etree import ElementTree as xml

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.transform import Rotation

from ..model.parts import Joint
from ..model.robot import DRIVEN, Array, RobotModel

_ROD_RADIUS = 0.015  # m


def to_urdf(robot: RobotModel, upright: bool = False) -> str:
    """Links `base`, `link1`… and `cuff`, joined by `joint1`…, which take the robot's own angles.

    `upright` hangs the base from a link `room`, whose z axis points up.
    """
    root = xml.Element("robot", name="".join(filter(str.isprintable, robot.name)) or "robot")
    root.append(xml.Comment(f" Gravity in the frame of base: {_numbers(robot.gravity)} m/s^2 "))
    # MuJoCo would otherwise drop the cuff's frame and the rods. Other parsers skip this element.
    keep = {"fusestatic": "false", "discardvisual": "false"}
    xml.SubElement(xml.SubElement(root, "mujoco"), "compiler", keep)
    if upright:
        xml.SubElement(root, "link", name="room")
        _joint(root, "mount", "fixed", "room", "base", np.zeros(3), _rpy(robot.to_room))
    xml.SubElement(root, "link", name="base")
    parent, end = "base", np.zeros(3)
    for number, joint in enumerate(robot.joints, 1):
        # A link's frame has the axes of its DH frame, but sits on the joint that turns it.
        link, rpy = f"link{number}", (joint.alpha, 0, joint.offset)
        axis = np.array([0, np.sin(joint.alpha), np.cos(joint.alpha)])
        hinge = _joint(root, f"joint{number}", "revolute", parent, link, end, rpy)
        xml.SubElement(hinge, "axis", xyz=_numbers(axis))
        effort = robot.limits.torque if number <= DRIVEN else 0
        limits = {"lower": joint.low, "upper": joint.high, "velocity": robot.limits.motor_speed}
        xml.SubElement(hinge, "limit", _attributes(effort=effort, **limits))
        parent, end = link, joint.d * axis + [joint.a, 0, 0]
        _link(root, link, joint, end)
    _joint(root, "strap", "fixed", parent, "cuff", end, np.zeros(3))
    xml.SubElement(root, "link", name="cuff")
    xml.indent(root)
    return f'<?xml version="1.0" encoding="utf-8"?>\n{xml.tostring(root, encoding="unicode")}\n'


def _joint(
    root: xml.Element, name: str, kind: str, parent: str, child: str, xyz: Array, rpy: ArrayLike
) -> xml.Element:
    joint = xml.SubElement(root, "joint", name=name, type=kind)
    xml.SubElement(joint, "parent", link=parent)
    xml.SubElement(joint, "child", link=child)
    xml.SubElement(joint, "origin", _attributes(xyz=xyz, rpy=rpy))
    return joint


def _link(root: xml.Element, name: str, joint: Joint, end: Array) -> None:
    link = xml.SubElement(root, "link", name=name)
    inertial = xml.SubElement(link, "inertial")
    xml.SubElement(inertial, "origin", _attributes(xyz=end + joint.centre))
    xml.SubElement(inertial, "mass", _attributes(value=joint.mass))
    moments = dict.fromkeys(("ixx", "iyy", "izz"), joint.inertia)
    xml.SubElement(inertial, "inertia", _attributes(**moments, ixy=0, ixz=0, iyz=0))
    visual = xml.SubElement(link, "visual")
    geometry = xml.SubElement(visual, "geometry")
    if length := float(np.linalg.norm(end)):
        rpy = 0, np.arctan2(np.hypot(end[0], end[1]), end[2]), np.arctan2(end[1], end[0])
        xml.SubElement(visual, "origin", _attributes(xyz=end / 2, rpy=rpy))
        xml.SubElement(geometry, "cylinder", _attributes(radius=_ROD_RADIUS, length=length))
    else:
        xml.SubElement(geometry, "sphere", _attributes(radius=2 * _ROD_RADIUS))


def _rpy(rotation: Array) -> Array:
    with warnings.catch_warnings():
        # A base on its side has many equal sets of angles; any of them will do.
        warnings.filterwarnings("ignore", "Gimbal lock")
        return Rotation.from_matrix(rotation).as_euler("xyz")


def _attributes(**values: ArrayLike) -> dict[str, str]:
    return {key: _numbers(value) for key, value in values.items()}


def _numbers(values: ArrayLike) -> str:
    return " ".join(f"{round(float(value), 14) + 0.0:.15g}" for value in np.ravel(values))
