"""The stiffness and damping that go with each command.

Every command asks for the position that the drive last reported, with a stiffness. While commands
keep coming that adds only a little drag; the last one to arrive holds the arm.
"""

from .. import layout as at
from ..compiled import ptr32
from ..fixed import clamp, larger, smaller

STIFFEST = 4000  # kp never has its top code, so no command can spell one of the special frames
FIRM_DAMPERS = 32  # N·s/m at the cuff, from which the drives' kd is firm
DAMPING_TICKS = 50  # from the free kd to the firm one


def is_looking(state: ptr32) -> bool:
    """Whether the board has just started, and has yet to pick a mode."""
    return state[at.NEXT_MODE] < 0


def ease_damping(state: ptr32, motor: int) -> None:
    """The damping is firm in a hold, and under a mode's own dampers."""
    damping = state[at.DAMPING_CODE + motor]
    free, firm = state[at.ROBOT_FREE_CODE + motor], state[at.ROBOT_FIRM_CODE + motor]
    wanted = firm
    if state[at.MODE] > at.MODE_HOLD:
        wanted = free + (((firm - free) * smaller(state[at.DAMPERS], FIRM_DAMPERS)) >> 5)
    if is_looking(state):
        damping = firm
    elif damping < wanted:
        damping = smaller(damping + firm // DAMPING_TICKS + 1, wanted)
    else:
        damping = larger(damping - (damping >> 5) - 1, wanted)
    state[at.DAMPING_CODE + motor] = damping


def extra_damping(state: ptr32, motor: int, spin: int) -> int:
    """The torque that a drive's kd takes at some spin, beyond what the free kd would.

    The firm kd is 4 N·m·s/rad, which is two torque counts for each of spin.
    """
    extra = larger(state[at.DAMPING_CODE + motor] - state[at.ROBOT_FREE_CODE + motor], 0)
    return (((extra << 8) // state[at.ROBOT_FIRM_CODE + motor]) * spin) >> 7


def stiffness_code(state: ptr32, motor: int) -> int:
    if state[at.UNANCHORED + motor] or is_looking(state) or state[at.MODE] == at.MODE_IDLE:
        return 0
    helping = state[at.MODE] == at.MODE_ASSIST and state[at.DAMPERS] > 0
    if state[at.MODE] == at.MODE_PASSIVE or helping:
        # A last command must stop an arm that the robot moves, and drag is no harm here.
        return smaller(state[at.ROBOT_ANCHOR_CODE + motor] << 1, STIFFEST)
    return state[at.ROBOT_ANCHOR_CODE + motor]


def torque_code(state: ptr32, motor: int, bits: int) -> int:
    """Torque is within ±100 N·m (2**14.7), and the gain, which is for 12 bits, under 2**16."""
    torque = state[at.TORQUE + motor] * state[at.ROBOT_TORQUE_GAIN + motor]
    middle = 1 << (bits - 1)
    return middle + clamp((torque + state[at.ROBOT_TORQUE_BIAS + motor]) >> (27 - bits), middle - 1)
