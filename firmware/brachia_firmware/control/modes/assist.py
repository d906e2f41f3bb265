"""Assist as needed: free in a tunnel around the path, helped back outside it, and on when late."""

from ... import layout as at
from ...fixed import METRE, WHOLE, clamp, larger, root, root_guess, smaller
from ...viper import micropython, ptr32
from .passive import PACE, SUPPORT_WAIT

WALL_STIFFNESS = 1000  # N/m
HELP_STIFFNESS = 1500  # N/m
HELP_REACH = 328  # 20 mm: the forward spring pulls no harder than at this stretch, 30 N
DAMPING = 40  # N·s/m, where the robot acts in full
GRACE = 10  # points of lag that get no help: 0.2 s
FULL_LAG = GRACE + 16  # the schedule waits here
LEARNING = 8  # fraction counts a tick of lag: full help after 2 s
FADING = 1  # and a tick without: none after 16 s


@micropython.viper
def assist_as_needed(state: ptr32) -> None:
    if not state[at.MODE_TICKS]:
        state[at.ASSISTANCE] = state[at.ASSIST_ASSISTANCE]
    tunnel = state[at.ASSIST_TUNNEL]
    near = state[at.PROGRESS]
    last = state[at.PATH_LOADED] - 1
    goal = 0
    lag = 0
    if not state[at.ARRIVED]:
        # The person has passed a point once the next is nearer, or is well inside the tunnel.
        here = at.PATH + 3 * (near & (at.PATH_CAPACITY - 1))
        ahead = at.PATH + 3 * ((near + 1) & (at.PATH_CAPACITY - 1))
        to_here = 0
        to_ahead = 0
        for axis in range(3):
            state[at.TARGET + axis] = state[here + axis]
            gap = (state[here + axis] - state[at.CUFF + axis]) >> 1  # 3 m halved: 2**14.6
            to_here += gap * gap
            gap = (state[ahead + axis] - state[at.CUFF + axis]) >> 1
            to_ahead += gap * gap
        if near < last:
            if to_ahead <= to_here or to_ahead < (tunnel * tunnel) >> 4:
                near += 1
                state[at.PROGRESS] = near
        elif state[at.PATH_LOADED] == state[at.PATH_TOTAL]:
            state[at.ARRIVED] = 1
            state[at.NOTICE] = at.EVENT_ARRIVED

        # The schedule keeps its own time, so a person who is ahead may slow down unhelped.
        due = state[at.PATH_AT]
        if state[at.SUPPORT] == state[at.SUPPORT_WANTED] or state[at.MODE_TICKS] > SUPPORT_WAIT:
            due += PACE
        lag = due - (near << 14)
        lag = smaller(lag, FULL_LAG << 14 if near < last else 0)
        state[at.PATH_AT] = (near << 14) + lag
        due = near + (lag >> 14)
        goal = at.PATH + 3 * (smaller(due, last) & (at.PATH_CAPACITY - 1))
        lag = (lag - (GRACE << 14)) >> 4  # now a fraction
        assistance = state[at.ASSISTANCE] + (LEARNING if lag > 0 else -FADING)
        assistance = smaller(assistance, WHOLE)
        state[at.ASSISTANCE] = larger(assistance, 0)

    # Two springs: to the nearest point from outside the tunnel, and to where the person is due.
    state[at.PUSH] = 0
    state[at.PUSH + 1] = 0
    state[at.PUSH + 2] = 0
    acting = 0
    for spring in range(2 if lag > 0 else 1):
        anchor = goal if spring else at.TARGET
        x = state[anchor] - state[at.CUFF]
        y = state[anchor + 1] - state[at.CUFF + 1]
        z = state[anchor + 2] - state[at.CUFF + 2]
        x = clamp(x, METRE)
        y = clamp(y, METRE)
        z = clamp(z, METRE)
        square = x * x + y * y + z * z
        guess = root_guess(state, square)
        distance = root(square, guess)
        if spring:
            share = (lag * state[at.ASSISTANCE]) >> 14
            pull = (((HELP_STIFFNESS * smaller(distance, HELP_REACH)) >> 8) * share) >> 14
        else:
            outside = distance - tunnel
            outside = larger(outside, 0)
            share = smaller(outside, 128) << 7
            pull = (WALL_STIFFNESS * smaller(outside, 4096)) >> 8  # at most 250 N: 2**14
        acting = larger(acting, share)
        state[at.PUSH] += x * pull // distance
        state[at.PUSH + 1] += y * pull // distance
        state[at.PUSH + 2] += z * pull // distance
    damping = (DAMPING * acting) >> 14
    state[at.PUSH] -= (damping * state[at.CUFF_SPEED]) >> 6
    state[at.PUSH + 1] -= (damping * state[at.CUFF_SPEED + 1]) >> 6
    state[at.PUSH + 2] -= (damping * state[at.CUFF_SPEED + 2]) >> 6
