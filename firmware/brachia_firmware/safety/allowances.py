"""The force that each zone allows towards it.

That grows with the clearance, and shrinks with the speed of approach, so the cuff arrives slowly
and then presses lightly. Inside the zone it turns negative: that is the soft wall.
"""

from .. import layout as at
from ..compiled import ptr32
from ..control.arm import pivots
from ..control.kinematics import TOP_SPEED
from ..fixed import METRE, ONE, larger, root_guess, smaller, within
from ..stored import make_direction, part
from ..vectors import along, clamped, dot, load, minus, plus, shifted, store, times
from .limits import LARGEST_FORCE
from .zones import (
    FIRST_PLANE,
    HEAD,
    THIGHS,
    TRUNK,
    find_normal,
    hand_reach,
    measure_shoulder,
    measure_zone,
    place_last_link,
    place_zone,
)

HURRYING = FIRST_PLANE + 4  # acts as one more zone, which lies wherever the cuff is heading
OWN_SHOULDER = HURRYING + 1  # and one that only the last link meets
BEHIND_REST = OWN_SHOULDER + 1  # and one behind an elbow that is on a rest
HEAD_FORCE = 4 << 6
BODY_FORCE = 13 << 6
UPPER_ARM_FORCE = 10 << 6  # at the trunk: on this short lever, friction and errors add the most
SEAT_MARGIN = 901  # 55 mm, by which the body may be nearer than its zone
PLANE_MARGIN = 492  # 30 mm
GROWTH = 400  # N/m of allowed force, beyond the margin
APPROACH = 100  # N·s/m taken off it
HAND_APPROACH = 150  # or this, on the hand's speed
HAND_LEVER = 4  # the most times that the hand is taken to be faster than the cuff
TOUCH = 328  # 80 mm/s of it are harmless, but at the head
HAND_BRAKE = 12 << 6  # the most for its sake: more would jerk the cuff back
BRISK = 1229  # 0.3 m/s at the margin, and 0.2 m/s more for each 100 mm beyond
HURRY = 200  # N·s/m of push along the motion, for the speed that is left below that
GENTLE = 60  # N·s/m of brake above it: a firmer one would shake the links at 20 Hz
FADE = 164  # 10 mm into a zone, where the push has gone and the wall begins
WALL_STIFFNESS = 1000  # N/m
WALL_FORCE = 7 << 6  # against APPROACH, it moves the cuff at 70 mm/s
BESIDE = 655  # 40 mm: an arm may lie on the lap, and a forearm on a rest against the trunk
COASTING_TICKS = 1000  # for which the arm may still have the speed that the robot gave it
ANY_FORCE = 2 * LARGEST_FORCE


def survey_zones(state: ptr32) -> None:
    """Keep ALLOWED and NORMALS fresh. The zones take turns, so that no tick has much to do."""
    state[at.ZONE_LEAN] += larger(state[at.LEAN], 0) - (state[at.ZONE_LEAN] >> 6)
    note_who_moves(state)
    zones, turn = FIRST_PLANE + state[at.ROBOT_PLANES], state[at.ZONE_TURN]
    state[at.ZONE_TURN] = turn + 1 if turn + 1 < 2 * zones else 0
    zone = turn >> 1
    if turn == 1:
        limit_hurry(state)
        keep_ahead_of_rest(state)
    elif turn == 3:
        place_last_link(state)
        spare_shoulder(state)
    elif turn == 5:
        follow_hand(state, zones)
    if turn & 1:
        measure_zone(state, zone, state[at.DRIVEN_LEFT] > 0 and state[at.HAS_PERSON] > 0)
    else:
        judge_zone(state, (zone or zones) - 1)
        place_zone(state, zone)


def judge_zone(state: ptr32, zone: int) -> None:
    """The one that has just been measured.

    On a free forearm its brake lets go over eight rounds. Otherwise it would go on and off with
    the links' own sway, and keep that going.
    """
    allowed, before = ANY_FORCE, state[at.ALLOWED + zone]
    if zone >= FIRST_PLANE or state[at.HAS_PERSON]:
        find_normal(state, zone)
        clearance = state[at.CLEARANCE]
        state[at.LEAST_CLEARANCE] = smaller(state[at.LEAST_CLEARANCE], clearance)
        allowed = allowed_force(state, zone, clearance)
    if before < allowed < ANY_FORCE and not pivots(state):
        allowed = before + ((allowed - before + 7) >> 3)
    state[at.ALLOWED + zone] = allowed


def note_who_moves(state: ptr32) -> None:
    """While the person alone moves the arm, their hand goes where they like, at any speed."""
    mode = state[at.MODE]
    if mode <= at.MODE_SUPPORT or mode == at.MODE_RESIST:
        state[at.DRIVEN_LEFT] = larger(state[at.DRIVEN_LEFT] - 1, 0)
    else:
        state[at.DRIVEN_LEFT] = COASTING_TICKS


def limit_hurry(state: ptr32) -> None:
    """Limit the speed near any zone. An arm that is hurried swings its hand about."""
    backward = at.NORMALS + 3 * HURRYING
    for axis in range(3):
        state[at.ZONE_SPEED + axis] = state[at.SMOOTH_SPEED + axis] >> 6
        state[backward + axis] = -state[at.ZONE_SPEED + axis]
    state[at.SPEED_SIZE] = speed = make_direction(state, backward)
    allowed = ANY_FORCE
    if state[at.DRIVEN_LEFT] and state[at.HAS_PERSON] and speed > BRISK >> 2:
        most = BRISK + (larger(state[at.LEAST_CLEARANCE] - SEAT_MARGIN, 0) >> 1)
        allowed = larger(HURRY * (most - speed), GENTLE * (most - speed)) >> 6
        allowed = larger(allowed, -HAND_BRAKE)
    state[at.ALLOWED + HURRYING], state[at.LEAST_CLEARANCE] = allowed, METRE


