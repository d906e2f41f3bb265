"""The arm and girdle that keep a sweep's elbow one upper arm away from the shoulder."""

import dataclasses
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arm.girdle import ACTIVE_SWAY, TERMS, girdle_offset, population
from ..arm.least_squares import minimise, rms, whitener
from ..arm.person import Person, body_frame
from ..arm.points import unit
from ..model.robot import Array
from .sweep import Sweep

UPPER_TO_FOREARM, PROPORTION_SPREAD = 1.14, 0.045
HEADING_ERROR = float(np.radians(7))  # assumed, of a forearm pointed straight ahead by eye

_SEAT_ERROR, _TAPE_ERROR = 0.07, 0.003  # m
_LAG_SPREAD = 0.15  # s
_SWAY = 0.0012  # m of the shoulder's motion that posture does not explain, at least
_MEMORY, _WHITE = 3.0, 0.05  # of that sway, as `whitener` takes them
_CUFF_PLAY = 0.001  # m by which an active elbow is not where the cuff shows it; assumed
_RIGID = 0.0003  # m: an elbow this true to a sphere turns about a fixed joint, as a dummy's does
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

    def shoulder(self, sweep: Sweep) -> Array:
        elbow = (sweep.elbow(self.cuff) - self.rest) @ self.axes.T
        offset, fore = np.zeros_like(elbow), sweep.forearm.value @ self.axes.T
        if self.girdle is not None:
            for _ in range(_ROUNDS):
                offset = self.upper_arm * girdle_offset(self.girdle, unit(elbow - offset), fore)
        if self.lag:
            offset -= self.lag * np.gradient(offset, sweep.time, axis=0)
        return self.rest + offset @ self.axes

    def miss(self, sweep: Sweep) -> Array:
        """How much further the elbow is from the shoulder than the upper arm is long."""
        arm = sweep.elbow(self.cuff) - self.shoulder(sweep)
        return np.linalg.norm(arm, axis=1) - self.upper_arm

    def slope(self, sweep: Sweep) -> float:
        """The geometric mean of the change in `miss` for each radian that the forearm tips."""
        prompt, fore = dataclasses.replace(self, lag=0), sweep.forearm
        tip = unit(np.cross(np.cross(sweep.cuff.value - self.rest, fore.value), fore.value))
        tipped = dataclasses.replace(sweep, forearm=fore._replace(value=fore.value + _NUDGE * tip))
        change = np.abs(prompt.miss(tipped) - prompt.miss(sweep)) / _NUDGE
        return float(np.exp(np.mean(np.log(change + 1e-6))))


def fit_shape(
    sweep: Sweep, person: Person, arms: Array, use: Sweep | None = None
) -> tuple[Shape, list[Shape]]:
    """The likeliest shape, and those one standard error from it in each independent direction.

    `use` is more motion of the same arm in the same seat, but active.
    """
    fixed = _fit(sweep, _Expected(person, None), _RIGID / 2)
    if rms(fixed[0].miss(sweep)) < _RIGID:
        return fixed
    return _fit(sweep, _Expected(person, arms), _SWAY, use)


class _Expected:
    """A person's shape, as a function of unit normal numbers.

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
        *rest, length, cuff, turn, lag = (self._usual + self._spread * own).tolist()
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


def _fit(
    sweep: Sweep, expected: _Expected, least_sway: float, use: Sweep | None = None
) -> tuple[Shape, list[Shape]]:
    numbers, sway = np.zeros(expected.size), least_sway
    whiten, usual_slope = whitener(sweep.time, _MEMORY, _WHITE), expected.at(numbers).slope(sweep)

    def errors(numbers: Array) -> Array:
        # The robot sets the cuff and senses the forearm's tilt, so a miss counts as a tilt.
        # Else a girdle that simply went wherever the elbow goes would be the best.
        shape = expected.at(numbers)
        miss = whiten @ shape.miss(sweep) * usual_slope / shape.slope(sweep)
        return np.concatenate([miss / sway, numbers])

    for _ in range(2):
        numbers, covariance = minimise(errors, numbers)
        sway = max(sway * rms(errors(numbers)[: len(sweep.time)]), least_sway)
    if use:
        in_use = _errors_in_use(use, expected.at(numbers))
        numbers, covariance = minimise(
            lambda numbers: np.concatenate([errors(numbers), in_use(expected.at(numbers))]), numbers
        )
    steps = np.linalg.cholesky(covariance).T
    return expected.at(numbers), [expected.at(numbers + step) for step in steps]


def _errors_in_use(use: Sweep, first: Shape) -> Callable[[Shape], Array]:
    """An active trunk sways most forward and back, so a miss counts least along that line."""
    sway = unit(use.elbow(first.cuff) - first.shoulder(use)) @ first.axes.T * ACTIVE_SWAY
    alike = np.exp(-np.abs(use.time[:, None] - use.time) / _MEMORY) * (sway @ sway.T)
    whiten = np.linalg.inv(np.linalg.cholesky(alike + _CUFF_PLAY**2 * np.eye(len(sway))))
    slope = first.slope(use)
    return lambda shape: whiten @ shape.miss(use) * slope / shape.slope(use)
