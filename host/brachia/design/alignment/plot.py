"""Plots an analysis over the range of motion, with the singular poses marked."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import SubFigure

from ...model.robot import Array
from ..picture import picture
from .analysis import Analysis
from .closure import Mask
from .mechanism import Joint
from .sweep import SINGULAR


def draw_alignment(analysis: Analysis, path: Path, overwrite: bool = False) -> None:
    """Six panels for each main joint. A band spans the misalignments and the other main joints."""
    mechanism = analysis.poses.mechanism
    with picture(path, overwrite, (10.5, 5.6 * len(mechanism.main))) as figure:
        figure.suptitle(mechanism.name, size=12)
        for n, part in enumerate(figure.subfigures(len(mechanism.main), squeeze=False).flat):
            _panels(part, analysis, n)


def _panels(figure: SubFigure, analysis: Analysis, main: int) -> None:
    poses, loads = analysis.poses, analysis.loads
    mechanism, usable, regular = poses.mechanism, poses.usable, analysis.regular
    robot, joint = mechanism.robot, mechanism.human.joints[mechanism.main[main]]
    slack = [mechanism.human.joints[i] for i in mechanism.misaligning]
    driven = [robot.joints[i] for i in analysis.parts.controlled]
    x = poses.wanted[:, mechanism.main[main]] * joint.shown[0]
    where, margin, travel, absorb, torque, load = panels = figure.subplots(
        2, 3, sharex=True
    ).ravel()

    _pose_map(where, analysis, main, x)
    _bands(margin, "Least singular value", x, analysis.margin[:, None], usable, [""])
    margin.axhline(SINGULAR, color="tab:red", lw=0.8, ls=":")
    used = 100 * (poses.q - robot.each("low")) / (robot.each("high") - robot.each("low"))
    _bands(travel, "Position within travel (%)", x, used, usable, robot.each("name").tolist())
    travel.set_ylim(0, 100)
    _absorbed(absorb, x[: poses.postures], analysis.absorbed, slack)
    _bands(torque, "Actuation", x, loads.actuation, regular, _load_labels(driven))
    _bands(load, "Parasitic load", x, loads.load, regular, _load_labels(slack))
    for axes in panels[1:]:
        for at in np.unique(x[analysis.singular]):
            axes.axvline(at, color="tab:red", alpha=0.3, lw=1, zorder=0)
    for axes in panels[3:]:
        axes.set_xlabel(_label(joint))


def _bands(axes: Axes, title: str, x: Array, y: Array, valid: Mask, names: Sequence[str]) -> None:
    grid = np.unique(x)
    for values, name in zip(y.T.round(9), names, strict=True):
        groups = [values[valid & (x == at)] for at in grid]
        low, high = np.array([(g.min(), g.max()) if len(g) else (np.nan,) * 2 for g in groups]).T
        (line,) = axes.plot(grid, low, lw=1, label=name)
        axes.plot(grid, high, lw=1, color=line.get_color())
        axes.fill_between(grid, low, high, color=line.get_color(), alpha=0.2, lw=0)
    axes.set_title(title)
    if any(names):
        _legend(axes)


def _absorbed(axes: Axes, x: Array, absorbed: Array, joints: Sequence[Joint]) -> None:
    """What every posture at each x absorbs, and in dots what the file asks for."""
    grid = np.unique(x)
    for joint, ends in zip(joints, absorbed.swapaxes(0, 1), strict=True):
        scale = joint.shown[0]
        low = [scale * np.fmax.reduce(ends[x == at, 0]) for at in grid]
        high = [scale * np.fmin.reduce(ends[x == at, 1]) for at in grid]
        (line,) = axes.plot(grid, low, lw=1.2, label=_label(joint))
        axes.plot(grid, high, lw=1.2, color=line.get_color())
        for asked in (joint.low, joint.high):
            axes.axhline(scale * asked, color=line.get_color(), lw=0.8, ls=":")
    axes.set_title("Misalignment absorbed (dots: asked for)")
    _legend(axes)


def _pose_map(axes: Axes, analysis: Analysis, main: int, x: Array) -> None:
    poses, mechanism = analysis.poses, analysis.poses.mechanism
    if len(mechanism.main) > 1:
        other = mechanism.main[(main + 1) % len(mechanism.main)]
    else:
        other = mechanism.misaligning[-1]
    joint = mechanism.human.joints[other]
    points = np.column_stack([x, poses.wanted[:, other] * joint.shown[0]])
    fine = poses.closed & poses.usable
    kinds = (
        (fine, ".", "tab:green", "free"),
        (~fine, "s", "0.6", "held back"),
        (analysis.singular, "x", "tab:red", "singular"),
    )
    for which, marker, colour, name in kinds:
        axes.plot(*np.unique(points[which], axis=0).T, marker, color=colour, ms=4, label=name)
    axes.set(title="Poses, at their worst misalignment", ylabel=_label(joint))
    axes.margins(y=0.3)
    axes.legend(fontsize=7, ncols=3, loc="upper center", columnspacing=0.8)


def _legend(axes: Axes) -> None:
    axes.legend(fontsize=7, ncols=2, framealpha=0.7, columnspacing=0.8, handlelength=1.2)


def _label(joint: Joint) -> str:
    return f"{joint.name} ({joint.shown[1]})"


def _load_labels(joints: Sequence[Joint]) -> list[str]:
    return [f"{joint.name} ({joint.load_unit})" for joint in joints]
