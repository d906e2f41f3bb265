"""Passive: the robot carries the cuff to a point, or along the host's path.

The servo pulls the cuff itself towards the target through the Jacobian. That solves the inverse
kinematics as it goes, has no singularity, and leaves the force limit in charge.
"""

from ... import layout as at
from ...fixed import HALF, ONE, WHOLE, clamp, larger, smaller
from ...viper import micropython, ptr32

# The loop is stable for a mass below DAMPING × STIFFNESS / (1000 × INTEGRAL_GAIN). At a cuff on
# the upper arm, a straight arm is a mass of 12 kg, and a very heavy one 25 kg.
STIFFNESS = 3000  # N/m
DAMPING = 100  # N·s/m
PIVOT_STIFFNESS = 5000  # short levers make much of the drives' friction
PIVOT_DAMPING = 200
INTEGRAL_GAIN = 10  # N/m added each tick: a time constant of 300 ms
SPARE_INTEGRAL = 20 << 14  # for friction and a wrong weight; unsupported weight gets more
LARGEST_ERROR = 1024  # 62 mm, where the spring is past any force limit
LEASH = 328  # 20 mm: the target waits for a cuff that is further behind
SETTLED = 66  # 4 mm
NEARLY_STRAIGHT = 30_300  # cosine of the elbow at 22°; by 11° nothing pulls along the arm
SUPPORT_WAIT = 1500  # ticks
PACE = (1 << 14) // at.PATH_TICKS
PACE_STEP = 8  # full pace in 0.1 s
JOINING_STEP = 2  # 0.12 m/s, from wherever the cuff was onto the path
LARGEST_STEP = 64  # 4 m/s


