"""Paths for the cuff: points 20 ms apart, checked whole before the robot moves."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from brachia_protocol.commands import PATH_INTERVAL, PATH_LONGEST

from ..arm.minimum_jerk import MINIMUM_JERK_PEAK, minimum_jerk
from ..arm.person import Person, body_frame
from ..arm.points import as_points, unit
from ..arm.support import segment_load
from ..errors import InputError
from ..model.inverse import inverse_along
from ..model.robot import DRIVEN, Array, RobotModel
from .keep_out import forearms_along, intrusions
from .segment import ANGLES, STRAP_ANGLES, PersonLimits, pivots, segment_angles

_GENTLE_SPEED = 0.2  # m/s at the peak of a move that is given no duration
_GENTLE_TURN = 1.0  # rad/s, likewise, of a segment that pivots
_SPEED_SHARE = 0.6  # of the speed limit, which leaves the servo room to catch up
_SPACING = 0.01  # m between the points that get inverse kinematics
_TURN_REACH = 0.005  # m either side of a point, over which a turn is judged
_DOUBLING_BACK = 0.5  # a turn of 120°
_OFF_SPHERE = 0.05  # m that a pivoting segment's joint may have shifted
_STRAIGHTEST = math.radians(25)  # the board stops pulling a little beyond this bend of the elbow
_PROTRACTION = 0.08  # m
_NOISE = 0.002  # m or rad by which a path that begins past a limit may stray further


@dataclass(frozen=True, eq=False)
class Situation:
    """The robot and the arm as they are now: what a path is planned from and checked against."""

    model: RobotModel
    q: Array
    person: Person | None = None
    strap: str = "forearm"
    limits: PersonLimits = PersonLimits()  # noqa: RUF009  (it is frozen)
    lean: float = 0.0

    @property
    def pivots(self) -> bool:
        return self.person is not None and pivots(self.strap)

    @property
    def cuff(self) -> Array:
        return self.model.to_room @ self.model.forward(self.q)[:3, 3]

    @property
    def direction(self) -> Array:
        """Of the strapped segment, away from its joint."""
        return self.model.to_room @ self.model.forward(self.q)[:3, 2]

    @property
    def length(self) -> float:
        """From the strapped segment's joint to the cuff."""
        assert self.person
        return segment_load(self.person, self.strap)[0]

    @property
    def joint(self) -> Array:
        """Where that joint is, going by the cuff alone, so that the seat need not be exact."""
        return self.cuff - self.length * self.direction


def way_to(goal: Array, now: Situation) -> Array:
    """From the cuff to a point: a straight line, or an arc for a segment that pivots."""
    cuff = now.cuff
    count = int(2 * np.linalg.norm(goal - cuff) / _SPACING) + 2
    line = np.linspace(cuff, goal, count)
    if not now.pivots:
        return line
    joint = now.joint
    radius = np.linspace(now.length, np.linalg.norm(goal - joint), count)
    return joint + radius[:, None] * unit(line - joint)


def drawn_in(path: Array, now: Situation) -> Array:
    """The path, cut short where only a shoulder that came forward could have taken the cuff."""
    if not now.person or now.pivots:
        return path
    spokes = path - body_frame(now.person)[0]
    excess = np.linalg.norm(spokes, axis=1, keepdims=True) - _span(now.person, _STRAIGHTEST)
    return path - np.clip(excess, 0, _PROTRACTION) * unit(spokes)


def gentle_time(path: Array, now: Situation) -> float:
    speed = min(_GENTLE_SPEED, _GENTLE_TURN * now.length if now.pivots else math.inf)
    return max(MINIMUM_JERK_PEAK * float(_distances(path)[-1]) / speed, 0.5)


def resample(points: ArrayLike, duration: float, smooth: bool) -> Array:
    """Time a path: with minimum jerk along its length if `smooth`, else evenly by its points."""
    (path,) = as_points(path=points)
    if len(path) < 2 or not np.isfinite(path).all():
        raise InputError("A path needs two or more points, all finite, as an (n, 3) array.")
    phase = np.linspace(0, 1, min(max(round(duration / PATH_INTERVAL), 1) + 1, PATH_LONGEST))
    along = np.linspace(0, 1, len(path))
    if smooth:
        length = _distances(path)
        along = length / length[-1] if length[-1] else along
        phase = _leg_by_leg(phase, _turning_points(path, length))
    return _at(phase, along, path)


def _turning_points(path: Array, length: Array) -> Array:
    """The shares of the way at which a path doubles back, with its two ends."""
    before, after = (_at(length + side * _TURN_REACH, length, path) - path for side in (-1, 1))
    sharpness = np.sum(before * after, axis=1) / _TURN_REACH**2  # 1 where it goes straight back
    found = [0.0]
    for at in np.argsort(-sharpness)[: np.count_nonzero(sharpness > _DOUBLING_BACK)]:
        if min(abs(length[at] - other) for other in [*found, length[-1]]) > _TURN_REACH:
            found.append(length[at])
    return np.array([*sorted(found), length[-1]]) / length[-1] if length[-1] else np.array([0, 1])


