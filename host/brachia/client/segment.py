"""A strapped segment that turns about one joint: its two angles, and the limits on them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..arm.person import Person, body_frame
from ..errors import InputError
from ..files import values
from ..model.robot import Array

# What each angle may be asked to reach, in degrees, in the order of the telemetry's `angles`.
ANGLES = {"abduction": (-60, 90), "flexion": (-60, 180), "rotation": (-90, 90), "elbow": (0, 150)}

# The angles that the robot can set through each strap.
STRAP_ANGLES = {
    "forearm": tuple(ANGLES),
    "upper-arm": ("abduction", "flexion"),
    "forearm-on-rest": ("elbow", "rotation"),
}

# A segment's first angle is a latitude, and its second a longitude. These are the first angle at
# the equator, then the pole and the directions of longitudes 0 and 90° as (outward, forward, up).
_GLOBES = {
    "upper-arm": (0.0, [(1, 0, 0), (0, 0, -1), (0, 1, 0)]),
    "forearm-on-rest": (math.pi / 2, [(0, 0, 1), (0, 1, 0), (-1, 0, 0)]),
}

Span = tuple[float, float]


@dataclass(frozen=True)
class PersonLimits:
    """A person's own limits: newtons at the cuff, and the lowest and highest of some angles."""

    force: float = math.inf
    angles: Mapping[str, Span] = field(default_factory=dict)

    def within(self, other: "PersonLimits") -> "PersonLimits":
        """The tighter of each limit."""
        angles = {**self.angles, **other.angles}
        for name in self.angles.keys() & other.angles.keys():
            lows, highs = zip(self.angles[name], other.angles[name], strict=True)
            angles[name] = max(lows), min(highs)
        return PersonLimits(min(self.force, other.force), angles)


def pivots(strap: str) -> bool:
    return strap in _GLOBES


def angle(name: str, value: Any) -> float:
    """One of `ANGLES` in radians, checked."""
    low, high = (math.radians(end) for end in ANGLES[name])
    return values.number(name, value, low, high, "rad")


def segment_angles(directions: Array, person: Person, strap: str) -> Array:
    """(..., 2) angles, as in `STRAP_ANGLES`, from the segment's directions in the room."""
    equator, axes = _globe(person, strap)
    up, ahead, aside = np.moveaxis(directions @ axes.T, -1, 0)
    latitude = np.arctan2(up, np.hypot(ahead, aside))
    return np.stack([equator + latitude, np.arctan2(aside, ahead)], axis=-1)


def segment_direction(angles: Array, person: Person, strap: str) -> Array:
    """The inverse of `segment_angles`."""
    equator, axes = _globe(person, strap)
    latitude, longitude = angles[..., 0] - equator, angles[..., 1]
    across = np.cos(latitude)
    parts = np.sin(latitude), across * np.cos(longitude), across * np.sin(longitude)
    return np.stack(parts, axis=-1) @ axes


def check_limits(limits: PersonLimits, strap: str) -> None:
    for name, (low, high) in limits.angles.items():
        if not pivots(strap) or name not in STRAP_ANGLES[strap]:
            needed = next(other for other in _GLOBES if name in STRAP_ANGLES[other])
            raise InputError(
                f"The robot cannot limit {name} through the strap {strap}. "
                f"Leave that limit out, or use the strap {needed}."
            )
        if not 0 < high - low <= math.pi:
            raise InputError(
                f"The limits on {name} run from {math.degrees(low):.0f}° to "
                f"{math.degrees(high):.0f}°. Give the lower first, and at most 180° between them."
            )


def limits_to_wire(limits: PersonLimits, person: Person, strap: str) -> dict[str, Any]:
    """The `range` message: two cones about the pole, then two half-spaces through it."""
    cones, least = np.zeros((4, 3)), np.zeros(4)
    for name, (low, high) in limits.angles.items():
        equator, (pole, ahead, aside) = _globe(person, strap)
        if name == STRAP_ANGLES[strap][0]:
            cones[:2] = pole, -pole
            least[:2] = math.sin(low - equator), -math.sin(high - equator)
        else:
            cones[2] = math.cos(low) * aside - math.sin(low) * ahead
            cones[3] = math.sin(high) * ahead - math.cos(high) * aside
    force = 0 if math.isinf(limits.force) else limits.force
    return {"axis": cones.clip(-1, 1).ravel().tolist(), "least": least.tolist(), "force": force}


def limits_from_wire(wire: Mapping[str, Any], person: Person, strap: str) -> PersonLimits:
    angles = {}
    if pivots(strap):
        equator, (_, ahead, aside) = _globe(person, strap)
        latitude, longitude = STRAP_ANGLES[strap]
        cones, least = np.reshape(wire["axis"], (4, 3)), wire["least"]
        if cones[0].any():
            angles[latitude] = equator + math.asin(least[0]), equator - math.asin(least[1])
        if cones[2].any():
            low = math.atan2(-cones[2] @ ahead, cones[2] @ aside)
            high = math.atan2(cones[3] @ ahead, -cones[3] @ aside)
            angles[longitude] = low, min(low + (high - low) % math.tau, low + math.pi)
    return PersonLimits(wire["force"] or math.inf, angles)


def _globe(person: Person, strap: str) -> tuple[float, Array]:
    equator, axes = _GLOBES[strap]
    return equator, np.array(axes) @ body_frame(person)[1]
