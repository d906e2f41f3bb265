"""Repeats the AREBO paper's simulation of limb identification, with its method and with ours."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arm.limb import METHODS, identify_limb, limb_direction
from ..design.links.chain import joint_angles
from ..model import load_robot
from ..model.robot import Array, RobotModel

NOISES_DEG = (1, 5)
LARGEST_BIAS = 0.0005  # m
_TIME = np.arange(500) / 100
_FREQUENCIES, _AMPLITUDES = np.array([0.2, 0.5, 1.0]), np.array([1.0, 0.5, 0.1])
_LOW, _HIGH = np.radians([0, -30]), np.radians([90, 30])  # of φ1 and φ2


@dataclass(frozen=True, eq=False)
class Row:
    """The mean and the standard deviation of the errors in (l, px, py, pz), in metres."""

    noise_deg: float
    method: str
    bias: Array
    scatter: Array


def simulate(
    limbs: int = 20,
    motions: int = 50,
    seed: int = 0,
    advance: Callable[[float], None] = lambda _: None,
) -> list[Row]:
    """A row for each noise and method. Every method sees the same noisy samples."""
    robot, random = load_robot("arebo"), np.random.default_rng(seed)
    errors: dict[tuple[float, str], list[Array]] = {(n, m): [] for n in NOISES_DEG for m in METHODS}
    for done in range(limbs):
        truth, recordings = _reachable_limb(robot, motions, random)
        for angles in recordings:
            for noise in NOISES_DEG:
                noisy = random.normal(angles, np.radians(noise))
                for method in METHODS:
                    limb = identify_limb(robot, noisy[:, :-2], noisy[:, -2:], method)
                    errors[noise, method].append(np.append(limb.length, limb.centre) - truth)
        advance((done + 1) / limbs)
    return [Row(*key, np.mean(found, 0), np.std(found, 0)) for key, found in errors.items()]


def passes(rows: list[Row]) -> bool:
    """Whether the default is unbiased at every noise, and scatters no more than the paper's."""
    ours, papers = ([row for row in rows if row.method == method] for method in METHODS)
    return all(
        np.abs(row.bias).max() < LARGEST_BIAS and row.scatter[0] <= plain.scatter[0]
        for row, plain in zip(ours, papers, strict=True)
    )


def polysine(motions: int, random: np.random.Generator) -> Array:
    """(motions, 500, 2) limb angles: three sines of random phase, scaled to the paper's ranges."""
    phases = random.uniform(-np.pi, np.pi, (motions, 1, 2, 3))
    wave = np.sin(2 * np.pi * _TIME[:, None, None] * _FREQUENCIES + phases) @ _AMPLITUDES
    share = (wave - wave.min(axis=1, keepdims=True)) / np.ptp(wave, axis=1, keepdims=True)
    return _LOW + share * (_HIGH - _LOW)


def _reachable_limb(
    robot: RobotModel, motions: int, random: np.random.Generator
) -> tuple[Array, Array]:
    """(l, px, py, pz) of a limb that the links can follow, and (motions, 500, 8) of θ and φ."""
    links = robot.joints[1].a, robot.joints[2].a, robot.joints[4].d
    while True:
        truth = random.uniform([0.15, -0.1, -0.1, 0.1], [0.2, 0.1, 0.1, 0.3])
        phi = polysine(motions, random)
        direction = limb_direction(phi)
        theta, reached = joint_angles(links, truth[1:] + truth[0] * direction, direction)
        if reached.all():
            return truth, np.concatenate([theta, phi], axis=-1)
