"""Fits the adaptive posture model: the least mean error in the upper arm's direction."""

import zlib
from dataclasses import dataclass

import numpy as np

from ...model.robot import Array
from ..adaptive import FARTHEST, Coefficients, girdle_terms, track
from ..points import unit
from .seat import fit_seat
from .trials import TRUNK, Trial, leaning, still_arm, still_shoulder

_SAMPLES = 24  # of each trial
_STEPS = 6
# What each made-up task weighs in the fit. A recorded one weighs 1.
_MADE_UP = {"lean": 0.4, "still shoulder": 0.05, "lean, still arm": 0.15}

# A few people are soon learnt by heart, so each trial is disturbed both ways, by this much (σ).
_TURN_ARM, _TURN_FOREARM = 0.15, 0.25  # rad
_GIRDLE_GAIN = 0.5
_SEATING = np.array([0.02, 0.05, 0.018])  # upper arms, as between recorded trials

# The parameters: the girdle, three for the spread's Cholesky factor, and the logit of forgetting.
_GIRDLE = 33
_START = np.concatenate([np.zeros(_GIRDLE), [0.4, 0, 0.4, -0.5]])
# How firmly each is held to its start. The four stretch terms are small, so theirs may be larger.
_RIDGE = np.repeat([0.06, 0.06 / 9, 0.06, 1e-4], [12, 12, 9, 4])


@dataclass(frozen=True, eq=False)
class _Examples:
    """Arrays of (samples, ..., examples)."""

    elbow: Array
    terms: Array
    upper: Array
    curvature: Array
    weight: Array


def fit(trials: list[Trial]) -> Coefficients:
    """Gauss-Newton steps, reweighted so that errors count by their size and not their square.

    One trial is too short to show a shifted seat, so the trunk's filter is fitted without one.
    """
    examples, parameters, seat = _examples(trials), _START, fit_seat(trials)
    nudges = np.vstack([0 * _START, 1e-6 * np.eye(len(_START))])
    for _ in range(_STEPS):
        errors = _errors(_coefficients(parameters + nudges, seat), examples)
        size = np.sqrt(np.sum(errors[0] ** 2, axis=1, keepdims=True) + 1e-5)
        errors *= np.sqrt(examples.weight / size / _SAMPLES)
        errors = errors.reshape(len(nudges), -1)
        slopes = (errors[1:] - errors[0]) / 1e-6
        gradient = slopes @ errors[0] + _RIDGE * (parameters - _START)
        parameters = parameters - np.linalg.solve(slopes @ slopes.T + np.diag(_RIDGE), gradient)
    return _coefficients(parameters, seat)


def _coefficients(parameters: Array, seat: tuple[Array, Array]) -> Coefficients:
    a, b, c, logit = np.moveaxis(parameters[..., _GIRDLE:], -1, 0)
    spread = np.stack([a * a, np.ones_like(a), b * b + c * c, a * b], axis=-1)
    return Coefficients(
        parameters[..., :_GIRDLE].reshape(*parameters.shape[:-1], -1, 3),
        spread / spread[..., :3].sum(axis=-1, keepdims=True),
        1 / (1 + np.exp(-logit)),
        *seat,
    )


def _errors(sets: Coefficients, examples: _Examples) -> Array:
    """(sets, samples, 3, examples): the estimated less the true direction of the upper arm."""
    girdle = sets.girdle.transpose(2, 0, 1)
    errors = np.empty((len(sets.girdle), *examples.upper.shape))
    trunk = track(examples.curvature, sets.spread.T[..., None], sets.forgetting[:, None])
    next(trunk)
    for index, (elbow, terms) in enumerate(zip(examples.elbow, examples.terms, strict=True)):
        (x, y, z), _, _ = trunk.send((list(elbow), girdle @ terms, (0.0, 0.0, 0.0), 0.0))
        errors[:, index] = np.stack([x, y, z], axis=1) / np.sqrt(x * x + y * y + z * z)[:, None]
    return errors - examples.upper


def _examples(trials: list[Trial]) -> _Examples:
    reaches = [trial for trial in trials if trial.task == "forward"]
    trials = [
        *trials,
        *map(leaning, reaches[::2] + trials[::16]),
        *map(still_shoulder, trials[::16]),
        *(still_arm(trial, index % 3 / 4) for index, trial in enumerate(trials[::11])),
    ]
    disturbed = [_disturbed(trial, sign) for sign in (1, -1) for trial in trials]
    trials *= 2
    tasks = [trial.task for trial in trials]
    weight = np.array([_MADE_UP.get(task, 1) / tasks.count(task) for task in tasks])
    elbow, forearm, upper = np.stack(disturbed, axis=2)
    return _Examples(
        elbow.mT.copy(),
        np.stack(girdle_terms(*(list(np.moveaxis(v, 2, 0)) for v in (elbow, forearm))), axis=1),
        upper.mT.copy(),
        np.array([trial.person.upper_arm / TRUNK for trial in trials]),
        weight / weight.sum(),
    )


def _disturbed(trial: Trial, sign: int) -> Array:
    """(3, samples, 3): elbow, forearm and upper arm, as if another person had made the trial."""
    rows = ((np.arange(_SAMPLES) + 0.5) / _SAMPLES * len(trial.elbow)).astype(int)
    shoulder = trial.shoulder[rows] / trial.person.upper_arm
    upper, forearm = unit(trial.elbow - trial.shoulder)[rows], unit(trial.wrist - trial.elbow)[rows]
    # Seeded by the trial, so that it is disturbed alike whoever else is in the fit.
    seed = zlib.crc32(f"{trial.who} {trial.task} {len(trial.elbow)} {upper[0, 0]:.3f}".encode())
    arm, fore, gain, seat = sign * np.random.default_rng(seed).normal(size=(4, 3))
    upper = unit(upper + np.cross(_TURN_ARM * arm, upper))
    forearm = unit(forearm + np.cross(_TURN_ARM * arm + _TURN_FOREARM * fore, forearm))
    start = (shoulder[0] + _SEATING * seat) / np.sqrt(2)
    gain = 1 if trial.task in _MADE_UP else 1 + _GIRDLE_GAIN * gain
    shoulder = start + gain * (shoulder - shoulder[0])
    return np.stack([np.clip(shoulder + upper, -FARTHEST, FARTHEST), forearm, upper])
