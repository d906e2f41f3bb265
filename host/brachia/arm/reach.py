"""Which postures of a seated person's arm a robot can follow."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import InputError
from ..model.inverse import inverse
from ..model.robot import Array, RobotModel
from .angles import segment_directions
from .person import Person, body_frame, seated


def cuff_pose(robot: RobotModel, person: Person, angles: ArrayLike) -> tuple[Array, Array]:
    """The cuff's position and the strapped segment's direction in the room, each (..., 3).

    `angles` is (..., 4) in the order of `ANGLE_NAMES`, or (..., 2) for abduction and flexion with
    a straight elbow. The shoulder stays at rest.
    """
    given = np.asarray(angles, float)
    if given.shape[-1:] not in ((2,), (4,)) or not np.isfinite(given).all():
        raise InputError("Give each posture as two or four finite arm angles, in rad.")
    if given.shape[-1] == 2:
        given = np.concatenate([given, np.zeros_like(given)], axis=-1)
    shoulder, axes = body_frame(seated(person, robot))
    upper, fore = (direction @ axes for direction in segment_directions(given))
    if robot.strap == "upper-arm":
        return shoulder + person.upper_cuff * upper, upper
    return shoulder + person.upper_arm * upper + person.cuff * fore, fore


def follow(robot: RobotModel, position: Array, direction: Array) -> tuple[Array, NDArray[np.bool_]]:
    """Joint angles for cuff poses in the room, and whether each lies inside every soft wall."""
    limits = robot.limits
    longest = sum(np.hypot(joint.a, joint.d) for joint in robot.joints)
    inside = np.all((position >= limits.box_min) & (position <= limits.box_max), axis=-1)
    # The search is slowest where it fails, so poses that are plainly too far are left out.
    reached = np.array(inside & (np.linalg.norm(position, axis=-1) <= longest))
    q = np.tile(robot.park, (*reached.shape, 1))
    if reached.any():
        # With fewer than two passive joints, a robot does not follow the limb's direction.
        along = direction[reached] if len(robot.joints) >= 5 else None
        tried = reached.copy()
        q[tried], reached[tried] = inverse(robot, position[tried], along, margin=limits.wall)
    return q, reached


def reachable(robot: RobotModel, person: Person, angles: ArrayLike) -> NDArray[np.bool_]:
    """Whether the robot can follow the arm to each posture, given as for `cuff_pose`."""
    return follow(robot, *cuff_pose(robot, person, angles))[1]
