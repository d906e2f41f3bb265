"""Derives the simulated girdles, and the calibration's usual one, from recordings of arms."""

from collections.abc import Callable, Sequence

import numpy as np

from ..arm.points import unit
from ..arm.sweep_fit import girdle_terms
from ..emulator.plant.girdle import posture_terms
from ..model.robot import Array
from .posture_trials import Trial

Terms = Callable[[Trial], Array]


def recorded_girdles(trials: Sequence[Trial]) -> Array:
    """A row of the plant's table for each arm: its resting terms, then its gains."""

    def terms(trial: Trial) -> Array:
        return posture_terms(unit(trial.elbow - trial.shoulder), unit(trial.wrist - trial.elbow))

    rows = []
    for person in dict.fromkeys(trial.person for trial in trials):
        own = [trial for trial in trials if trial.person == person]
        rest = np.median([terms(trial)[0] for trial in own], axis=0)
        rows.append(np.concatenate([rest, _regress(own, terms, terms).ravel()]))
    return np.array(rows)


def usual_girdle(trials: Sequence[Trial]) -> Array:
    """The fit's `GIRDLE`: one regression for everyone, on what the robot can see.

    A swaying trunk moves the elbow too, which plain least squares would take for a girdle that
    follows the arm. The true posture, as the instrument, is free of that.
    """
    return _regress(
        trials,
        lambda t: girdle_terms(t.elbow, unit(t.wrist - t.elbow)),
        lambda t: girdle_terms(t.elbow - t.shoulder, unit(t.wrist - t.elbow)),
    )


def _regress(trials: Sequence[Trial], terms: Terms, instruments: Terms) -> Array:
    """Within trials, since people shift in their seat between them."""
    x, z, y = (
        np.vstack([rows - rows.mean(axis=0) for rows in map(of, trials)])
        for of in (terms, instruments, lambda t: t.shoulder / t.person.upper_arm)
    )
    return np.linalg.solve(z.T @ x, z.T @ y).astype(float)