def _leg_by_leg(phase: Array, ends: Array) -> Array:
    """Minimum jerk from each end to the next, in times that give all legs the same acceleration."""
    times = np.concatenate([[0], np.cumsum(np.sqrt(np.diff(ends)))])
    leg = np.interp(phase * times[-1], times, np.arange(len(ends)))
    return np.interp(leg // 1 + minimum_jerk(leg % 1), np.arange(len(ends)), ends)


def check_path(path: Array, now: Situation) -> None:
    """Refuse a timed path that is too fast, or that the robot or the arm cannot get to and follow.

    Where the cuff is past a limit already, the path may lead back from there.
    """
    limits = now.model.limits
    _refuse(
        np.maximum(limits.box_min - path, path - limits.box_max).max(axis=1),
        path,
        f"is outside the workspace, which runs from {_millimetres(limits.box_min)} to "
        f"{_millimetres(limits.box_max)}. Give a point inside it, in metres.",
        np.max([limits.box_min - now.cuff, now.cuff - limits.box_max]),
    )
    whole = np.vstack([way_to(path[0], now), path])
    length = _distances(whole)
    points = _at(np.linspace(0, length[-1], int(length[-1] / _SPACING) + 2), length, whole)
    if now.person:
        (_check_segment if now.pivots else _check_reach)(whole, now.person, now)
    _check_contact(points, _check_joints(points, now), now)
    fastest, allowed = np.diff(_distances(path)).max() / PATH_INTERVAL, _SPEED_SHARE * limits.speed
    if fastest > allowed:
        raise InputError(
            f"The motion would reach {1000 * fastest:.0f} mm/s; the robot may drive the arm at "
            f"{1000 * allowed:.0f} mm/s. Give it more time."
        )


def _span(person: Person, bend: float) -> float:
    """From shoulder to cuff, with the elbow bent by an angle."""
    return math.hypot(person.upper_arm + person.cuff * math.cos(bend), person.cuff * math.sin(bend))


def _check_reach(points: Array, person: Person, now: Situation) -> None:
    away = np.linalg.norm(points - body_frame(person)[0], axis=1)
    far, near = _span(person, _STRAIGHTEST), _span(person, math.radians(ANGLES["elbow"][1]))
    advice = "for this person's arm. Choose a point within its reach."
    _refuse(away - far, points, f"is too far from the shoulder {advice}")
    _refuse(near - away, points, f"is too near the shoulder {advice}")


def _check_segment(points: Array, person: Person, now: Situation) -> None:
    spokes = points - now.joint
    _refuse(
        np.abs(np.linalg.norm(spokes, axis=1) - now.length) - _OFF_SPHERE,
        points,
        f"is out of this person's reach: the cuff turns {1000 * now.length:.0f} mm from the joint "
        f"at {_millimetres(now.joint)}. Make the path with brachia.therapy.arm_path().",
    )
    angles = segment_angles(spokes, person, now.strap)
    for name, turned in zip(STRAP_ANGLES[now.strap], angles.T, strict=True):
        low, high = now.limits.angles.get(name, np.radians(ANGLES[name]))
        _refuse(
            np.maximum(low - turned, turned - high),
            points,
            f"takes {name} outside this person's range of {math.degrees(low):.0f}° to "
            f"{math.degrees(high):.0f}°. Choose a smaller motion.",
        )


def _check_joints(points: Array, now: Situation) -> Array:
    """Return the robot's angles at each point."""
    model = now.model
    turning = now.pivots and len(model.joints) >= DRIVEN + 2
    q = inverse_along(model, points, unit(points - now.joint) if turning else None, now.q)
    problem = (
        f"is not a point that {model.name} can reach from here within its joints' ranges. "
        "Choose a smaller motion, or find a better seat with `brachia design seating`."
    )
    if len(q) < len(points):
        raise InputError(f"{_millimetres(points[len(q)])} {problem}")
    low, high = model.ranges[:, :DRIVEN]
    in_wall = np.maximum(low - q[:, :DRIVEN], q[:, :DRIVEN] - high).max(axis=1) + model.limits.wall
    _refuse(in_wall, points, problem)
    return q


def _check_contact(points: Array, q: Array, now: Situation) -> None:
    if now.pivots:
        limb = unit(points - now.joint)
    elif now.person:
        limb = forearms_along(points, now.direction, now.person)
    else:
        limb = now.direction
    for found in intrusions(now.model, q, limb, now.person, now.strap, now.lean):
        problem = f"would press {found.what} into {found.into}. Choose a path that stays clear."
        _refuse(found.depth, points, problem)


def _refuse(excess: Array, points: Array, problem: str, already: float | None = None) -> None:
    """Raise for the point that is furthest past a limit, unless the cuff is as far past it now."""
    allowed = max(excess[0] if already is None else already, 0) + _NOISE
    if excess.max() > allowed:
        raise InputError(f"{_millimetres(points[excess.argmax()])} {problem}")


def _distances(path: Array) -> Array:
    return np.concatenate([[0], np.cumsum(np.linalg.norm(np.diff(path, axis=0), axis=1))])


def _at(wanted: Array, along: Array, path: Array) -> Array:
    return np.column_stack([np.interp(wanted, along, axis) for axis in path.T])


def _millimetres(point: Iterable[float]) -> str:
    return "(" + ", ".join(f"{round(1000 * value)}" for value in point) + ") mm"
