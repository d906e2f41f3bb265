"""Holding still, in the motors' own angles. It needs no kinematics, person or host."""

from .. import layout as at
from ..devices.drive_frames import ENABLE_TICKS, UNLOADED
from ..fixed import beyond, clamp, larger
from ..viper import looped, micropython, ptr32
from .handover import HANDOVER_TICKS

STIFFNESS = 7  # torque counts an angle count: 285 N·m/rad
LOWERING_STEP = 2 * STIFFNESS  # torque counts a tick: the spring gives way at 0.19 rad/s
LOADING_STEP = 24  # 94 N·m/s
AT_REST = 26  # 0.05 rad/s
SLIDE = 16  # 1.5 mrad of travel, over which the friction's sign changes
SLIDING = 64  # 0.125 rad/s
LARGEST_HANDOVER = 100 << 8


@micropython.viper
def hold_still(state: ptr32) -> None:
    """Replace WANTED with the torque that carried the load, and a spring that yields to force."""
    mode = state[at.MODE]
    rested = state[at.RESTED] + 1
    reach = state[at.ROBOT_HOLD_TORQUE] // STIFFNESS
    for motor in looped(3):
        position = state[at.POSITION + motor]
        carry = state[at.CARRY + motor]
        stretch = state[at.ANCHOR + motor] - position
        if state[at.TAKE_HOLD]:
            handover = state[at.HANDOVER + motor] * state[at.HANDOVER_LEFT] // HANDOVER_TICKS
            carry = state[at.WANTED + motor] + handover
            carry = clamp(carry, state[at.ROBOT_TORQUE_LIMIT])
            stretch = 0
        elif mode == at.MODE_PROBE:
            carry = state[at.PROBE_TORQUE + motor]
            stretch = 0
        elif mode == at.MODE_LOWERING:
            # The whole load stays in CARRY, so no arm is too heavy for the spring.
            carry += STIFFNESS * clamp(stretch, reach)
            carry -= clamp(carry, LOWERING_STEP)
            carry = clamp(carry, state[at.ROBOT_TORQUE_LIMIT])
            stretch = 0
            spin = state[at.VELOCITY + motor]
            if beyond(carry, UNLOADED) or (
                beyond(spin, AT_REST) and not state[at.DRIVE_AGE + motor]
            ):
                rested = 0
        elif mode <= at.MODE_STARTING:
            if mode == at.MODE_IDLE or state[at.MODE_TICKS] < ENABLE_TICKS:
                carry = 0
                stretch = 0
            elif state[at.NEXT_MODE] != at.MODE_PROBE:
                missing = state[at.WANTED + motor] - carry
                carry += clamp(missing, LOADING_STEP)
        if beyond(stretch, reach):
            # Against CARRY the spring can always outdo it. Otherwise a hold whose load has gone,
            # as when a strap opens, would drive the robot into its end stops.
            farthest = (carry if stretch < 0 else -carry) // STIFFNESS + (reach >> 1)
            farthest = larger(farthest, reach)
            stretch = clamp(stretch, farthest)
        state[at.ANCHOR + motor] = position + stretch
        state[at.CARRY + motor] = carry
        state[at.WANTED + motor] = carry + STIFFNESS * stretch
    state[at.TAKE_HOLD] = 0
    state[at.HANDOVER_LEFT] = 0
    state[at.RESTED] = rested if mode == at.MODE_LOWERING else 0


@micropython.viper
def let_move(state: ptr32) -> None:
    """Add to WANTED the drives' friction, and what is left of the previous mode's load."""
    left = state[at.HANDOVER_LEFT]
    for motor in range(3):
        # A drive that has stopped still leans against its last motion, so two thirds of the
        # friction go by the direction of travel, and only the rest by the speed.
        spin = state[at.VELOCITY + motor]
        slide = state[at.POSITION + motor] - state[at.SLIDE_FROM + motor]
        slide = clamp(slide, SLIDE) if left < HANDOVER_TICKS else 0
        state[at.SLIDE_FROM + motor] = state[at.POSITION + motor] - slide
        share = 11 * slide + ((5 * clamp(spin, SLIDING)) >> 2)  # of 256
        wanted = state[at.WANTED + motor] + ((state[at.ROBOT_FRICTION + motor] * share) >> 8)
        if left == HANDOVER_TICKS:
            handover = state[at.TORQUE + motor] - wanted
            state[at.HANDOVER + motor] = clamp(handover, LARGEST_HANDOVER)
        if left:
            wanted += (state[at.HANDOVER + motor] * left) >> 10
        state[at.WANTED + motor] = wanted
    if left:
        state[at.HANDOVER_LEFT] = left - 1
