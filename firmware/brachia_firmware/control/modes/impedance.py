"""Impedance: a spring and a damper between the cuff and the host's point."""

from ... import layout as at
from ...fixed import larger
from ...viper import micropython, ptr32


@micropython.viper
def pull_to_target(state: ptr32) -> None:
    stiffness = state[at.IMPEDANCE_STIFFNESS]
    least = stiffness >> 7  # a spring that acts 2 ms late needs a damper to be stable
    damping = larger(state[at.IMPEDANCE_DAMPING], least)
    for axis in range(3):
        target = state[at.IMPEDANCE_TARGET + axis]
        state[at.TARGET + axis] = target
        spring = (stiffness * (target - state[at.CUFF + axis])) >> 8  # 3,000 N/m × 3 m: 2**27.2
        state[at.PUSH + axis] = spring - ((damping * state[at.CUFF_SPEED + axis]) >> 6)
