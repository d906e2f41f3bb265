"""Measures a person: reach at several levels of support, range of motion, and strength."""

import math
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import fmean

import numpy as np

from ..arm.person import Person, body_frame
from ..client.driver import POLL
from ..client.paths import check_path, gentle_time, resample, way_to
from ..client.postures import cuff_at, with_person
from ..client.robot import Robot
from ..client.screen import Sight
from ..client.segment import ANGLES, PersonLimits
from ..errors import InputError
from ..model.robot import Array
from ..study.session.assessment import (
    ENOUGH,
    MARK,
    Assessment,
    Ranges,
    Reach,
    fan_area,
    recommend,
)
from .running import limited

LEVELS = (1.0, 0.75, 0.5, 0.25, 0.0)
SECTOR = math.radians(30)
DIRECTIONS = {-SECTOR: "across your body", 0.0: "straight ahead", SECTOR: "out to the side"}
DEPTH, START = 0.5, 0.8  # upper arms below the shoulder, and ahead of it, where a reach begins
BAND = 0.04  # m above and below that height, within which a reach counts
_STRAIGHTEST = math.radians(25)  # of the elbow at full reach
_SUNK = 0.06  # m, at which the robot takes the arm back
_MOVE_TIME = 1.5  # s that a reach should take
_RING = 0.01  # m: the radius of a target
_HELD, _PEAK = 0.5, 0.2  # s for which a posture is kept, and over which a reach is averaged
_REACTION, _PATIENCE, _LONGEST = 2.0, 1.0, 7.0  # s: to set off, without a gain, and in all
_GAIN = 0.005  # m
_HALVINGS = 3  # of the range of support, in the search for the least that is enough
_REST = 15.0  # s between the levels of that search, and before the force
_LATEST = 220.0  # s after which no further level begins, so that all ends within five minutes
_LEANING = math.radians(10)
# Abduction, flexion, rotation and elbow flexion in degrees: high ahead, mouth, side, and table.
_POSTURES = ((10, 70, 20, 30), (15, 50, 35, 125), (35, 30, 0, 60), (15, 8, 12, 82))
_RANGED = ("abduction", "flexion", "elbow")
_RESISTING = 20.0  # N beyond the support, at which a passive motion turns back
_TO_POSTURE = 4.0  # s
_LOADING, _MOST_FORCE, _GIVING = 5.0, 40.0, 0.5  # N/s, N, and s that an arm takes to sink
_RELAX = "Relax. The robot moves your arm"
_STAGES = 2 * len(_POSTURES) + (len(LEVELS) + 1) * len(DIRECTIONS) + 1


@dataclass(frozen=True)
class Cue:
    """What to show the person. `goal` is where the cuff should go, in the room frame."""

    instruction: str
    goal: tuple[float, ...]
    fraction: float


def assess(robot: Robot, cue: Callable[[Cue], None] | None = None) -> Assessment:
    """Check every motion, measure the person, and leave the robot holding still.

    The person must be set, with the strap forearm. `cue` is called about 50 times a second.
    After `robot.stop()` from any thread, this moves no further and raises `RefusedError`.
    """
    with robot._driver.one_motion():
        examiner, began = Examiner(robot, cue or (lambda _: None)), robot.time
        with robot._screen.in_use(), limited(robot, PersonLimits()):
            robot.mark("task", name="Assessment")
            passive, active = examiner.passive_range(), examiner.active_range()
            reaches = examiner.reaches(tuple(DIRECTIONS))
            examiner.rest()
            held = examiner.held_force()
            examiner.carry(examiner.postures[-1])
    support = recommend({reach.support: reach.area for reach in reaches})
    found = Assessment(
        tuple(DIRECTIONS), reaches, support, active, passive, held, _MOST_FORCE, robot.time - began
    )
    robot.mark(MARK, **found.as_mark())
    return found


def full_reach(person: Person) -> float:
    """How far ahead of the shoulder the cuff can be, at the height of the reaches."""
    upper, cuff = person.upper_arm, person.cuff
    span2 = upper**2 + cuff**2 + 2 * upper * cuff * math.cos(_STRAIGHTEST)
    return math.sqrt(span2 - (DEPTH * upper) ** 2)


