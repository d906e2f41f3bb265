"""A shoulder girdle that follows the arm's true posture, as those of sixteen recorded arms do."""

import numpy as np

from ...arm.girdle import ACTIVE_SWAY, ARMS, girdle_offset
from ...arm.motion import Motion
from ...arm.points import unit
from ...model.robot import Array
from .world import Plant

# Standard deviations in metres. A quiet sitter's sway gives the drift of the recordings' first
# 0.3 s; a restless one's is that of active use.
QUIET, RESTLESS = (0.001, 0.0018, 0.0014), ACTIVE_SWAY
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
        """A person who performs a motion has the girdle that `along` has put into it."""
        if self._plant.subject and self._plant.subject.moving:
            return
        shoulder, elbow, wrist = map(self._plant.point, ("shoulder", "elbow", "wrist"))
        upper, fore = unit(np.array([elbow - shoulder, wrist - elbow])) @ self._to_body
        offset = self._offset(upper, fore, seconds)
        self._target += (offset - self._target) * -np.expm1(-seconds / _LAG)

    def along(self, motion: Motion) -> Motion:
        """The same arm angles, about this girdle's shoulder.

        It sets out from the resting shoulder, since a performance takes its first for that.
        """
        upper, fore = motion.elbow - motion.shoulder, motion.wrist - motion.elbow
        steps = np.diff(motion.time, prepend=motion.time[0])
        rows = zip(unit(upper) * self._mirror, unit(fore) * self._mirror, steps, strict=True)
        shoulder = [np.zeros(3)]
        for arm, forearm, seconds in rows:
            offset = self._offset(arm, forearm, seconds)
            shoulder.append(offset + (shoulder[-1] - offset) * np.exp(-seconds / _LAG))
        moved = np.array(shoulder[:-1])
        return Motion(motion.time, moved, moved + upper, moved + upper + fore)

    def _offset(self, upper: Array, fore: Array, seconds: float) -> Array:
        kept = np.exp(-seconds / _SWAY_TIME)
        self._drift = self._random.normal(kept * self._drift, self._sway * np.sqrt(1 - kept**2))
        offset = self._length * girdle_offset(self._girdle, upper, fore) + self._drift
        return offset * self._mirror
