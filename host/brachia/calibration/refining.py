"""Refines a calibration's shoulder and upper arm with the ordinary use that followed its tour."""

from collections.abc import Callable

import numpy as np

from ..arm.least_squares import rms
from ..client.driver import POLL
from ..client.robot import Robot
from ..client.telemetry import Samples
from ..errors import InputError
from ..log import Log
from .fit import fit_sweep
from .procedure import Calibration, result_of
from .shape import fit_shape
from .sweep import STEP, observe
from .verdict import CalibrationError

SHORTEST, LONGEST = 10.0, 300.0  # s of supported use that are needed, and that are read
MOVE = "Reach forward, across and to the mouth. Do not lean."
LARGEST_WANDER = 0.015  # m, root mean square: three times what a healthy trunk's sway gives


def refine(calibration: Calibration, log: Log | Samples) -> Calibration:
    """Fit the tour again, together with a recording of supported use that followed it.

    The person must have kept their seat and their cuff. If their trunk moved much, this raises
    `CalibrationError`. The robot is not told: give it the result's person with `set_person`.
    """
    if not isinstance(calibration, Calibration) or not isinstance(log, Log | Samples):
        raise InputError("refine() takes what calibrate() returned, and what read_log() returns.")
    if not (tour := calibration._tour):
        raise InputError("Only a calibration with the cuff on the forearm can be refined.")
    if isinstance(log, Log) and (log.strap != "forearm" or log.robot.name != tour.robot.name):
        raise InputError(f"{log.path} is of another robot or strap than the calibration.")
    rows = np.flatnonzero(log["support"] > 0)
    steps = np.unique(log.time[rows] // STEP, return_inverse=True)[1]
    if (steps.max(initial=0) + 1) * STEP < SHORTEST:
        raise InputError(f"Refining needs {SHORTEST:g} s of use with support. Record for longer.")
    rows = rows[steps < LONGEST / STEP]
    use = observe(tour.robot, log.time[rows], log["q"][rows], log["measured_torque"][rows])
    # Judged by the tour alone, since a fit to both would bend the arm to explain a lean.
    if rms(fit_shape(tour.sweep, tour.guess, tour.arms)[0].miss(use)) > LARGEST_WANDER:
        raise CalibrationError(
            "trunk-moves",
            "The person leaned or left their seat in that recording. Keep the calibration as it "
            "is, or record again with their back against the chair.",
        )
    return result_of(tour, fit_sweep(tour.sweep, tour.guess, tour.arms, use), calibration.duration)


def watch_use(robot: Robot, seconds: float, tell: Callable[[float, str], None]) -> Samples:
    """Support the whole arm while the person moves it, and then hold it."""
    batches: list[Samples] = []
    robot.support(1)
    began = robot.time
    with robot.listen(batches.append):
        while robot.time - began < seconds:
            tell((robot.time - began) / seconds, MOVE)
            robot.wait(POLL)
    robot.hold()
    return Samples.joined(batches, len(robot.model.joints))
