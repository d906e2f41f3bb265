"""Fits what the seat's filter expects of a girdle and of an elbow."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ...model.robot import Array
from ..points import unit
from ..seat import outward_terms, seat_terms
from .trials import Trial


def fit_seat(trials: Sequence[Trial]) -> tuple[Array, Array]:
    """`seat_girdle` and `outward` of the coefficients. As in the filter, samples count by path."""
    arms = {person: number for number, person in enumerate({t.person: 0 for t in trials})}
    arm = np.concatenate([np.full(len(t.elbow) - 1, arms[t.person]) for t in trials])
    shoulder = np.vstack([t.shoulder[1:] / t.person.upper_arm for t in trials])
    upper = np.vstack([unit(t.elbow - t.shoulder)[1:] for t in trials])
    forearm = np.vstack([unit(t.wrist - t.elbow)[1:] for t in trials])
    path = np.concatenate([np.abs(np.diff(t.elbow, axis=0)).sum(axis=1) for t in trials]) + 1e-9

    def regress(terms_of: Callable[[Any, Any], list[Any]], wanted: Array) -> Array:
        """The slopes are those within an arm, since each sits and rests in its own way."""
        terms = np.column_stack(terms_of(upper.T, forearm.T)[1:])
        table = np.hstack([terms, wanted])
        for number in arms.values():
            table[arm == number] -= table[arm == number].mean(axis=0)
        x, y = np.hsplit(table * np.sqrt(path)[:, None], [terms.shape[1]])
        slopes = np.linalg.lstsq(x, y)[0]
        return np.vstack([np.average(wanted - terms @ slopes, axis=0, weights=path), slopes])

    return regress(seat_terms, shoulder), regress(outward_terms, upper[:, :1])[:, 0]
