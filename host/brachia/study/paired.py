"""Paired tests across people, and when there are too few for them."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..errors import require

# With n pairs, the signed-rank test cannot give p below 2 / 2**n: 0.0625 for five.
FEWEST = 6


@dataclass(frozen=True)
class Paired:
    """Two-sided p values, which are NaN where they do not exist."""

    pairs: int
    wilcoxon_p: float
    t_test_p: float
    too_few: bool


def paired_tests(before: ArrayLike, after: ArrayLike) -> Paired:
    """Wilcoxon's signed-rank test and the paired t-test, on the pairs that have both values."""
    differences = np.subtract(after, before, dtype=float)
    differences = differences[np.isfinite(differences)]
    wilcoxon = t_test = math.nan
    if len(differences) > 1 and differences.any():
        stats = require("scipy.stats", "study")
        wilcoxon = float(stats.wilcoxon(differences[differences != 0]).pvalue)
        if np.ptp(differences) > 1e-9 * np.abs(differences).max():
            t_test = float(stats.ttest_1samp(differences, 0).pvalue)
    return Paired(len(differences), wilcoxon, t_test, len(differences) < FEWEST)


def too_few_note(pairs: int, what: str) -> str:
    return (
        f"Too few {what} for a test to mean anything: {pairs}. With fewer than {FEWEST}, the "
        "signed-rank test cannot reach p < 0.05, and the t-test rests on a normal distribution "
        "that cannot be checked."
    )


def p_text(p: float) -> str:
    return "–" if math.isnan(p) else "<0.001" if p < 0.001 else f"{p:.3f}"
