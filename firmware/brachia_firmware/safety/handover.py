"""A change of mode, in which the arm's load passes from the old mode to the new without a jolt."""

from .. import layout as at
from ..fixed import ONE, larger, smaller
from ..viper import looped, micropython, ptr32

HANDOVER_TICKS = 1024  # as long as the support's ramp


@micropython.viper
def hand_over(state: ptr32) -> None:
    """Prepare the first tick of a mode, or of a repeated command."""
    before = state[at.PREVIOUS_MODE]
    mode = state[at.MODE]
    state[at.RESTED] = 0
    state[at.ARRIVED] = 0
    state[at.STARVING] = 0
    state[at.PROGRESS] = 0
    state[at.PATH_AT] = 0
    state[at.PATH_PACE] = 0
    if mode > at.MODE_HOLD:
        if before <= at.MODE_HOLD or (before == at.MODE_PASSIVE and mode != before):
            # Whatever the hold or the servo carried fades out. Support that is not all in yet
            # ramps in again from nothing, so that the two always add up to the load.
            if before <= at.MODE_HOLD or state[at.HANDOVER_LEFT]:
                state[at.SUPPORT] = 0
                state[at.SUPPORT_FLOOR] = 0
            state[at.HANDOVER_LEFT] = HANDOVER_TICKS
        if before != at.MODE_PASSIVE or mode != before:
            for axis in range(3):
                state[at.INTEGRAL + axis] = 0
    elif before > at.MODE_HOLD:
        state[at.TAKE_HOLD] = 1
        if before != at.MODE_PASSIVE:
            # The share of the arm's weight that a spring, a push or a wall carried stays carried.
            lift = state[at.FORCE + 2]
            if state[at.PERSON_STRAP] != at.STRAP_FOREARM:
                sine2 = ONE - ((state[at.LIMB + 2] * state[at.LIMB + 2]) >> 15)
                lift = (lift << 15) // larger(sine2, ONE >> 4)  # 150 N is under 2**14
            lift = smaller(lift, state[at.FULL_SUPPORT + 2])
            lift -= (state[at.SUPPORT] * state[at.FULL_SUPPORT + 2]) >> 14
            state[at.INTEGRAL + 2] = larger(lift, 0) << 8
    elif mode == at.MODE_IDLE or mode == at.MODE_LOWERING:
        state[at.SUPPORT] = 0
    elif mode == at.MODE_PROBE:
        for motor in looped(3):
            state[at.START + motor] = state[at.POSITION + motor]
