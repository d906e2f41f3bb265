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
    """Joint angles for (..., 3) cuff poses in the room, and whether each is reached.

    A pose counts if it lies inside every soft wall, and on the same side of the robot's
    singularities as its park pose: a strapped arm cannot take it across one.
    """
    limits, shape = robot.limits, position.shape[:-1]
    position, direction = position.reshape(-1, 3), direction.reshape(-1, 3)
    q, reached = np.tile(robot.park, (len(position), 1)), np.zeros(len(position), bool)

    def solve(which: NDArray[np.bool_]) -> NDArray[np.bool_]:
        # With fewer than two passive joints, a robot does not follow the limb's direction.
        along = direction[which] if len(robot.joints) >= 5 else None
        q[which], reached[which] = inverse(robot, position[which], along, q[which], limits.wall)
        return reached & (_side(robot, q) * _side(robot, robot.park) < 0)

    # The search is slowest where it fails, so poses that are plainly too far are left out.
    longest = sum(np.hypot(joint.a, joint.d) for joint in robot.joints)
    inside = np.all((position >= limits.box_min) & (position <= limits.box_max), axis=1)
    flipped = solve(inside & (np.linalg.norm(position, axis=1) <= longest))
    if flipped.any() and (good := reached & ~flipped).any():
        # The near side may hold a solution too. Look for it from the most alike pose.
        apart = (np.linalg.norm(position[good] - at, axis=1) for at in position[flipped])
        q[flipped] = q[good][[distances.argmin() for distances in apart]]
        flipped = solve(flipped)
    return q.reshape(*shape, len(robot.joints)), (reached & ~flipped).reshape(shape)


def _side(robot: RobotModel, q: Array) -> Array:
    """The Jacobian's determinant, with the limb's roll in the cuff as a sixth joint."""
    jacobian = robot.jacobian(q)
    if len(robot.joints) < 5:
        return np.linalg.det(jacobian[..., :3, :3])
    limb = robot.forward(q)[..., :3, 2:3]
    roll = np.concatenate([np.zeros_like(limb), limb], axis=-2)
    return np.linalg.det(np.concatenate([jacobian[..., :5], roll], axis=-1))
