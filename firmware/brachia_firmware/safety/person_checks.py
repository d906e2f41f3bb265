"""Whether the cuff still holds an arm, and one that is where the person was said to be."""

from .. import layout as at
from ..compiled import ptr32
from ..control.arm import pivots
from ..control.kinematics import TOP_SPEED
from ..control.support_level import RISING
from ..fixed import METRE, WHOLE, clamp, larger, root_guess, smaller, within
from ..vectors import Vector, clamped, dot, load
from .findings import report

LIGHT_SUPPORT = 4 << 6  # 4 N
HEAVY_SUPPORT = 32 << 6  # from here on, the whole of the lift limit applies
LOOSE_GEARS = 20 << 6  # under this support, a gear may carry so little that its rotor flies free
CONVINCING = 16  # times the limit: a rotor that crosses its backlash adds up to 12
SUDDEN = 2 << 6  # N, by which a push must outrun its own mean
THROWING = 20 << 6  # a larger step may throw the arm, and is not excused
OFF_THE_REST = 328  # 20 mm above where the elbow has been for the last four seconds
LEAST_SINE2 = 1 << 24  # Q28: a segment within 14° of the vertical


def check_person(state: ptr32) -> None:
    speed, leverage = lift_of(state, load(state, at.CUFF_SPEED))
    state[at.LIFT_SPEED] = speed
    gained = speed - state[at.CALM_RISE]
    state[at.CALM_RISE] += (gained + 8) >> 4
    gained -= own_doing(state)
    thrown, state[at.THROWN] = state[at.THROWN], 0
    if state[at.MODE] > at.MODE_HOLD and state[at.SUPPORT]:
        # The passive servo keeps an empty cuff on its path, and may rightly lift a falling arm.
        # While it yields, it does neither.
        if speed > 0 and (state[at.MODE] != at.MODE_PASSIVE or state[at.WAIT_LEFT]):
            check_release(state, gained, leverage, thrown)
        if state[at.PERSON_STRAP] == at.STRAP_FOREARM_ON_REST:
            check_rest(state, speed)
        check_posture(state)
    else:
        state[at.REST_HEIGHT] = state[at.ELBOW + 2] << 12


def own_doing(state: ptr32) -> int:
    """The gain in speed that a sudden upward push explains, on a robot and an arm of 4 kg."""
    step = state[at.PUSH + 2] - (state[at.CALM_PUSH] >> 6)
    state[at.CALM_PUSH] += step
    return larger(step - SUDDEN, 0) >> 2 if step < THROWING else 0


def lift_of(state: ptr32, v: Vector) -> tuple[int, int]:
    """The part of a speed or force along the support, and the share of the weight that way.

    A segment that pivots is supported across its length, which can be nearly sideways.
    """
    limb = load(state, at.LIMB)
    if not pivots(state):
        return v[2], WHOLE
    lengthwise = dot(v, limb) >> 15  # a speed along a direction is under 2**29.8
    sine = root_guess(larger((1 << 28) - ((limb[2] * limb[2]) >> 2), LEAST_SINE2))
    return clamp(((v[2] << 14) - ((lengthwise * limb[2]) >> 1)) // sine, TOP_SPEED), sine


def check_release(state: ptr32, gained: int, leverage: int, thrown: int) -> None:
    """A light support throws an empty cuff less hard, so the limit falls with it, to half.

    A free rotor passes any limit for a moment, so under such a support the gain must also last.
    """
    carried = (((state[at.SUPPORT] * state[at.PERSON_WEIGHT]) >> 14) * leverage) >> 14
    if carried <= LIGHT_SUPPORT:
        return
    share = within(carried, HEAVY_SUPPORT >> 1, HEAVY_SUPPORT)
    limit = state[at.ROBOT_LIFT_LIMIT] * share // HEAVY_SUPPORT
    usual = (5 * limit) >> 3
    state[at.THROWN] = thrown = larger(thrown + smaller(gained - usual, usual), 0)
    if thrown > CONVINCING * limit or (carried > LOOSE_GEARS and gained > limit):
        report(state, at.FAULT_CUFF_RELEASED, 0)


def check_rest(state: ptr32, speed: int) -> None:
    """A forearm's short lever throws an empty cuff too gently to tell from a person's own lift.

    But such a cuff does not turn as it rises, so the elbow seems to leave its rest with it.
    """
    above = state[at.ELBOW + 2] - (state[at.REST_HEIGHT] >> 12)
    state[at.REST_HEIGHT] += above
    give = larger(state[at.PUSH + 2], 0) >> 3  # of the softest cuff: 2,000 N/m
    if above > OFF_THE_REST + give and speed > RISING:
        report(state, at.FAULT_CUFF_RELEASED, 0)


def check_posture(state: ptr32) -> None:
    elbow = clamped(load(state, at.BODY_ELBOW), METRE)
    reach = (state[at.PERSON_UPPER_ARM] * 563) >> 8  # 2.2 upper arms, under 1 m
    if dot(elbow, elbow) > reach * reach:
        report(state, at.FAULT_POSTURE, 0)
