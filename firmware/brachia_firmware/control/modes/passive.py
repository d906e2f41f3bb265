"""Passive: the robot carries the cuff to a point, or along the host's path.

The servo pulls the cuff itself towards the target through the Jacobian. That solves the inverse
kinematics as it goes, has no singularity, and leaves the force limit in charge.
"""

from ... import layout as at
from ...fixed import HALF, ONE, clamp, smaller
from ...viper import micropython, ptr32

STIFFNESS = 3000  # N/m
DAMPING = 70  # N·s/m
INTEGRAL_GAIN = 20  # N/m added each tick: a time constant of 150 ms
LARGEST_INTEGRAL = 60 << 14
SUPPORT_WAIT = 1500  # ticks
PACE = (1 << 14) // at.PATH_TICKS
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

    # The motion starts once the support is in.
    ready = state[at.SUPPORT] == state[at.SUPPORT_WANTED] or state[at.MODE_TICKS] > SUPPORT_WAIT
    moving = ready and state[at.ARRIVED] == 0
    share = 0
    point = 0
    following = 0
    if moving:
        if duration:
            state[at.MOVE_TICKS] += 1
            done = state[at.MOVE_TICKS] >= duration
            time = (state[at.MOVE_TICKS] << 15) // duration  # 60 s is under 2**16 ticks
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
            pace = state[at.PATH_PACE] + 8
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
        if done:
            state[at.ARRIVED] = 1
            state[at.NOTICE] = at.EVENT_ARRIVED

    for axis in range(3):
        before = state[at.TARGET + axis]
        target = before
        if moving:
            start = state[at.START + axis]
            if duration:
                end = state[at.PASSIVE_GOAL + axis]
            else:
                start -= clamp(start, JOINING_STEP)
                state[at.START + axis] = start
                end = start + state[following + axis]
                start += state[point + axis]
            target = start + (((end - start) * share + HALF) >> 15)  # 3 m × 2**15 is under 2**31
            state[at.TARGET + axis] = target
        step = target - before
        speed = state[at.TARGET_SPEED + axis]
        speed += (clamp(step, LARGEST_STEP) * 250 - speed + 4) >> 3
        state[at.TARGET_SPEED + axis] = speed
        error = target - state[at.CUFF + axis]
        integral = state[at.INTEGRAL + axis] + INTEGRAL_GAIN * error
        integral = clamp(integral, LARGEST_INTEGRAL)
        state[at.INTEGRAL + axis] = integral
        drag = (DAMPING * (speed - state[at.CUFF_SPEED + axis])) >> 6
        state[at.PUSH + axis] = ((STIFFNESS * error + integral) >> 8) + drag
