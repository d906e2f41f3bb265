"""Frees motors that stick in transparent mode, for as long as an arm is seen to stir.

Without a force sensor, a motor that does not turn tells the board nothing. So it is rocked to and
fro, just within its static friction, and then gives way to a small push from either side.
"""

from .. import layout as at
from ..compiled import ptr32
from ..fixed import beyond, clamp, larger, older, size_of, smaller
from ..vectors import load, store

STIR = 12  # 1.2 mrad: twice the band within which a joint counts as standing still
PLAIN_STIR = 104  # 10 mrad: twice what the rocking itself can make a limp arm sway by
TRAVEL = 33  # 2 mm
PATIENCE = 1000  # ticks of rocking that lead to no travel
CREEP_TICKS = 126  # a mask: an angle count in 128 ticks is creep, and no stir
LINGERING = 384  # ticks, of which the last 128 fade
WAVE_STEP = 3  # of 256 a tick: 12 Hz
ROCKING = 11  # eighths of the friction that is made up for: a little over the file's whole friction
DRAG_BITS = 3  # 0.25 N·m·s/rad: a drive's free kd takes 0.2, and its kp about as much


def watch_stirring(state: ptr32) -> None:
    """Set STIRRED. The passive joints turn with an arm, even while the motors stick.

    They do not turn with an empty cuff that drifts, so the help cannot keep that going. They are
    looked at in one phase of the rocking, so that its own shaking does not count either.
    """
    left = state[at.STIRRED] = larger(state[at.STIRRED] - 1, 0)
    joint, needed = state[at.NOW] & 1, stir_needed(state)
    if 3 + joint >= state[at.ROBOT_JOINTS] or (left > 2 and wave_phase(state) >= 2 * WAVE_STEP):
        return
    turned = state[at.Q + 3 + joint] - state[at.STIRRED_AT + joint]
    if beyond(turned, needed):
        state[at.STIRRED] = LINGERING if state[at.LIGHT] and state[at.HAS_PERSON] else 0
    elif not left:
        turned = 0 if state[at.NOW] & CREEP_TICKS else clamp(turned, 1)
    elif left > 2:
        turned = 0
    state[at.STIRRED_AT + joint] += turned


def stir_needed(state: ptr32) -> int:
    """Rocking that gets the cuff nowhere must not keep itself going, nor a slight tremor either."""
    if state[at.STIRRED]:
        state[at.ROCKED_FOR] = older(state[at.ROCKED_FOR])
    for axis in range(3):
        if beyond(state[at.CUFF + axis] - state[at.ROCKED_AT + axis], TRAVEL):
            store(state, at.ROCKED_AT, load(state, at.CUFF))
            state[at.ROCKED_FOR] = 0
    return STIR if state[at.ROCKED_FOR] < PATIENCE else PLAIN_STIR


def wave_phase(state: ptr32) -> int:
    return (WAVE_STEP * (state[at.NOW] & 255)) & 255


def help_stirring(state: ptr32, motor: int, slide: int, friction: int) -> int:
    """Rock a motor until it slides, and take some of its drive's drag off once it does."""
    trapezoid = clamp(size_of(((wave_phase(state) + 85 * motor) & 255) - 128) - 64, 32)
    rocking = (friction * ROCKING * (16 - size_of(slide)) * trapezoid) >> 12
    drag = state[at.SPIN + motor] >> DRAG_BITS
    return ((rocking + drag) * smaller(state[at.STIRRED], 128)) >> 7
