"""The adaptive posture model's slow filter, which finds a seat that has shifted.

One pose shows a shift only along the upper arm, so this remembers many reaches, and forgets them
when the arm no longer fits. A person's own girdle misleads it by about 20 mm, so a shift is taken
up only once it is clearly larger.
Lengths are in upper arms, in the body frame. The firmware's control/seat.py is the same.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..model.robot import Array

STRIDE, LONGEST_STRIDE = 1 / 32, 1 / 8  # of the elbow's path, between two updates
SPREAD = 1 / 3  # the seat's variance along each axis, on the scale of the noises
LENGTH_NOISE, OUTWARD_NOISE = 3 / 256, 2.0  # each a variance × path
FORGETTING = 3 / 256  # the share of the shift that fades in an upper arm of path
SURPRISE = 20  # times the square of the arm's excess fades too: the person has moved again
LEAN_DOUBT = 640  # how fast a lean along the arm discounts the length
# A shift is clear where CLEAR · (shift, 1) is longer than 1. Girdles seldom mimic such a one, and
# nor does a shoulder that keeps still.
CLEAR = ((4.1, 0.0, 0.0, -0.24), (0.0, 8.4, 0.0, 0.09), (-2.4, 0.0, 10.5, -0.11))
CLEAREST = 8  # of that length's square
FARTHEST_SHIFT = 0.5  # along each axis


def seat_terms(upper: Sequence[Any], forearm: Sequence[Any]) -> list[Any]:
    """The nine that the girdle follows. They need no resting shoulder, unlike `girdle_terms`."""
    bend = upper[0] * forearm[0] + upper[1] * forearm[1] + upper[2] * forearm[2]
    return [1 + 0 * bend, *upper, *forearm, bend, bend * bend]


def outward_terms(upper: Sequence[Any], forearm: Sequence[Any]) -> list[Any]:
    """The three that tell how far out people hold their elbow."""
    return [1 + 0 * upper[1], upper[1], forearm[0]]


def _size(shift: Sequence[float]) -> float:
    x, y, z = shift
    return min(sum((a * x + b * y + c * z + d) ** 2 for a, b, c, d in CLEAR), CLEAREST)


class Seat:
    """`share` of the estimate is taken up, and that is `shift`."""

    def __init__(self, girdle: Array, outward: Array) -> None:
        self.shift: Sequence[float] = (0.0, 0.0, 0.0)
        self._girdle, self._outward = girdle, outward
        self._estimate, self._learnt = np.zeros(3), np.zeros((3, 3))
        self._xyz: Sequence[float] = self.shift
        self.share = self._stride = self._clear = 0.0
        self._size = _size(self._xyz)

    def follow(
        self,
        elbow: Sequence[float],
        upper: Sequence[float],
        forearm: Sequence[float],
        path: float,
        trust: float,
        lean: float,
    ) -> None:
        """`upper` and `lean`, the trunk's forward offset, are the fast filter's estimates."""
        self._stride += path
        if self._stride >= STRIDE:
            stride, self._stride = min(self._stride, LONGEST_STRIDE) * trust, 0.0
            arm = elbow - np.array(seat_terms(upper, forearm)) @ self._girdle
            outward = float(self._outward @ outward_terms(upper, forearm))
            self._learn(arm, outward, stride, min(max(lean, 0), 1) * upper[1])
        x, y, z = self._xyz
        self._clear += (self._size - self._clear) * min(path, LONGEST_STRIDE) * 1.5
        self.share = share = min(max(1.5 * (self._clear - 1), 0.0), 1.0)
        self.shift = share * x, share * y, share * z

    def _learn(self, arm: Array, outward: float, stride: float, leaning: float) -> None:
        """`arm` is the upper arm as it would be in an unshifted seat."""
        upper = (arm - self._estimate).clip(-2, 2)
        excess = min((upper @ upper - 1) / 2, 0.5)
        upright = stride / (1 + LEAN_DOUBT * leaning**2)
        self._measure(upper, excess, upright, LENGTH_NOISE)
        beyond = min(max(arm[0] - self._estimate[0] - outward, -0.5), 0.5)
        self._measure(np.array([1.0, 0, 0]), beyond, stride, OUTWARD_NOISE)
        kept = 1 - FORGETTING * stride - min(SURPRISE * excess**2, 1) * upright
        self._estimate *= kept
        self._learnt *= kept * kept
        self._xyz = self._estimate.clip(-FARTHEST_SHIFT, FARTHEST_SHIFT).tolist()
        self._size = _size(self._xyz)

    def _measure(self, gradient: Array, excess: float, path: float, noise: float) -> None:
        unknown = SPREAD * gradient - self._learnt @ gradient
        gain = unknown * (path / (path * (unknown @ gradient) + noise))
        self._estimate = (self._estimate + gain * excess).clip(-1, 1)
        self._learnt += gain[:, None] * unknown
