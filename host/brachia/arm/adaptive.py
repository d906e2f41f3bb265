"""The adaptive posture model: a fitted shoulder girdle, and Kalman filters for trunk and seat.

Lengths here are in upper arms, in the body frame. The filter's clock is the elbow's path and not
time, so it gives the same answer at any sample rate and forgets nothing while the arm rests.
The firmware's control/adaptive.py is the same arithmetic in fixed point.
"""

import math
from collections.abc import Generator, Iterable, Iterator, Sequence
from dataclasses import dataclass
from operator import mul
from typing import Any

import numpy as np

from ..model.robot import Array
from . import adaptive_fitted
from .person import Person
from .seat import Seat

FARTHEST = 2.0  # of the elbow from the shoulder, along each axis
SLACK = 1 / 256  # of the elbow's trembling, that is not counted as path
NOISE = 1 / 2048  # of the upper arm's length, as a variance × path on the scale of `spread`
MOST_STRETCH = 0.25  # of the elbow beyond an upper arm from rest; any more is all trunk
# The fitted girdle holds where FAMILIAR · (direction of the elbow, 1) is over 1, and is gone at 0.
FAMILIAR = (0.875, 2.125, -1.0, 0.625)

Lanes = Any  # a float, or an array with one value for each of many filters
Vector = Sequence[Lanes]


@dataclass(frozen=True, eq=False)
class Coefficients:
    """What is fitted. Leading axes of the first three hold several sets at once."""

    girdle: Array  # (11, 3): the shoulder's usual offset, for each of `girdle_terms`
    spread: Array  # (4,): xx, yy, zz and xz of the covariance about that; its trace is 1
    forgetting: Array  # (): the share of the tracked offset that fades in an upper arm of path
    seat_girdle: Array  # (9, 3): the shoulder's usual offset again, for each of `seat_terms`
    outward: Array  # (3,): the upper arm's usual outward part, for each of `outward_terms`


FITTED = Coefficients(
    np.array(adaptive_fitted.GIRDLE),
    np.array(adaptive_fitted.SPREAD),
    np.array(adaptive_fitted.FORGETTING),
    np.array(adaptive_fitted.SEAT_GIRDLE),
    np.array(adaptive_fitted.OUTWARD),
)


def adaptive_shoulder(
    elbow: Array, forearm: Array, person: Person, coefficients: Coefficients = FITTED
) -> Array:
    """The shoulder's offset from rest in metres, for samples in order. A gap stays a gap."""
    whole = np.isfinite(elbow + forearm).all(axis=1)
    scaled = np.clip(elbow[whole] / person.upper_arm, -FARTHEST, FARTHEST)
    shoulder = np.full(elbow.shape, np.nan)
    upper = _upper_arms(scaled, forearm[whole], person.upper_arm / person.trunk, coefficients)
    shoulder[whole] = elbow[whole] - person.upper_arm * np.fromiter(upper, (float, 3), len(scaled))
    return shoulder


def _upper_arms(
    elbows: Array, forearms: Array, curvature: float, fitted: Coefficients
) -> Iterator[Sequence[float]]:
    """Each filter takes what the other last found."""
    seat, girdle = Seat(fitted.seat_girdle, fitted.outward), fitted.girdle.T.tolist()
    trunk = track(curvature, fitted.spread.tolist(), float(fitted.forgetting))
    next(trunk)
    for row in np.hstack([elbows, forearms]):
        ex, ey, ez, *forearm = row.tolist()
        elbow, shift = (ex, ey, ez), seat.shift
        terms = girdle_terms(_from(shift, elbow), forearm)
        usual = [sum(map(mul, terms, column)) for column in girdle]
        (x, y, z), path, lean = trunk.send((elbow, usual, shift, seat.share))
        length = math.hypot(x, y, z) or 1.0
        upper = x / length, y / length, z / length
        seat.follow(elbow, upper, forearm, path, terms[0], lean)
        yield upper


def girdle_terms(elbow: Vector, forearm: Vector) -> list[Lanes]:
    """1 and the elbow's direction, the same two times the stretch, and the forearm.

    All eleven fade with the trust in the fitted girdle, so the first is that trust.
    """
    x, y, z = elbow
    reach = (x * x + y * y + z * z) ** 0.5
    scale = 1 / _within(reach, 1 / 8, math.inf)
    x, y, z = x * scale, y * scale, z * scale
    trust = _within(FAMILIAR[0] * x + FAMILIAR[1] * y + FAMILIAR[2] * z + FAMILIAR[3], 0.0, 1.0)
    pose, stretch = (trust, trust * x, trust * y, trust * z), _within(reach - 1, 0.0, MOST_STRETCH)
    return [*pose, *[stretch * term for term in pose], *[trust * term for term in forearm]]


