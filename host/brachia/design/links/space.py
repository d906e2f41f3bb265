"""What the link search covers: designs, limbs, seats and postures."""

import itertools
import math
import re
from dataclasses import dataclass

import numpy as np

from ...arm.limb import limb_direction
from ...errors import InputError
from ...files import values
from ...model.robot import Array

MOST_VALUES = 200  # in one range
MOST_POSES = 500_000  # limbs × seats × postures
MOST_SCORES = 5_000_000  # designs × limbs × seats
MOST_TRIALS = 1_000_000_000  # designs × poses


@dataclass(frozen=True)
class Space:
    """The values to try, in metres and radians, in the robot's base frame."""

    links: tuple[Array, Array, Array]
    limb: Array
    seat: tuple[Array, Array, Array]
    phi: tuple[Array, Array]
    theta2: tuple[float, float]
    weights: tuple[float, float]

    @property
    def designs(self) -> tuple[int, ...]:
        return tuple(map(len, self.links))

    @property
    def people(self) -> tuple[int, ...]:
        return (len(self.limb), *map(len, self.seat))

    def poses(self) -> tuple[Array, Array]:
        """The cuff's position and the limb's direction, each (limbs × seats, postures, 3)."""
        people = np.array(list(itertools.product(self.limb, *self.seat)))[:, None]
        axis = limb_direction(np.reshape(np.meshgrid(*self.phi), (2, -1)).T)
        tip = people[..., 1:] + people[..., :1] * axis
        return tip, np.broadcast_to(axis, tip.shape)


def make_space(
    r1: str = "20:30",
    r2: str = "10:20",
    r3: str = "10:15",
    limb: str = "15:20:2.5",
    px: str = "-10:10:10",
    py: str = "-10:10:10",
    pz: str = "10:30:10",
    phi1: str = "-120:0:10",
    phi2: str = "-50:50:10",
    theta2: str = "-60:180",
    w1: float = 0.5,
    w2: float = 0.5,
) -> Space:
    """Read ranges as typed, in centimetres and degrees. The defaults are the paper's."""

    def lengths(name: str, text: str, least: float) -> Array:
        return _steps(name, text, least, 50, "cm") / 100

    def angles(name: str, text: str, most: float) -> Array:
        return np.radians(_steps(name, text, -most, most, "degrees", step=10))

    low, high, _ = _bounds("theta2", theta2, -180, 180, "degrees", step=1)
    if high - low < 20:
        raise InputError(f"--theta2 {theta2} leaves the joint no room. Give at least 20°.")
    weights = values.number("--w1", w1, 0, 1000), values.number("--w2", w2, 0, 1000)
    if not sum(weights):
        raise InputError("--w1 and --w2 are both 0. Give one of them some weight.")
    space = Space(
        links=(lengths("r1", r1, 4), lengths("r2", r2, 4), lengths("r3", r3, 2)),
        limb=lengths("limb", limb, 2),
        seat=(lengths("px", px, -50), lengths("py", py, -50), lengths("pz", pz, -50)),
        phi=(angles("phi1", phi1, 180), angles("phi2", phi2, 89)),
        theta2=(math.radians(low), math.radians(high)),
        weights=(weights[0] / sum(weights), weights[1] / sum(weights)),
    )
    designs, people = math.prod(space.designs), math.prod(space.people)
    poses = people * math.prod(map(len, space.phi))
    if poses > MOST_POSES or designs * people > MOST_SCORES or designs * poses > MOST_TRIALS:
        raise InputError(
            f"{designs:,} designs at {poses:,} poses each is too large a search. Take larger steps."
        )
    return space


def _steps(name: str, text: str, least: float, most: float, unit: str, step: float = 1) -> Array:
    low, high, step = _bounds(name, text, least, most, unit, step)
    count = math.floor((high - low) / step + 1e-9) + 1
    if count > MOST_VALUES:
        raise InputError(f"--{name} {text} has {count} values; {MOST_VALUES} is the most.")
    return np.round(low + step * np.arange(count), 9).astype(float)


def _bounds(
    name: str, text: str, least: float, most: float, unit: str, step: float
) -> tuple[float, float, float]:
    parts = text.replace("−", "-").split(":")
    if len(parts) > 3 or not all(re.fullmatch(r"\s*[-+]?\d*\.?\d+\s*", part) for part in parts):
        raise InputError(
            f"--{name} is {text!r}. Give one value, FROM:TO or FROM:TO:STEP in {unit}, "
            "with a point in decimals."
        )
    ends = [values.number(f"--{name}", float(part), least, most, unit) for part in parts[:2]]
    if ends[0] > ends[-1]:
        raise InputError(f"--{name} {text} is an empty range. Give the smaller value first.")
    if len(parts) == 3:
        step = values.number(f"The step of --{name}", float(parts[2]), 0.01, 360, unit)
    return ends[0], ends[-1], step