def keep_ahead_of_rest(state: ptr32) -> None:
    """A forearm that is driven under its rest wedges the cuff on the thigh, and springs back.

    So the backward push fades as the forearm comes to hang, by about 1 N a degree.
    """
    allowed = ANY_FORCE
    if state[at.DRIVEN_LEFT] and state[at.PERSON_STRAP] == at.STRAP_FOREARM_ON_REST:
        ahead = -state[at.HEADING_SIN], state[at.HEADING_COS], 0
        store(state, at.NORMALS + 3 * BEHIND_REST, ahead)
        raised = larger(state[at.BODY_FOREARM + 2] + (ONE >> 1), 0)  # above 30° down
        allowed = larger(state[at.BODY_FOREARM + 1] + raised, 0) >> 3
    state[at.ALLOWED + BEHIND_REST] = allowed


def spare_shoulder(state: ptr32) -> None:
    """The link is a lever: half way up, it presses twice as hard as the cuff is pushed.

    The link passes close by whenever the arm is at the side. So there is no wall here, and the
    push is at most halved, or the drives' friction would stall it.
    """
    allowed, length = ANY_FORCE, state[at.LAST_LINK_LENGTH]
    on_forearm = state[at.HAS_PERSON] and state[at.PERSON_STRAP] != at.STRAP_UPPER_ARM
    if on_forearm and state[at.DRIVEN_LEFT]:
        clearance, up = measure_shoulder(state, at.NORMALS + 3 * OWN_SHOULDER)
        allowed = BODY_FORCE - smaller(BODY_FORCE * up // larger(length, 1), BODY_FORCE >> 1)
        allowed += (GROWTH * larger(clearance - SEAT_MARGIN, 0)) >> 8
        allowed -= (APPROACH * towards(state, OWN_SHOULDER, at.ZONE_SPEED)) >> 6
    state[at.ALLOWED + OWN_SHOULDER] = allowed


def follow_hand(state: ptr32, zones: int) -> None:
    """Set HAND and HAND_SPEED. HAND_MEAN is two rounds old, which is 4 ms for each zone."""
    hand = along(load(state, at.LIMB), hand_reach(state) if state[at.HAS_PERSON] else 0)
    swung = minus(hand, shifted(load(state, at.HAND_MEAN), 1))
    store(state, at.HAND, hand)
    store(state, at.HAND_MEAN, plus(load(state, at.HAND_MEAN), swung))
    speed = plus(load(state, at.ZONE_SPEED), times(swung, 63 // zones))
    store(state, at.HAND_SPEED, clamped(speed, TOP_SPEED))


def allowed_force(state: ptr32, zone: int, clearance: int) -> int:
    depth = -clearance
    if zone == THIGHS or (zone == TRUNK and state[at.PERSON_STRAP] == at.STRAP_FOREARM_ON_REST):
        depth -= BESIDE
    wall = within((WALL_STIFFNESS * (depth - FADE)) >> 8, 0, WALL_FORCE)
    brake = (APPROACH * towards(state, zone, at.ZONE_SPEED)) >> 6
    if not state[at.DRIVEN_LEFT]:
        return -within(wall + brake, 0, wall) if wall else ANY_FORCE
    allowed = HEAD_FORCE if zone == HEAD else BODY_FORCE
    if state[at.PERSON_STRAP] == at.STRAP_UPPER_ARM:
        if zone == THIGHS:
            allowed *= 2  # they are met at twice the cuff's distance from the shoulder, or more
        elif zone == TRUNK:
            allowed = UPPER_ARM_FORCE
    allowed = allowed * within(FADE - depth, 0, FADE) // FADE
    margin = PLANE_MARGIN if zone >= FIRST_PLANE else SEAT_MARGIN
    allowed += (GROWTH * larger(clearance - margin, 0)) >> 8
    return smaller(allowed - brake, allowed_by_hand(state, zone, allowed)) - wall


def allowed_by_hand(state: ptr32, zone: int, allowed: int) -> int:
    """A hand may outrun its cuff, so it must be slowed even while the cuff is the nearer."""
    normal = at.NORMALS + 3 * zone
    allowed += (GROWTH * larger(part(state, at.HAND, normal), 0)) >> 8
    closing = smaller(-part(state, at.HAND_SPEED, normal), HAND_LEVER * state[at.SPEED_SIZE])
    closing -= 0 if zone == HEAD else TOUCH
    return larger(allowed - ((HAND_APPROACH * closing) >> 6), -HAND_BRAKE)


def towards(state: ptr32, zone: int, vector: int) -> int:
    """How much of a vector may point at the body, whose true surface faces a little otherwise.

    Of what runs along the zone, a half counts at the head, a quarter at the trunk, and an eighth
    at the thighs.
    """
    outward, v = part(state, vector, at.NORMALS + 3 * zone), load(state, vector)
    if zone >= FIRST_PLANE:
        return -outward
    return (root_guess(within(dot(v, v) - outward * outward, 0, 1 << 29)) >> (zone + 1)) - outward
