"""Small nonlinear least squares, so that calibration needs no SciPy."""

from collections.abc import Callable

import numpy as np

from ..model.robot import Array

_NUDGE = 1e-5
_SETTLED = 0.02  # gain in the sum of squares at which to stop


def minimise(errors: Callable[[Array], Array], start: Array) -> tuple[Array, Array]:
    """Gauss-Newton, with steps halved until they help. Gives the best point and its covariance.

    Both the unknowns and the errors should be in units of their standard deviations.
    """
    at, now = start, errors(start)
    for _ in range(20):
        nudged = [errors(at + step) - now for step in _NUDGE * np.eye(len(at))]
        slopes = np.column_stack(nudged) / _NUDGE
        covariance = np.linalg.inv(slopes.T @ slopes)
        step = -covariance @ slopes.T @ now
        for _ in range(8):
            if (then := errors(at + step)) @ then < now @ now:
                break
            step /= 2
        at, gain, now = at + step, now @ now - then @ then, then
        if gain < _SETTLED:
            break
    return at, covariance.astype(float)


def whitener(time: Array, memory: float, white: float) -> Array:
    """Makes independent errors of ones that stay alike for `memory` seconds, but for the share
    `white`, so that none is counted twice."""
    alike = np.exp(-np.abs(time[:, None] - time) / memory)
    return np.linalg.inv(np.linalg.cholesky((1 - white) * alike + white * np.eye(len(time))))


def rms(errors: Array) -> float:
    return float(np.sqrt(np.sum(errors**2) / max(errors.size, 1)))
