"""A change of mode, in which the arm's load passes from the old mode to the new without a jolt."""

from .. import layout as at
from ..compiled import ptr32, stage
from ..control.arm import pivots
from ..fixed import ONE, larger, smaller
from ..vectors import load, store

HANDOVER_TICKS = 1024  # as long as the support's ramp
LIGHTER_ARM = 4 << 14  # N: a servo that presses down harder than this is speeding the arm up


@stage
def hand_over(state: ptr32) -> None:
    """Prepare the first tick of a mode, or of a repeated command."""
    before, mode, arrived = state[at.PREVIOUS_MODE], state[at.MODE], state[at.ARRIVED]
    state[at.RESTED] = state[at.ARRIVED] = state[at.STARVING] = 0
    state[at.PROGRESS] = state[at.PATH_AT] = state[at.PATH_PACE] = 0
    if mode > at.MODE_HOLD:
        set_off(state, before, mode)
    elif before > at.MODE_HOLD:
        state[at.TAKE_HOLD] = 1
        if before != at.MODE_PASSIVE:
            keep_carrying(state)
        elif not arrived:
            state[at.INTEGRAL + 2] = larger(state[at.INTEGRAL + 2], -LIGHTER_ARM)
    elif mode == at.MODE_IDLE or mode == at.MODE_LOWERING:
        state[at.SUPPORT] = 0
    elif mode == at.MODE_PROBE:
        store(state, at.START, load(state, at.POSITION))


def set_off(state: ptr32, before: int, mode: int) -> None:
    """Whatever the hold or the servo carried fades out.

    Support that is not all in yet ramps in again from nothing, so that the two add up to the load.
    """
    if before <= at.MODE_HOLD or (before == at.MODE_PASSIVE and mode != before):
        if before <= at.MODE_HOLD or state[at.HANDOVER_LEFT]:
            state[at.SUPPORT] = state[at.SUPPORT_FLOOR] = 0
        state[at.HANDOVER_LEFT] = HANDOVER_TICKS
    if before != at.MODE_PASSIVE or mode != before:
        store(state, at.INTEGRAL, (0, 0, 0))


def keep_carrying(state: ptr32) -> None:
    """The share of the arm's weight that a spring, a push or a wall carried stays carried."""
    lift, weight = state[at.FORCE + 2], state[at.FULL_SUPPORT + 2]
    if pivots(state):
        sine2 = ONE - ((state[at.LIMB + 2] * state[at.LIMB + 2]) >> 15)
        lift = (lift << 15) // larger(sine2, ONE >> 4)  # 150 N is under 2**14
    unsupported = smaller(lift, weight) - ((state[at.SUPPORT] * weight) >> 14)
    state[at.INTEGRAL + 2] = larger(unsupported, 0) << 8
