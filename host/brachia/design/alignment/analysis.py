"""Runs the whole method on one mechanism."""

from dataclasses import dataclass

import numpy as np

from ...model.robot import Array
from .absorb import absorbed
from .closure import Mask
from .decouple import Plane, decouple
from .mechanism import Mechanism
from .partition import Partition, partition
from .statics import Loads, loads
from .sweep import Sweep, singular_poses, sweep


@dataclass(frozen=True)
class Analysis:
    poses: Sweep
    margin: Array
    singular: Mask
    parts: Partition
    loads: Loads
    absorbed: Array
    planes: list[Plane]

    @property
    def mobility(self) -> int:
        """Kutzbach's count for the single loop, with the misalignments held still."""
        mechanism = self.poses.mechanism
        return len(mechanism.robot.joints) - len(mechanism.misaligning)

    @property
    def regular(self) -> Mask:
        """The poses in which loads mean something: the usable ones, bar the singular if it can."""
        regular = self.poses.usable & ~self.singular
        return regular if np.any(regular) else self.poses.usable


def analyse(mechanism: Mechanism) -> Analysis:
    poses = sweep(mechanism)
    parts = partition(poses)
    margin, singular = singular_poses(poses)
    return Analysis(
        poses, margin, singular, parts, loads(poses, parts), absorbed(poses), decouple(poses)
    )
