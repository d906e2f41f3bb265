"""The minimum-jerk profile, which is how a healthy arm moves from rest to rest."""

from ..model.robot import Array

MINIMUM_JERK_PEAK = 1.875  # its top speed, over its mean speed


def minimum_jerk(phase: Array) -> Array:
    """The share of the way that is covered at each share of the time, from 0 to 1."""
    return phase**3 * (10 - 15 * phase + 6 * phase**2)
