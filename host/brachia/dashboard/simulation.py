"""The simulated person's part in a session, and the switches that only an emulator has."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any
from urllib.parse import parse_qsl, urlencode

from brachia_protocol.modes import Mode, Mover

from ..arm.motion import Motion
from ..arm.person import Person
from ..client.robot import Robot
from ..client.telemetry import Samples
from ..emulator.motions import all_tasks, resting, through
from ..emulator.options import parse_url
from ..emulator.plant.eyes import Eyes
from ..emulator.plant.weakness import IMPAIRMENTS
from ..emulator.system import Emulator
from ..files import values

_FREE_MODES = ("idle", "starting", *(mode.word for mode in Mode if mode.mover is Mover.PERSON))
_APPROACH = 1.5  # s to a new pose
_CUFF = 0.53  # of the forearm
_START_POSE = (10, 0, 0, 90, 0, 0, 0)  # of a calibration: the forearm level and straight ahead
_LEAN = math.radians(18)


@dataclass(frozen=True)
class _Part:
    """What the person does: tasks, limp, rest, or aim at a pose."""

    name: str
    pose: Motion | None = None
    strength: float = 1.0


_TASKS, _LIMP, _REST = _Part("tasks"), _Part("limp", strength=0), _Part("rest")


def paced(url: str) -> str:
    """The same emulator, keeping to the clock, and with a moving person unless told otherwise."""
    robot, _, query = url.partition("?")
    options = {"motion": "tasks", **dict(parse_qsl(query, keep_blank_values=True)), "realtime": "1"}
    return f"{robot}?{urlencode(options, safe='/')}"


class Simulation:
    """A person who reaches while the robot lets them, and relaxes when it holds or leads.

    `watch` is a listener, so it runs between the emulator's steps. Their eyes find any target.
    A person who was given another motion than `tasks` is left to it.
    """

    def __init__(self, url: str, emulator: Emulator) -> None:
        self.emulator = emulator
        self._options = parse_url(url)
        self._plant = emulator.plant
        self._asked: _Part | None = None
        self._playing = _TASKS
        if self._options.motion == "tasks":
            emulator.eyes = Eyes()
        self._wants_to_lean = self._leaning = False
        self._impairment = self._impaired = values.fold(self._options.impairment)

    def first_person(self) -> Person | None:
        """Who sits there at the start. The usual person is strapped as a calibration asks."""
        person = self._plant.person
        if person and self._options.person == "any":
            return replace(person, name="Simulated person", cuff=_CUFF * person.forearm)
        return person

    def describe(self) -> dict[str, Any]:
        return {
            "emergencyStop": self.emulator.stop_pressed,
            "lean": self._wants_to_lean,
            "impairment": self._impairment,
            "impairments": list(IMPAIRMENTS),
        }

    def impair(self, name: str) -> None:
        self._impairment = values.choice("impairment", name, IMPAIRMENTS)

    def switch(self, emergency_stop: bool, lean: bool) -> None:
        self.emulator.stop_pressed, self._wants_to_lean = emergency_stop, lean

    @contextmanager
    def taking_part(self, relaxed: bool = True) -> Iterator[None]:
        """During an exercise or a calibration, the person leaves their own tasks."""
        self._asked = _LIMP if relaxed else _REST
        try:
            yield
        finally:
            self._asked = None

    def take_start_pose(self, robot: Robot, report: Callable[[], None]) -> None:
        """Stand in for the therapist, who puts the arm at the side before a calibration."""
        person = self._plant.person
        self._asked = _Part("aim", through(person, [_START_POSE])) if person else _REST
        robot.transparent()
        self.come_to_rest(robot, report)
        self._asked = _LIMP

    def come_to_rest(self, robot: Robot, report: Callable[[], None]) -> None:
        """Let a reach end before the robot takes the arm, so that it need not catch it."""
        moving = robot.state.mode in _FREE_MODES
        end = robot.time + (_APPROACH + 0.5 if moving else 0.02)
        while robot.time < end:
            robot.wait(0.02)
            report()

    def watch(self, samples: Samples) -> None:
        plant = self.emulator.plant
        if plant is not self._plant:  # somebody else has sat down
            self._plant, self._playing, self._leaning = plant, _TASKS, False
        if not (plant.subject and plant.person):
            return
        if self._impaired != self._impairment:
            self._impaired = self._impairment
            self.emulator.impair(IMPAIRMENTS[self._impaired])
        if self._leaning != self._wants_to_lean:
            self._leaning = self._wants_to_lean
            plant.subject.lean(_LEAN * self._leaning)
        if self._options.motion != "tasks":
            return
        part = self._part_in(samples["mode"][-1])
        if part is not self._playing:
            self._playing = part
            usual = all_tasks if part is _TASKS else resting
            plant.subject.take_over()
            plant.subject.follow(
                part.pose or usual(plant.person, plant.strap), _APPROACH, repeat=part is _TASKS
            )
            plant.subject.set_strength(part.strength)

    def _part_in(self, mode: str) -> _Part:
        asked = self._asked
        if mode == "lowering":  # nobody takes this arm out, so the robot comes to rest on it
            return _REST
        if asked is None:
            return _TASKS if mode in _FREE_MODES else _LIMP
        return _REST if asked is _LIMP and mode in _FREE_MODES else asked
