"""Paths for the cuff: points 20 ms apart, checked whole before the robot moves."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from brachia_protocol.commands import PATH_INTERVAL, PATH_LONGEST

from ..arm.person import Person, body_frame
from ..arm.points import as_points, unit
from ..arm.support import segment_load
from ..errors import InputError
from ..model.inverse import inverse
from ..model.robot import Array, RobotModel

MINIMUM_JERK_PEAK = 1.875  # its top speed, over its mean speed
_SPEED_SHARE = 0.6  # of the speed limit, which leaves the servo room to catch up
_SPACING = 0.01  # m between the points that get inverse kinematics
_OFF_SPHERE = 0.05  # m that a pivoting segment's joint may have shifted


def _millimetres(point: Iterable[float]) -> str:
    return "(" + ", ".join(f"{1000 * value:.0f}" for value in point) + ") mm"


def resample(points: ArrayLike, duration: float, smooth: bool) -> Array:
    """Time a path: with minimum jerk along its length if `smooth`, else evenly by its points."""
    (path,) = as_points(path=points)
    if len(path) < 2 or not np.isfinite(path).all():
        raise InputError("A path needs two or more points, all finite, as an (n, 3) array.")
    phase = np.linspace(0, 1, min(max(round(duration / PATH_INTERVAL), 1) + 1, PATH_LONGEST))
    along = np.linspace(0, 1, len(path))
    if smooth:
        length = np.concatenate([[0], np.cumsum(np.linalg.norm(np.diff(path, axis=0), axis=1))])
        along = length / length[-1] if length[-1] else along
        phase = phase**3 * (10 - 15 * phase + 6 * phase**2)
    return np.column_stack([np.interp(phase, along, axis) for axis in path.T])


def check_path(
    path: Array, model: RobotModel, q: Array, person: Person | None, strap: str, pivot: Array
) -> None:
    """Refuse a timed path that is too fast, or that the robot or the arm cannot follow."""
    limits = model.limits
    steps = np.linalg.norm(np.diff(path, axis=0), axis=1)
    fastest, allowed = steps.max() / PATH_INTERVAL, _SPEED_SHARE * limits.speed
    outside = ((path < limits.box_min) | (path > limits.box_max)).any(axis=1)
    if outside.any():
        raise InputError(
            f"{_millimetres(path[outside][-1])} is outside the workspace, which runs from "
            f"{_millimetres(limits.box_min)} to {_millimetres(limits.box_max)}. "
            "Give a point inside it, in metres."
        )
    marks = np.floor(np.concatenate([[0], np.cumsum(steps)]) / _SPACING)
    points = path[np.append(np.flatnonzero(np.diff(marks)), len(path) - 1)]
    direction = None
    if person:
        cuff = segment_load(person, strap)[0]
        if strap == "forearm":
            beyond = (
                np.linalg.norm(points - body_frame(person)[0], axis=1) - person.upper_arm - cuff
            )
            impossible = beyond > 0
        else:
            direction = unit(points - pivot)
            impossible = np.abs(np.linalg.norm(points - pivot, axis=1) - cuff) > _OFF_SPHERE
        if impossible.any():
            raise InputError(
                f"This person's arm cannot put the cuff at {_millimetres(points[impossible][-1])}. "
                "Choose a point within its reach."
            )
    reached = inverse(model, points, direction, start=q, margin=limits.wall)[1]
    leaving = np.cumsum(reached) > 0  # a path may begin inside a soft wall, on its way out
    if not reached[-1] or not reached[leaving].all():
        raise InputError(
            f"{model.name} cannot reach {_millimetres(points[~reached][-1])} within its joints' "
            "ranges. Choose a point nearer the middle of its workspace."
        )
    if fastest > allowed:
        raise InputError(
            f"The motion would reach {1000 * fastest:.0f} mm/s; the robot may drive the arm at "
            f"{1000 * allowed:.0f} mm/s. Give it more time."
        )
