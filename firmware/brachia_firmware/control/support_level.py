"""The share of the support that is applied: its ramp, and its back-off from a rising cuff.

A cuff that rises as the support comes in is empty, or its arm is lighter than the host was told.
An arm takes the load; an empty cuff drifts up at a hand's pace and is not thrown.
"""

from .. import layout as at
from ..fixed import larger, smaller
from ..viper import micropython, ptr32

RAMP = 16  # fraction counts a tick: all of the support in 1,024 ticks
RISING = 490  # 0.12 m/s
TRIAL_TICKS = 400


@micropython.viper
def ramp_support(state: ptr32) -> None:
    """Move SUPPORT towards SUPPORT_WANTED, or back towards SUPPORT_FLOOR while the cuff rises."""
    if state[at.MODE] > at.MODE_HOLD:
        level = state[at.SUPPORT]
        wanted = state[at.SUPPORT_WANTED]
        if level >= wanted:
            level -= RAMP
            level = larger(level, wanted)
            state[at.SUPPORT_FLOOR] = level
        elif state[at.CUFF_SPEED + 2] > RISING:
            level -= 4 * RAMP
            level = larger(level, state[at.SUPPORT_FLOOR])
        else:
            level += RAMP
            level = smaller(level, wanted)
        state[at.SUPPORT] = level


@micropython.viper
def try_support(state: ptr32) -> None:
    """Take a request's level. In support mode a higher one is on trial until the cuff is calm."""
    request = state[at.REQUEST]
    if request:
        asked = state[at.MODE_OF + request]
        if asked >= at.MODE_TRANSPARENT and not state[at.FAULT]:
            level = 0
            if asked > at.MODE_TRANSPARENT:
                level = state[state[at.ADDRESS_OF + request]]
                if level > state[at.SUPPORT] or state[at.MODE] <= at.MODE_HOLD:
                    state[at.TRIAL] = TRIAL_TICKS
                elif level < state[at.SUPPORT] or asked != at.MODE_SUPPORT:
                    state[at.TRIAL] = 0
            state[at.SUPPORT_WANTED] = level
    elif state[at.MODE] == at.MODE_SUPPORT and state[at.TRIAL]:
        level = state[at.SUPPORT_WANTED]
        if state[at.LIFT_SPEED] > RISING:  # give way, even just after the ramp has ended
            state[at.TRIAL] = TRIAL_TICKS
            level = (5 * level) >> 3
            level = smaller(level, state[at.SUPPORT_FLOOR])
            state[at.SUPPORT_FLOOR] = level
            state[at.SUPPORT] = larger(state[at.SUPPORT] - 5 * RAMP, level)
        elif state[at.SUPPORT] == level:
            state[at.TRIAL] -= 1
