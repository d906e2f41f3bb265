"""The shoulder, upper arm, weight and balance that best explain a limp arm's sweep.

Two things must hold. The elbow stays an upper arm from the shoulder, which follows the arm as a
girdle does. And the motors' torques are those that carry a limp arm of that shape. The person's
own girdle and the drives' friction are unknowns too, so their doubt reaches the uncertainties.
"""

import dataclasses
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..model.robot import Array
from .person import Person, body_frame
from .points import unit
from .support import support_force
from .sweep import Sweep

# The shoulder's usual offset outward, forward and up, in upper arms, for each of `girdle_terms`.
GIRDLE = np.array(
    [[-0.04, -0.15, 0.007], [-0.038, 0.079, -0.029], [-0.038, -0.028, 0.105], [0.002, 0.04, 0.001]]
)
GIRDLE_SPREAD = np.array([0.035, 0.055, 0.05])  # from person to person, for each term
REST = np.array([0.33, 0.07, -0.93, 0.04])  # the terms of an arm that rests on a table
REST_SPREAD = np.array([0.005, 0.006, 0.004])  # m that the shoulder is off its rest there
UPPER_TO_FOREARM, PROPORTION_SPREAD = 1.14, 0.045

_SWAY = 0.002  # m of the shoulder's motion that posture does not explain
_RIGID = 0.0003  # m: an elbow this true to a sphere turns about a fixed joint, as a dummy's does
_TORQUE_NOISE = 0.12  # N·m
_MEMORY, _WHITE = 2.0, 0.1  # s for which errors stay alike, and their share that does not
_PROBE = 0.25  # of the cuff's distance: an offset of the balance that `support_force` never caps

_SHOULDER, _LENGTH, _WEIGHT, _MOMENT = slice(0, 3), 3, 4, 5
_FRICTION, _OWN_WEIGHT, _DYNAMICS = slice(6, 9), slice(9, 12), slice(12, 15)
_OFF_REST, _GIRDLE = slice(15, 18), slice(18, 30)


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


def girdle_terms(elbow: Array, forearm: Array) -> Array:
    """(n, 4): the elbow's direction from the resting shoulder, and its cosine to the forearm."""
    towards = unit(elbow)
    return np.column_stack([towards, np.sum(towards * forearm, axis=1)])


def usual_upper_arm(person: Person) -> float:
    """The mean of what the height and the forearm suggest."""
    return (Person(person.mass, person.height).upper_arm + UPPER_TO_FOREARM * person.forearm) / 2


def fit_sweep(sweep: Sweep, person: Person, heading_error: float) -> Fit:
    """`person` gives the side, forearm, cuff and heading, and a shoulder to within 0.1 m."""
    rigid = _fit(sweep, person, heading_error, girdle=0)
    return rigid if rigid.wander < _RIGID else _fit(sweep, person, heading_error, girdle=1)


def _fit(sweep: Sweep, person: Person, heading_error: float, girdle: float) -> Fit:
    usual, spread = _prior(sweep, person, girdle)
    sliding = sweep.sliding != 0  # a drive that sticks tells nothing
    for_elbow = _whitener(sweep.time) / (_SWAY if girdle else _RIGID / 2)
    for_motors = [_whitener(sweep.time[rows]) / _TORQUE_NOISE for rows in sliding.T]

    def errors(scaled: Array) -> Array:
        miss, torque, _ = _mismatch(sweep, person, usual + spread * scaled)
        motors = (w @ torque[sliding[:, m], m] for m, w in enumerate(for_motors))
        return np.concatenate([for_elbow @ miss, *motors, scaled])

    scaled, covariance = _least_squares(errors, len(usual))
    found, covariance = usual + spread * scaled, covariance * np.outer(spread, spread)
    miss, torque, motion = _mismatch(sweep, person, found)
    weight = max(float(found[_WEIGHT]), 0.1)
    excess, deviation = found[_MOMENT] / weight, np.sqrt(np.diag(covariance))
    slope = person.cuff / weight * np.array([-excess, 1])
    balance_error = np.sqrt(
        slope @ covariance[_WEIGHT : _MOMENT + 1, _WEIGHT : _MOMENT + 1] @ slope
    )
    to_force = np.linalg.pinv(sweep.levers).astype(float)
    stray = _apply(to_force, torque * sliding)
    extra = (torque + motion - sweep.friction * sweep.sliding) * sliding
    travel = max(np.linalg.norm(sweep.velocity, axis=1).sum(), 1e-9)
    return Fit(
        found[_SHOULDER],
        float(found[_LENGTH]),
        weight,
        float(person.cuff * (1 + excess)),
        Uncertainty(
            float(np.linalg.norm(deviation[_SHOULDER])),
            float(deviation[_LENGTH]),
            float(deviation[_WEIGHT]),
            float(balance_error),
            heading_error,
        ),
        float(np.sqrt(np.mean(miss**2))),
        float(np.sqrt(np.mean(np.sum(stray**2, axis=1)))),
        float(np.sum(extra * sweep.spin) / travel),
    )


