"""Reads and checks a mechanism file."""

import math
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

from ...errors import InputError
from ...files.settings import Section, read_settings
from ...files.text import StrPath
from ...model import RobotModel, load_robot
from ...model.robot import DRIVEN
from .mechanism import Chain, Joint, Mechanism

VERSION = 1
SHIPPED = Path(__file__).with_name("mechanisms")
MOST_JOINTS = 12
MOST_MAIN = 3

_TOP = "name robot joint cuff human human_cuff"
_EITHER = "name type role offset axis min max min_deg max_deg"
_JOINT = f"{_EITHER} start start_deg"
_HUMAN = f"{_EITHER} torque stiffness"
_CUFF = "offset", "turn_deg"


def load_mechanism(mechanism: StrPath) -> Mechanism:
    """Load a shipped example by name, or a mechanism file by path."""
    shipped = {path.stem: path for path in SHIPPED.glob("*.toml")}
    path = shipped.get(str(mechanism).casefold(), Path(mechanism))
    if not path.exists():
        raise InputError(
            f"There is no mechanism {str(mechanism)!r}. "
            f"Give a mechanism file's path, or one of {', '.join(sorted(shipped))}."
        )
    top = read_settings(path, "mechanism file", _TOP.split(), VERSION)
    if "robot" in top and ("joint" in top or "cuff" in top):
        raise InputError(f"{path} names a robot, so remove its [[joint]] and [cuff] tables.")
    if "robot" in top:
        beside = path.parent / top.text("robot")
        robot = _robot_chain(load_robot(beside if beside.is_file() else top.text("robot")))
    else:
        joints = [_robot_joint(s, n) for n, s in enumerate(top.sections("joint", _JOINT.split()))]
        robot = _chain(joints, top.section("cuff", _CUFF, {}))
    joints = [_human_joint(s, n) for n, s in enumerate(top.sections("human", _HUMAN.split()))]
    human = _chain(joints, top.section("human_cuff", _CUFF, {}))
    loaded = Mechanism(top.text("name", path.stem), robot, human)
    if problem := _problem(loaded):
        raise InputError(f"{path}: {problem}")
    return loaded


def _chain(joints: list[Joint], cuff: Section) -> Chain:
    offset = cuff.vector("offset", 3, -2, 2, "m", (0, 0, 0))
    turn = cuff.vector("turn_deg", 3, -360, 360, "degrees", (0, 0, 0))
    rotation = Rotation.from_euler("xyz", turn, degrees=True).as_matrix()
    return Chain(tuple(joints), np.array(offset), rotation)


def _robot_chain(robot: RobotModel) -> Chain:
    """A robot file's chain in the room frame. Its driven joints are the controlled ones."""
    frames = robot.to_room @ robot.frames(np.zeros(len(robot.joints)))[:, :3]
    offsets = np.diff(frames[:, :, 3], axis=0, prepend=0)
    joints = (
        Joint(
            name=joint.name,
            slides=False,
            offset=tuple(offsets[index]),
            axis=tuple(frames[index, :, 2]),
            low=joint.low,
            high=joint.high,
            start=joint.park,
            role="controlled" if index < DRIVEN else "adaptive",
        )
        for index, joint in enumerate(robot.joints)
    )
    return Chain(tuple(joints), offsets[-1], frames[-1, :, :3])


def _robot_joint(section: Section, index: int) -> Joint:
    role = section.choice("role", ("controlled", "adaptive", "auto"), "auto")
    return _joint(section, f"joint {index + 1}", role)


def _human_joint(section: Section, index: int) -> Joint:
    role = section.choice("role", ("main", "misalignment"))
    if (other := "stiffness" if role == "main" else "torque") in section:
        raise InputError(f"{section.where}: its role is {role}, which has no {other}. Remove it.")
    return _joint(section, f"human {index + 1}", role)


def _joint(section: Section, name: str, role: str) -> Joint:
    slides = section.choice("type", ("revolute", "prismatic")) == "prismatic"
    for key in ("min", "max", "start"):
        wrong, right = (f"{key}_deg", key) if slides else (key, f"{key}_deg")
        if wrong in section:
            unit = "metres" if slides else "degrees"
            raise InputError(f"{section.where}: write {right}, in {unit}, in place of {wrong}.")
    if slides:
        low, high = section.number("min", -2, 2, "m"), section.number("max", -2, 2, "m")
    else:
        low, high = section.angle("min_deg", -360, 360), section.angle("max_deg", -360, 360)
    if low > high or (low == high and role != "misalignment"):
        raise InputError(f"{section.where}: its range is empty. Give a min below its max.")
    start = 0.0 if role == "misalignment" else (low + high) / 2
    if "start" in section:
        start = section.number("start", low, high, "m")
    if "start_deg" in section:
        start = section.angle("start_deg", *np.degrees([low, high]).round(9))
    axis = section.vector("axis", 3, -1000, 1000)
    if (length := math.hypot(*axis)) < 1e-6:
        raise InputError(f"{section.where}: axis has no length. Give one such as [0, 0, 1].")
    return Joint(
        name=section.text("name", name),
        slides=slides,
        offset=section.vector("offset", 3, -2, 2, "m", (0, 0, 0)),
        axis=tuple(part / length for part in axis),
        low=low,
        high=high,
        start=start,
        role=role,
        torque=section.number("torque", -1000, 1000, default=1),
        stiffness=section.number("stiffness", 1e-3, 1e7, default=2000 if slides else 10),
    )


def _problem(mechanism: Mechanism) -> str | None:
    robot, human = mechanism.robot, mechanism.human
    if not 1 <= len(robot.joints) <= MOST_JOINTS:
        return f"give 1 to {MOST_JOINTS} [[joint]] tables."
    if not 1 <= len(mechanism.main) <= MOST_MAIN or not mechanism.misaligning:
        return f'give 1 to {MOST_MAIN} [[human]] with role = "main", and at least one misalignment.'
    if len(human.joints) > 6:
        return "a limb can move in only six ways. Remove misalignments until six [[human]] remain."
    if any(len(set(chain.each("name"))) < len(chain.joints) for chain in (robot, human)):
        return "two joints have the same name. Give each its own."
    if not human.each("torque")[mechanism.main].any():
        return "every wanted torque is 0, so there is nothing to check. Give one a value."
    return None
