"""Calibrates simulated people through the emulated robot, and compares with their truth."""

import dataclasses
import math
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass

import numpy as np

from brachia_protocol.telemetry import TICK_RATE

from ..arm.girdle import ARMS
from ..arm.motion import Motion
from ..arm.person import Person
from ..arm.support import support_force
from ..calibration.procedure import Calibration, CalibrationError, calibrate_among
from ..calibration.refining import refine
from ..client.driver import POLL
from ..client.robot import Robot, connect
from ..client.telemetry import Samples
from ..emulator.motions import all_tasks, through
from ..emulator.plant.girdle import QUIET, RESTLESS, Girdle
from ..emulator.protocol_sim import Serial
from ..emulator.system import Emulator
from ..errors import FaultError, RefusedError
from ..model import load_robot
from ..model.robot import Array, RobotModel

GOALS = {"shoulder": 0.020, "upper_arm": 0.015, "support": 0.05, "duration": 60.0}
_MASSES = 45, 120
_ENCODER_NOISE = math.radians(0.2)
_SETTLING = 0.6  # s for which the limp arm hangs before the calibration starts
_TAKING_OVER = 1.5  # s in which the support comes in
_ROUNDS, _SLOWER = 9, 1.3  # of the tasks in ordinary use, and than the emulator performs them


