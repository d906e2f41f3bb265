"""Times the link search against a plain numpy version of the paper's equations."""

import itertools
import time
from collections.abc import Callable

import numpy as np

from ..design.links.chain import joint_angles
from ..design.links.search import TIE, Scores, search
from ..design.links.space import Space
from ..model.robot import Array

LEAST_SPEEDUP = 4
LARGEST_DIFFERENCE = 1e-4


def compare(space: Space, advance: Callable[[float], None] = lambda _: None) -> dict[str, float]:
    """The CPU time of both versions, and the largest difference in any design's O1 or O2."""
    start = time.process_time()
    ours = search(space)
    middle = time.process_time()
    plain = plain_search(space, advance=advance)
    seconds, plain_seconds = middle - start, time.process_time() - middle
    return {
        "designs": int(np.prod(space.designs)),
        "seconds": seconds,
        "plain_seconds": plain_seconds,
        "speedup": plain_seconds / max(seconds, 1e-9),
        "difference": float(np.abs(ours.objectives - plain.objectives).max()),
    }


def plain_search(
    space: Space, as_published: bool = False, advance: Callable[[float], None] = lambda _: None
) -> Scores:
    """One design at a time, over all its reachable poses at once, with 3×3 matrices and 2-norms."""
    tip, axis = space.poses()
    designs = list(itertools.product(*space.links))
    eta1, eta2 = np.zeros((2, len(designs), len(tip)))
    for index, lengths in enumerate(designs):
        theta, reached = joint_angles(lengths, tip, axis)
        reached &= (theta[..., 1] >= space.theta2[0]) & (theta[..., 1] <= space.theta2[1])
        jacobian = _jacobian(*lengths[:2], theta[reached])
        force = _cofactors(jacobian.mT if as_published else jacobian)
        limb = axis[reached]
        along = limb[:, None, :] @ force
        across = force - limb[:, :, None] * along
        good = reached.copy()
        largest = np.linalg.matrix_norm(across, ord=2)
        good[reached] = largest >= (1 - TIE) * np.linalg.norm(along, axis=(1, 2))
        eta1[index] = reached.mean(axis=1)
        eta2[index] = good.sum(axis=1) / np.maximum(reached.sum(axis=1), 1)
        advance((index + 1) / len(designs))
    shape = (*space.designs, *space.people)
    return Scores(space, eta1.reshape(shape), eta2.reshape(shape))


def _jacobian(r1: float, r2: float, theta: Array) -> Array:
    """(n, 3, 3): the velocity of the fourth joint's centre for each driven joint's."""
    first, second = theta[:, 1], theta[:, 1] + theta[:, 2]
    c1, s1 = np.cos(theta[:, 0]), np.sin(theta[:, 0])
    x2, z2 = r2 * np.cos(second), r2 * np.sin(second)
    x, z = r1 * np.cos(first) + x2, r1 * np.sin(first) + z2
    rows = [[-x * s1, -z * c1, -z2 * c1], [x * c1, -z * s1, -z2 * s1], [0 * x, x, x2]]
    return np.moveaxis(np.array(rows), -1, 0)


def _cofactors(matrix: Array) -> Array:
    """The transposed inverse times the determinant. It exists at singular poses too."""
    return np.cross(matrix[:, [1, 2, 0]], matrix[:, [2, 0, 1]])
