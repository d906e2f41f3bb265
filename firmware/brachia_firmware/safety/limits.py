"""The limits on force, speed, workspace and torque that every mode passes through."""

from .. import layout as at
from ..fixed import HALF, clamp, root, root_guess, smaller
from ..viper import micropython, ptr32

LARGEST_FORCE = (256 << 6) - 1  # three squares of this add up to under 2**30
WALL_STIFFNESS = 2000  # N/m
WALL_DAMPING = 40  # N·s/m
WALL_EDGE = 128  # 8 mm, over which the damping comes in
BRAKE = 100  # N·s/m, on the speed above the limit
CONE_EDGE = 1024  # 1.8°


@micropython.viper
def limit_force(state: ptr32) -> None:
    """Set FORCE: the support and the mode's push, with walls and a brake, within the limit."""
    level = state[at.SUPPORT]
    moving = state[at.MODE] > at.MODE_HOLD
    for axis in range(3):
        force = state[at.PUSH + axis] + ((level * state[at.FULL_SUPPORT + axis] + HALF // 2) >> 14)
        if moving:
            depth = state[at.ROBOT_BOX_MIN + axis] - state[at.CUFF + axis]
            inward = 1
            if depth <= 0:
                depth = state[at.CUFF + axis] - state[at.ROBOT_BOX_MAX + axis]
                inward = -1
            if depth > 0:
                damping = (WALL_DAMPING * smaller(depth, WALL_EDGE)) >> 7
                force += inward * ((WALL_STIFFNESS * depth) >> 8)
                force -= (damping * state[at.CUFF_SPEED + axis]) >> 6
        state[at.FORCE + axis] = force
    x = state[at.FORCE]
    y = state[at.FORCE + 1]
    z = state[at.FORCE + 2]
    cx = state[at.LIMB]
    cy = state[at.LIMB + 1]
    cz = state[at.LIMB + 2]
    pivots = state[at.PERSON_STRAP] != at.STRAP_FOREARM

    if moving:
        damping = 0
        if pivots:
            for cone in range(at.RANGE_CONES):
                ax = state[at.RANGE_AXIS + 3 * cone]
                ay = state[at.RANGE_AXIS + 1 + 3 * cone]
                az = state[at.RANGE_AXIS + 2 + 3 * cone]
                # An axis is at most √3 long, so the sum is under 2**31.
                depth = state[at.RANGE_LEAST + cone] - ((ax * cx + ay * cy + az * cz) >> 15)
                if depth > 0:
                    force = smaller(depth, LARGEST_FORCE)  # 512 N/rad
                    x += (ax * force) >> 15
                    y += (ay * force) >> 15
                    z += (az * force) >> 15
                    damping += (WALL_DAMPING * smaller(depth, CONE_EDGE)) >> 10
            damping = smaller(damping, WALL_DAMPING)
        vx = state[at.CUFF_SPEED]
        vy = state[at.CUFF_SPEED + 1]
        vz = state[at.CUFF_SPEED + 2]
        square = vx * vx + vy * vy + vz * vz
        limit = state[at.ROBOT_SPEED_LIMIT]
        if square > limit * limit:
            guess = root_guess(state, square)
            speed = root(square, guess)
            damping += BRAKE * (speed - limit) // speed
        if damping:
            x -= (damping * vx) >> 6
            y -= (damping * vy) >> 6
            z -= (damping * vz) >> 6

    x = clamp(x, LARGEST_FORCE)
    y = clamp(y, LARGEST_FORCE)
    z = clamp(z, LARGEST_FORCE)
    if pivots:
        # A segment that turns about one joint is never pushed into it or pulled out of it.
        force = (x * cx + y * cy + z * cz + HALF) >> 15
        x -= (force * cx + HALF) >> 15
        y -= (force * cy + HALF) >> 15
        z -= (force * cz + HALF) >> 15
    limit = state[at.ROBOT_FORCE_LIMIT]
    if state[at.RANGE_FORCE]:
        limit = smaller(limit, state[at.RANGE_FORCE])
    square = x * x + y * y + z * z
    if square > limit * limit:
        guess = root_guess(state, square)
        force = root(square, guess)
        x = x * limit // force
        y = y * limit // force
        z = z * limit // force
    state[at.FORCE] = x
    state[at.FORCE + 1] = y
    state[at.FORCE + 2] = z


@micropython.viper
def limit_torques(state: ptr32) -> None:
    """Move TORQUE towards WANTED, within the limits of size and rate."""
    limit = state[at.ROBOT_TORQUE_LIMIT]
    largest_step = state[at.ROBOT_TORQUE_STEP]
    for motor in range(3):
        wanted = state[at.WANTED + motor]
        torque = state[at.TORQUE + motor]
        step = clamp(wanted, limit) - torque
        state[at.TORQUE + motor] = torque + clamp(step, largest_step)
