"""Judges the posture models on recordings. The adaptive one is tried on people it has not seen."""

import dataclasses
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..arm.adaptive import adaptive_shoulder
from ..arm.angles import arm_angles
from ..arm.fitting.posture import fit
from ..arm.fitting.trials import (
    Trial,
    joined,
    leaning,
    shifted,
    sitting,
    still_arm,
    still_shoulder,
)
from ..arm.points import unit
from ..arm.posture import MODELS, Model
from ..model.robot import Array

MAIN_TASKS = ("forward", "across", "drink")
MAIN = "main tasks"
TARGETS_DEG = {MAIN: 2.6, "lean": 3.0}
FEWEST_TO_FIT = 4  # people
SHIFTED_SITTINGS = 4  # of each arm
_FINDING = 5  # trials of a shifted sitting that its second row leaves out
_EXACT_FOR_ONE = ("still shoulder", "lean, still arm")  # each is one of the paper's assumptions


@dataclass(frozen=True)
class Score:
    """Mean errors in degrees: the upper arm's direction by task and by person, and each angle.

    The last two are over the main tasks. Every trial counts alike, however long it is.
    """

    direction_deg: dict[str, float]
    people_deg: dict[str, float]
    angles_deg: list[float]


def judge(
    trials: list[Trial], refit: bool = True, advance: Callable[[float], None] = lambda _: None
) -> dict[str, Score]:
    """A score for each model. Without `refit`, the adaptive model is the one that ships."""
    people = sorted({trial.who for trial in trials})
    results: dict[str, list[tuple[Trial, Array]]] = defaultdict(list)
    for done, who in enumerate(people):
        models = dict(MODELS)
        if refit:
            others = fit([trial for trial in trials if trial.who != who])
            models["adaptive"] = partial(adaptive_shoulder, coefficients=others)
        own = [trial for trial in trials if trial.who == who]
        for name, model in models.items():
            results[name] += [(trial, trial_errors(trial, model)) for trial in _with_variants(own)]
            results[name] += _sittings(own, model, 2 * SHIFTED_SITTINGS * done)
        advance((done + 1) / len(people))
    return {name: _score(rows) for name, rows in results.items()}


def shortfalls(scores: dict[str, Score]) -> list[str]:
    """A sentence for each task on which the adaptive model misses its target or is beaten."""
    found = []
    for task, error in scores["adaptive"].direction_deg.items():
        best = min(score.direction_deg[task] for score in scores.values())
        limit = min(best, TARGETS_DEG.get(task, best))
        if error > limit and task not in _EXACT_FOR_ONE:
            found.append(
                f"The adaptive model's error on {task} is {error:.2f}°, over {limit:.2f}°."
            )
    return found


def trial_errors(trial: Trial, model: Model) -> Array:
    """(5,) mean degrees: between the true and the estimated upper arm, then in each arm angle."""
    return _errors(trial, model(trial.elbow, unit(trial.wrist - trial.elbow), trial.person))


def _sittings(trials: list[Trial], model: Model, number: int) -> Iterator[tuple[Trial, Array]]:
    """Each arm's main trials in a row: in its seat, and then in seats that shift at the start."""
    main = [trial for trial in trials if trial.task in MAIN_TASKS]
    for person in dict.fromkeys(trial.person for trial in main):
        own = [trial for trial in main if trial.person == person]
        yield from _in_a_row(sitting(own, number), model, "sitting")
        for _ in range(SHIFTED_SITTINGS):
            moved = [shifted(trial, number) for trial in sitting(own, number)]
            rows = _in_a_row(moved, model, "shifted sitting")
            yield from rows
            later = f"shifted sitting, after {_FINDING} trials"
            yield from ((dataclasses.replace(t, task=later), e) for t, e in rows[_FINDING:])
            number += 1


def _in_a_row(trials: list[Trial], model: Model, task: str) -> list[tuple[Trial, Array]]:
    whole = joined(trials)
    found = model(whole.elbow, unit(whole.wrist - whole.elbow), whole.person)
    parts = np.split(found, np.cumsum([len(trial.elbow) for trial in trials])[:-1])
    return [
        (dataclasses.replace(trial, task=task), _errors(trial, part))
        for trial, part in zip(trials, parts, strict=True)
    ]


def _errors(trial: Trial, shoulder: Array) -> Array:
    elbow, wrist, person = trial.elbow, trial.wrist, trial.person
    chord = np.linalg.norm(unit(elbow - shoulder) - unit(elbow - trial.shoulder), axis=1)
    found, true = (arm_angles(joint, elbow, wrist, person) for joint in (shoulder, trial.shoulder))
    apart = np.abs((found - true + np.pi) % (2 * np.pi) - np.pi)
    return np.degrees([np.mean(2 * np.arcsin(np.minimum(chord / 2, 1))), *apart.mean(axis=0)])


def _with_variants(trials: list[Trial]) -> list[Trial]:
    reaches = [trial for trial in trials if trial.task == "forward"]
    held = [still_arm(trial, index % 3 / 4) for index, trial in enumerate(reaches)]
    moved = [
        shifted(trial, index) for index, trial in enumerate(trials) if trial.task in MAIN_TASKS
    ]
    return [*trials, *map(leaning, reaches), *moved, *map(still_shoulder, reaches), *held]


def _score(rows: list[tuple[Trial, Array]]) -> Score:
    main = [row for row in rows if row[0].task in MAIN_TASKS]
    tasks = _means((trial.task, errors[0]) for trial, errors in rows)
    first = {task: tasks[task] for task in MAIN_TASKS if task in tasks}
    if len(first) == len(MAIN_TASKS):
        first[MAIN] = float(np.mean(list(first.values())))
    return Score(
        first | tasks,
        _means((trial.who, errors[0]) for trial, errors in main or rows),
        np.mean([errors[1:] for _, errors in main or rows], axis=0).tolist(),
    )


def _means(pairs: Iterable[tuple[str, float]]) -> dict[str, float]:
    groups = defaultdict(list)
    for key, value in pairs:
        groups[key].append(value)
    return {key: float(np.mean(group)) for key, group in groups.items()}
