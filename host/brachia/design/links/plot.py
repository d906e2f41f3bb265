"""The link search's heat maps, and the winner's spread over limbs and seats."""

import itertools
from pathlib import Path

import numpy as np
from matplotlib.figure import SubFigure

from ...model.robot import Array
from ..picture import picture
from .search import Scores

_OBJECTIVES = ("Workspace O1", "Force ratio O2", "Weighted sum O")
_PEOPLE = ("limb", "px", "py", "pz")


def draw_links(scores: Scores, path: Path, overwrite: bool = False) -> None:
    with picture(path, overwrite, (9.5, 11)) as figure:
        maps, spread = figure.subfigures(2, 1, squeeze=False, height_ratios=(2, 1)).flat
        _heat_maps(maps, scores)
        _spread(spread, scores)


def _heat_maps(figure: SubFigure, scores: Scores) -> None:
    (best,) = scores.ranked(1)
    winner = 100 * scores.lengths(best)
    figure.suptitle(
        "Slices through the best design (star): {:g}, {:g} and {:g} cm".format(*winner), size=11
    )
    rows = zip(figure.subplots(3, 3), _OBJECTIVES, scores.objectives, strict=True)
    for row, name, objective in rows:
        for axes, (x, y) in zip(row, itertools.combinations(range(3), 2), strict=True):
            held = 3 - x - y
            cut = objective.take(best[held], axis=held).T
            edges = _edges(scores.space.links[x]), _edges(scores.space.links[y])
            mesh = axes.pcolormesh(*edges, cut, vmin=objective.min(), vmax=objective.max())
            axes.plot(winner[x], winner[y], "*", color="white", mec="black", ms=12)
            axes.set(xlabel=f"r{x + 1} (cm)", ylabel=f"r{y + 1} (cm)")
        figure.colorbar(mesh, ax=row, label=name)


def _edges(lengths: Array) -> Array:
    half = (lengths[1] - lengths[0]) / 2 if len(lengths) > 1 else 0.005
    return 100 * np.append(lengths - half, lengths[-1] + half)


def _spread(figure: SubFigure, scores: Scores) -> None:
    (best,) = scores.ranked(1)
    figure.suptitle("The best design, by limb length and seat", size=11)
    grid = figure.subplots(2, 4, sharex="col", sharey="row")
    for column, values in enumerate((scores.space.limb, *scores.space.seat)):
        for axes, eta in zip(grid[:, column], (scores.eta1, scores.eta2), strict=True):
            axes.boxplot([eta[best].take(i, axis=column).ravel() for i in range(len(values))])
        ticks = np.arange(0, len(values), 1 + len(values) // 6)
        grid[1, column].set_xticks(ticks + 1, [f"{100 * value:g}" for value in values[ticks]])
        grid[1, column].set_xlabel(f"{_PEOPLE[column]} (cm)")
    grid[0, 0].set_ylabel("Workspace η1")
    grid[1, 0].set_ylabel("Force ratio η2")
