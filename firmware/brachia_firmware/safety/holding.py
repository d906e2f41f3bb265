"""Holding still, in the motors' own angles. It needs no kinematics, person or host."""

from .. import layout as at
from ..compiled import ptr32, stage
from ..control.lightness import LOAD_FRICTION, light_friction
from ..control.springs import smooth_spin
from ..devices.drive_gains import extra_damping, is_looking
from ..devices.drive_replies import UNLOADED
from ..devices.drive_turns import is_enabling
from ..fixed import beyond, clamp, larger, size_of
from .handover import HANDOVER_TICKS

STIFFNESS = 7  # torque counts an angle count: 285 N·m/rad
HOLD_DAMPING = 4  # torque counts a spin count: 8 N·m·s/rad, beside the drive's own 4
LOWERING_STEP = 2 * STIFFNESS  # torque counts a tick: the spring gives way at 0.19 rad/s
LOADING_STEP = 24  # 94 N·m/s
AT_REST = 26  # 0.05 rad/s
SLIDE = 16  # 1.5 mrad of travel, over which the friction's sign changes
SLIDING = 64  # 0.125 rad/s
LARGEST_HANDOVER = 100 << 8


@stage
def hold_still(state: ptr32) -> None:
    """Replace WANTED with the torque that carried the load, and a spring that yields to force."""
    resting = state[at.MODE] == at.MODE_LOWERING
    for motor in range(3):
        carry, stretch = next_hold(state, motor)
        stretch = yielding(state, carry, stretch)
        state[at.ANCHOR + motor] = state[at.POSITION + motor] + stretch
        state[at.CARRY + motor] = carry
        state[at.WANTED + motor] = carry + STIFFNESS * stretch
        if state[at.MODE] == at.MODE_HOLD or state[at.MODE] == at.MODE_FAULT:
            state[at.WANTED + motor] -= HOLD_DAMPING * smooth_spin(state, motor)
        resting = resting and is_at_rest(state, motor)
    state[at.TAKE_HOLD] = state[at.HANDOVER_LEFT] = 0
    state[at.RESTED] = state[at.RESTED] + 1 if resting else 0


def spring_reach(state: ptr32) -> int:
    return state[at.ROBOT_HOLD_TORQUE] // STIFFNESS


def next_hold(state: ptr32, motor: int) -> tuple[int, int]:
    """One motor's steady torque, and the stretch of its spring."""
    mode, limit = state[at.MODE], state[at.ROBOT_TORQUE_LIMIT]
    carry = state[at.CARRY + motor]
    stretch = state[at.ANCHOR + motor] - state[at.POSITION + motor]
    if state[at.TAKE_HOLD]:
        handover = state[at.HANDOVER + motor] * state[at.HANDOVER_LEFT] // HANDOVER_TICKS
        return clamp(state[at.WANTED + motor] + handover, limit), 0
    if mode == at.MODE_PROBE:
        return state[at.PROBE_TORQUE + motor], 0
    if mode == at.MODE_LOWERING:
        # The whole load stays in CARRY, so no arm is too heavy for the spring.
        carry += STIFFNESS * clamp(stretch, spring_reach(state))
        return clamp(carry - clamp(carry, LOWERING_STEP), limit), 0
    if is_looking(state):
        return carry, 0
    if mode == at.MODE_IDLE or is_enabling(state):
        return 0, 0
    if mode == at.MODE_STARTING and state[at.NEXT_MODE] != at.MODE_PROBE:
        carry += clamp(state[at.WANTED + motor] - carry, LOADING_STEP)
    return carry, stretch


def yielding(state: ptr32, carry: int, stretch: int) -> int:
    """Limit a stretch. Against the steady torque, the spring can always outdo it.

    Otherwise a hold whose load has gone, as when a strap opens, would drive the robot into its
    end stops.
    """
    reach = spring_reach(state)
    against = (carry if stretch < 0 else -carry) // STIFFNESS + (reach >> 1)
    return clamp(stretch, larger(against, reach))


def is_at_rest(state: ptr32, motor: int) -> bool:
    moving = beyond(state[at.SPIN + motor], AT_REST)
    return not (moving or beyond(state[at.CARRY + motor], UNLOADED))


@stage
def let_move(state: ptr32) -> None:
    """Add to WANTED the drives' friction and damping, and the rest of the last mode's load."""
    left = state[at.HANDOVER_LEFT]
    for motor in range(3):
        wanted = state[at.WANTED + motor] + friction_torque(state, motor, left == HANDOVER_TICKS)
        wanted += extra_damping(state, motor, smooth_spin(state, motor))
        if left == HANDOVER_TICKS:  # not from TORQUE, whose passing lag would then last a second
            load = state[at.LAST_WANTED + motor] - wanted
            state[at.HANDOVER + motor] = clamp(load, LARGEST_HANDOVER)
        state[at.WANTED + motor] = wanted + ((state[at.HANDOVER + motor] * left) >> 10)
    state[at.HANDOVER_LEFT] = larger(left - 1, 0)


def friction_torque(state: ptr32, motor: int, afresh: bool) -> int:
    """A drive that has stopped still leans against its last motion.

    So two thirds of the friction go by the direction of travel, and only the rest by the speed.
    """
    position = state[at.POSITION + motor]
    slide = 0 if afresh else clamp(position - state[at.SLIDE_FROM + motor], SLIDE)
    state[at.SLIDE_FROM + motor] = position - slide
    share = 11 * slide + ((5 * clamp(state[at.SPIN + motor], SLIDING)) >> 2)  # of 256
    friction = state[at.ROBOT_FRICTION + motor]
    if state[at.MODE] == at.MODE_SUPPORT and state[at.ROBOT_LIGHTNESS]:
        friction += (LOAD_FRICTION * size_of(state[at.WANTED + motor])) >> 7
    torque = (friction * share) >> 8
    return light_friction(state, motor, slide, torque) if state[at.LIGHT] else torque
