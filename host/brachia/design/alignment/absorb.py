"""How much of each misalignment the mechanism absorbs within its joints' travel."""

import numpy as np

from ...model.robot import Array
from .closure import close
from .sweep import Sweep

_STRIDE, _RESOLUTION = 0.25, 2e-4  # scaled units


def absorbed(poses: Sweep) -> Array:
    """(postures, misalignments, 2): how far each can go down and up while the others stay at 0.

    Each grows from 0 until the loop no longer closes; a turn stops at 180°. A posture that is
    out of reach has NaN.
    """
    mechanism = poses.mechanism
    reached = np.flatnonzero((poses.closed & poses.usable)[: poses.postures])
    shape = len(reached), len(mechanism.misaligning), 2
    pose, which, way = np.indices(shape).reshape(3, -1)
    column, sign = np.array(mechanism.misaligning)[which], 2 * way - 1
    unit = mechanism.units(mechanism.human)[column]
    most = np.where(mechanism.human.each("slides")[column], np.inf, np.pi)
    q, aligned = poses.q[reached[pose]], poses.wanted[reached[pose]]
    good, bad = np.zeros(len(q)), np.full(len(q), np.inf)
    while len(todo := np.flatnonzero((bad - good > _RESOLUTION) & (good < most))):
        onward = np.minimum(good + _STRIDE * np.maximum(good, 1), most)
        trial = np.minimum(onward, (good + bad) / 2)[todo]
        human = aligned[todo]
        human[np.arange(len(todo)), column[todo]] = trial * (sign * unit)[todo]
        moved, closed = close(mechanism, human, q[todo], steps=16)
        q[todo[closed]], good[todo[closed]] = moved[closed], trial[closed]
        bad[todo[~closed]] = trial[~closed]
    result = np.full((poses.postures, *shape[1:]), np.nan)
    result[reached] = (good * sign * unit).reshape(shape) + 0.0
    return result
