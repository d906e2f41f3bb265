"""Closes the loop: finds the robot's joint positions for many positions of the human chain."""

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from ...model.robot import Array
from .mechanism import Mechanism, Placed

Mask = NDArray[np.bool_]

CLOSED = 1e-7  # the gap that counts as none, in scaled units
_LONGEST_STEP = 0.4


def mismatch(mechanism: Mechanism, robot: Placed, human: Placed) -> tuple[Array, Array, Array]:
    """The scaled (n, 6) motion from the robot's cuff to the human's, its length and its angle."""
    shift, turn = human.position - robot.position, human.rotation @ robot.rotation.mT
    sines = (turn - turn.mT)[:, [2, 0, 1], [1, 2, 0]] / 2
    sine = np.linalg.norm(sines, axis=1)
    angle = np.arctan2(sine, (np.trace(turn, axis1=1, axis2=2) - 1) / 2)
    twist = sines * (angle / np.maximum(sine, 1e-12))[:, None]
    return np.hstack([shift / mechanism.size, twist]), np.linalg.norm(shift, axis=1), angle


def close(
    mechanism: Mechanism, human: Array, start: Array, stops: bool = True, steps: int = 50
) -> tuple[Array, Mask]:
    """Damped Newton steps from `start`. With `stops`, every joint stays within its travel."""
    chain, goal = mechanism.robot, mechanism.human.place(human)
    low, high = (chain.each("low"), chain.each("high")) if stops else (-np.inf, np.inf)
    q = np.broadcast_to(start, (len(human), len(chain.joints))).copy()
    gaps, todo = np.zeros(len(q)), np.arange(len(q))
    for remaining in reversed(range(steps)):
        placed = chain.place(q[todo])
        error, distance, angle = mismatch(mechanism, placed, Placed(*(p[todo] for p in goal)))
        gaps[todo] = gap = np.hypot(distance / mechanism.size, angle)
        if not remaining or not len(todo):
            break
        jacobian = mechanism.jacobian(chain, placed)
        pull = (jacobian.mT @ error[..., None])[..., 0]
        free = ~(((q[todo] <= low) & (pull < 0)) | ((q[todo] >= high) & (pull > 0)))
        jacobian = jacobian * free[:, None]
        damping = (0.1 * gap**2 + 1e-12)[:, None, None] * np.eye(q.shape[1])
        step = np.linalg.solve(jacobian.mT @ jacobian + damping, (pull * free)[..., None])[..., 0]
        length = np.abs(step).max(axis=1, keepdims=True)
        step *= _LONGEST_STEP / np.maximum(length, _LONGEST_STEP)
        moving = (gap > 1e-11) & (length[:, 0] > 1e-3 * gap)
        todo = todo[moving]
        q[todo] = np.clip(q[todo] + step[moving] * mechanism.units(chain), low, high)
    return q, gaps < CLOSED


def close_all(mechanism: Mechanism, human: Array, seed: Array) -> tuple[Array, Mask, Mask]:
    """Joint positions, whether the loop closes, and whether it does so within the joints' travel.

    A pose that fails starts again from the nearest one that closed, which keeps to one assembly.
    """
    q, within = close(mechanism, human, seed)
    scaled = human / mechanism.units(mechanism.human)
    while within.any() and not within.all():
        todo, done = np.flatnonzero(~within), np.flatnonzero(within)
        nearest = done[KDTree(scaled[done]).query(scaled[todo])[1]]
        q[todo], within[todo] = close(mechanism, human[todo], q[nearest], steps=30)
        if not within[todo].any():
            break
    closed = within.copy()
    q[~within], closed[~within] = close(mechanism, human[~within], q[~within], stops=False)
    return q, closed, within | (closed & in_travel(mechanism, q).all(axis=1))


def in_travel(mechanism: Mechanism, q: Array) -> Mask:
    return (q >= mechanism.robot.each("low") - 1e-9) & (q <= mechanism.robot.each("high") + 1e-9)


def force_closed(mechanism: Mechanism, human: Array, start: Array) -> tuple[Array, Array, Mask]:
    """Close a loop that is too stiff by forcing the misalignments, with the least elastic energy.

    Returns the robot's joint positions, the human chain's, and whether that closed the loop.
    """
    robot, slack = mechanism.robot, mechanism.misaligning
    units = mechanism.units(mechanism.human)[slack]
    give = 1 / (np.sqrt(mechanism.human.each("stiffness")[slack]) * units)
    give /= give.max()
    q, forced = start.copy(), human.copy()
    for _ in range(30):
        on_robot, on_human = robot.place(q), mechanism.human.place(forced)
        error, distance, angle = mismatch(mechanism, on_robot, on_human)
        jacobian = mechanism.jacobian(robot, on_robot)
        inverse = np.linalg.pinv(jacobian, rcond=1e-8)
        yielding = mechanism.jacobian(mechanism.human, on_human)[..., slack]
        beyond = np.eye(6) - jacobian @ inverse  # keeps what the robot cannot follow
        strain = ((forced - human)[:, slack] / units)[..., None]
        wanted = beyond @ (yielding @ strain - error[..., None])
        change = give[:, None] * np.linalg.pinv(beyond @ yielding * give, rcond=1e-8) @ wanted
        change -= strain
        step = (inverse @ (error[..., None] + yielding @ change))[..., 0]
        if max(np.abs(step).max(initial=0), np.abs(change).max(initial=0)) < 1e-10:
            break
        forced[:, slack] += change[..., 0] * units
        q += np.clip(step, -_LONGEST_STEP, _LONGEST_STEP) * mechanism.units(robot)
    closed = np.hypot(distance / mechanism.size, angle) < CLOSED
    return q, forced, closed & in_travel(mechanism, q).all(axis=1)