class Examiner:
    """Each test of an assessment. It refuses a person whom the robot cannot follow in them all."""

    def __init__(self, robot: Robot, tell: Callable[[Cue], None]) -> None:
        now = with_person(robot)
        assert now.person
        if now.strap != "forearm":
            raise InputError(
                f"An assessment needs the strap forearm, not {now.strap}. "
                "Move the cuff, and give that strap with the person."
            )
        self.robot, self.person, self._tell, self._done = robot, now.person, tell, 0
        self._sight: Sight | None = None
        self._began = robot.time
        self.postures = [cuff_at(np.radians(angles), now) for angles in _POSTURES]
        self._start, self._full = START * self.person.upper_arm, full_reach(self.person)
        ends = [self._point(way, out) for way in DIRECTIONS for out in (self._start, self._full)]
        legs = [np.linspace(*leg, 20) for leg in pairwise([*self.postures, *ends])]
        try:
            robot._wearer.level(1)
            check_path(resample(np.vstack(legs), 30, True), now)
        except InputError as error:
            raise InputError(f"The assessment: {error}") from None

    def passive_range(self) -> Ranges:
        angles, lift = [], np.array([0, 0, self.person.arm_weight])

        def free() -> bool:
            state = self.robot.state
            angles.append(state.angles)
            return bool(np.linalg.norm(state.force - lift) < _RESISTING)

        self.carry(self.postures[-1])
        for posture in self.postures:
            self.carry(posture, free)
            self._done += 1
        return _ranges(angles)

    def active_range(self) -> Ranges:
        robot, angles = self.robot, []
        robot.support(1)
        for posture in self.postures:
            end = robot.time + _TO_POSTURE
            while robot.time < end:
                self._wait("support", "Move to the ring", posture)
                angles.append(robot.state.angles)
                if np.linalg.norm(robot.state.cuff - posture) < BAND / 2:
                    end = min(end, robot.time + _HELD)
            self._done += 1
        return _ranges(angles)

    def reaches(self, directions: Sequence[float], every_level: bool = True) -> tuple[Reach, ...]:
        """Close in on the least support that is enough, by halves, while the arm is fresh.

        A tired arm needs more support, so the rest of `LEVELS` come last. They are for the
        picture, and are left out unless `every_level`.
        """
        found: dict[float, Reach] = {}

        def measure(level: float) -> bool:
            """Whether that level gives enough of the best area so far."""
            distances = tuple(self._reach(way, level) for way in directions)
            found[level] = Reach(level, distances, area := fan_area(distances, SECTOR))
            return area >= ENOUGH * max(reach.area for reach in found.values())

        measure(1.0)
        low, high = 0.0, 1.0
        for halving in range(_HALVINGS if found[1.0].area else 0):
            if halving:
                self.rest()
            middle = (low + high) / 2
            low, high = (low, middle) if measure(middle) else (middle, high)
        for level in LEVELS if every_level else LEVELS[-1:] * (not low):
            if self.robot.time - self._began > _LATEST:
                break
            # With less support than gave no area, the arm would only fall again.
            if level not in found and all(r.area for at, r in found.items() if at > level):
                measure(level)
        return tuple(found[level] for level in sorted(found))

    def held_force(self) -> float:
        robot, place = self.robot, self._point(0, self._start)
        self.carry(place)
        began, load = robot.time + _REACTION, 0.0
        while load < _MOST_FORCE:
            load = max(_LOADING * (robot.time - began), 0)
            robot.force([0, 0, -load], support=1)
            self._wait("force", "Hold your arm up. The robot presses down", place)
            if robot.state.cuff[2] < place[2] - BAND:
                return round(max(load - _LOADING * _GIVING, 0), 1)
        return _MOST_FORCE

    def carry(self, goal: Array, free: Callable[[], bool] = lambda: True) -> None:
        def go_on() -> bool:
            self._cue(_RELAX, goal, "relax")
            return free()

        now = self.robot._wearer.situation()
        way = way_to(goal, now)
        points = self.robot._wearer.timed(way, gentle_time(way, now), smooth=True)
        if not self.robot._driver.carry(points, 1, go_on):
            self.robot.support(1)

    def rest(self) -> None:
        place = self._point(0, self._start)
        self.carry(place)
        end = self.robot.time + _REST
        while self.robot.time < end:
            self._wait("passive", "Rest", place, "relax")

    def _reach(self, direction: float, level: float) -> float:
        """The furthest that the cuff gets, level and with the trunk upright."""
        robot, distances = self.robot, (0, self._start, self._full)
        under, start, ring = (self._point(direction, distance) for distance in distances)
        words = f"Reach {DIRECTIONS[direction]}, level, as far as you can"
        self.carry(start)
        robot.support(level)
        self._done += 1
        while robot.state.support > level + 0.01:
            self._wait("support", "Hold your arm level", start)
            if robot.state.cuff[2] < start[2] - _SUNK:
                return 0.0
        lately: deque[float] = deque([0.0], round(_PEAK / POLL))
        best, mark, depth = 0.0, self._start + _RING, DEPTH * self.person.upper_arm
        end, last = robot.time + _REACTION, robot.time + _LONGEST
        while robot.time < min(end, last) and best < self._full - _GAIN:
            self._wait("support", words, ring)
            state = robot.state
            out = float((state.cuff - under) @ (start - under)) / self._start
            if (height := state.cuff[2] - start[2]) < -_SUNK:
                break
            # An arm that sags a little has swung down about the shoulder, and is no shorter.
            out = math.sqrt(max(out**2 + (depth - height) ** 2 - depth**2, 0))
            lately.append(out if abs(height) < BAND and state.lean < _LEANING else 0.0)
            best = max(best, fmean(lately))
            if best > mark + _GAIN:
                mark, end = best, robot.time + _PATIENCE
        return round(self._full if best >= self._full - _GAIN else best, 4)

    def _point(self, direction: float, distance: float) -> Array:
        shoulder, axes = body_frame(self.person)
        across, ahead = distance * math.sin(direction), distance * math.cos(direction)
        return shoulder + np.array([across, ahead, -DEPTH * self.person.upper_arm]) @ axes

    def _wait(self, mode: str, instruction: str, goal: Array, task: str = "reach") -> None:
        self._cue(instruction, goal, task)
        self.robot.wait(POLL)
        self.robot._driver.expect(mode)

    def _cue(self, instruction: str, point: Array, task: str) -> None:
        goal = tuple(point.tolist())
        near = np.linalg.norm(point - self.robot.state.cuff) < BAND
        if not self._sight or (self._sight.goal, self._sight.task) != (goal, task):
            self._sight = Sight(goal, _RING, _HELD / 2 if near else _MOVE_TIME, task)
        self.robot._screen.show(self._sight)
        self._tell(Cue(instruction, goal, self._done / _STAGES))


def _ranges(angles: Sequence[Array]) -> Ranges:
    spans = zip(ANGLES, np.min(angles, axis=0), np.max(angles, axis=0), strict=True)
    return {
        name: (round(float(a), 3), round(float(b), 3)) for name, a, b in spans if name in _RANGED
    }
