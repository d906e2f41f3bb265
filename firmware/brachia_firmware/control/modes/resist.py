"""Resist: a viscous load."""

from ... import layout as at
from ...viper import micropython, ptr32


@micropython.viper
def resist_motion(state: ptr32) -> None:
    for axis in range(3):
        state[at.TARGET + axis] = state[at.CUFF + axis]
        state[at.PUSH + axis] = -((state[at.RESIST_DAMPING] * state[at.CUFF_SPEED + axis]) >> 6)
