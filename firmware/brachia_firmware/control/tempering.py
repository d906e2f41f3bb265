"""What becomes of a mode's push before the limits: it is eased in, yields, and is kept out."""

from .. import layout as at
from ..compiled import ptr32, stage
from ..fixed import ONE, WHOLE, clamp, larger, size_of, smaller, within
from ..safety.allowances import survey_zones
from ..safety.handover import HANDOVER_TICKS
from ..safety.keep_out import keep_out
from ..safety.limits import force_limit
from ..stored import add_along, make_direction, part
from ..vectors import clamped, load, over, plus, store, times
from .arm import pivots
from .springs import smooth_spin
from .yielding import yield_to_arm

LARGEST_PUSH = 160 << 6  # of each part: above any force limit, and its square leaves room
LETTING_GO = 128  # ticks
UNRESISTED = 102  # spin: 0.2 rad/s
SLOW_LIFT = 410  # 0.1 m/s
LIFT_DAMPING = 120  # N·s/m of upward push, for the speed that is left below that
LIFT_STEP = 4  # force a tick: 62 N/s


@stage
def temper_push(state: ptr32) -> None:
    """What only holds the arm up is never taken from PUSH."""
    survey_zones(state)
    mode = state[at.MODE]
    if mode <= at.MODE_HOLD and not state[at.TAKE_HOLD]:
        store(state, at.LAST_PUSH, (0, 0, 0))
        return
    for axis in range(3):
        state[at.PUSH + axis] = clamp(state[at.PUSH + axis], LARGEST_PUSH)
    store(state, at.WAY_UP, (0, 0, ONE))
    if pivots(state):  # nothing acts along the segment
        add_along(state, at.PUSH, at.LIMB, -part(state, at.PUSH, at.LIMB))
        add_along(state, at.WAY_UP, at.LIMB, -state[at.LIMB + 2])
    if state[at.HANDOVER_LEFT] and mode > at.MODE_HOLD and mode != at.MODE_PASSIVE:
        ease_in(state)
    # The square of WAY_UP is its own last part.
    lifted = (part(state, at.PUSH, at.WAY_UP) << 15) // larger(state[at.WAY_UP + 2], ONE >> 4)
    unsupported = ((WHOLE - state[at.SUPPORT_WANTED]) * state[at.PERSON_WEIGHT]) >> 14
    if mode == at.MODE_PASSIVE or mode == at.MODE_ASSIST:
        lifted = yield_to_arm(state, lifted, unsupported)
    held = within(lifted, 0, unsupported)
    add_along(state, at.PUSH, at.WAY_UP, -held)
    wait_for_support(state, lifted - held if mode > at.MODE_PASSIVE else 0)
    if state[at.HANDOVER_LEFT] > HANDOVER_TICKS - LETTING_GO and mode > at.MODE_HOLD:
        let_go(state)
    if state[at.HANDOVER_LEFT] and mode == at.MODE_TRANSPARENT:
        shed_handover(state)
    # The handover undoes what its first tick adds. That eases a wall in, but would reverse a brake.
    if state[at.HANDOVER_LEFT] < HANDOVER_TICKS or not state[at.DRIVEN_LEFT]:
        keep_out(state)
    store(state, at.LAST_PUSH, load(state, at.PUSH))
    add_along(state, at.PUSH, at.WAY_UP, held)
    if state[at.TAKE_HOLD]:
        store(state, at.INTEGRAL, times(load(state, at.PUSH), 256))


def let_go(state: ptr32) -> None:
    """Fade out the last mode's push quickly, and in sight of the zones.

    Only the arm's weight belongs in the handover's torque. A servo's passing effort would last
    there for a second, and throw the arm.
    """
    age = HANDOVER_TICKS - state[at.HANDOVER_LEFT]
    if not age:
        store(state, at.HANDED_PUSH, clamped(load(state, at.LAST_PUSH), force_limit(state)))
    fading = over(times(load(state, at.HANDED_PUSH), LETTING_GO - age), LETTING_GO)
    store(state, at.PUSH, plus(load(state, at.PUSH), fading))


def shed_handover(state: ptr32) -> None:
    """A load that the cuff runs along with is no longer there, as when a strap has opened."""
    power = 0  # three times 100 N·m × FASTEST is under 2**30
    for motor in range(3):
        torque = state[at.HANDOVER + motor]
        power += torque * smooth_spin(state, motor) - size_of(torque) * UNRESISTED
    for motor in range(3 if power > 0 else 0):
        state[at.HANDOVER + motor] -= (state[at.HANDOVER + motor] + 16) >> 5


def wait_for_support(state: ptr32, lift: int) -> None:
    """Lift slowly until the support is in, and then let the rest of the lift come gradually.

    The support backs off from a cuff that rises. The arm would then hang on the push alone, and
    fall with the next command.
    """
    most, coming = state[at.MOST_LIFT] + LIFT_STEP, state[at.SUPPORT] < state[at.SUPPORT_WANTED]
    if coming and state[at.HANDOVER_LEFT]:
        most = (LIFT_DAMPING * (SLOW_LIFT - (state[at.SMOOTH_SPEED + 2] >> 6))) >> 6
    elif not state[at.MOST_LIFT]:
        return
    most, lift = larger(most, 1), smaller(lift, LARGEST_PUSH)
    state[at.MOST_LIFT] = most if lift > most else 0
    if lift > most:
        store(state, at.PUSH, over(times(load(state, at.PUSH), most), lift))
        state[at.DAMPERS] += LIFT_DAMPING


def ease_in(state: ptr32) -> None:
    """Let a mode's first push grow from nothing over the handover.

    In the handover's torque, that step would be hidden from the zones, and would push backwards if
    the mode asked for less meanwhile.
    """
    left = state[at.HANDOVER_LEFT]
    if left == HANDOVER_TICKS:
        store(state, at.FIRST_PUSH, load(state, at.PUSH))
        state[at.FIRST_PUSH_SIZE] = make_direction(state, at.FIRST_PUSH)
    asked = part(state, at.PUSH, at.FIRST_PUSH)
    given = smaller(asked, force_limit(state))
    given -= (within(given, 0, state[at.FIRST_PUSH_SIZE]) * left) >> 10
    add_along(state, at.PUSH, at.FIRST_PUSH, given - asked)
