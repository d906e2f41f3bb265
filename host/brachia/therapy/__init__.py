"""Procedures with a person in the robot: calibration, exercises and joint training."""

from .calibration import calibrate
from .calibration_verdict import CalibrationError
from .exercise import Exercise, load_exercise, shipped_exercises
from .limb_motion import calibrate_limb
from .postures import arm_path
from .running import Outcome, Progress, run_exercise
from .teaching import repeat, teach

__all__ = [
    "CalibrationError",
    "Exercise",
    "Outcome",
    "Progress",
    "arm_path",
    "calibrate",
    "calibrate_limb",
    "load_exercise",
    "repeat",
    "run_exercise",
    "shipped_exercises",
    "teach",
]
