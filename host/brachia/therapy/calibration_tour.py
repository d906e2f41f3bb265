"""The calibration's motion: slow moves outward from where the arm is, watched all the way."""

import dataclasses
import math
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from ..arm.person import Person, body_frame
from ..arm.points import unit
from ..arm.sweep import Sweep, limb_pose, observe
from ..arm.sweep_fit import UPPER_TO_FOREARM, Fit, fit_sweep
from ..client.paths import MINIMUM_JERK_PEAK, Situation, check_path, resample
from ..client.robot import Robot
from ..client.telemetry import Samples
from ..errors import InputError
from ..model.robot import Array
from .calibration_verdict import ELBOW_RISES, HELPS, RESISTS, CalibrationError

# Degrees: the arm's plane outward from straight ahead, the upper arm's rise, the elbow's bend.
# Each round is planned from a fit to all before it, and reaches further.
ROUNDS = (
    ((0, 22, 88), (25, 18, 85), (-15, 18, 90)),
    ((-20, 45, 75), (30, 45, 80)),
    ((35, 65, 65), (0, 68, 85), (-22, 60, 60), (5, 35, 60), (40, 20, 95), (10, -5, 90)),
)
HEADING_ERROR = math.radians(7)  # assumed, of a forearm pointed straight ahead by eye
LIFT, LIFT_TIME = 0.02, 1.6  # m and s, off whatever the robot rests on
TOP_SPEED = 0.15  # m/s
SHORTEST_MOVE = 1.5  # s
LONGEST = 48.0  # s, after which the arm is only brought back
_SPARE_FORCE = 10.0  # N
_HEAVIEST = 2.3  # of the guessed weight, until the arm has been weighed
_LARGEST_SWIVEL = math.radians(65)  # of the elbow, from hanging
_MOVES = 2 + sum(map(len, ROUNDS))


class Tour:
    """Carries the arm with no support force, so that the guessed mass moves nothing."""

    def __init__(self, robot: Robot, person: Person, progress: Callable[[float], None]) -> None:
        self._robot, self._progress = robot, progress
        self._batches: list[Samples] = []
        self._moves, self._weighed = 0, False
        self._began = robot.time
        self._start, forearm = limb_pose(robot.model, robot.state.q)
        self._goal = self._start
        length = float(np.clip(UPPER_TO_FOREARM * person.forearm, 0.12, 0.45))
        self.person = dataclasses.replace(
            person,
            upper_arm=length,
            shoulder=tuple(self._start - person.cuff * forearm + [0, 0, length]),
            heading=math.atan2(-forearm[0], forearm[1]),
        )

    def run(self) -> tuple[Sweep, Fit]:
        """Make the motion, and end in a hold where it began."""
        robot = self._robot
        robot.hold()
        robot.set_person(self.person, "forearm")
        self._move(self._start + np.array([0, 0, LIFT]), LIFT_TIME)
        with robot.listen(self._batches.append):
            for postures in ROUNDS:
                if postures is not ROUNDS[0]:
                    self._learn(self._fit()[1])
                for posture in postures:
                    self._visit(self._cuff_at(*np.radians(posture)))
        self._move(self._start, self._time_to(self._start))
        robot.hold()
        return self._fit()

    def _fit(self) -> tuple[Sweep, Fit]:
        model = self._robot.model
        samples = Samples.joined(list(self._batches), len(model.joints))
        sweep = observe(model, samples.time, samples["q"], samples["measured_torque"])
        return sweep, fit_sweep(sweep, self.person, HEADING_ERROR)

    def _learn(self, fit: Fit) -> None:
        with suppress(InputError):  # no arm fits yet, which the verdict will name
            self.person = dataclasses.replace(
                self.person, shoulder=tuple(fit.shoulder), arm_weight=fit.arm_weight
            )
            self._weighed = True

    def _cuff_at(self, plane: float, rise: float, bend: float) -> Array:
        """Where the cuff is in a posture with the elbow hanging."""
        shoulder, axes = body_frame(self.person)
        angles, lengths = np.array([rise, rise + bend]), [self.person.upper_arm, self.person.cuff]
        ahead, down = np.sin(angles) @ lengths, np.cos(angles) @ lengths
        return shoulder + np.array([ahead * np.sin(plane), ahead * np.cos(plane), -down]) @ axes

    def _visit(self, goal: Array) -> None:
        """Go as much of the way as the robot can reach."""
        robot = self._robot
        for share in (1, 0.75, 0.5, 0.25) if robot.time - self._began < LONGEST else ():
            nearer = self._goal + share * (goal - self._goal)
            seconds = self._time_to(nearer)
            path = resample([self._goal, nearer], seconds, smooth=True)
            try:
                check_path(path, Situation(robot.model, robot.state.q))
            except InputError:
                continue
            return self._move(nearer, seconds)
        return self._move(self._goal, 0.5)

    def _time_to(self, goal: Array) -> float:
        distance = float(np.linalg.norm(goal - self._goal))
        return max(MINIMUM_JERK_PEAK * distance / TOP_SPEED, SHORTEST_MOVE)

    def _move(self, goal: Array, seconds: float) -> None:
        robot, direction, began = self._robot, unit(goal - self._goal), self._robot.time

        def go_on() -> bool:
            self._progress((self._moves + min((robot.time - began) / seconds, 1)) / _MOVES)
            self._watch(direction)
            return True

        robot._travel("passive", None, go_on, support=0, goal=goal, duration=seconds)
        self._goal, self._moves = goal, self._moves + 1

    def _watch(self, direction: Array) -> None:
        state, weight = self._robot.state, self.person.arm_weight
        extra = state.force - [0, 0, weight]
        allowed = _SPARE_FORCE + weight / 2
        if not self._weighed:
            extra[2] = max(state.force[2] - _HEAVIEST * weight + weight / 2, 0)
        if np.linalg.norm(extra) > allowed:
            raise CalibrationError(*(RESISTS if extra @ direction > 0 else HELPS))
        cuff, forearm = limb_pose(self._robot.model, state.q)
        line = unit(cuff - body_frame(self.person)[0])
        hinge, level = unit(np.cross(line, forearm)), unit(np.cross(line, [0, 0, 1]))
        if hinge @ level < math.cos(_LARGEST_SWIVEL):
            raise CalibrationError(*ELBOW_RISES)
