"""Spectral arc length (SPARC): the smoothness of one movement.

From Balasubramanian, Melendez-Calderon, Roby-Brami and Burdet, "On the analysis of movement
smoothness", 2015, with the authors' settings.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..files import values

HIGHEST_FREQUENCY = 10.0  # Hz
FAINTEST = 0.05  # of the spectrum's peak
PADDING = 16  # times the next power of two


def spectral_arc_length(speed: ArrayLike, rate: float) -> float:
    """Of a speed profile sampled at `rate` Hz: −1.4 at minimum jerk, and lower when rougher.

    It does not depend on the movement's size or duration. It is NaN when nothing moves.
    """
    rate = values.number("rate", rate, 2 * HIGHEST_FREQUENCY, 1e6, "Hz")
    profile = np.asarray(speed, float)
    if profile.ndim != 1 or len(profile) < 3 or not np.isfinite(profile).all():
        raise InputError("speed must be one row of at least 3 finite values, without gaps.")
    size = PADDING * 2 ** math.ceil(math.log2(len(profile)))
    spectrum = np.abs(np.fft.rfft(profile, size))
    peak = spectrum.max()
    spectrum = spectrum[np.fft.rfftfreq(size, 1 / rate) <= HIGHEST_FREQUENCY]
    strong = np.flatnonzero(spectrum >= FAINTEST * peak)
    if not peak or len(strong) < 2:
        return math.nan
    rises = np.diff(spectrum[strong[0] : strong[-1] + 1]) / peak
    return -float(np.hypot(1 / len(rises), rises).sum())
