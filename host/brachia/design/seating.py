"""Finds the seat from which a robot can follow most of a person's range of motion."""

import dataclasses
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..arm.person import Person, body_frame, seated
from ..arm.reach import cuff_pose, follow
from ..errors import InputError
from ..model.robot import Array, RobotModel
from .clearance import arm_is_clear, robot_is_clear

# The range of motion, in degrees and in the order of the arm's four angles.
_SHOULDER = (-20, 0, 20, 40, 60, 80), (0, 20, 40, 60, 80, 100, 120)
_POSTURES = {
    "upper-arm": (*_SHOULDER, (0,), (0,)),
    "forearm": (*_SHOULDER, (0, 45), (20, 80)),
    "forearm-on-rest": ((0,), (0,), (-45, -20, 0, 20, 45, 70), (20, 40, 60, 80, 100, 120)),
}

_FIRST_STEP = np.array([0.16, 0.16, 0.08, np.radians(40)])  # x, y, z and heading
_HALVINGS = 3
_FARTHEST = 1.5  # m, as in a person file


@dataclass(frozen=True)
class Trial:
    """A person in one seat, and which of the postures the robot follows from there."""

    person: Person
    reached: NDArray[np.bool_]

    @property
    def coverage(self) -> float:
        return float(self.reached.mean())

    @property
    def seat(self) -> Array:
        """The resting shoulder's x, y and z, and the heading."""
        return np.append(body_frame(self.person)[0], self.person.heading or 0)


@dataclass(frozen=True)
class Seating:
    postures: Array
    present: Trial
    best: Trial
    trials: list[Trial]


def range_of_motion(robot: RobotModel, person: Person) -> Array:
    """(n, 4) arm angles, without those that put the cuff inside the person's own body."""
    grid = np.meshgrid(*_POSTURES[robot.strap], indexing="ij")
    postures = np.radians(np.reshape(grid, (4, -1)).T)
    person = seated(person, robot)
    return postures[arm_is_clear(person, cuff_pose(robot, person, postures)[0])]


def try_seats(robot: RobotModel, people: list[Person], postures: Array) -> list[Trial]:
    """A posture counts if the robot reaches it inside its soft walls, and clear of the body."""
    position, direction = np.stack([cuff_pose(robot, p, postures) for p in people], axis=1)
    angles, reached = follow(robot, position, direction)
    return [
        Trial(person, hits & robot_is_clear(robot, person, q))
        for person, q, hits in zip(people, angles, reached, strict=True)
    ]


def find_seat(
    robot: RobotModel, person: Person, advance: Callable[[float], None] = lambda _: None
) -> Seating:
    """Climb from the person's own seat or the robot's usual one, in steps that halve to 20 mm."""
    postures = range_of_motion(robot, person)
    usual = dataclasses.replace(person, shoulder=None, heading=None)
    trials = try_seats(robot, [seated(person, robot), seated(usual, robot)], postures)
    best = max(trials, key=lambda trial: trial.coverage)
    for halvings in range(_HALVINGS + 1):
        moves = np.vstack([np.eye(4), -np.eye(4)]) * _FIRST_STEP / 2**halvings
        while best.coverage < 1:
            near = (_moved(person, best.seat + move) for move in moves)
            tried = [trial.person for trial in trials]
            if fresh := [other for other in near if other not in tried]:
                trials += try_seats(robot, fresh, postures)
            leader = max(trials, key=lambda trial: trial.coverage)
            if leader is best:
                break
            best = leader
        advance((halvings + 1) / (_HALVINGS + 1))
    if not best.coverage:
        raise InputError(
            f"{robot.name} cannot follow this arm from any seat near its usual one. "
            f"Check [seat.{person.side}] and the joint ranges in the robot file."
        )
    return Seating(postures, trials[0], best, trials)


def base_from_shoulder(person: Person) -> Array:
    """Where the robot's base stands: to the right of, in front of and above the shoulder."""
    shoulder, axes = body_frame(dataclasses.replace(person, side="right"))
    return -axes @ shoulder


def _moved(person: Person, seat: Array) -> Person:
    shoulder = np.clip(seat[:3], -_FARTHEST, _FARTHEST).round(6) + 0.0
    heading = np.radians(np.degrees(seat[3]).round(6))
    return dataclasses.replace(person, shoulder=tuple(shoulder), heading=heading)
