"""The shoulder, upper arm, weight and balance that best explain a limp arm's sweep.

Two things must hold. The elbow stays an upper arm from the shoulder, which follows the arm as a
girdle does. And the motors' torques are those that carry a limp arm of that shape. The person's
own girdle and the drives' friction are unknowns too, so their doubt reaches the uncertainties.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..model.robot import Array
from .girdle import ARMS
from .least_squares import minimise, whitener
from .person import Person
from .sweep import Sweep
from .sweep_loads import CarriedArm
from .sweep_shape import HEADING_ERROR, Shape, Shapes

_RIGID = 0.0003  # m: an elbow this true to a sphere turns about a fixed joint, as a dummy's does
_PASSES = 3


class _Noise(NamedTuple):
    sway: float  # m of the shoulder's motion that posture does not explain
    torque: float  # N·m


_LEAST_NOISE = _Noise(0.0012, 0.02)  # a fit takes what it leaves unexplained, if that is more
_FIRST_NOISE = _Noise(0.002, 0.1)
_SWAY_MEMORY, _TORQUE_MEMORY = (3.0, 0.05), (2.0, 0.4)  # as `whitener` takes them


@dataclass(frozen=True)
class Uncertainty:
    """Standard errors, in metres, newtons and radians. The shoulder's is that of a distance."""

    shoulder: float
    upper_arm: float
    arm_weight: float
    balance: float
    heading: float


@dataclass(frozen=True, eq=False)
class Fit:
    """The estimates are not yet known to be those of a possible arm."""

    shoulder: Array
    upper_arm: float
    arm_weight: float
    balance: float
    uncertainty: Uncertainty
    wander: float  # m, root mean square, by which the elbow misses the upper arm's end
    stray: float  # N, root mean square, that no limp arm explains
    drag: float  # N along the motion, beyond the robot file's friction


def fit_sweep(sweep: Sweep, person: Person, arms: Array = ARMS, rough: bool = False) -> Fit:
    """`person` gives the side, forearm, cuff and heading, and a shoulder to within 0.1 m.

    `arms` are the girdles to expect. A `rough` fit is quicker, and good enough to plan by.
    """
    fixed = _fit(sweep, person, None, 2)
    return fixed if fixed.wander < _RIGID else _fit(sweep, person, arms, 1 if rough else _PASSES)


def _fit(sweep: Sweep, person: Person, arms: Array | None, passes: int) -> Fit:
    """Each pass takes the size of the noise, and the arm's speeds, from the one before."""
    shapes, noise = Shapes(person, arms), _FIRST_NOISE
    numbers = np.zeros(shapes.size)
    for _ in range(passes):
        if arms is None:
            noise = noise._replace(sway=_RIGID / 2)
        judge = _Judge(sweep, shapes, numbers, noise)
        numbers, covariance = minimise(judge.errors, numbers)
        found = judge.explain(shapes.at(numbers))
        left = np.multiply(noise, [_rms(found.elbow_errors), _rms(found.torque_errors)])
        noise = _Noise(*np.maximum(left, _LEAST_NOISE))

    # The loads' doubt is their own for this shape, and what the shape's doubt adds to it.
    tried = [shapes.at(numbers + 1e-3 * step) for step in np.linalg.cholesky(covariance).T]
    shifts = 1e3 * np.array([judge.explain(shape).sizes - found.sizes for shape in tried])
    doubt = (found.covariance + shifts.T @ shifts)[:2, :2]
    weight = max(float(found.sizes[0]), 0.1)
    beyond_cuff = float(found.sizes[1]) / weight
    slope = np.array([-beyond_cuff, 1]) / weight
    errors = np.sqrt([doubt[0, 0], slope @ doubt @ slope]).tolist()
    sliding, shape = sweep.sliding != 0, shapes.at(numbers)
    stray = np.linalg.pinv(sweep.levers) @ (found.unexplained * sliding)[..., None]
    extra = (found.beyond_rest - sweep.friction * sweep.sliding) * sliding
    travel = max(np.linalg.norm(sweep.cuff.speed, axis=1).sum(), 1e-9)
    return Fit(
        shape.rest,
        float(shape.upper_arm),
        weight,
        person.cuff + beyond_cuff,
        Uncertainty(*shapes.errors(covariance), errors[0], errors[1], HEADING_ERROR),
        _rms(found.miss),
        _rms(np.linalg.norm(stray, axis=1)),
        float(np.sum(extra * sweep.motors.speed) / travel),
    )


class _Explanation(NamedTuple):
    miss: Array  # m, of the elbow
    sizes: Array  # of each cause of load
    covariance: Array  # of those
    beyond_rest: Array  # the torques, less those that would hold the arm still
    unexplained: Array  # and less those of its motion
    elbow_errors: Array  # these three are independent, and in standard deviations
    torque_errors: Array
    size_errors: Array


class _Judge:
    """How well a shape explains a sweep, with the loads that suit it best."""

    def __init__(self, sweep: Sweep, shapes: Shapes, start: Array, noise: _Noise) -> None:
        self._sweep, self._shapes, self._sliding = sweep, shapes, sweep.sliding.T != 0
        self._for_elbow = whitener(sweep.time, *_SWAY_MEMORY) / noise.sway
        self._for_motors = [  # a drive that sticks tells nothing
            whitener(sweep.time[rows], *_TORQUE_MEMORY) / noise.torque for rows in self._sliding
        ]
        # Speeds are noisy, and a fit that could change them would lengthen the arm to calm them.
        shape = shapes.at(start)
        shoulder, _, self._slope = shape.follow(sweep)
        self._in_motion = CarriedArm(sweep, shoulder, shape.cuff).in_motion()

    def errors(self, numbers: Array) -> Array:
        found = self.explain(self._shapes.at(numbers))
        return np.concatenate([found.elbow_errors, found.torque_errors, found.size_errors, numbers])

    def explain(self, shape: Shape) -> _Explanation:
        sweep = self._sweep
        shoulder, miss, slope = shape.follow(sweep)
        at_rest = CarriedArm(sweep, shoulder, shape.cuff).at_rest()
        each, usual, spread = map(np.array, zip(*at_rest, *self._in_motion, strict=True))
        torques = np.moveaxis(each, 0, -1)
        effects, wanted = self._whiten(torques * spread), self._whiten(sweep.load - torques @ usual)
        covariance = np.linalg.inv(effects.T @ effects + np.eye(len(usual)))
        departures = covariance @ (effects.T @ wanted)
        sizes = usual + spread * departures
        return _Explanation(
            miss,
            sizes,
            covariance * np.outer(spread, spread),
            sweep.load - torques[..., : len(at_rest)] @ sizes[: len(at_rest)],
            sweep.load - torques @ sizes,
            # The robot sets the cuff and senses the forearm's tilt, so the miss counts as a tilt.
            # Else a girdle that simply went wherever the elbow goes would be the best.
            self._for_elbow @ miss * self._slope / slope,
            wanted - effects @ departures,
            departures,
        )

    def _whiten(self, torques: Array) -> Array:
        motors = enumerate(zip(self._for_motors, self._sliding, strict=True))
        return np.concatenate([white @ torques[rows, motor] for motor, (white, rows) in motors])


def _rms(errors: Array) -> float:
    return float(np.sqrt(np.sum(errors**2) / max(errors.size, 1)))
