"""A robot's chain and a human joint's chain, which meet at the cuff."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...model.parts import Vector
from ...model.robot import Array


@dataclass(frozen=True)
class Joint:
    """A revolute or prismatic joint, drawn with every joint at 0.

    `offset` leads to it from the joint before. A main human joint has the `torque` that it should
    get, and a misalignment the `stiffness` with which the body resists being forced along it.
    """

    name: str
    slides: bool
    offset: Vector
    axis: Vector
    low: float
    high: float
    start: float
    role: str
    torque: float = 0.0
    stiffness: float = 0.0

    @property
    def shown(self) -> tuple[float, str]:
        """The factor and unit of its position on a screen."""
        return (1000, "mm") if self.slides else (180 / math.pi, "°")

    @property
    def load_unit(self) -> str:
        return "N" if self.slides else "N·m"


class Placed(NamedTuple):
    """A chain in n poses: (n, joints, 3) `origins` and `axes`, and the cuff's position and axes."""

    origins: Array
    axes: Array
    position: Array
    rotation: Array


@dataclass(frozen=True)
class Chain:
    joints: tuple[Joint, ...]
    cuff_offset: Array
    cuff_rotation: Array

    def each(self, field: str) -> Array:
        """One field of every joint."""
        return np.array([getattr(joint, field) for joint in self.joints])

    def place(self, values: Array) -> Placed:
        """Forward kinematics for (n, joints) positions."""
        position = np.zeros((len(values), 3))
        rotation = np.broadcast_to(np.eye(3), (len(values), 3, 3))
        origins, axes = np.empty((2, *values.shape, 3))
        for index, (joint, value) in enumerate(zip(self.joints, values.T, strict=True)):
            axes[:, index] = rotation @ joint.axis
            position = position + rotation @ joint.offset
            if joint.slides:
                position += value[:, None] * axes[:, index]
            else:
                skew, angle = np.cross(np.eye(3), joint.axis), value[:, None, None]
                turn = np.eye(3) + np.sin(angle) * skew + (1 - np.cos(angle)) * (skew @ skew)
                rotation = rotation @ turn
            origins[:, index] = position
        cuff = position + rotation @ self.cuff_offset
        return Placed(origins, axes, cuff, rotation @ self.cuff_rotation)


@dataclass(frozen=True)
class Mechanism:
    """Lengths and angles are compared in units in which `size` counts as one radian."""

    name: str
    robot: Chain
    human: Chain

    @cached_property
    def size(self) -> float:
        """The longest link of either chain, not counting where each is mounted."""
        chains = self.robot, self.human
        links = [link for c in chains for link in (*c.each("offset")[1:], c.cuff_offset)]
        return max(float(np.linalg.norm(links, axis=1).max()), 0.01)

    @cached_property
    def main(self) -> list[int]:
        """Which of the human joints are to be assisted."""
        return [i for i, joint in enumerate(self.human.joints) if joint.role == "main"]

    @cached_property
    def misaligning(self) -> list[int]:
        return [i for i, joint in enumerate(self.human.joints) if joint.role != "main"]

    def units(self, chain: Chain) -> Array:
        """For each joint, the metres or radians in one scaled unit."""
        return np.where(chain.each("slides"), self.size, 1.0)

    def jacobian(self, chain: Chain, placed: Placed) -> Array:
        """(n, 6, joints), scaled: the cuff's linear, then angular, velocity for each joint's."""
        swept = np.cross(placed.axes, placed.position[:, None] - placed.origins) / self.size
        slides = chain.each("slides")[:, None]
        columns = np.where(slides, placed.axes, swept), np.where(slides, 0, placed.axes)
        return np.concatenate(columns, axis=2).mT
