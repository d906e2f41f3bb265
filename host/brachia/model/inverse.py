"""Inverse kinematics for any robot file, by damped Newton steps inside the joint ranges."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .robot import Array, RobotModel

_LEVER = 0.2  # metres that one radian of limb direction counts as
_TOLERANCE = 1e-4  # m
_STEPS = 60
_RESTARTS = 8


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


def _descend(
    model: RobotModel, q: Array, goals: Array, along: Array | None, low: Array, high: Array
) -> tuple[Array, NDArray[np.bool_]]:
    for _ in range(_STEPS):
        pose, full = model.forward(q), model.jacobian(q)
        error, jacobian = goals - pose[:, :3, 3], full[:, :3]
        if along is None:
            jacobian[:, :, 3:] = 0
        else:
            turning = np.cross(full[:, 3:], pose[:, :3, 2:3], axis=1)
            error = np.hstack([error, _LEVER * (along - pose[:, :3, 2])])
            jacobian = np.hstack([jacobian, _LEVER * turning])
        miss = np.linalg.norm(error, axis=1)
        if miss.max() < 1e-10:
            break
        damping = (0.1 * miss**2 + 1e-9)[:, None, None] * np.eye(q.shape[1])
        transposed = jacobian.swapaxes(1, 2)
        step = np.linalg.solve(transposed @ jacobian + damping, transposed @ error[..., None])
        q = np.clip(q + np.clip(step[..., 0], -0.4, 0.4), low, high)
    return q, miss < _TOLERANCE
