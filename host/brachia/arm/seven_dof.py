"""The seven-joint arm: three angles at the shoulder, one at the elbow and three at the wrist."""

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..files import values
from ..model.robot import Array, dh_transform

_RIGHT = np.pi / 2
_OFFSETS = np.array([1, 3, 0, 1, 1, 1, 1]) * _RIGHT
_TWISTS = np.array([1, 1, -1, 1, 1, 1, 1]) * _RIGHT
_SLACK = 0.01  # m by which a measured elbow or wrist may miss the arm's reach
_SKEW = 1e-3  # by which a rotation may miss being orthonormal
_LOCKED = 1e-10  # cos of a ball joint's middle angle, under which its other two axes are one


def seven_dof_poses(q: ArrayLike, upper_arm: float, forearm: float) -> tuple[Array, Array]:
    """The 4x4 poses of elbow and wrist in the shoulder frame, for (..., 7) angles."""
    upper_arm, forearm = _lengths(upper_arm, forearm)
    angles = _numbers(q)
    if angles.shape[-1:] != (7,) or not np.isfinite(angles).all():
        raise InputError("Give seven finite joint angles, in rad.")
    rows = [
        dh_transform(angles[..., joint] + _OFFSETS[joint], d, 0, _TWISTS[joint])
        for joint, d in enumerate((0, 0, upper_arm, 0, forearm, 0, 0))
    ]
    elbow = rows[0] @ rows[1] @ rows[2]
    return elbow, elbow @ rows[3] @ rows[4] @ rows[5] @ rows[6]


def seven_dof_angles(
    elbow_pose: ArrayLike, wrist_pose: ArrayLike, upper_arm: float, forearm: float
) -> Array:
    """The (7,) anatomical angles, with q2 and q6 within ±90°, for poses in the shoulder frame.

    q4 is 0 at a right-angled elbow and -90° at a straight one. Where q2 or q6 is ±90°, only the
    sum or difference of its neighbours is defined; q1 or q5 is then 0.
    """
    upper_arm, forearm = _lengths(upper_arm, forearm)
    elbow, wrist = _pose("elbow_pose", elbow_pose), _pose("wrist_pose", wrist_pose)
    _check_reach(
        np.linalg.norm(elbow[:3, 3] + upper_arm * elbow[:3, 1]),
        f"The elbow is {{}} from the end of a {upper_arm:g} m upper arm along its own -y axis.",
    )
    # The law of cosines loses half its digits at a straight elbow; the forearm's direction none.
    x, y, z = elbow[:3, :3].T @ (wrist[:3, 3] - elbow[:3, 3])
    _check_reach(
        np.hypot(np.hypot(x, y) - forearm, z),
        f"The wrist is {{}} from where a {forearm:g} m forearm can swing about the elbow's z axis.",
    )
    q4 = np.arctan2(y, x)
    hinge = dh_transform(q4 + _OFFSETS[3], 0, 0, _TWISTS[3])
    hand = (elbow @ hinge)[:3, :3].T @ wrist[:3, :3]
    # With its columns in this order, the shoulder's rotation is the wrist's with q7 = -q3.
    q1, q2, minus_q3 = _ball_angles(np.column_stack([elbow[:3, 2], elbow[:3, 1], -elbow[:3, 0]]))
    return np.array([q1, q2, -minus_q3, q4, *_ball_angles(hand)])


def seven_dof_solutions(
    elbow_pose: ArrayLike, wrist_pose: ArrayLike, upper_arm: float, forearm: float
) -> Array:
    """(4, 7): the anatomical angles, then those with the wrist, the shoulder, and both flipped."""
    solutions = np.tile(seven_dof_angles(elbow_pose, wrist_pose, upper_arm, forearm), (4, 1))
    for rows, ball in (([1, 3], slice(4, 7)), ([2, 3], slice(0, 3))):
        flipped = np.pi + solutions[rows, ball] * [1, -1, 1]
        solutions[rows, ball] = (flipped + np.pi) % (2 * np.pi) - np.pi
    return solutions


def _ball_angles(rotation: Array) -> tuple[float, float, float]:
    """The angles of turns about z, then x, then y."""
    middle_cos = np.hypot(rotation[0, 1], rotation[1, 1])
    first = np.arctan2(-rotation[0, 1], rotation[1, 1]) if middle_cos > _LOCKED else 0.0
    # The last angle comes from what the first leaves, so the pose is kept however near the lock.
    rest = np.cos(first) * rotation[0] + np.sin(first) * rotation[1]
    return first, np.arctan2(rotation[2, 1], middle_cos), np.arctan2(rest[2], rest[0])


def _check_reach(miss: np.floating, message: str) -> None:
    if miss > _SLACK:
        raise InputError(
            message.format(f"{1000 * miss:.0f} mm")
            + " Check the lengths, and give both poses in the shoulder frame, in metres."
        )


def _lengths(upper_arm: float, forearm: float) -> tuple[float, float]:
    return (
        values.number("upper_arm", upper_arm, 0.05, 1, "m"),
        values.number("forearm", forearm, 0.05, 1, "m"),
    )


def _numbers(given: ArrayLike) -> Array:
    try:
        return np.asarray(given, float)
    except (TypeError, ValueError):
        return np.empty(0)


def _pose(name: str, given: ArrayLike) -> Array:
    pose = _numbers(given)
    if pose.shape != (4, 4) or not np.isfinite(pose).all():
        raise InputError(f"Give {name} as a 4x4 array of finite numbers.")
    rotation = pose[:3, :3]
    skew = max(np.abs(rotation.T @ rotation - np.eye(3)).max(), *np.abs(pose[3] - [0, 0, 0, 1]))
    if skew > _SKEW or np.linalg.det(rotation) < 0:
        raise InputError(
            f"{name} is not a rigid pose. Give a right-handed rotation, the position in the last "
            "column, and 0, 0, 0, 1 as the last row."
        )
    return pose
