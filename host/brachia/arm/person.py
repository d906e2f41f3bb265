"""A person's measures, and the person file."""

import dataclasses
import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import tomlkit

from ..errors import InputError
from ..files import values
from ..files.output import write_text
from ..files.settings import read_settings
from ..files.text import StrPath
from ..model.file import SIDES
from ..model.robot import Array, RobotModel

VERSION = 1
GRAVITY = 9.81

# Each segment's share of body mass, and where its centre of mass lies along it.
UPPER_ARM_MASS, UPPER_ARM_CENTRE = 0.028, 0.436
FOREARM_MASS, FOREARM_CENTRE = 0.022, 0.682  # with the hand
_CARRIED_MASS = UPPER_ARM_CENTRE * UPPER_ARM_MASS + FOREARM_MASS

_UNSET: Any = None


@dataclass(frozen=True)
class Person:
    """Who is in the cuff, in kilograms, metres, newtons and radians.

    Lengths that are left out scale with height as in the ARAE paper's participants. An upward
    force of `arm_weight`, at `balance` from the elbow, carries the arm in every posture; that is
    also the default for `cuff`. `upper_cuff` is shoulder to cuff, for a cuff on the upper arm.
    `shoulder` and `heading` are in the room frame, and default to the robot's usual seat.
    With heading 0, x is to the person's right, y forward and z up.
    """

    mass: float
    height: float
    side: str = "right"
    upper_arm: float = _UNSET
    forearm: float = _UNSET
    trunk: float = _UNSET
    cuff: float = _UNSET
    shoulder: tuple[float, ...] | None = None
    heading: float | None = None
    arm_weight: float = _UNSET
    balance: float = _UNSET
    upper_cuff: float = _UNSET
    name: str = ""

    def __post_init__(self) -> None:
        def settle(key: str, low: float, high: float, unit: str, default: Any = None) -> float:
            given = getattr(self, key)
            value = values.number(key, default if given is None else given, low, high, unit)
            object.__setattr__(self, key, value)
            return value

        mass, height = settle("mass", 10, 250, "kg"), settle("height", 0.8, 2.3, "m")
        upper_arm = settle("upper_arm", 0.12, 0.45, "m", 0.168 * height)
        forearm = settle("forearm", 0.1, 0.4, "m", 0.1485 * height)
        settle("trunk", 0.15, 0.7, "m", 0.2163 * height)
        settle("arm_weight", 1, 120, "N", _CARRIED_MASS * mass * GRAVITY)
        usual = FOREARM_CENTRE * FOREARM_MASS / _CARRIED_MASS * forearm
        settle("cuff", 0.03, forearm, "m", settle("balance", 0.03, forearm, "m", usual))
        settle("upper_cuff", 0.05, upper_arm, "m", 2 / 3 * upper_arm)
        if self.heading is not None:
            heading = settle("heading", -math.tau, math.tau, "rad")
            object.__setattr__(self, "heading", math.remainder(heading, math.tau))
        if self.shoulder is not None:
            shoulder = values.vector("shoulder", self.shoulder, 3, -1.5, 1.5, "m")
            object.__setattr__(self, "shoulder", shoulder)
        object.__setattr__(self, "side", values.choice("side", self.side, SIDES))
        if not isinstance(self.name, str) or len(self.name) > 200:
            raise InputError("name must be text of at most 200 characters.")

    def save(self, path: StrPath, overwrite: bool = False) -> None:
        """Write a person file."""
        given = {key: value for key, value in dataclasses.asdict(self).items() if value is not None}
        write_text(path, tomlkit.dumps({"version": VERSION, **given}), overwrite)


def load_person(path: StrPath) -> Person:
    """Read a person file: `Person`'s arguments as TOML, with `heading` or `heading_deg`."""
    keys = [field.name for field in dataclasses.fields(Person)]
    file = read_settings(path, "person file", [*keys, "heading_deg"], VERSION)
    given = {key: file.raw(key) for key in keys if key in file or key in ("mass", "height")}
    if "heading_deg" in file:
        if "heading" in file:
            raise InputError(f"{path} has both heading and heading_deg. Remove one.")
        given["heading"] = file.angle("heading_deg", -360, 360)
    try:
        return Person(**given)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def seated(person: Person, robot: RobotModel) -> Person:
    """The same person, in the robot's usual seat wherever they have no place of their own."""
    seat = robot.seats[person.side]
    return dataclasses.replace(
        person,
        shoulder=seat.shoulder if person.shoulder is None else person.shoulder,
        heading=seat.heading if person.heading is None else person.heading,
    )


def body_frame(person: Person) -> tuple[Array, Array]:
    """The resting shoulder, and the person's outward, forward and up axes as rows.

    `(point - shoulder) @ axes.T` mirrors a left arm, so that one model serves both sides.
    """
    cos, sin = math.cos(person.heading or 0), math.sin(person.heading or 0)
    outward = 1 if person.side == "right" else -1
    axes = np.array([[outward * cos, outward * sin, 0], [-sin, cos, 0], [0, 0, 1]])
    return np.array(person.shoulder or (0.0, 0.0, 0.0)), axes
