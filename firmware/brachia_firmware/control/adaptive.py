"""The adaptive posture model. The host's arm/adaptive.py explains it, and is its reference."""

from .. import layout as at
from ..compiled import ptr32, stage
from ..fixed import WHOLE, clamp, larger, smaller, within
from ..vectors import (
    Vector,
    clamped,
    dot,
    length,
    load,
    minus,
    over,
    plus,
    rounded,
    shifted,
    store,
    times,
)
from .adaptive_fitted import (
    FAMILIAR,
    FARTHEST,
    FORGETTING,
    GIRDLE,
    MOST_STRETCH,
    NOISE,
    SLACK,
    SPREAD,
)
from .offset_filter import UPPER_ARM, excess_of, forget, learn, offset_in, weighted
from .posture import put_shoulder
from .seat import SHIFT, clear_shift, learn_seat, taken_share

# Lengths here are Q13 upper arms.
LAST_ELBOW = at.POSTURE_MEMORY
TRUNK = LAST_ELBOW + 3


@stage
def adaptive_shoulder(state: ptr32) -> None:
    """The seat, the girdle's usual offset for this pose, and a filter's estimate of the rest."""
    scale = (1 << 27) // state[at.PERSON_UPPER_ARM]  # under 2**16.1, and the elbow under 2**14.6
    from_rest = clamped(rounded(times(load(state, at.BODY_ELBOW), scale), 14), FARTHEST)
    elbow = clamped(minus(from_rest, load(state, SHIFT)), FARTHEST)
    girdle, trust = girdle_offset(elbow, load(state, at.BODY_FOREARM))
    path = elbow_path(state, from_rest)
    forget(state, TRUNK, path * (FORGETTING + ((FORGETTING * taken_share(state)) >> 14)))

    # The predicted upper arm, and how its length follows the trunk's offset.
    arm, slope = upper_arm_from(state, elbow, plus(girdle, offset_in(state, TRUNK)))
    gradient = arm[0], clamp(arm[1] - ((arm[2] * slope) >> 13), FARTHEST), arm[2]
    usual = spread_along(gradient)
    unexplained = learn(state, TRUNK, gradient, usual, excess_of(arm), path, NOISE)

    # Close what is left of the excess, and put the shoulder one upper arm from the elbow.
    left = clamp(unexplained // ((dot(usual, gradient) >> 9) + NOISE), UPPER_ARM)
    offset = rounded(plus(load(state, TRUNK), times(usual, left)), 14)
    arm, _ = upper_arm_from(state, elbow, plus(girdle, offset))
    span = length(arm)
    to_metres = (state[at.PERSON_UPPER_ARM] << 14) // span
    put_shoulder(state, minus(load(state, at.BODY_ELBOW), rounded(times(arm, to_metres), 14)))

    learn_seat(state, from_rest, over(times(arm, UPPER_ARM), span), path, trust, offset[1])
    take_up(state, clear_shift(state, path))


def take_up(state: ptr32, shift: Vector) -> None:
    """What the seat takes up is no longer the trunk's."""
    taken = times(minus(shift, load(state, SHIFT)), 1 << 14)
    store(state, TRUNK, minus(load(state, TRUNK), taken))
    store(state, SHIFT, shift)


def girdle_offset(elbow: Vector, forearm: Vector) -> tuple[Vector, int]:
    """And the trust in it. Directions are Q14, and a column of GIRDLE sums to under 1."""
    reach = length(elbow)
    way = shifted(times(elbow, (1 << 27) // larger(reach, UPPER_ARM >> 3)), 13)
    stretch = within(reach - UPPER_ARM, 0, MOST_STRETCH)
    familiar = dot(way, (FAMILIAR[0], FAMILIAR[1], FAMILIAR[2])) + FAMILIAR[3] * WHOLE
    trust = within(familiar >> 3, 0, WHOLE)
    stretched = plus(weighted(way, GIRDLE[5], GIRDLE[6], GIRDLE[7]), times(GIRDLE[4], WHOLE))
    offset = times(shifted(stretched, 13), stretch)
    offset = plus(offset, weighted(way, GIRDLE[1], GIRDLE[2], GIRDLE[3]))
    offset = plus(offset, shifted(weighted(forearm, GIRDLE[8], GIRDLE[9], GIRDLE[10]), 1))
    return rounded(times(plus(shifted(offset, 14), GIRDLE[0]), trust), 16), trust


def elbow_path(state: ptr32, elbow: Vector) -> int:
    """How far the elbow has moved since the last tick. Noise within SLACK does not count."""
    path = follow_axis(state, LAST_ELBOW, elbow[0])
    path += follow_axis(state, LAST_ELBOW + 1, elbow[1])
    return smaller(path + follow_axis(state, LAST_ELBOW + 2, elbow[2]), UPPER_ARM)


def follow_axis(state: ptr32, address: int, now: int) -> int:
    last = state[address]
    state[address] = trailing = within(last, now - SLACK, now + SLACK)
    return larger(trailing - last, last - trailing)


def upper_arm_from(state: ptr32, elbow: Vector, offset: Vector) -> tuple[Vector, int]:
    """The upper arm from a shoulder so far from rest, and the slope of its arc about the hip."""
    curvature = (state[at.PERSON_UPPER_ARM] << 13) // state[at.PERSON_TRUNK]  # at most 3
    slope = clamp((offset[1] * curvature) >> 13, UPPER_ARM)
    x, y, z = minus(elbow, offset)
    return clamped((x, y, z + ((slope * offset[1]) >> 14)), FARTHEST), slope


def spread_along(gradient: Vector) -> Vector:
    """Q14. SPREAD has a trace of 1, so this is shorter than the gradient, which is under 3.5."""
    x, y, z = gradient
    return shifted(
        (x * SPREAD[0] + z * SPREAD[3], y * SPREAD[1], x * SPREAD[3] + z * SPREAD[2]), 13
    )
