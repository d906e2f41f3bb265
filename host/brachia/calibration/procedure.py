"""Measures a relaxed person's arm with the robot's own sensors."""

import dataclasses
import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import ClassVar

from ..arm.girdle import ARMS
from ..arm.person import Person
from ..client.robot import Robot
from ..client.segment import pivots
from ..errors import BrachiaError, InputError
from ..model.hardware import TYPICAL
from ..model.robot import DRIVEN, Array, RobotModel
from .fit import Fit, Uncertainty
from .limb import calibrate_limb
from .sweep import Sweep
from .tour import Tour
from .verdict import NO_ARM_FITS, CalibrationError, judge

START = (
    "Strap the cuff just beyond the middle of the forearm. Seat the person upright, with the elbow "
    "at their side and the forearm level, pointing straight ahead. Clear the space in front."
)
RELAX = "Let the arm hang heavy and sit still. The robot moves it slowly."
DONE = "Done. The robot holds the arm."
CUFF_MARGIN = 0.01  # m beyond the balance point, so that the elbow hangs and does not float


@dataclass(frozen=True, eq=False)
class Toured:
    """What a tour leaves for `refine`: the arguments of its last fit."""

    robot: RobotModel
    sweep: Sweep
    guess: Person
    arms: Array


@dataclass(frozen=True)
class Calibration:
    """`cuff` is the advised distance from the elbow, and `advice` says so in words."""

    person: Person
    uncertainty: Uncertainty
    cuff: float
    advice: str
    duration: float
    _tour: ClassVar[Toured | None] = None  # no field, so that `asdict` gives only the results


def calibrate(
    robot: Robot, person: Person, progress: Callable[[float, str], None] | None = None
) -> Calibration:
    """Move a relaxed arm for about 35 s, from the pose of `START`, and measure it.

    Of `person`, the side, `forearm` and `cuff` must be right; mass and height may be rough, and
    whatever else it holds of the arm or the seat is ignored. `progress` gets the share done and
    what to tell the person. A result that cannot be trusted raises `CalibrationError`, and
    `robot.stop()` from another thread raises `RefusedError`. The robot is left holding the arm,
    with the measured person after a success, and else with whoever it had before.

    On a robot whose cuff is on the upper arm, this is `calibrate_limb`, and the uncertainty of
    what that does not measure is NaN.
    """
    return calibrate_among(ARMS, robot, person, progress or (lambda *_: None))


def calibrate_among(
    arms: Array, robot: Robot, person: Person, tell: Callable[[float, str], None]
) -> Calibration:
    """`calibrate`, expecting a girdle like those of `arms`: a benchmark leaves a person's out."""
    if not isinstance(person, Person):
        raise InputError("calibrate() takes a brachia.Person with the side, forearm and cuff.")
    if len(robot.model.joints) < DRIVEN + 2:
        raise InputError(
            f"Calibration needs a cuff that senses the limb's direction, which {robot.model.name} "
            "does not have. Measure the person, and write a person file."
        )
    with robot._driver.one_motion(), _undone_on_failure(robot):
        if robot.state.mode != "idle":
            robot.hold()
        if pivots(robot.model.strap):
            result = _segment(robot, person, tell)
        else:
            result = _free_arm(arms, robot, person, tell)
    tell(1.0, DONE)
    return result


@contextmanager
def _undone_on_failure(robot: Robot) -> Iterator[None]:
    """A guess must not take the place of the person that the robot had."""
    before, strap, posture, limits = (
        robot.person,
        robot.strap,
        robot._wearer.posture,
        robot._wearer.limits,
    )
    try:
        yield
    except BaseException:
        with suppress(BrachiaError):
            robot.stop()
            if before:
                robot.set_person(before, strap, posture)
                robot._wearer.set_limits(limits)
        raise


def _free_arm(
    arms: Array, robot: Robot, person: Person, tell: Callable[[float, str], None]
) -> Calibration:
    guess = Person(
        person.mass,
        person.height,
        person.side,
        forearm=person.forearm,
        trunk=round(person.trunk, 4),
        cuff=person.cuff,
        name=person.name,
    )
    began = robot.time
    robot.set_person(guess, "forearm")
    tour = Tour(robot, guess, arms, lambda share: tell(share, RELAX))
    sweep, fit = tour.run()
    robot._driver.refuse_if_stopped()
    judge(sweep, fit, tour.person)
    result = result_of(Toured(robot.model, sweep, tour.person, arms), fit, robot.time - began)
    robot.set_person(result.person, "forearm")
    return result


def result_of(toured: Toured, fit: Fit, duration: float) -> Calibration:
    measured = _measured(toured.guess, fit)
    result = Calibration(measured, fit.uncertainty, *_advise(measured), duration)
    object.__setattr__(result, "_tour", toured)
    return result


def _segment(robot: Robot, person: Person, tell: Callable[[float, str], None]) -> Calibration:
    """A segment that turns about one joint shows that joint and the cuff's distance, no more."""
    began = robot.time
    strap, limits = robot.strap, robot._wearer.limits
    robot.set_person(person, strap if pivots(strap) else robot.model.strap)
    if robot.strap == strap:
        robot._wearer.set_limits(limits)
    tell(0.0, RELAX)
    limb = calibrate_limb(robot)
    assert robot.person
    advice = (
        f"Leave the cuff where it is, {1e3 * limb.length:.0f} mm from the joint. This robot finds "
        "only that and the shoulder: the heading, lengths and weight are as given."
    )
    doubt = Uncertainty(limb.length_error, *[math.nan] * 4)
    return Calibration(robot.person, doubt, limb.length, advice, robot.time - began)


def _measured(guess: Person, fit: Fit) -> Person:
    """Rounded to well under the uncertainties, so that the person file reads easily.

    A limp arm sinks into the cuff, so the shoulder is lower than the robot sees it.
    """
    shoulder = fit.shoulder - [0, 0, fit.arm_weight / TYPICAL.cuff_stiffness]
    try:
        return dataclasses.replace(
            guess,
            shoulder=tuple(shoulder.round(4).tolist()),
            heading=round(guess.heading or 0, 3),
            upper_arm=round(fit.upper_arm, 4),
            upper_cuff=round(2 / 3 * fit.upper_arm, 4),
            arm_weight=round(fit.arm_weight, 2),
            balance=round(fit.balance, 4),
        )
    except InputError:
        raise CalibrationError(*NO_ARM_FITS) from None


def _advise(person: Person) -> tuple[float, str]:
    best = round(min(person.balance + CUFF_MARGIN, person.forearm), 3)
    move = best - person.cuff
    if abs(move) <= CUFF_MARGIN:
        return best, f"Leave the cuff where it is, {1e3 * person.cuff:.0f} mm from the elbow."
    return best, (
        f"The cuff is best {1e3 * best:.0f} mm from the elbow, {1e3 * abs(move):.0f} mm nearer the "
        f"{'wrist' if move > 0 else 'elbow'} than now. If you move it, set cuff = {best:g} in the "
        "person file."
    )
