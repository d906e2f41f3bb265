"""Arrays of points, as the arm's models take them."""

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..model.robot import Array


def as_points(**named: ArrayLike) -> list[Array]:
    """Each argument as (n, 3) metres. A single point stands for all n, and NaN for a gap."""
    try:
        arrays = np.broadcast_arrays(*(np.atleast_2d(np.asarray(p, float)) for p in named.values()))
    except (TypeError, ValueError):
        arrays = (np.empty(0),)
    if arrays[0].ndim != 2 or arrays[0].shape[1] != 3:
        raise InputError(f"Give {', '.join(named)} as arrays of the same shape (n, 3).")
    for name, points in zip(named, arrays, strict=True):
        if (np.abs(points) > 20).any():
            raise InputError(f"{name} has values beyond 20 m. Give metres, not millimetres.")
    return list(arrays)


def unit(vectors: Array) -> Array:
    return vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-12)


def dot(first: Array, second: Array) -> Array:
    """(..., 1), so that it can scale vectors."""
    return np.sum(first * second, axis=-1, keepdims=True)
