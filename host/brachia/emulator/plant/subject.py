"""The simulated person's muscles: springs and dampers that pull each joint along a motion."""

from typing import Any

import mujoco
import numpy as np
from numpy.typing import ArrayLike

from ...arm.motion import Motion
from ...arm.person import Person
from ...arm.points import unit
from ...model.robot import Array
from .poses import STEP, blend, blend_from_motion, joint_targets, poses_of
from .spasticity import Reflex, Spasticity
from .weakness import Impairment, Weakness

_TISSUE_DAMPING = 0.1  # N·m·s/rad that a limp joint keeps


class Subject:
    """Holds a pose, against the robot if need be, until told to move, go limp or jerk."""

    _row: int
    _repeat_from: int | None
    _positions: Array
    _speeds: Array

    def __init__(self, model: mujoco.MjModel, data: mujoco.MjData, pose: Array, splinted: bool):
        self._model, self._data, self._splinted = model, data, splinted
        self._lean = first = model.joint("lean").qposadr[0]
        self._targets = model.qpos_spring[first + 1 :]
        self._applied = data.qfrc_applied[first + 1 :]
        self._damping = model.dof_damping[first + 1 :]
        self._full = model.jnt_stiffness[-2:].copy(), self._damping[3:].copy()
        self._strength = 1.0
        self._leaning: list[float] = []
        self._jerk, self._jerk_left = np.zeros(7), 0
        self.reflex: Reflex | None = None
        self.weakness: Weakness | None = None
        self._play(pose[None], repeat_from=None)
        data.qpos[first + 1 :] = self._positions[0]

    @property
    def moving(self) -> bool:
        return 1 < len(self._poses) > self._row

    def follow(self, motion: Motion, approach: float = 1.0, repeat: bool = False) -> None:
        """Go to the motion's first pose in `approach` seconds, then perform it."""
        poses, row = poses_of(motion, self._splinted), min(self._row, len(self._poses) - 1)
        speed = (self._poses[row] - self._poses[max(row - 1, 0)]) / STEP
        lead = blend_from_motion(self._poses[row], speed * self.moving, poses[0], approach)
        back = [blend(poses[-1], poses[0], 1.0)] if repeat else []
        self._play(np.vstack([lead, poses, *back]), len(lead) if repeat else None)

    def go_limp(self) -> None:
        self.set_strength(0)

    def take_over(self) -> None:
        """If limp, hold the arm again, wherever it has been moved to."""
        if self._strength:
            return
        shoulder, elbow, wrist = (self._data.site(n).xpos for n in ("shoulder", "elbow", "wrist"))
        trunk = self._data.body("trunk").xmat.reshape(3, 3)
        segments = unit(np.array([elbow - shoulder, wrist - elbow])) @ trunk
        if self._splinted:  # the slightest bend would be read as a twist of the arm
            segments[1] = segments[0]
        self._play(np.append(self._targets[:3], segments)[None], repeat_from=None)
        self._positions[0, 3:] = self._data.qpos[-5:]
        self.set_strength(1)

    def set_strength(self, share: float, of_damping: float | None = None) -> None:
        """Scale the arm's muscles: 0 is limp, and 0.02 cannot quite lift the arm.

        Their damping is scaled alike, unless it is given a share of its own.
        """
        joints = 1 if self._splinted else 2
        stiffness, damping = self._full
        self._strength = share
        self._model.jnt_stiffness[-2:][:joints] = share * stiffness[:joints]
        damping = damping * (share if of_damping is None else of_damping)
        self._damping[3 : 5 + joints] = np.maximum(damping, _TISSUE_DAMPING)[: 2 + joints]

    def lean(self, angle: float, seconds: float = 1.0) -> None:
        """Lean the trunk forward about the hips, carrying the arm with it."""
        now = self._model.qpos_spring[self._lean]
        self._leaning = blend(now, np.array(angle), seconds)[::-1, 0].tolist()

    def jerk(self, shoulder: ArrayLike, elbow: float, seconds: float) -> None:
        """A spasm: torques in N·m about the upper arm's own axes, and at the elbow."""
        self._jerk[3:6], self._jerk[6] = shoulder, elbow
        self._jerk_left = round(seconds / STEP)

    def make_spastic(self, **figures: Any) -> None:
        """Add a stretch reflex and tone, with any of `Spasticity`'s figures changed."""
        self._data.xfrc_applied[-4:, 3:] = 0
        self.reflex = Reflex(self._data, Spasticity(**figures))

    def impair(self, person: Person, impairment: Impairment | None) -> None:
        """Give this person's arm that impairment, and fresh muscles. None makes it whole."""
        if self.weakness:
            self.weakness.undo()
        self.weakness = None
        if impairment:
            self.weakness = Weakness(self._data, person, impairment, self._splinted)

    def torques(self) -> Array:
        """What the muscles exert now: three torques at the shoulder, and one at the elbow."""
        return self._data.qfrc_passive[-4:] + self._data.qfrc_applied[-4:]

    def effort(self) -> float:
        return float(np.linalg.norm(self.torques()))

    def advance(self) -> None:
        if self.weakness:
            self.weakness.undo()
        if self.reflex:
            self.reflex.advance()
        if self._leaning:
            self._model.qpos_spring[self._lean] = self._leaning.pop()
        if self._row < len(self._positions):
            self._targets[:] = self._positions[self._row]
            np.multiply(self._damping, self._speeds[self._row], out=self._applied)
            if not self._strength:
                self._applied[3:] = 0
            self._row += 1
            if self._row == len(self._positions) and self._repeat_from is not None:
                self._row = self._repeat_from
        elif self._jerk_left:
            self._applied[:] = 0
        if self._jerk_left:
            self._jerk_left -= 1
            if self._jerk_left:
                self._applied += self._jerk
        elif self.weakness:
            self.weakness.limit()

    def _play(self, poses: Array, repeat_from: int | None) -> None:
        self._poses, self._row, self._repeat_from = poses, 0, repeat_from
        self._positions, self._speeds = joint_targets(poses)
        self._targets[:] = self._positions[0]
