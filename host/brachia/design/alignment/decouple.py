"""Splits the problem of a two-axis joint into two planar problems."""

from dataclasses import dataclass

import numpy as np

from ...model.robot import Array
from .sweep import Sweep


@dataclass(frozen=True)
class Plane:
    """The plane of one main joint: the robot's joints that move in it, and its misalignment.

    `shift` is the plane's part of the joint centre's displacement in every pose, (n, 3) metres.
    """

    joint: str
    robot_joints: list[str]
    shift: Array

    @property
    def largest(self) -> float:
        return float(np.linalg.norm(self.shift, axis=1).max())


def decouple(poses: Sweep) -> list[Plane]:
    """The paper's π0 with δ′ and π1 with δ*; no planes unless two main axes are at right angles.

    δ′ is the displacement along the second axis, which lies in the first joint's plane. The rest
    lies in the second joint's plane.
    """
    mechanism = poses.mechanism
    main, human = mechanism.main, mechanism.human
    if len(main) != 2 or human.each("slides")[main].any():
        return []
    placed = human.place(poses.wanted)
    normals = placed.axes[:, main]
    if np.abs(np.vecdot(normals[:, 0], normals[:, 1])).max() > 1e-6:
        return []
    shift = placed.origins[:, main[0]] - placed.origins[0, main[0]]
    first = np.vecdot(shift, normals[:, 1])[:, None] * normals[:, 1]
    taken = poses.closed & poses.usable
    cosines = np.abs(mechanism.robot.place(poses.q[taken]).axes @ normals[taken].mT)
    # A slide works in a plane that holds its axis, and a hinge in the plane across its axis.
    works = np.where(mechanism.robot.each("slides")[:, None], cosines, 1 - cosines).max(0) < 1e-6
    names = mechanism.robot.each("name")
    return [
        Plane(human.joints[index].name, names[works[:, n]].tolist(), part)
        for n, (index, part) in enumerate(zip(main, (first, shift - first), strict=True))
    ]
