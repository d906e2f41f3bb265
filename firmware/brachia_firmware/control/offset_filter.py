"""A Kalman filter for an offset of the shoulder, whose clock is the elbow's path.

Lengths are Q13 upper arms. A filter's memory is nine words, and all 0 is a fresh start: the offset
in Q27, each within ±1, since a slow tick adds far less than a Q13 count; and then, in Q28, the xx,
yy, zz, xy, xz and yz of the part of its usual spread that is known.
"""

from ..compiled import ptr32
from ..fixed import smaller
from ..vectors import Vector, clamped, dot, load, minus, plus, rounded, shifted, store, times

UPPER_ARM = 1 << 13
MOST_OFFSET = 1 << 27
LEARNT = 3
FILTER_WORDS = 9


def weighted(v: Vector, first: Vector, second: Vector, third: Vector) -> Vector:
    """The sum of three rows, each times one component of `v`."""
    return plus(plus(times(first, v[0]), times(second, v[1])), times(third, v[2]))


def offset_in(state: ptr32, memory: int) -> Vector:
    return shifted(load(state, memory), 14)


def excess_of(arm: Vector) -> int:
    """By how much an upper arm is too long."""
    return smaller(((dot(arm, arm) + 8192) >> 14) - (UPPER_ARM >> 1), UPPER_ARM >> 1)


def forget(state: ptr32, memory: int, share: int) -> None:
    """`share` is Q28, and under 1."""
    lost = (share + 2048) >> 12  # Q16
    offset = load(state, memory)
    store(state, memory, minus(offset, shifted(times(shifted(offset, 13), lost), 3)))
    lost_twice = lost + lost - ((lost * (lost >> 1)) >> 15)
    for address in range(memory + LEARNT, memory + FILTER_WORDS):
        state[address] -= ((state[address] >> 14) * lost_twice) >> 2


def learn(
    state: ptr32, memory: int, gradient: Vector, usual: Vector, excess: int, path: int, noise: int
) -> int:
    """One measurement. Return the part of the excess that it leaves, times 2**18.

    `usual` is the usual spread times the gradient, in Q14, and `noise` is Q18.
    """
    squares, products = memory + LEARNT, memory + LEARNT + 3
    xx, yy, zz = shifted(load(state, squares), 12)
    xy, xz, yz = shifted(load(state, products), 12)
    known = shifted(weighted(gradient, (xx, xy, xz), (xy, yy, yz), (xz, yz, zz)), 15)
    unknown = minus(usual, known)
    doubt = (dot(unknown, gradient) + 4096) >> 13  # Q14; rounding is far under the noise
    weight = (path << 17) // (((doubt * path + 256) >> 9) + noise)  # Q12; times `unknown`, under 23
    gain = rounded(times(unknown, weight), 12)
    store(state, memory, clamped(plus(load(state, memory), times(gain, excess)), MOST_OFFSET))
    x, y, z = unknown
    store(state, squares, plus(load(state, squares), (gain[0] * x, gain[1] * y, gain[2] * z)))
    store(state, products, plus(load(state, products), (gain[0] * y, gain[0] * z, gain[1] * z)))
    return excess * (((1 << 26) - weight * doubt) >> 8)
