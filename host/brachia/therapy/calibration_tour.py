"""The calibration's motion: slow moves outward from where the arm is, watched all the way."""

import dataclasses
import math
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from ..arm.person import Person, body_frame
from ..arm.points import unit
from ..arm.sweep import STEP, Sweep, limb_pose, observe
from ..arm.sweep_fit import Fit, fit_sweep, usual_upper_arm
from ..client.paths import MINIMUM_JERK_PEAK, Situation, check_path, resample
from ..client.robot import Robot
from ..client.telemetry import Samples
from ..errors import InputError
from ..model.inverse import inverse
from ..model.robot import DRIVEN, Array
from .calibration_verdict import ELBOW_RISES, HELPS, RESISTS, CalibrationError

# Degrees: the arm's plane outward from straight ahead, the upper arm's rise, the elbow's bend.
# Each round is planned from a fit to all before it, and reaches further.
ROUNDS = (
    ((0, 22, 90), (25, 18, 90), (-15, 18, 90)),
    ((-20, 42, 90), (35, 42, 90)),
    ((55, 62, 75), (15, 72, 80), (-20, 62, 85), (10, 35, 70), (62, 35, 90)),
    ((30, 12, 105), (12, -12, 90), (20, 45, 100)),
)
HEADING_ERROR = math.radians(7)  # assumed, of a forearm pointed straight ahead by eye
LIFT, LIFT_TIME = 0.02, 1.6  # m and s, off whatever the robot rests on
TOP_SPEED = 0.15  # m/s
SHORTEST_MOVE = 1.5  # s
LONGEST = 48.0  # s, after which the arm is only brought back
_SPARE_FORCE = 10.0  # N
_HEAVIEST = 2.3  # of the guessed weight, until the arm has been weighed
_AIRBORNE = 0.002  # m of lift, at which the force is a first measure of the weight
_LARGEST_SWIVEL = math.radians(65)  # of the elbow, from hanging
_SHARES = 1, 0.85, 0.7, 0.5, 0.3
_GIMBAL_ROOM = math.radians(12)
_BENDS = np.radians([45, 130])  # of the elbow; a move that leads past either is cut short
_MOVES = 2 + sum(map(len, ROUNDS))


