"""A shoulder girdle that follows the arm's true posture, as those of sixteen recorded arms do."""

import numpy as np

from ...arm.girdle import ARMS, girdle_offset
from ...arm.points import unit
from .world import Plant

# Standard deviations in metres. A quiet sitter's sway gives the drift of the recordings' first
# 0.3 s; a restless one's is all that posture leaves unexplained while they reach, drink and comb.
QUIET = (0.001, 0.0018, 0.0014)
RESTLESS = (0.003, 0.0063, 0.0035)
_SWAY_TIME = 3.0  # s
_LAG = 0.1  # s


class Girdle:
    """Moves a seated person's shoulder. Call `advance` at least every 20 ms of emulated time."""

    def __init__(
        self, plant: Plant, arm: int, sway: tuple[float, ...] = QUIET, seed: int = 0
    ) -> None:
        person = plant.person
        assert person
        self._plant, self._random, self._sway = plant, np.random.default_rng(seed), np.array(sway)
        self._girdle, self._length = ARMS[arm], person.upper_arm
        cos, sin = np.cos(person.heading or 0), np.sin(person.heading or 0)
        self._mirror = np.array([1 if person.side == "right" else -1, 1, 1])
        self._to_body = np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]]) * self._mirror
        first = plant.model.joint("lean").qposadr[0] + 1
        self._target = plant.model.qpos_spring[first : first + 3]
        self._drift = np.zeros(3)

    def advance(self, seconds: float) -> None:
        shoulder, elbow, wrist = map(self._plant.point, ("shoulder", "elbow", "wrist"))
        upper, fore = unit(np.array([elbow - shoulder, wrist - elbow])) @ self._to_body
        kept = np.exp(-seconds / _SWAY_TIME)
        self._drift = self._random.normal(kept * self._drift, self._sway * np.sqrt(1 - kept**2))
        offset = self._length * girdle_offset(self._girdle, upper, fore) + self._drift
        self._target += (offset * self._mirror - self._target) * -np.expm1(-seconds / _LAG)
