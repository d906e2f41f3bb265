"""Procedures with a person in the robot: calibration, exercises and joint training."""

from .calibration import calibrate
from .exercise import Exercise, load_exercise, shipped_exercises
from .postures import arm_path
from .running import Outcome, Progress, run_exercise

__all__ = [
    "Exercise",
    "Outcome",
    "Progress",
    "arm_path",
    "calibrate",
    "load_exercise",
    "run_exercise",
    "shipped_exercises",
]
