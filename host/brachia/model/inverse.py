"""Inverse kinematics for any robot file, by damped Newton steps inside the joint ranges."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .robot import Array, RobotModel

_LEVER = 0.2  # metres that one radian of limb direction counts as
_TOLERANCE = 1e-4  # m
_STEPS = 60
_RESTARTS = 8
_STRIDE = 8  # poses of a path that are solved together, from the last one before them
_LARGEST_TURN = 0.5  # rad of a joint between neighbouring poses of a path


def inverse(
    model: RobotModel,
    position: ArrayLike,
    direction: ArrayLike | None = None,
    start: ArrayLike | None = None,
    margin: float = 0.0,
) -> tuple[Array, NDArray[np.bool_]]:
    """Joint angles that put the cuff at `position` with the limb along `direction`.

    Both are in the room frame, of shape (3,) or (n, 3). With no direction the passive joints stay
    as in `start`. Driven joints keep `margin` from their ends. Returns the angles and whether
    each pose was reached.
    """
    goals = np.atleast_2d(np.asarray(position, float)) @ model.to_room
    along = None if direction is None else np.broadcast_to(direction, goals.shape) @ model.to_room
    low, high = model.ranges
    low[:3] += margin
    high[:3] -= margin
    first = model.park if start is None else np.asarray(start, float)
    q = np.broadcast_to(first, (len(goals), len(low))).copy()
    reached = np.zeros(len(goals), bool)
    free = slice(0, 3 if along is None else None)
    random = np.random.default_rng(0)
    for attempt in range(_RESTARTS):
        todo = ~reached
        if not todo.any():
            break
        if attempt:
            q[todo, free] = random.uniform(low, high, q[todo].shape)[:, free]
        wanted = None if along is None else along[todo]
        q[todo], reached[todo] = _descend(model, q[todo], goals[todo], wanted, low, high)
    return (q[0], reached[0]) if np.ndim(position) == 1 else (q, reached)


def inverse_along(
    model: RobotModel, positions: Array, directions: Array | None, start: Array
) -> Array:
    """Joint angles for poses a centimetre or so apart, as the robot meets them from `start`.

    The result ends before the first pose that is out of range, or that lies across a singularity:
    `inverse` may find angles for such a pose, but no motion with an arm in the cuff leads there.
    """
    goals = positions @ model.to_room
    along = None if directions is None else directions @ model.to_room
    found = [start]
    for first in range(0, len(goals), _STRIDE):
        part = slice(first, first + _STRIDE)
        guess = np.tile(found[-1], (len(goals[part]), 1))
        wanted = None if along is None else along[part]
        q, reached = _descend(model, guess, goals[part], wanted, *model.ranges)
        chain = np.vstack([found[-1], q])
        jacobian = _task(model, chain, along is not None)[1][..., : 3 if along is None else 5]
        reached &= np.linalg.det(jacobian[:-1].mT @ jacobian[1:]) > 0
        reached &= np.abs(np.diff(chain, axis=0)).max(axis=1) < _LARGEST_TURN
        found.extend(q[np.cumprod(reached) > 0])
        if not reached.all():
            break
    return np.array(found)[1:]


def _task(model: RobotModel, q: Array, turning: bool) -> tuple[Array, Array]:
    """The cuff's position, with the limb's direction after it if `turning`, and their Jacobian."""
    pose, full = model.forward(q), model.jacobian(q)
    if not turning:
        full[:, :, 3:] = 0
        return pose[:, :3, 3], full[:, :3]
    swing = np.cross(full[:, 3:], pose[:, :3, 2:3], axis=1)
    return (
        np.hstack([pose[:, :3, 3], _LEVER * pose[:, :3, 2]]),
        np.hstack([full[:, :3], _LEVER * swing]),
    )


def _descend(
    model: RobotModel, q: Array, goals: Array, along: Array | None, low: Array, high: Array
) -> tuple[Array, NDArray[np.bool_]]:
    wanted = goals if along is None else np.hstack([goals, _LEVER * along])
    for _ in range(_STEPS):
        present, jacobian = _task(model, q, along is not None)
        error = wanted - present
        miss = np.linalg.norm(error, axis=1)
        if miss.max() < 1e-10:
            break
        damping = (0.1 * miss**2 + 1e-9)[:, None, None] * np.eye(q.shape[1])
        transposed = jacobian.swapaxes(1, 2)
        step = np.linalg.solve(transposed @ jacobian + damping, transposed @ error[..., None])
        q = np.clip(q + np.clip(step[..., 0], -0.4, 0.4), low, high)
    return q, miss < _TOLERANCE
