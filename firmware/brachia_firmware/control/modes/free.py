"""Modes with no force of their own: transparent and support, and those that hold still."""

from ... import layout as at
from ...viper import micropython, ptr32


@micropython.viper
def move_freely(state: ptr32) -> None:
    """Add nothing, except the steady force that a passive move had found it needed."""
    for axis in range(3):
        state[at.TARGET + axis] = state[at.CUFF + axis]
        state[at.PUSH + axis] = state[at.INTEGRAL + axis] >> 8