def track(
    curvature: Lanes, spread: Iterable[Lanes], forgetting: Lanes
) -> Generator[Any, tuple[Vector, Vector, Vector, float], None]:
    """The trunk's filter. After `next`, send it each elbow and usual shoulder, and the seat's shift
    and share. Once the seat keeps a shift, this filter forgets twice as fast.

    It answers with the upper arm, not yet of unit length, the elbow's path, and the trunk's offset
    forward. The state is the shoulder's offset from the usual. The one measurement is that the
    shoulder is an upper arm from the elbow. It tells the offset along the arm, and as the arm
    turns, the rest. `curvature` is that of the shoulder's arc about the hip. The arithmetic is
    written out because plain floats are ten times as fast here as arrays of three.
    """
    sxx, syy, szz, sxz = spread
    x = y = z = last_x = last_y = last_z = 0.0
    xx = yy = zz = xy = xz = yz = 0.0  # how much of `spread` the measurements have removed
    seat: Vector = (0.0, 0.0, 0.0)
    answer = None
    while True:
        (ex, ey, ez), (ux, uy, uz), shift, share = yield answer
        dx, dy, dz = ex - last_x, ey - last_y, ez - last_z
        dx, dy, dz = dx - _clamp(dx, SLACK), dy - _clamp(dy, SLACK), dz - _clamp(dz, SLACK)
        last_x, last_y, last_z = last_x + dx, last_y + dy, last_z + dz
        path = _clamp(abs(dx) + abs(dy) + abs(dz), 1)
        # What the seat has taken up is no longer the trunk's.
        x, y, z = x + seat[0] - shift[0], y + seat[1] - shift[1], z + seat[2] - shift[2]
        seat, (ex, ey, ez) = shift, _from(shift, (ex, ey, ez))
        kept = 1 - forgetting * (1 + share) * path
        x, y, z = x * kept, y * kept, z * kept
        kept = kept * kept
        xx, yy, zz, xy, xz, yz = xx * kept, yy * kept, zz * kept, xy * kept, xz * kept, yz * kept

        hx, hy, hz, slope = _upper_arm(ex, ey, ez, ux + x, uy + y, uz + z, curvature)
        excess = _clamp((hx * hx + hy * hy + hz * hz - 1) / 2, 0.5)
        hy = _clamp(hy - hz * slope, FARTHEST)  # h is now how fast an offset shortens the arm
        ax, ay, az = sxx * hx + sxz * hz, syy * hy, sxz * hx + szz * hz
        px = ax - (xx * hx + xy * hy + xz * hz)
        py = ay - (xy * hx + yy * hy + yz * hz)
        pz = az - (xz * hx + yz * hy + zz * hz)
        doubt = path * (px * hx + py * hy + pz * hz) + NOISE
        gain = path / doubt
        kx, ky, kz = gain * px, gain * py, gain * pz
        x, y, z = _clamp(x + kx * excess, 1), _clamp(y + ky * excess, 1), _clamp(z + kz * excess, 1)
        xx, yy, zz = xx + kx * px, yy + ky * py, zz + kz * pz
        xy, xz, yz = xy + kx * py, xz + kx * pz, yz + ky * pz

        # What the filter has not yet taken up is closed at once, the way that is likeliest.
        left = _clamp(excess * NOISE / doubt / (ax * hx + ay * hy + az * hz + NOISE), 1)
        offset = ux + x + ax * left, uy + y + ay * left, uz + z + az * left
        answer = _upper_arm(ex, ey, ez, *offset, curvature)[:3], path, y + ay * left


def _from(seat: Vector, elbow: Vector) -> Vector:
    x, y, z = elbow[0] - seat[0], elbow[1] - seat[1], elbow[2] - seat[2]
    return _clamp(x, FARTHEST), _clamp(y, FARTHEST), _clamp(z, FARTHEST)


def _upper_arm(
    ex: Lanes, ey: Lanes, ez: Lanes, x: Lanes, y: Lanes, z: Lanes, curvature: Lanes
) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """From a shoulder that sinks as it swings about the hip, to the elbow; and the arc's slope."""
    slope = _clamp(y * curvature, 1)
    x, y, z = ex - x, ey - y, ez - z + slope * y / 2
    return _clamp(x, FARTHEST), _clamp(y, FARTHEST), _clamp(z, FARTHEST), slope


def _clamp(value: Lanes, limit: float) -> Lanes:
    if isinstance(value, float):
        return limit if value > limit else -limit if value < -limit else value
    return value.clip(-limit, limit)


def _within(value: Lanes, low: float, high: float) -> Lanes:
    return min(max(value, low), high) if isinstance(value, float) else value.clip(low, high)
