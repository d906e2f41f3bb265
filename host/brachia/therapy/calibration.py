"""Measures a relaxed person's arm with the robot's own sensors."""

import dataclasses
from collections.abc import Callable
from dataclasses import dataclass

from ..arm.person import Person
from ..arm.sweep_fit import Fit, Uncertainty
from ..client.robot import Robot
from ..errors import InputError
from .calibration_tour import Tour
from .calibration_verdict import NO_ARM_FITS, CalibrationError, judge

__all__ = ["START", "Calibration", "CalibrationError", "calibrate"]

START = (
    "Strap the cuff just beyond the middle of the forearm. Seat the person upright, with the elbow "
    "at their side and the forearm level, pointing straight ahead. Clear the space in front."
)
RELAX = "Let the arm hang heavy and sit still. The robot moves it slowly."
DONE = "Done. The robot holds the arm."
CUFF_MARGIN = 0.01  # m beyond the balance point, so that the elbow hangs and does not float


@dataclass(frozen=True)
class Calibration:
    """`cuff` is the advised distance from the elbow, and `advice` says so in words."""

    person: Person
    uncertainty: Uncertainty
    cuff: float
    advice: str
    duration: float


def calibrate(
    robot: Robot, person: Person, progress: Callable[[float, str], None] | None = None
) -> Calibration:
    """Move a relaxed arm for about 40 s, from the pose of `START`, and measure it.

    Of `person`, the side, `forearm` and `cuff` must be right; mass and height may be rough, and
    whatever else it holds of the arm or the seat is ignored. `progress` gets the share done and
    what to tell the person. A result that cannot be trusted raises `CalibrationError`, and
    `robot.stop()` from another thread raises `RefusedError`. The robot is left holding the arm,
    and after a success it has the measured person.
    """
    if not isinstance(person, Person):
        raise InputError("calibrate() takes a brachia.Person with the side, forearm and cuff.")
    if robot.model.strap != "forearm" or len(robot.model.joints) < 5:
        raise InputError(
            f"Calibration needs a cuff on the forearm that senses its direction, which "
            f"{robot.model.name} does not have. Measure the person, and write a person file."
        )
    tell = progress or (lambda *_: None)
    guess = Person(
        person.mass,
        person.height,
        person.side,
        forearm=person.forearm,
        trunk=person.trunk,
        cuff=person.cuff,
        name=person.name,
    )
    began = robot.time
    with robot._one_motion():
        if robot.state.mode != "idle":
            robot.hold()
        robot.set_person(guess, "forearm")
        tour = Tour(robot, guess, lambda share: tell(share, RELAX))
        sweep, fit = tour.run()
        robot._refuse_if_stopped()
    judge(sweep, fit, tour.person)
    measured = _measured(tour.person, fit)
    robot.set_person(measured, "forearm")
    tell(1.0, DONE)
    return Calibration(measured, fit.uncertainty, *_advise(measured), robot.time - began)


def _measured(guess: Person, fit: Fit) -> Person:
    """Rounded to well under the uncertainties, so that the person file reads easily."""
    try:
        return dataclasses.replace(
            guess,
            shoulder=tuple(fit.shoulder.round(4).tolist()),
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
