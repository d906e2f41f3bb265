"""The four angles of the arm, and the directions of its segments."""

import numpy as np
from numpy.typing import ArrayLike

from ..model.robot import Array
from .person import Person, body_frame
from .points import as_points, unit

ANGLE_NAMES = ("shoulder abduction", "shoulder flexion", "shoulder rotation", "elbow flexion")


def arm_angles(shoulder: ArrayLike, elbow: ArrayLike, wrist: ArrayLike, person: Person) -> Array:
    """(n, 4) radians, in the order of `ANGLE_NAMES`; all are 0 for a hanging, straight arm.

    The arm flexes forward, then abducts out of the sagittal plane, then rotates inward about
    itself. Rotation has no meaning at a straight elbow.
    """
    shoulder, elbow, wrist = as_points(shoulder=shoulder, elbow=elbow, wrist=wrist)
    axes = body_frame(person)[1]
    upper, fore = unit(elbow - shoulder) @ axes.T, unit(wrist - elbow) @ axes.T
    hinge, bend = np.cross(upper, fore), np.sum(upper * fore, axis=1)
    out, forward, up = upper.T
    return np.column_stack(
        [
            np.arctan2(out, np.hypot(forward, up)),
            np.arctan2(forward, -up),
            np.arctan2(out * bend - fore[:, 0], hinge[:, 0]),
            np.arctan2(np.linalg.norm(hinge, axis=1), bend),
        ]
    )


def segment_directions(angles: ArrayLike) -> tuple[Array, Array]:
    """Unit upper arm and forearm in the body frame, from (..., 4) arm angles."""
    abduction, flexion, rotation, bend = np.moveaxis(np.asarray(angles, float), -1, 0)
    hanging = np.stack([0 * flexion, np.sin(flexion), -np.cos(flexion)], axis=-1)
    ahead = np.stack([0 * flexion, np.cos(flexion), np.sin(flexion)], axis=-1)
    upper = np.cos(abduction)[..., None] * hanging + np.sin(abduction)[..., None] * [1, 0, 0]
    inward = np.cross(ahead, upper)
    across = np.cos(rotation)[..., None] * ahead + np.sin(rotation)[..., None] * inward
    return upper, np.cos(bend)[..., None] * upper + np.sin(bend)[..., None] * across
