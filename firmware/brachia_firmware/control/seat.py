"""Finds a seat that has shifted. The host's arm/seat.py explains it, and is its reference."""

from .. import layout as at
from ..compiled import ptr32
from ..fixed import ONE, WHOLE, clamp, smaller, within
from ..vectors import Vector, clamped, dot, load, minus, plus, rounded, shifted, times
from .adaptive_fitted import (
    CLEAR,
    CLEAREST,
    FARTHEST,
    FARTHEST_SHIFT,
    LEAN_DOUBT,
    LENGTH_NOISE,
    LONGEST_STRIDE,
    OUTWARD,
    OUTWARD_NOISE,
    SEAT_FORGETTING,
    SEAT_GIRDLE,
    SEAT_SPREAD,
    STRIDE,
    SURPRISE,
)
from .offset_filter import FILTER_WORDS, UPPER_ARM, excess_of, forget, learn, offset_in, weighted

# Lengths and directions here are Q13 upper arms.
SEAT = at.SEAT_MEMORY
SHIFT = SEAT + FILTER_WORDS  # as much of the estimate as is taken up
STRIDE_SO_FAR = SHIFT + 3
HOW_CLEAR = STRIDE_SO_FAR + 1  # Q26


def learn_seat(
    state: ptr32, elbow: Vector, upper: Vector, path: int, trust: int, lean: int
) -> None:
    """Once in a stride, since a single tick would teach it less than a count."""
    state[STRIDE_SO_FAR] += path
    if state[STRIDE_SO_FAR] < STRIDE:
        return
    stride = (smaller(state[STRIDE_SO_FAR], LONGEST_STRIDE) * trust) >> 14
    state[STRIDE_SO_FAR] = 0
    forearm = shifted(load(state, at.BODY_FOREARM), 2)
    unshifted = minus(elbow, seat_girdle(upper, forearm))
    arm = clamped(minus(unshifted, offset_in(state, SEAT)), FARTHEST)
    leaning = (within(lean, 0, UPPER_ARM) * upper[1]) >> 13
    doubt = UPPER_ARM + ((leaning * leaning) >> 6) * LEAN_DOUBT // 128
    upright = ((stride << 14) // doubt + 1) >> 1  # in a lean it is a few counts, so it is rounded
    usual, excess = rounded(times(arm, SEAT_SPREAD), 13), excess_of(arm)
    learn(state, SEAT, arm, usual, excess, upright, LENGTH_NOISE)
    outward = (OUTWARD[0] * UPPER_ARM + OUTWARD[1] * upper[1] + OUTWARD[2] * forearm[0]) >> 14
    beyond = clamp(unshifted[0] - (state[SEAT] >> 14) - outward, UPPER_ARM >> 1)
    learn(state, SEAT, (UPPER_ARM, 0, 0), (SEAT_SPREAD, 0, 0), beyond, stride, OUTWARD_NOISE)
    surprise = smaller((SURPRISE * excess * excess) >> 11, ONE)
    forget(state, SEAT, stride * SEAT_FORGETTING + upright * surprise)


def seat_girdle(upper: Vector, forearm: Vector) -> Vector:
    """Each column of SEAT_GIRDLE sums to under 1, and no term is over 3."""
    bend = dot(upper, forearm) >> 13
    offset = weighted(upper, SEAT_GIRDLE[1], SEAT_GIRDLE[2], SEAT_GIRDLE[3])
    offset = plus(offset, weighted(forearm, SEAT_GIRDLE[4], SEAT_GIRDLE[5], SEAT_GIRDLE[6]))
    others = UPPER_ARM, bend, (bend * bend) >> 13
    offset = plus(offset, weighted(others, SEAT_GIRDLE[0], SEAT_GIRDLE[7], SEAT_GIRDLE[8]))
    return rounded(offset, 14)


def clear_shift(state: ptr32, path: int) -> Vector:
    """None of the estimate while a girdle might explain it, and all once it has stayed larger."""
    shift = clamped(offset_in(state, SEAT), FARTHEST_SHIFT)
    clear = plus(shifted(weighted(shift, CLEAR[0], CLEAR[1], CLEAR[2]), 13), CLEAR[3])
    clear = clamped(clear, 3 * UPPER_ARM)  # past CLEAREST, and three squares still fit
    gap = smaller(dot(clear, clear) >> 13, CLEAREST) - (state[HOW_CLEAR] >> 13)
    state[HOW_CLEAR] += (3 * gap * smaller(path, LONGEST_STRIDE)) >> 1
    return rounded(times(shift, taken_share(state)), 14)


def taken_share(state: ptr32) -> int:
    return within(3 * ((state[HOW_CLEAR] >> 13) - (WHOLE >> 1)), 0, WHOLE)
