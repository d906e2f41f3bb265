"""The limits on force, speed, workspace and torque that every mode passes through."""

from .. import built
from .. import layout as at
from ..compiled import ptr32, stage
from ..control.arm import pivots
from ..control.springs import prompt_drag
from ..fixed import clamp, root, smaller, within
from ..vectors import (
    Vector,
    across,
    along,
    clamped,
    dot,
    load,
    minus,
    over,
    plus,
    rounded,
    shifted,
    store,
    times,
)

LARGEST_FORCE = (256 << 6) - 1  # three squares of this add up to under 2**30
WALL_STIFFNESS = 2000  # N/m
WALL_DAMPING = 40  # N·s/m
WALL_EDGE = 128  # 8 mm, over which the damping comes in
BRAKE = 100  # N·s/m, on the speed above the limit
LARGEST_SWAY = 328 << 8  # 20 mm
CONE_EDGE = 1024  # 1.8°
STICKING = 4 << 6  # a sensed force this near the limit is left alone, or friction makes it hunt


@stage
def limit_force(state: ptr32) -> None:
    """Set FORCE: the support and the mode's push, with walls and a brake, within the limit."""
    support = rounded(times(load(state, at.FULL_SUPPORT), state[at.SUPPORT]), 14)
    force = plus(load(state, at.PUSH), support)
    if state[at.MODE] > at.MODE_HOLD:
        force = plus(force, (box_wall(state, 0), box_wall(state, 1), box_wall(state, 2)))
        wall, damping = range_walls(state) if pivots(state) else ((0, 0, 0), 0)
        force = minus(plus(force, wall), prompt_drag(state, damping + braking(state)))
    force = clamped(force, LARGEST_FORCE)
    if pivots(state):
        # A segment that turns about one joint is never pushed into it or pulled out of it.
        force = across(force, load(state, at.LIMB))
    limit = force_limit(state)
    if built.FORCE_SENSOR:
        limit -= relief(state, limit)
    store(state, at.FORCE, no_longer_than(force, limit))


def box_wall(state: ptr32, axis: int) -> int:
    """The force along one axis from the walls of the workspace."""
    depth, inward = state[at.ROBOT_BOX_MIN + axis] - state[at.CUFF + axis], 1
    if depth <= 0:
        depth, inward = state[at.CUFF + axis] - state[at.ROBOT_BOX_MAX + axis], -1
    if depth <= 0:
        return 0
    damping = (WALL_DAMPING * smaller(depth, WALL_EDGE)) >> 7
    return inward * ((WALL_STIFFNESS * depth) >> 8) - ((damping * state[at.CUFF_SPEED + axis]) >> 6)


def range_walls(state: ptr32) -> tuple[Vector, int]:
    """The force and the damping of the cones that keep a joint within the person's range."""
    force, damping, direction = (0, 0, 0), 0, steady_direction(state)
    for cone in range(at.RANGE_CONES):
        axis = load(state, at.RANGE_AXIS + 3 * cone)
        # An axis is at most √3 long, and the direction 2.2 in Q14, so the sum is under 2**31.
        depth = state[at.RANGE_LEAST + cone] - (dot(axis, direction) >> 14)
        if depth > 0:
            push = smaller(depth, LARGEST_FORCE)  # 512 N/rad
            force = plus(force, shifted(times(axis, push), 15))
            damping += (WALL_DAMPING * smaller(depth, CONE_EDGE)) >> 10
    return force, smaller(damping, WALL_DAMPING)


def steady_direction(state: ptr32) -> Vector:
    """Q14: to the cuff from where the segment's pivot has been over the last half second.

    The limb's own direction also shows the arm swinging in its soft cuff, which the robot cannot
    damp. A wall that pushed by it would keep that swing going.
    """
    limb, reach = load(state, at.LIMB), state[at.PERSON_CUFF]
    pivot = times(minus(load(state, at.CUFF), along(limb, reach)), 256)
    sway = clamped(minus(pivot, load(state, at.STEADY_PIVOT)), LARGEST_SWAY)
    if state[at.PREVIOUS_MODE] <= at.MODE_HOLD and not state[at.MODE_TICKS]:
        sway = (0, 0, 0)
    store(state, at.STEADY_PIVOT, minus(pivot, minus(sway, shifted(sway, 9))))
    return plus(shifted(limb, 1), over(times(sway, 64), reach))


def braking(state: ptr32) -> int:
    """The damping that acts on a cuff above the speed limit."""
    velocity, limit = load(state, at.CUFF_SPEED), state[at.ROBOT_SPEED_LIMIT]
    if dot(velocity, velocity) <= limit * limit:
        return 0
    speed = root(dot(velocity, velocity))
    return BRAKE * (speed - limit) // speed


def force_limit(state: ptr32) -> int:
    """The robot's, or the person's own if that is lower."""
    return smaller(state[at.ROBOT_FORCE_LIMIT], state[at.RANGE_FORCE] or LARGEST_FORCE)


def relief(state: ptr32, limit: int) -> int:
    """Ask for less until the sensed force is within the limit, with a time constant of 64 ms.

    It takes at most half of the limit, so that neither a spasm nor a bad reading drops the arm.
    """
    sensed = load(state, at.SENSED_FORCE)
    excess = root(dot(sensed, sensed)) - limit
    if excess < 0:
        excess = smaller(excess + STICKING, 0)
    state[at.RELIEF] = within(state[at.RELIEF] + excess, 0, limit << 5)
    return state[at.RELIEF] >> 6


def no_longer_than(force: Vector, limit: int) -> Vector:
    square = dot(force, force)
    return over(times(force, limit), root(square)) if square > limit * limit else force


@stage
def limit_torques(state: ptr32) -> None:
    """Move TORQUE towards WANTED, within the limits of size and rate."""
    for motor in range(3):
        wanted = clamp(state[at.WANTED + motor], state[at.ROBOT_TORQUE_LIMIT])
        state[at.LAST_WANTED + motor] = wanted
        step = clamp(wanted - state[at.TORQUE + motor], state[at.ROBOT_TORQUE_STEP])
        state[at.TORQUE + motor] += step
