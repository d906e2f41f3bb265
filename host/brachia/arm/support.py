"""The force at the cuff that carries the arm."""

import numpy as np
from numpy.typing import ArrayLike

from ..model.robot import Array
from .person import Person
from .points import as_points, unit

DAMPING = 1 / 32  # added to sin² of the elbow's angle, so a straight elbow is no singularity


def support_force(shoulder: ArrayLike, elbow: ArrayLike, wrist: ArrayLike, person: Person) -> Array:
    """(n, 3) newtons at a cuff on the forearm, for full support.

    `person.arm_weight`, straight up at `person.balance`, cancels gravity at shoulder and elbow in
    every posture. A cuff elsewhere leaves a moment. A push along the upper arm cancels its part in
    the plane of the arm, and a push across that plane cancels what it can of the rest. Both fade
    at a straight elbow, and neither may exceed the arm's weight.
    """
    shoulder, elbow, wrist = as_points(shoulder=shoulder, elbow=elbow, wrist=wrist)
    upper, fore = unit(elbow - shoulder), unit(wrist - elbow)
    weight, cuff, length = person.arm_weight, person.cuff, person.upper_arm
    bend, hinge = np.sum(upper * fore, axis=1), np.cross(upper, fore)
    excess = np.clip((person.balance - cuff) / cuff, -1, 1) / (1 - bend**2 + DAMPING)
    reach2 = np.maximum(length**2 + cuff**2 + 2 * length * cuff * bend, 1e-3)
    lever = np.clip(cuff * (length * bend + cuff) / reach2, -1, 1)
    along = np.clip(excess * (upper[:, 2] - bend * fore[:, 2]), -1, 1)
    across = np.clip(excess * lever * hinge[:, 2], -1, 1)
    return weight * (along[:, None] * upper + across[:, None] * hinge + [0, 0, 1])


def segment_load(person: Person, strap: str) -> tuple[float, float]:
    """The cuff's distance from the joint above it, and the upward force there that balances.

    On the upper arm, the elbow is taken to be straight.
    """
    about_elbow = person.arm_weight * person.balance
    if strap == "upper-arm":
        about_shoulder = person.arm_weight * person.upper_arm + about_elbow
        return person.upper_cuff, about_shoulder / person.upper_cuff
    return person.cuff, person.arm_weight if strap == "forearm" else about_elbow / person.cuff
