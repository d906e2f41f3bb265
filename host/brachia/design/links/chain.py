"""Closed-form inverse kinematics of AREBO's chain, for any three link lengths.

The first joint swings a plane that holds the three links. Points in that plane are given as
`out` from the first axis and `along` it. Everything is in the DH base frame.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...model.robot import Array


def place_wrist(tip: Array, axis: Array, r3: float) -> tuple[Array, Array, Array, Array]:
    """θ1, θ2 + θ3 + θ4, and `out` and `along` of the fourth joint: the third link ⊥ the limb."""
    swing = np.arctan2(tip[..., 1], tip[..., 0])
    outward = axis[..., 0] * np.cos(swing) + axis[..., 1] * np.sin(swing)
    pitch = np.arctan2(outward, -axis[..., 2])
    out = np.hypot(tip[..., 0], tip[..., 1]) - r3 * np.cos(pitch)
    return swing, pitch, out, tip[..., 2] - r3 * np.sin(pitch)


def place_elbow(
    out: Array, along: Array, r1: float, r2: float
) -> tuple[Array, Array, NDArray[np.bool_]]:
    """`out` and `along` of the third joint for θ3 ≥ 0, and whether two links span the distance."""
    span2 = np.maximum(out * out + along * along, 1e-30)
    towards = 0.5 + 0.5 * (r1 * r1 - r2 * r2) / span2
    aside2 = r1 * r1 / span2 - towards * towards
    aside = np.sqrt(np.maximum(aside2, 0))
    return towards * out + aside * along, towards * along - aside * out, aside2 >= 0


def joint_angles(lengths: ArrayLike, tip: Array, axis: Array) -> tuple[Array, NDArray[np.bool_]]:
    """(..., 6) angles that put the cuff at `tip` along `axis`, and whether the links reach.

    The limb may roll in the cuff, so θ6 is left at 0. No joint range is applied.
    """
    r1, r2, r3 = np.asarray(lengths, float)
    swing, pitch, out, along = place_wrist(tip, axis, r3)
    elbow_out, elbow_along, reached = place_elbow(out, along, r1, r2)
    first = np.arctan2(elbow_along, elbow_out)
    second = np.arctan2(along - elbow_along, out - elbow_out)
    sideways = axis[..., 1] * np.cos(swing) - axis[..., 0] * np.sin(swing)
    tilt = np.arcsin(np.clip(sideways, -1, 1))
    angles = np.stack([swing, first, second - first, pitch - second, tilt, 0 * tilt], axis=-1)
    return np.pi - (np.pi - angles) % (2 * np.pi), reached
