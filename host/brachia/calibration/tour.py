"""The calibration's motion: slow moves outward from where the arm is, watched all the way."""

import dataclasses
import math
from collections import deque
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from ..arm.person import Person, body_frame
from ..arm.points import unit
from ..client.paths import Situation
from ..client.robot import Robot
from ..client.telemetry import Samples
from ..errors import InputError
from ..model.robot import Array
from .fit import Fit, fit_sweep
from .plan import ROUNDS, Posture, first_guess, goal_for, move_time
from .sweep import STEP, Sweep, limb_pose, observe
from .verdict import ELBOW_RISES, HELPS, RESISTS, CalibrationError

LIFT, LIFT_TIME = 0.02, 1.6  # m and s, off whatever the robot rests on
LONGEST = 48.0  # s, after which the arm is only brought back
_TAKING_OVER = 1.1  # s in which the board hands the load of a hold over to the move
_LOOKS = 5  # at the force, 20 ms apart, whose mean is judged: a single one is noisy
_SPARE_FORCE = 10.0  # N
_HEAVIEST = 2.3  # of the guessed weight, until the arm has been weighed
_AIRBORNE = 0.002  # m of lift, at which the force is a first measure of the weight
_LARGEST_SWIVEL = math.radians(65)  # of the elbow, from hanging
_BENDS = np.radians([45, 130])  # of the elbow; a move that leads past either is cut short
_MOVES = 2 + sum(map(len, ROUNDS))


class Tour:
    """Carries the arm with no support force, so that the guessed mass moves nothing."""

    def __init__(
        self, robot: Robot, person: Person, arms: Array, progress: Callable[[float], None]
    ) -> None:
        self._robot, self._arms, self._progress = robot, arms, progress
        self._batches: list[Samples] = []
        self._moves = 0
        self._forces: deque[Array] = deque(maxlen=_LOOKS)
        self._weight: float | None = None
        self._began = robot.time
        self._start = self._goal = limb_pose(robot.model, robot.state.q)[0]
        self.person = first_guess(robot.model, robot.state.q, person)

    def run(self) -> tuple[Sweep, Fit]:
        """Make the motion, and end in a hold where it began."""
        robot = self._robot
        was_holding = robot.state.mode != "idle"
        robot.hold()
        # A guessed shoulder that is off would read as a lean, and move the zones into the way.
        robot.set_person(self.person, "forearm", "fixed-torso")
        if was_holding:
            self._move(self._start, _TAKING_OVER, counts=False)
        self._move(self._start + np.array([0, 0, LIFT]), LIFT_TIME)
        with robot.listen(self._batches.append):
            for postures in ROUNDS:
                if postures is not ROUNDS[0]:
                    self._learn(self._fit()[1])
                for posture in postures:
                    self._visit(posture)
        self._move(self._start, move_time(self._goal, self._start))
        robot.hold()
        return self._fit()

    def _fit(self) -> tuple[Sweep, Fit]:
        model = self._robot.model
        samples = Samples.joined(list(self._batches), len(model.joints))
        sweep = observe(model, samples.time, samples["q"], samples["measured_torque"])
        return sweep, fit_sweep(sweep, self.person, self._arms)

    def _learn(self, fit: Fit) -> None:
        self._weight = fit.arm_weight
        with suppress(InputError):  # no arm fits yet, which the verdict will name
            self.person = dataclasses.replace(self.person, shoulder=tuple(fit.shoulder))

    def _visit(self, posture: Posture) -> None:
        robot = self._robot
        now = Situation(robot.model, robot.state.q)
        goal = goal_for(posture, self.person, self._goal, now, robot.person or self.person)
        if goal is None or robot.time - self._began > LONGEST:
            self._move(self._goal, 2 * STEP)
        else:
            self._move(goal, move_time(self._goal, goal))

    def _move(self, goal: Array, seconds: float, counts: bool = True) -> None:
        robot, direction, began = self._robot, unit(goal - self._goal), self._robot.time

        def go_on() -> bool:
            self._progress((self._moves + counts * min((robot.time - began) / seconds, 1)) / _MOVES)
            self._watch(direction)
            return self._has_room(direction)

        arrived = robot._driver.travel(
            "passive", None, go_on, support=0, goal=goal, duration=seconds
        )
        self._goal = goal if arrived else robot.state.target
        self._moves += counts

    def _has_room(self, direction: Array) -> bool:
        cuff, forearm = limb_pose(self._robot.model, self._robot.state.q)
        line = cuff - body_frame(self.person)[0]
        bend = np.arccos(unit(line - self.person.cuff * forearm) @ forearm)
        return bool(bend > _BENDS[0] if line @ direction > 0 else bend < _BENDS[1])

    def _watch(self, direction: Array) -> None:
        """End the tour if the force or the elbow is not that of a limp arm."""
        state = self._robot.state
        self._forces.append(state.force)
        force = np.mean(self._forces, axis=0)
        if self._weight is None and state.cuff[2] > self._start[2] + _AIRBORNE:
            self._weight = max(float(force[2]), 0)
        weight = self.person.arm_weight if self._weight is None else self._weight
        extra, allowed = force - [0, 0, weight], _SPARE_FORCE + weight / 2
        if self._weight is None:
            extra[2] = max(force[2] - _HEAVIEST * weight + weight / 2, 0)
        if np.linalg.norm(extra) > allowed:
            raise CalibrationError(*(RESISTS if extra @ direction > 0 else HELPS))
        cuff, forearm = limb_pose(self._robot.model, state.q)
        line = unit(cuff - body_frame(self.person)[0])
        hinge, level = unit(np.cross(line, forearm)), unit(np.cross(line, [0, 0, 1]))
        if hinge @ level < math.cos(_LARGEST_SWIVEL):
            raise CalibrationError(*ELBOW_RISES)
