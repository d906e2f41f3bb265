"""Keeps the robot from pressing the cuff, the hand or its last link into the body or a plane.

Whatever the mode asks beyond a zone's allowance is taken off its push.
"""

from .. import layout as at
from ..compiled import ptr32
from ..control.arm import pivots
from ..fixed import larger, root_guess, smaller
from ..stored import add_along
from ..vectors import dot, load
from .allowances import ANY_FORCE, APPROACH, BEHIND_REST, HURRYING, TOUCH, towards
from .zones import FIRST_PLANE, HEAD, THIGHS

SLIDING = 12 << 6  # along the body, beyond the arm's weight
NEARLY = 10 << 6  # within this of what is allowed, a brake may soon act


def keep_out(state: ptr32) -> None:
    """Bring PUSH within what each zone allows. The head comes last, and so has the last word."""
    state[at.KEPT_OUT] = 0
    for zone in range(HURRYING, BEHIND_REST + 1):
        meet(state, zone, True)
    if slide_along(state):  # what slides may hurry, or go down
        meet(state, HURRYING, False)
        meet(state, THIGHS, False)
        slide_along(state)  # the brakes must not fade with it
    meet(state, HEAD, False)
    if state[at.KEPT_OUT]:
        state[at.DAMPERS] += APPROACH


def slide_along(state: ptr32) -> int:
    """The planes, the thighs and the trunk. Return how many of them turned the push."""
    turned = 0
    for zone in range(FIRST_PLANE + state[at.ROBOT_PLANES] - 1, HEAD, -1):
        turned += meet(state, zone, True)
    return turned


def meet(state: ptr32, zone: int, slides: bool) -> bool:
    """Whether the push was too much. It slides along the zone, or else fades as a whole.

    A hold keeps its first push, and must not brake.
    """
    allowed = larger(state[at.ALLOWED + zone], -150 << 6 if state[at.MODE] > at.MODE_HOLD else 0)
    press = towards(state, zone, at.PUSH) if allowed < ANY_FORCE else 0
    if press > allowed - NEARLY and state[at.SPEED_SIZE] > TOUCH:
        state[at.DAMPERS] += APPROACH  # the drives' damping takes 50 ms to rise
    if zone < FIRST_PLANE and allowed < ANY_FORCE and not pivots(state):
        press = limit_size(state, allowed, press)
    if press <= allowed:
        return False
    if not slides:  # the share goes through 0 with no step, whichever way the push points
        share = (smaller(press, 0) << 12) // smaller(allowed, -1)
        if allowed > 0:
            share = (allowed << 12) // press
        press = fade(state, press, share)
    add_along(state, at.PUSH, at.NORMALS + 3 * zone, press - allowed)
    state[at.KEPT_OUT] = 1
    return True


def limit_size(state: ptr32, allowed: int, press: int) -> int:
    """A free arm's own joints may turn a large push onto the body. Return what is left of `press`.

    A servo can still outdo the support, as it must to hold down a cuff whose strap has opened.
    """
    push = load(state, at.PUSH)
    most = larger(allowed, state[at.PERSON_WEIGHT] + SLIDING) + 2 * larger(allowed - press, 0)
    size = root_guess(dot(push, push))
    return fade(state, press, (most << 12) // size) if size > most else press


def fade(state: ptr32, press: int, share: int) -> int:
    """Keep a Q12 share of PUSH, and return that share of `press`."""
    for axis in range(3):
        state[at.PUSH + axis] = (state[at.PUSH + axis] * share) >> 12
    state[at.KEPT_OUT] = 1
    return (press * share) >> 12