class Tour:
    """Carries the arm with no support force, so that the guessed mass moves nothing."""

    def __init__(self, robot: Robot, person: Person, progress: Callable[[float], None]) -> None:
        self._robot, self._progress = robot, progress
        self._batches: list[Samples] = []
        self._moves = 0
        self._weight: float | None = None
        self._began = robot.time
        self._start, forearm = limb_pose(robot.model, robot.state.q)
        self._goal = self._start
        length = usual_upper_arm(person)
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
                    self._visit(*np.radians(posture))
        self._move(self._start, self._time_to(self._start))
        robot.hold()
        return self._fit()

    def _fit(self) -> tuple[Sweep, Fit]:
        model = self._robot.model
        samples = Samples.joined(list(self._batches), len(model.joints))
        sweep = observe(model, samples.time, samples["q"], samples["measured_torque"])
        return sweep, fit_sweep(sweep, self.person, HEADING_ERROR)

    def _learn(self, fit: Fit) -> None:
        self._weight = fit.arm_weight
        with suppress(InputError):  # no arm fits yet, which the verdict will name
            self.person = dataclasses.replace(self.person, shoulder=tuple(fit.shoulder))

    def _cuff_at(self, plane: float, rise: float, bend: float) -> Array:
        """Where the cuff is in a posture with the elbow hanging."""
        shoulder, axes = body_frame(self.person)
        angles, lengths = np.array([rise, rise + bend]), [self.person.upper_arm, self.person.cuff]
        ahead, down = np.sin(angles) @ lengths, np.cos(angles) @ lengths
        return shoulder + np.array([ahead * np.sin(plane), ahead * np.cos(plane), -down]) @ axes

    def _visit(self, plane: float, rise: float, bend: float) -> None:
        """Where the robot cannot follow, keep nearer to straight ahead, or go part of the way."""
        goals = [self._cuff_at(share * plane, rise, bend) for share in _SHARES]
        goals += [self._goal + share * (goals[0] - self._goal) for share in _SHARES[1:]]
        in_time = self._robot.time - self._began < LONGEST
        goal = next(filter(self._can_reach, goals if in_time else ()), self._goal)
        self._move(goal, self._time_to(goal) if goal is not self._goal else 2 * STEP)

    def _can_reach(self, goal: Array) -> bool:
        """A gimbal at the end of its range would twist the forearm, so that counts too."""
        model, q = self._robot.model, self._robot.state.q
        path = resample([self._goal, goal], self._time_to(goal), smooth=True)
        try:
            check_path(path, Situation(model, q))
        except InputError:
            return False
        points = np.linspace(self._goal, goal, 5)[1:]
        angles, reached = inverse(model, points, self._forearms_at(points), start=q)
        room = np.abs(angles[:, None, DRIVEN:] - model.ranges[:, DRIVEN:])
        return bool(reached.all() and room.min() > _GIMBAL_ROOM)

    def _forearms_at(self, cuffs: Array) -> Array:
        """The forearm's direction at each of (n, 3) places, with the elbow hanging."""
        upper_arm, cuff = self.person.upper_arm, self.person.cuff
        line = cuffs - body_frame(self.person)[0]
        reach = np.linalg.norm(line, axis=1, keepdims=True)
        cos = np.clip((reach**2 + cuff**2 - upper_arm**2) / (2 * reach * cuff), -1, 1)
        above = unit(np.cross(np.cross(line, [0, 0, 1]), line))
        return cos * line / reach + np.sqrt(1 - cos**2) * above

    def _time_to(self, goal: Array) -> float:
        distance = float(np.linalg.norm(goal - self._goal))
        return max(MINIMUM_JERK_PEAK * distance / TOP_SPEED, SHORTEST_MOVE)

    def _move(self, goal: Array, seconds: float) -> None:
        robot, direction, began = self._robot, unit(goal - self._goal), self._robot.time

        def go_on() -> bool:
            self._progress((self._moves + min((robot.time - began) / seconds, 1)) / _MOVES)
            self._watch(direction)
            return self._has_room(direction)

        arrived = robot._travel("passive", None, go_on, support=0, goal=goal, duration=seconds)
        self._goal, self._moves = goal if arrived else robot.state.target, self._moves + 1

    def _has_room(self, direction: Array) -> bool:
        cuff, forearm = limb_pose(self._robot.model, self._robot.state.q)
        line = cuff - body_frame(self.person)[0]
        bend = np.arccos(unit(line - self.person.cuff * forearm) @ forearm)
        return bool(bend > _BENDS[0] if line @ direction > 0 else bend < _BENDS[1])

    def _watch(self, direction: Array) -> None:
        """End the tour if the force or the elbow is not that of a limp arm."""
        state = self._robot.state
        if self._weight is None and state.cuff[2] > self._start[2] + _AIRBORNE:
            self._weight = max(float(state.force[2]), 0)
        weight = self.person.arm_weight if self._weight is None else self._weight
        extra, allowed = state.force - [0, 0, weight], _SPARE_FORCE + weight / 2
        if self._weight is None:
            extra[2] = max(state.force[2] - _HEAVIEST * weight + weight / 2, 0)
        if np.linalg.norm(extra) > allowed:
            raise CalibrationError(*(RESISTS if extra @ direction > 0 else HELPS))
        cuff, forearm = limb_pose(self._robot.model, state.q)
        line = unit(cuff - body_frame(self.person)[0])
        hinge, level = unit(np.cross(line, forearm)), unit(np.cross(line, [0, 0, 1]))
        if hinge @ level < math.cos(_LARGEST_SWIVEL):
            raise CalibrationError(*ELBOW_RISES)
