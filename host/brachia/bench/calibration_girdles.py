"""Derives the simulated girdles, and the calibration's usual one, from recordings of arms."""

from collections.abc import Callable, Sequence

import numpy as np

from ..arm.points import unit
from ..arm.sweep_fit import girdle_terms
from ..emulator.plant.girdle import posture_terms
from ..model.robot import Array
from .posture_trials import Trial


def recorded_girdles(trials: Sequence[Trial]) -> Array:
    """A row of the plant's table for each arm: its resting terms, then its gains."""

    def terms(trial: Trial) -> Array:
        return posture_terms(unit(trial.elbow - trial.shoulder), unit(trial.wrist - trial.elbow))

    rows = []
    for person in dict.fromkeys(trial.person for trial in trials):
        own = [trial for trial in trials if trial.person == person]
        rest = np.median([terms(trial)[0] for trial in own], axis=0)
        rows.append(np.concatenate([rest, _regress(own, terms).ravel()]))
    return np.array(rows)


def usual_girdle(trials: Sequence[Trial]) -> Array:
    """The fit's `GIRDLE`: one regression for everyone, on what the robot can see."""
    return _regress(trials, lambda t: girdle_terms(t.elbow, unit(t.wrist - t.elbow)))


def _regress(trials: Sequence[Trial], terms: Callable[[Trial], Array]) -> Array:
    """Within trials, since people shift in their seat between them."""
    given = [terms(trial) for trial in trials]
    moved = [trial.shoulder / trial.person.upper_arm for trial in trials]
    x, y = (np.vstack([rows - rows.mean(axis=0) for rows in each]) for each in (given, moved))
    return np.linalg.lstsq(x, y)[0]
