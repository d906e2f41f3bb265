"""Scores every design for workspace coverage (η1) and force ratio (η2)."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ...model.robot import Array
from .chain import place_elbow, place_wrist
from .space import Space

TIE = 1e-9  # a force ratio this near to 1 counts as 1, so that rounding decides nothing


@dataclass(frozen=True)
class Scores:
    """η1 and η2 over (r1, r2, r3, limb, px, py, pz)."""

    space: Space
    eta1: Array
    eta2: Array

    @property
    def objectives(self) -> Array:
        """O1, O2 and their weighted sum, each over (r1, r2, r3)."""
        o1, o2 = (eta.mean(axis=(3, 4, 5, 6)) for eta in (self.eta1, self.eta2))
        return np.stack([o1, o2, self.space.weights[0] * o1 + self.space.weights[1] * o2])

    def ranked(self, count: int) -> list[tuple[int, ...]]:
        """The indices of the best designs; of two that tie, the one with shorter links leads."""
        order = np.argsort(-self.objectives[2], axis=None, kind="stable")[:count]
        return [tuple(map(int, np.unravel_index(flat, self.space.designs))) for flat in order]

    def at_an_end(self, design: tuple[int, ...]) -> list[str]:
        """The links of a design that lie at an end of a searched range."""
        links = zip(("r1", "r2", "r3"), design, self.space.designs, strict=True)
        return [name for name, index, count in links if count > 1 and index in (0, count - 1)]

    def lengths(self, design: tuple[int, ...]) -> Array:
        return np.array([link[i] for link, i in zip(self.space.links, design, strict=True)])


def search(
    space: Space, as_published: bool = False, advance: Callable[[float], None] = lambda _: None
) -> Scores:
    """Try every design. `as_published` uses the transposed Jacobian that the paper prints."""
    tip, axis = space.poses()
    eta1, eta2 = np.zeros((2, *space.designs, len(tip)))
    first, second, third = space.links
    for k, r3 in enumerate(third):
        swing, pitch, out, along = place_wrist(tip, axis, r3)
        terms = _limb_terms(swing, pitch, axis, as_published)
        for (i, r1), (j, r2) in itertools.product(enumerate(first), enumerate(second)):
            elbow_out, elbow_along, reached = place_elbow(out, along, r1, r2)
            theta2 = np.arctan2(elbow_along, elbow_out)
            reached &= (theta2 >= space.theta2[0]) & (theta2 <= space.theta2[1])
            gram = _force_gram(out, along, out - elbow_out, along - elbow_along, as_published)
            count = reached.sum(axis=1)
            eta1[i, j, k] = count / reached.shape[1]
            eta2[i, j, k] = (reached & _pushes_across(gram, terms)).sum(1) / np.maximum(count, 1)
            advance(((k * len(first) + i) * len(second) + j + 1) / np.prod(space.designs))
    if not eta1.any():
        raise InputError(
            "No design reaches any posture. Lengthen the links, or seat the person nearer; "
            "all lengths are in centimetres."
        )
    shape = (*space.designs, *space.people)
    return Scores(space, eta1.reshape(shape), eta2.reshape(shape))


# The force for unit torques is M = J⁻ᵀ, and the paper compares the 2-norms of its parts across
# and along the limb. Both follow from K = M·Mᵀ. In the axes (sideways, out, along), K has only
# four distinct entries, so no matrix is inverted or decomposed.


def _force_gram(out: Array, along: Array, link_out: Array, link_along: Array, flip: bool) -> Array:
    """K11, K22, K33 and K23, times det(J)², which keeps them finite at a singularity."""
    area = out * link_along - along * link_out
    if flip:  # a transposed J gives Mᵀ·M, which the paper then reads in the base's axes
        block = link_out**2 + link_along**2, out**2 + along**2, -out * link_out - along * link_along
    else:
        block = out**2 + link_out**2, along**2 + link_along**2, out * along + link_out * link_along
    return np.stack([area**2, *(out**2 * entry for entry in block)])


def _limb_terms(swing: Array, pitch: Array, axis: Array, flip: bool) -> Array:
    """(4, 4, ...): what K's entries add to uᵀKu, xᵀKx, yᵀKy and xᵀKy; x and y cross the limb u."""
    cos, sin = np.cos(swing), np.sin(swing)
    u = np.moveaxis(axis, -1, 0)
    y = np.stack([cos * np.cos(pitch), sin * np.cos(pitch), np.sin(pitch)])
    if not flip:
        u, y = (np.stack([cos * v[1] - sin * v[0], cos * v[0] + sin * v[1], v[2]]) for v in (u, y))
    x = np.cross(y, u, axis=0)
    pairs = (u, u), (x, x), (y, y), (x, y)
    return np.array([[*(a * b), a[1] * b[2] + a[2] * b[1]] for a, b in pairs])


def _pushes_across(gram: Array, terms: Array) -> NDArray[np.bool_]:
    """Whether the largest force across the limb is at least the largest along it."""
    uu, xx, yy, xy = np.einsum("fe...,e...->f...", terms, gram)
    largest = 0.5 * (xx + yy) + np.sqrt(0.25 * (xx - yy) ** 2 + xy**2)
    return largest >= uu * (1 - TIE) ** 2
