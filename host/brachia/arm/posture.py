"""Where the shoulder is, judged from the elbow and the wrist."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from ..files import values
from ..model.robot import Array
from .adaptive import adaptive_shoulder
from .person import Person, body_frame
from .points import as_points, unit


def _fixed_torso(elbow: Array, forearm: Array, person: Person) -> Array:
    return np.zeros_like(elbow)


def _sagittal(elbow: Array, forearm: Array, person: Person) -> Array:
    """The shoulder swings about the hip, in its own plane, to an upper arm from the elbow."""
    trunk = person.trunk
    towards = elbow[:, 1:] + [0, trunk]
    apart = np.maximum(np.linalg.norm(towards, axis=1), 1e-9)
    radius2 = np.maximum(person.upper_arm**2 - elbow[:, 0] ** 2, 0)
    # Circles that miss give the nearest point of the trunk's. Of two crossings, the one behind
    # the line from hip to elbow is taken, unless the elbow is behind the trunk.
    along = np.clip((trunk**2 - radius2 + apart**2) / (2 * apart), -trunk, trunk)
    aside = np.sqrt(trunk**2 - along**2) * np.where(towards[:, 0] < 0, -1, 1)
    y, z = (towards / apart[:, None]).T
    return np.column_stack([0 * y, along * y - aside * z, along * z + aside * y - trunk])


# Each gives the shoulder's offset from rest, from the elbow and the unit forearm in the body frame.
Model = Callable[[Array, Array, Person], Array]
MODELS: dict[str, Model] = {
    "fixed-torso": _fixed_torso,
    "sagittal": _sagittal,
    "adaptive": adaptive_shoulder,
}


def estimate_shoulder(
    elbow: ArrayLike, wrist: ArrayLike, person: Person, model: str = "adaptive"
) -> Array:
    """(n, 3) shoulder positions, in the frame of `person.shoulder` (the origin if it has none).

    The adaptive model learns from earlier samples, so give one motion whole and in order. Any
    sample rate will do.
    """
    estimate = MODELS[values.choice("model", model, MODELS)]
    elbow, wrist = as_points(elbow=elbow, wrist=wrist)
    rest, axes = body_frame(person)
    return rest + estimate((elbow - rest) @ axes.T, unit(wrist - elbow) @ axes.T, person) @ axes


def trunk_lean(shoulder: ArrayLike, person: Person) -> Array:
    """(n,) radians by which the shoulder is forward of its rest, as seen from the hip."""
    rest, axes = body_frame(person)
    _, forward, up = axes @ (as_points(shoulder=shoulder)[0] - rest).T
    return np.arctan2(forward, up + person.trunk)
