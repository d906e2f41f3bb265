"""The shapes that an arm in a sweep may have, and where each puts the shoulder."""

import dataclasses
from dataclasses import dataclass

import numpy as np

from ..model.robot import Array
from .girdle import TERMS, girdle_offset, population
from .person import Person, body_frame
from .points import unit
from .sweep import Sweep

UPPER_TO_FOREARM, PROPORTION_SPREAD = 1.14, 0.045
HEADING_ERROR = float(np.radians(7))  # assumed, of a forearm pointed straight ahead by eye

_SEAT_ERROR, _TAPE_ERROR = 0.07, 0.003  # m
_LAG_SPREAD = 0.15  # s
_ROUNDS = 4  # the shoulder depends on the arm's direction, which depends a little on the shoulder
_NUDGE = 1e-3  # rad


def usual_upper_arm(person: Person) -> float:
    """The mean of what the height and the forearm suggest."""
    return (Person(person.mass, person.height).upper_arm + UPPER_TO_FOREARM * person.forearm) / 2


@dataclass(frozen=True, eq=False)
class Shape:
    rest: Array  # of the shoulder
    upper_arm: float
    cuff: float
    axes: Array  # as from `body_frame`
    lag: float  # s by which the girdle is behind the arm
    girdle: Array | None  # a row like those of `ARMS`, or None for a fixed shoulder

    def follow(self, sweep: Sweep) -> tuple[Array, Array, float]:
        """The shoulder; by how much the elbow misses the upper arm's end; and by how much that
        changes, as a geometric mean, for each radian that the forearm tips."""
        fore = sweep.forearm.value
        shoulder = self._settle(sweep, fore)
        tipped = fore + _NUDGE * unit(np.cross(np.cross(sweep.cuff.value - shoulder, fore), fore))
        change = self._miss(sweep, tipped, self._settle(sweep, tipped))
        change -= self._miss(sweep, fore, shoulder)
        slope = np.exp(np.mean(np.log(np.abs(change) / _NUDGE + 1e-6)))
        shoulder = shoulder - self.lag * np.gradient(shoulder, sweep.time, axis=0)
        return shoulder, self._miss(sweep, fore, shoulder), float(slope)

    def _settle(self, sweep: Sweep, fore: Array) -> Array:
        elbow = (sweep.cuff.value - self.cuff * fore - self.rest) @ self.axes.T
        offset, fore = np.zeros_like(elbow), fore @ self.axes.T
        if self.girdle is not None:
            for _ in range(_ROUNDS):
                offset = self.upper_arm * girdle_offset(self.girdle, unit(elbow - offset), fore)
        return self.rest + offset @ self.axes

    def _miss(self, sweep: Sweep, fore: Array, shoulder: Array) -> Array:
        elbow = sweep.cuff.value - self.cuff * fore
        return np.linalg.norm(elbow - shoulder, axis=1) - self.upper_arm


class Shapes:
    """What is expected of a person's shape, as a function of unit normal numbers.

    Those are the resting shoulder's three, the upper arm, the cuff, the heading, the lag, and then
    the girdle's, which is like those in `arms`. With no `arms` the shoulder is fixed.
    """

    def __init__(self, person: Person, arms: Array | None) -> None:
        self._length, (seat, self._axes) = usual_upper_arm(person), body_frame(person)
        self._girdles = None if arms is None else population(arms)
        self._usual = np.array([*seat, self._length, person.cuff, 0, 0])
        doubts = PROPORTION_SPREAD * self._length, _TAPE_ERROR, HEADING_ERROR, _LAG_SPREAD
        self._spread = np.array([*[_SEAT_ERROR] * 3, *doubts])
        self.size = len(self._usual) + (0 if arms is None else arms.shape[1])

    def at(self, numbers: Array) -> Shape:
        own, of_girdle = np.split(numbers, [len(self._usual)])
        *rest, length, cuff, turn, lag = self._usual + self._spread * own
        cos, sin = np.cos(turn), np.sin(turn)
        axes = self._axes @ np.array([[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]])
        shape = Shape(np.array(rest), length, cuff, axes, lag, None)
        if self._girdles is None:
            return shape
        usual, spread = self._girdles
        departure = spread @ of_girdle
        # Were its size in metres to grow with the arm, a longer arm would always explain more.
        departure[TERMS:] *= self._length / length
        return dataclasses.replace(shape, girdle=usual + departure)

    def errors(self, covariance: Array) -> tuple[float, float]:
        """The standard errors of the shoulder and the upper arm, from the numbers' covariance."""
        errors = np.sqrt(np.diag(covariance)[:4]) * self._spread[:4]
        return float(np.linalg.norm(errors[:3])), float(errors[3])
