"""The share of the support that is applied: its ramp, and its back-off from a rising cuff.

A cuff that rises as the support comes in is empty, or its arm is lighter than the host was told.
An arm takes the load; an empty cuff drifts up at a hand's pace and is not thrown. A cuff that sinks
was handed over with too little, as after a jerk, so the support then takes over sooner.
"""

from .. import layout as at
from .. import tables
from ..compiled import ptr32
from ..fixed import larger, smaller

RAMP = 16  # fraction counts a tick: all of the support in 1,024 ticks
RISING = 490  # 0.12 m/s
HASTE = 7  # ticks of the ramp and of the handover that are skipped in each, while the cuff sinks
TRIAL_TICKS = 400
SUPPORT_WAIT = 1500  # ticks, after which a path starts with whatever support is in


def support_is_in(state: ptr32) -> bool:
    return state[at.SUPPORT] == state[at.SUPPORT_WANTED] or state[at.MODE_TICKS] > SUPPORT_WAIT


def ramp_support(state: ptr32) -> None:
    """Move SUPPORT towards SUPPORT_WANTED, or back towards SUPPORT_FLOOR while the cuff rises."""
    if state[at.MODE] <= at.MODE_HOLD:
        return
    level, wanted = state[at.SUPPORT], state[at.SUPPORT_WANTED]
    if level >= wanted:
        state[at.SUPPORT] = state[at.SUPPORT_FLOOR] = larger(level - RAMP, wanted)
    elif state[at.CUFF_SPEED + 2] > RISING:
        state[at.SUPPORT] = larger(level - 4 * RAMP, state[at.SUPPORT_FLOOR])
    else:
        skipped = HASTE if state[at.CUFF_SPEED + 2] < -RISING else 0
        state[at.SUPPORT] = smaller(level + RAMP + RAMP * skipped, wanted)
        state[at.HANDOVER_LEFT] = larger(state[at.HANDOVER_LEFT] - skipped, 0)


def try_support(state: ptr32) -> None:
    """Take a request's level. In support mode a higher one is on trial until the cuff is calm."""
    if state[at.REQUEST]:
        take_level(state, state[at.REQUEST])
    elif state[at.MODE] == at.MODE_SUPPORT and state[at.TRIAL]:
        wanted = state[at.SUPPORT_WANTED]
        if state[at.LIFT_SPEED] > RISING:  # give way, even just after the ramp has ended
            state[at.TRIAL] = TRIAL_TICKS
            state[at.SUPPORT_FLOOR] = floor = smaller((5 * wanted) >> 3, state[at.SUPPORT_FLOOR])
            state[at.SUPPORT] = larger(state[at.SUPPORT] - 5 * RAMP, floor)
        elif state[at.SUPPORT] == wanted:
            state[at.TRIAL] -= 1


def take_level(state: ptr32, request: int) -> None:
    asked = tables.MODE_OF[request]
    if asked < at.MODE_TRANSPARENT or state[at.FAULT]:
        return
    level = 0
    if asked > at.MODE_TRANSPARENT:
        level = state[tables.ADDRESS_OF[request]]
        if level > state[at.SUPPORT] or state[at.MODE] <= at.MODE_HOLD:
            state[at.TRIAL] = TRIAL_TICKS
        elif level < state[at.SUPPORT] or asked != at.MODE_SUPPORT:
            state[at.TRIAL] = 0
    state[at.SUPPORT_WANTED] = level
