"""Procedures with a person in the robot: calibration, assessment, training and experiments."""

from ..calibration.limb import calibrate_limb
from ..calibration.procedure import calibrate
from ..calibration.refining import refine
from ..calibration.verdict import CalibrationError
from ..client.postures import arm_path
from ..study.session.assessment import Assessment
from .assessing import Cue, assess
from .exercise import Exercise, load_exercise, shipped_exercises
from .experiment import Experiment, load_experiment, shipped_experiments
from .running import Outcome, Progress, run_exercise
from .teaching import repeat, teach
from .trials import TrialProgress, TrialsOutcome, run_experiment

__all__ = [
    "Assessment",
    "CalibrationError",
    "Cue",
    "Exercise",
    "Experiment",
    "Outcome",
    "Progress",
    "TrialProgress",
    "TrialsOutcome",
    "arm_path",
    "assess",
    "calibrate",
    "calibrate_limb",
    "load_exercise",
    "load_experiment",
    "refine",
    "repeat",
    "run_exercise",
    "run_experiment",
    "shipped_exercises",
    "shipped_experiments",
    "teach",
]