@dataclass(frozen=True, eq=False)
class Case:
    """A true person and robot, and the rough person that the calibration is told of."""

    number: int
    truth: Person
    guess: Person
    built: RobotModel
    start: tuple[float, ...]  # the four arm angles, in degrees

    @property
    def girdle(self) -> int:
        return self.number % len(ARMS)

    @property
    def strangers(self) -> Array:
        """The girdles of everyone else. A recorded person's two arms are neighbours in `ARMS`."""
        return ARMS[np.arange(len(ARMS)) // 2 != self.girdle // 2]


@dataclass(frozen=True)
class Row:
    """Errors in metres, radians and shares; NaN where a `refusal` or a fault ended it."""

    number: int
    mass: float
    side: str
    refusal: str | None = None
    shoulder: float = math.nan
    shoulder_doubt: float = math.nan
    upper_arm: float = math.nan
    upper_arm_doubt: float = math.nan
    arm_weight: float = math.nan
    balance: float = math.nan
    heading: float = math.nan
    support: float = math.nan
    duration: float = math.nan
    tour: "Row | None" = None  # the same before ordinary use refined it

    @property
    def passed(self) -> bool:
        return all(abs(getattr(self, key)) <= goal for key, goal in GOALS.items())


def draw_case(number: int, seed: int = 0) -> Case:
    """Sides alternate, girdles take turns, and every five people span the range of mass."""
    random, robot = np.random.default_rng([seed, number]), load_robot("arae")
    mass = float(np.linspace(*_MASSES, 5)[number % 5])
    height = float(np.clip(random.normal(1.72 + 0.003 * (mass - 80), 0.06), 1.5, 2))
    side = ("right", "left")[number % 2]
    usual, seat = Person(mass, height), robot.seats[side]
    forearm = usual.forearm * random.normal(1, 0.04)
    truth = Person(
        mass,
        height,
        side,
        upper_arm=usual.upper_arm * random.normal(1, 0.04),
        forearm=forearm,
        cuff=forearm * random.uniform(0.52, 0.62),
        shoulder=tuple(seat.shoulder + random.uniform(-1, 1, 3) * [0.07, 0.07, 0.05]),
        heading=seat.heading + math.radians(random.uniform(-20, 20)),
        arm_weight=usual.arm_weight * random.normal(1, 0.1),
        balance=forearm * usual.balance / usual.forearm * random.normal(1, 0.06),
    )
    guess = Person(
        mass * random.uniform(0.75, 1.25),
        height + random.normal(0, 0.04),
        side,
        forearm=forearm + random.normal(0, 0.004),
        cuff=truth.cuff + random.normal(0, 0.003),
    )
    drives = [
        dataclasses.replace(drive, friction=drive.friction * random.uniform(0.6, 1.5))
        for drive in robot.drives
    ]
    flexion = random.uniform(-5, 20)
    start = 0, flexion, random.normal(0, 5), random.normal(90 - flexion, 5)
    return Case(number, truth, guess, dataclasses.replace(robot, drives=tuple(drives)), start)


@contextmanager
def seated_limp(
    case: Case, sway: tuple[float, ...] = QUIET, runtime: str | None = None
) -> Iterator[tuple[Robot, Emulator]]:
    """The case's person hangs in an idle robot, with noisy encoders and a moving shoulder."""
    with closing(Emulator(load_robot("arae"), runtime, case.built, seed=case.number)) as emulator:
        emulator.seat(case.truth, start=through(case.truth, [(*case.start, 0, 0, 0)]))
        assert emulator.plant.subject
        emulator.plant.subject.go_limp()
        for encoder in emulator.encoders:
            encoder.noise = _ENCODER_NOISE
        girdle = Girdle(emulator.plant, case.girdle, sway, case.number)
        with (
            connect(Serial(emulator=emulator)) as robot,
            robot.listen(lambda samples: girdle.advance(len(samples) / TICK_RATE)),
        ):
            robot.wait(_SETTLING)
            yield robot, emulator


def ordinary_use(case: Case, robot: Robot, emulator: Emulator) -> Samples:
    """The person reaches and drinks with full support, and sways as people do while active."""
    subject, once = emulator.plant.subject, all_tasks(case.truth, "forearm")
    assert subject
    shoulder, elbow, wrist = np.tile([once.shoulder, once.elbow, once.wrist], (_ROUNDS, 1))
    tasks = Motion(
        np.arange(_ROUNDS * len(once.time)) * once.time[1] * _SLOWER, shoulder, elbow, wrist
    )
    subject.take_over()
    robot.support(1)
    girdle = Girdle(emulator.plant, case.girdle, RESTLESS, case.number)
    subject.follow(girdle.along(tasks), _TAKING_OVER)
    robot.wait(_TAKING_OVER + _SETTLING)
    batches: list[Samples] = []
    with robot.listen(batches.append):
        while subject.moving:
            robot.wait(POLL)
    return Samples.joined(batches, len(robot.model.joints))


def compare(case: Case, result: Calibration) -> Row:
    """The support's error is its mean over reaching and drinking, as a share of the true force."""
    truth, found = case.truth, result.person
    motion = all_tasks(truth, "forearm")
    wanted, given = (
        support_force(motion.shoulder, motion.elbow, motion.wrist, person)
        for person in (truth, found)
    )
    return Row(
        case.number,
        truth.mass,
        truth.side,
        shoulder=math.dist(found.shoulder or (), truth.shoulder or ()),
        shoulder_doubt=result.uncertainty.shoulder,
        upper_arm=found.upper_arm - truth.upper_arm,
        upper_arm_doubt=result.uncertainty.upper_arm,
        arm_weight=found.arm_weight / truth.arm_weight - 1,
        balance=found.balance - truth.balance,
        heading=math.remainder((found.heading or 0) - (truth.heading or 0), math.tau),
        support=float(
            np.mean(np.linalg.norm(given - wanted, axis=1) / np.linalg.norm(wanted, axis=1))
        ),
        duration=result.duration,
    )


def study(
    people: int,
    seed: int = 0,
    sway: tuple[float, ...] = QUIET,
    advance: Callable[[float], None] = lambda _: None,
) -> Iterator[Row]:
    for number in range(people):
        case = draw_case(number, seed)
        with seated_limp(case, sway) as (robot, emulator):
            yield _calibrated(case, robot, emulator)
        advance((number + 1) / people)


def _calibrated(case: Case, robot: Robot, emulator: Emulator) -> Row:
    row = Row(case.number, case.truth.mass, case.truth.side)
    try:
        result = calibrate_among(case.strangers, robot, case.guess, lambda *_: None)
        row = dataclasses.replace(row, tour=compare(case, result))
        refined = refine(result, ordinary_use(case, robot, emulator))
    except CalibrationError as error:
        return dataclasses.replace(row, refusal=error.cause)
    except FaultError as error:
        return dataclasses.replace(row, refusal=error.fault)
    except RefusedError as error:
        return dataclasses.replace(row, refusal=str(error))
    return dataclasses.replace(compare(case, refined), tour=row.tour)