@micropython.viper
def carry_cuff(state: ptr32) -> None:
    duration = state[at.PASSIVE_DURATION]
    if not state[at.MODE_TICKS]:
        state[at.MOVE_TICKS] = 0
        for axis in range(3):
            if state[at.PREVIOUS_MODE] != at.MODE_PASSIVE:
                state[at.TARGET + axis] = state[at.CUFF + axis]
                state[at.TARGET_SPEED + axis] = 0
            start = state[at.TARGET + axis]
            state[at.START + axis] = start if duration else start - state[at.PATH + axis]

    # The servo: an error (x, y, z), and its integral (ix, iy, iz), which is under 2**21.
    x = state[at.TARGET] - state[at.CUFF]
    y = state[at.TARGET + 1] - state[at.CUFF + 1]
    z = state[at.TARGET + 2] - state[at.CUFF + 2]
    x = clamp(x, LARGEST_ERROR)
    y = clamp(y, LARGEST_ERROR)
    z = clamp(z, LARGEST_ERROR)
    behind2 = x * x + y * y + z * z
    ix = state[at.INTEGRAL] + INTEGRAL_GAIN * x
    iy = state[at.INTEGRAL + 1] + INTEGRAL_GAIN * y
    iz = state[at.INTEGRAL + 2] + INTEGRAL_GAIN * z
    pivots = state[at.PERSON_STRAP] != at.STRAP_FOREARM
    if pivots or state[at.BEND] > NEARLY_STRAIGHT:
        # Neither a segment that pivots nor a straight arm can follow along its own length.
        cx = state[at.LIMB]
        cy = state[at.LIMB + 1]
        cz = state[at.LIMB + 2]
        along = (x * cx + y * cy + z * cz + HALF) >> 15
        wound = ((ix >> 7) * cx + (iy >> 7) * cy + (iz >> 7) * cz + HALF) >> 15
        if pivots:
            behind2 -= along * along
        else:
            share = (state[at.BEND] - NEARLY_STRAIGHT) * 9
            share = smaller(share, WHOLE)
            along = (larger(along, 0) * share) >> 14
            wound = (larger(wound, 0) * share) >> 14
        x -= (along * cx + HALF) >> 15
        y -= (along * cy + HALF) >> 15
        z -= (along * cz + HALF) >> 15
        ix -= (wound * cx) >> 8
        iy -= (wound * cy) >> 8
        iz -= (wound * cz) >> 8
    unsupported = WHOLE - state[at.SUPPORT_WANTED]
    most = SPARE_INTEGRAL + 24 * unsupported
    state[at.INTEGRAL] = clamp(ix, most)
    state[at.INTEGRAL + 1] = clamp(iy, most)
    most = SPARE_INTEGRAL + 80 * unsupported
    state[at.INTEGRAL + 2] = clamp(iz, most)
    state[at.PUSH] = x
    state[at.PUSH + 1] = y
    state[at.PUSH + 2] = z

    # The schedule. It starts once the support is in, and waits for an arm that is held back.
    ready = state[at.SUPPORT] == state[at.SUPPORT_WANTED] or state[at.MODE_TICKS] > SUPPORT_WAIT
    moving = ready and state[at.ARRIVED] == 0
    share = 0
    point = 0
    following = 0
    if moving:
        if duration:
            ticks = state[at.MOVE_TICKS]
            if ticks < duration and behind2 < LEASH * LEASH:
                ticks += 1
            state[at.MOVE_TICKS] = ticks
            state[at.PROGRESS] = ticks // at.PATH_TICKS
            done = ticks == duration
            time = (ticks << 15) // duration  # 60 s is under 2**16 ticks
            square = (time * time) >> 15
            # Minimum jerk, 10t³ − 15t⁴ + 6t⁵; the product is the share itself, so within 2**30.
            share = (((square * time) >> 15) * (10 * ONE - 15 * time + 6 * square)) >> 15
        else:
            # A stream that runs dry slows to a stop over its last six points.
            ahead = ((state[at.PATH_LOADED] - 1) << 14) - state[at.PATH_AT]
            whole = state[at.PATH_LOADED] == state[at.PATH_TOTAL]
            room = ahead if whole else ahead >> 7
            starving = 1 if room < PACE and not whole else 0
            if starving > state[at.STARVING]:
                state[at.NOTICE] = at.EVENT_STARVED
            state[at.STARVING] = starving
            pace = state[at.PATH_PACE] + (PACE_STEP if behind2 < LEASH * LEASH else -PACE_STEP)
            pace = larger(pace, 0)
            pace = smaller(pace, PACE)
            pace = smaller(pace, room)
            state[at.PATH_PACE] = pace
            state[at.PATH_AT] += pace
            done = whole and pace == ahead
            state[at.PROGRESS] = state[at.PATH_AT] >> 14
            share = (state[at.PATH_AT] & 16383) << 1
            point = at.PATH + 3 * (state[at.PROGRESS] & (at.PATH_CAPACITY - 1))
            following = at.PATH + 3 * ((state[at.PROGRESS] + 1) & (at.PATH_CAPACITY - 1))
            if state[at.START] or state[at.START + 1] or state[at.START + 2]:
                done = False
        if done and behind2 < SETTLED * SETTLED:
            state[at.ARRIVED] = 1
            state[at.NOTICE] = at.EVENT_ARRIVED

    stiffness = PIVOT_STIFFNESS if pivots else STIFFNESS
    damping = PIVOT_DAMPING if pivots else DAMPING
    for axis in range(3):
        step = 0
        if moving:
            start = state[at.START + axis]
            if duration:
                end = state[at.PASSIVE_GOAL + axis]
            else:
                if start:
                    start -= clamp(start, JOINING_STEP)
                    state[at.START + axis] = start
                end = start + state[following + axis]
                start += state[point + axis]
            start += ((end - start) * share + HALF) >> 15  # 3 m × 2**15 is under 2**31
            step = start - state[at.TARGET + axis]
            state[at.TARGET + axis] = start
        speed = state[at.TARGET_SPEED + axis]
        speed += (clamp(step, LARGEST_STEP) * 250 - speed + 4) >> 3
        state[at.TARGET_SPEED + axis] = speed
        spring = (stiffness * state[at.PUSH + axis] + state[at.INTEGRAL + axis]) >> 8
        state[at.PUSH + axis] = spring + ((damping * (speed - state[at.CUFF_SPEED + axis])) >> 6)
