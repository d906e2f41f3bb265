"""Force: the host's own force at the cuff."""

from ... import layout as at
from ...viper import micropython, ptr32


@micropython.viper
def apply_force(state: ptr32) -> None:
    for axis in range(3):
        state[at.TARGET + axis] = state[at.CUFF + axis]
        state[at.PUSH + axis] = state[at.FORCE_FORCE + axis]