def _prior(sweep: Sweep, person: Person, girdle: float) -> tuple[Array, Array]:
    """Each unknown's usual value and spread. Those of the weight are too wide to matter."""
    usual, spread = np.zeros(_GIRDLE.stop), np.zeros(_GIRDLE.stop)
    length = usual_upper_arm(person)
    for where, value, doubt in (
        (_SHOULDER, person.shoulder, 0.07),
        (_LENGTH, length, PROPORTION_SPREAD * length),
        (_WEIGHT, 25, 100),
        (_MOMENT, 0, 30),
        (_FRICTION, sweep.friction, 0.1 + 0.4 * sweep.friction),
        (_OWN_WEIGHT, 0, 0.02),
        (_DYNAMICS, (3, 1, 5), (2, 5, 10)),
        (_OFF_REST, 0, girdle * REST_SPREAD),
        (_GIRDLE, girdle * GIRDLE.ravel(), girdle * np.tile(GIRDLE_SPREAD, len(GIRDLE))),
    ):
        usual[where], spread[where] = value, doubt
    return usual, spread


def _mismatch(sweep: Sweep, person: Person, unknowns: Array) -> tuple[Array, Array, Array]:
    """The upper arm's error in length, the unexplained torques, and those put down to motion."""
    rest, length, axes = unknowns[_SHOULDER], unknowns[_LENGTH], body_frame(person)[1]
    elbow = sweep.cuff - person.cuff * sweep.forearm
    terms = girdle_terms((elbow - rest) @ axes.T, sweep.forearm @ axes.T) - REST
    offset = length * terms @ unknowns[_GIRDLE].reshape(-1, 3) + unknowns[_OFF_REST]
    shoulder = rest + offset @ axes
    miss = np.linalg.norm(elbow - shoulder, axis=1) - length

    # The support is linear in the weight, and in the weight's moment about the cuff.
    up = np.array([0, 0, 1])
    probe = dataclasses.replace(person, arm_weight=1, balance=(1 - _PROBE) * person.cuff)
    shape = (up - support_force(shoulder, elbow, sweep.cuff, probe)) / _PROBE
    carried = unknowns[_WEIGHT] * up + unknowns[_MOMENT] * shape

    mass, damping, elbow_damping = unknowns[_DYNAMICS]
    outward = unit(sweep.cuff - shoulder)
    stretching = outward * np.sum(outward * sweep.velocity, axis=1, keepdims=True)
    moving = mass * sweep.acceleration + damping * sweep.velocity + elbow_damping * stretching
    motion = _apply(sweep.levers, moving) + unknowns[_FRICTION] * sweep.sliding
    still = _apply(sweep.levers, carried) + unknowns[_OWN_WEIGHT] * sweep.own_weight
    return miss, sweep.load - still - motion, motion


def _whitener(time: Array) -> Array:
    """Makes independent errors of ones that stay alike for a while, so none is counted twice."""
    alike = np.exp(-np.abs(time[:, None] - time) / _MEMORY)
    return np.linalg.inv(np.linalg.cholesky((1 - _WHITE) * alike + _WHITE * np.eye(len(time))))


def _apply(matrices: Array, vectors: Array) -> Array:
    return np.einsum("nij,nj->ni", matrices, vectors)


def _least_squares(errors: Callable[[Array], Array], size: int) -> tuple[Array, Array]:
    """Gauss-Newton from zero, with steps halved until they help; and the covariance."""
    at, nudge = np.zeros(size), 1e-5
    now = errors(at)
    for _ in range(20):
        slopes = np.column_stack([errors(at + step) - now for step in nudge * np.eye(size)]) / nudge
        covariance = np.linalg.inv(slopes.T @ slopes)
        step = -covariance @ slopes.T @ now
        for _ in range(8):
            if (then := errors(at + step)) @ then < now @ now:
                break
            step /= 2
        at, gain, now = at + step, now @ now - then @ then, then
        if gain < 0.01:
            break
    return at, covariance.astype(float)
