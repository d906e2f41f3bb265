"""False alarms: people move in every mode, on sound hardware, and no fault should ever latch."""

import dataclasses
import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from random import Random
from typing import Any

import numpy as np

from brachia_firmware import layout
from brachia_protocol.faults import Fault
from brachia_protocol.modes import Mode, Mover

from ...arm.motion import Motion
from ...arm.person import Person
from ...arm.points import unit
from ...client.robot import Robot, connect
from ...emulator.mode_examples import enter_example
from ...emulator.motions import tasks
from ...emulator.plant.poses import cuff_of, poses_of
from ...emulator.protocol_sim import Serial
from ...emulator.system import Emulator
from ...errors import FaultError, InputError, RefusedError
from .draw import MODES, RATE, robots_with, with_drawn
from .workers import on_every_core

FULL_HOURS, QUICK_HOURS = 10.0, 0.04
OVERLOADED = "truly-overheated"  # in place of a fault whose cause the plant bears out
_LONGEST = 60.0  # s of one session
_PACE = 0.85, 1.5  # the time that a task takes, over its usual one
_CARRIED = 1.5  # and by how much longer when the robot leads
_PART_SUPPORT = 0.1, 0.8
_AFTER_A_REFUSAL = 0.1  # s, before another task is tried
_HEAT_TICKS = 10
_WEAK = 0.03  # of the muscles' strength: enough to lift the arm, and not to fight the robot


@dataclass(frozen=True)
class Session:
    robot: str
    mode: str
    seconds: float
    seed: int

    @property
    def support(self) -> float:
        """Every second person who moves by themselves carries some of their arm."""
        if Mode.of(self.mode).mover != Mover.PERSON or self.seed % 2:
            return 1.0
        return round(Random(self.seed).uniform(*_PART_SUPPORT), 2)


class _Heat:
    """The drives' true temperature, and the running mean square of their true torque."""

    def __init__(self, emulator: Emulator) -> None:
        self._emulator, self._squares = emulator, [0.0] * len(emulator.drives)

    def __call__(self) -> None:
        if not self._emulator.ticks % _HEAT_TICKS:
            share = _HEAT_TICKS / 1000 / self._emulator.robot.limits.thermal_time
            for index, drive in enumerate(self._emulator.drives):
                self._squares[index] += share * (drive.torque**2 - self._squares[index])

    @property
    def is_too_much(self) -> bool:
        hottest = max(drive.temperature for drive in self._emulator.drives)
        load = math.sqrt(max(self._squares)) / self._emulator.robot.limits.rated_torque
        return round(hottest) >= layout.HOT_CELSIUS or round(load, 2) >= 1


def plan(hours: float, seed: int, drive: str | None = None) -> list[Session]:
    """Equal time for every robot and mode."""
    random, pairs = Random(seed), list(itertools.product(robots_with(drive), MODES))
    rounds = int(-(-3600 * hours // (_LONGEST * len(pairs))))
    seconds = 3600 * hours / rounds / len(pairs)
    return [Session(*pair, seconds, random.getrandbits(32)) for pair in pairs * rounds]


def count_alarms(
    sessions: Sequence[Session], advance: Callable[[float], None] = lambda _: None
) -> dict[str, Any]:
    """A session ends at its first fault, and counts only as far as it got."""
    by_mode, alarms, overloads = dict.fromkeys(MODES, 0.0), [], 0
    results = zip(sessions, on_every_core(run_session, sessions), strict=True)
    for done, (session, (seconds, fault)) in enumerate(results, 1):
        by_mode[session.mode] += seconds / 3600
        if fault == OVERLOADED:
            overloads += 1
        elif fault:
            alarms.append({**vars(session), "seconds": seconds, "fault": fault})
        advance(done / len(sessions))
    return {
        "hours": round(sum(by_mode.values()), 4),
        "false_faults": len(alarms),
        "true_overheats": overloads,
        "sessions": len(sessions),
        "hours_by_mode": {mode: round(hours, 4) for mode, hours in by_mode.items()},
        "alarms": alarms,
        "passed": not alarms,
    }


def run_session(session: Session) -> tuple[float, str | None]:
    """The seconds for which the motors ran, and the fault that ended them, if any."""
    return with_drawn(session.robot, session.seed, partial(_run, session))


def _run(
    session: Session, emulator: Emulator, person: Person, strap: str, random: Random
) -> tuple[float, str | None]:
    emulator.seat(person, strap)
    plant = emulator.plant
    assert plant.person
    mode, motions = Mode.of(session.mode), list(tasks(plant.person, strap).values())
    if mode.mover == Mover.PATH:  # a path must lie within reach of the resting shoulder
        motions = [
            Motion(m.time, 0 * m.shoulder, m.elbow - m.shoulder, m.wrist - m.shoulder)
            for m in motions
        ]
    for motion in motions:
        plant.reach(poses_of(motion, strap == "upper-arm")[::100])
    robot = connect(Serial(emulator=emulator), RATE)
    robot.set_person(person, strap)
    began = robot.time
    emulator.each_tick = heat = _Heat(emulator)
    try:
        if mode != Mode.TRANSPARENT:
            robot.support(session.support)
            robot.wait(1.2)
        while robot.time - began < session.seconds:
            task = random.choice(motions)
            pace = random.uniform(*_PACE) * (_CARRIED if mode.mover == Mover.PATH else 1)
            task = dataclasses.replace(task, time=task.time * pace)
            _perform(robot, emulator, mode, session.support, task, random)
    except FaultError as error:
        true = error.fault == Fault.OVERHEATED.word and heat.is_too_much
        return round(robot.time - began, 3), OVERLOADED if true else error.fault
    return round(robot.time - began, 3), None


def _perform(
    robot: Robot, emulator: Emulator, mode: Mode, support: float, task: Motion, random: Random
) -> None:
    """One task. Against a robot that holds, pulls or leads, the person is weak."""
    plant, seconds = emulator.plant, float(task.time[-1])
    assert plant.subject and plant.person and mode.message
    plant.subject.set_strength(1 if mode.mover == Mover.PERSON else _WEAK)
    plant.subject.follow(task, approach=0.01)
    if mode.mover == Mover.PATH:
        poses = poses_of(task, plant.strap == "upper-arm")[::10]
        path = cuff_of(poses, plant.person, plant.strap)[0]
        try:
            if mode == Mode.ASSIST:
                robot.assist(path, seconds, assistance=1)
            else:
                robot.follow(path, seconds, smooth=False)
        except (InputError, RefusedError):  # it keeps off the body, and gives way to the person
            robot.wait(_AFTER_A_REFUSAL)
        return
    ahead = unit(np.array([random.gauss(0, 1) for _ in range(3)]))
    enter_example(robot, mode, robot.state.cuff, ahead, random.uniform, support)
    robot.wait(seconds)
