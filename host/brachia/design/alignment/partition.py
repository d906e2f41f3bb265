"""Splits the robot's joints into controlled and adaptive ones, and builds the paper's matrices."""

import itertools
from dataclasses import dataclass

import numpy as np

from ...model.robot import Array
from .sweep import SINGULAR, Sweep

NEGLIGIBLE = 0.05  # where the paper asks for "much less than"


@dataclass(frozen=True)
class Partition:
    """Over all poses, scaled: posture rates are G0·q̇a + G·q̇c, and misalignment's H1·q̇a + H2·q̇c."""

    adaptive: list[int]
    controlled: list[int]
    g0: Array
    g: Array
    h1: Array
    h2: Array


def partition(poses: Sweep) -> Partition:
    """Keep the file's roles. A joint with none is adaptive if it never moves the posture."""
    mechanism = poses.mechanism
    posture, slack = poses.rates[:, mechanism.main], poses.rates[:, mechanism.misaligning]
    effect = np.linalg.norm(posture, axis=1)
    idle = (effect <= NEGLIGIBLE * effect.max(axis=1, keepdims=True)).all(axis=0)
    roles = mechanism.robot.each("role")
    passive = (roles == "adaptive") | ((roles == "auto") & idle)
    a, c = np.flatnonzero(passive).tolist(), np.flatnonzero(~passive).tolist()
    return Partition(a, c, posture[..., a], posture[..., c], slack[..., a], slack[..., c])


def leak(parts: Partition) -> Array:
    """‖G0‖/‖G‖ in each pose: how much the adaptive joints move the posture."""
    return _norm(parts.g0) / np.maximum(_norm(parts.g), 1e-9)


def rank(matrices: Array) -> Array:
    return (np.linalg.svdvals(matrices) >= SINGULAR).sum(axis=1)


def x_everywhere(parts: Partition) -> Array:
    """The paper's X in every pose, in orthonormal bases, which need no choice of pivots.

    It maps the loads that the adaptive joints let pass to the torques that move no posture.
    """
    spare = np.linalg.svd(parts.g)[2][:, parts.g.shape[1] :]
    passed = np.linalg.svd(parts.h1)[0][..., len(parts.adaptive) :]
    return spare @ parts.h2.mT @ passed


def paper_matrices(poses: Sweep, parts: Partition, pose: int) -> dict[str, Array]:
    """G0, G, H1 and H2 at one pose in SI units, with A, B, T and X where their ranks allow them."""
    mechanism = poses.mechanism
    rates = mechanism.units(mechanism.human)[:, None] * poses.rates[pose]
    rates /= mechanism.units(mechanism.robot)
    posture, slack = rates[mechanism.main], rates[mechanism.misaligning]
    g, h1, h2 = posture[:, parts.controlled], slack[:, parts.adaptive], slack[:, parts.controlled]
    matrices = {"G0": posture[:, parts.adaptive], "G": g, "H1": h1, "H2": h2}
    if rank(parts.g[[pose]]) == len(g) and rank(parts.h1[[pose]]) == h1.shape[1]:
        (a, loads), (b, torques) = _dependence(h1.T), _dependence(g)
        t = np.eye(g.shape[1])
        t[len(g) :, : len(g)] = b.T
        x = t[len(g) :] @ h2[np.ix_(loads, torques)].T @ np.vstack([a, np.eye(a.shape[1])])
        matrices |= {"A": a, "B": b, "T": t, "X": x}
    return matrices


def _dependence(wide: Array) -> tuple[Array, list[int]]:
    """C in M″ + M′·C = 0, and the order of columns that gives [M′ M″] with M′ invertible."""
    rows, columns = wide.shape
    choices = itertools.combinations(range(columns), rows)
    square = list(max(choices, key=lambda c: round(abs(np.linalg.det(wide[:, list(c)])), 9)))
    rest = [column for column in range(columns) if column not in square]
    dependence: Array = np.linalg.inv(wide[:, square]) @ -wide[:, rest]
    return dependence, square + rest


def _norm(matrices: Array) -> Array:
    return np.linalg.svdvals(matrices).max(axis=1, initial=0)
