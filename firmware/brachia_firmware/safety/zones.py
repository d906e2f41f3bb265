"""How near the cuff, the hand and the last link are to one zone: of the body, or a plane's.

A zone is all that lies within a radius of a box, as in brachia.arm.body, so its nearest point is
found by clamping. The three things that must stay out are rods through the cuff's centre.
"""

from .. import layout as at
from ..compiled import ptr32
from ..fixed import METRE, ONE, clamp, cos_sin, q14, q15, root, within
from ..stored import add_along, make_direction, part
from ..vectors import clamped, load, minus, store

HEAD = 0
TRUNK = 1
THIGHS = 2
FIRST_PLANE = 3

# In Q14 shares of the height: the two ends outward, forward and up, and then the radius. They are
# from the shoulder, except for the ends that lie by the hip, which are from there.
SHAPES = (
    -1720, -1720, 0, 164, 1311, 2294, 901,
    -3277, -1720, 0, 0, 0, -655, 1147,
    -2540, -901, 0, 4014, -492, -492, 737,
)  # fmt: skip
SHOULDER_RADIUS = 492  # of the ball about the arm's own shoulder, which stands out of the trunk
PLANE_RADIUS = 6554  # 0.4 m: a plane is the zone of a flat box that lies so far behind it

CUFF_RADIUS = 737  # 45 mm
CUFF_HALF_LENGTH = 492  # 30 mm
LINK_RADIUS = 328  # 20 mm
HAND_RADIUS = 410  # 25 mm
HAND_END = 22938  # Q14: 1.4 forearms from the elbow


def place_zone(state: ptr32, zone: int) -> None:
    """Set ZONE_AXES, and BOX: the ends along each of them from the cuff, and the radius."""
    if zone >= FIRST_PLANE:
        place_plane(state, zone - FIRST_PLANE)
    else:
        place_body_part(state, zone)
    for axis in range(3):
        direction = at.ZONE_AXES + 3 * axis
        shift = -part(state, at.CUFF, direction)
        if zone < FIRST_PLANE:
            shift += part(state, at.HIP, direction)
        state[at.BOX + 2 * axis] += shift
        state[at.BOX + 2 * axis + 1] += shift


def place_plane(state: ptr32, plane: int) -> None:
    for word in range(at.BOX + 7 - at.ZONE_AXES):
        state[at.ZONE_AXES + word] = 0
    add_along(state, at.ZONE_AXES, at.ROBOT_PLANE_NORMAL + 3 * plane, ONE)
    state[at.BOX + 1] = state[at.ROBOT_PLANE_OFFSET + plane] - PLANE_RADIUS
    state[at.BOX], state[at.BOX + 6] = -8 * METRE, PLANE_RADIUS


def place_body_part(state: ptr32, zone: int) -> None:
    """About HIP, the point below the shoulder about which the trunk leans."""
    for word in range(7):
        state[at.BOX + word] = q14(SHAPES[7 * zone + word] * state[at.PERSON_HEIGHT])
    trunk, lean = state[at.PERSON_TRUNK], 0
    if zone != THIGHS:
        lean = state[at.ZONE_LEAN] >> 6
        state[at.BOX + 5] += trunk
    if zone == HEAD:
        state[at.BOX + 4] += trunk
    store(state, at.HIP, minus(load(state, at.PERSON_SHOULDER), (0, 0, trunk)))
    x, y, side = state[at.HEADING_COS], state[at.HEADING_SIN], state[at.PERSON_SIDE]
    cos, sin = cos_sin(lean)
    store(state, at.ZONE_AXES, (side * x, side * y, 0))
    store(state, at.ZONE_AXES + 3, (q15(-y * cos), q15(x * cos), -sin))
    store(state, at.ZONE_AXES + 6, (q15(-y * sin), q15(x * sin), cos))


def place_last_link(state: ptr32) -> None:
    """It is the last that has any length."""
    joint = state[at.ROBOT_JOINTS] - 1
    while joint > 0 and not (state[at.ROBOT_A + joint] or state[at.ROBOT_D + joint]):
        joint -= 1
    store(state, at.LAST_LINK, minus(load(state, at.ORIGINS + 3 * joint), load(state, at.CUFF)))
    state[at.LAST_LINK_LENGTH] = make_direction(state, at.LAST_LINK)


def measure_zone(state: ptr32, zone: int, with_hand: bool) -> None:
    """Set CLEARANCE and LEAST_GAP, of the rod that is nearest to the placed zone."""
    least = 2 * METRE
    for rod in range(3 if with_hand else 2):
        direction, low, high, radius = at.LIMB, -CUFF_HALF_LENGTH, CUFF_HALF_LENGTH, CUFF_RADIUS
        if rod == 1:
            direction, low, high, radius = at.LAST_LINK, 0, state[at.LAST_LINK_LENGTH], LINK_RADIUS
        elif rod == 2:
            low, high, radius = 0, hand_reach(state), HAND_RADIUS
        clearance = from_box(state, at.NEAREST + 3 * zone + rod, direction, low, high) - radius
        if clearance < least:
            least = clearance
            store(state, at.LEAST_GAP, load(state, at.GAP))
    state[at.CLEARANCE] = least - state[at.BOX + 6]


def measure_shoulder(state: ptr32, normal: int) -> tuple[int, int]:
    """The last link's clearance from the shoulder, and how far along it that is. Sets `normal`."""
    store(state, normal, clamped(minus(load(state, at.CUFF), load(state, at.SHOULDER)), METRE))
    up = within(-part(state, normal, at.LAST_LINK), 0, state[at.LAST_LINK_LENGTH])
    add_along(state, normal, at.LAST_LINK, up)
    radii = q14(SHOULDER_RADIUS * state[at.PERSON_HEIGHT]) + LINK_RADIUS
    return make_direction(state, normal) - radii, up


def find_normal(state: ptr32, zone: int) -> None:
    make_direction(state, at.LEAST_GAP)
    store(state, at.NORMALS + 3 * zone, (0, 0, 0))
    for axis in range(3):
        add_along(state, at.NORMALS + 3 * zone, at.ZONE_AXES + 3 * axis, state[at.LEAST_GAP + axis])


def hand_reach(state: ptr32) -> int:
    reach = q14(HAND_END * state[at.PERSON_FOREARM]) - state[at.PERSON_CUFF]
    on_upper_arm = state[at.PERSON_STRAP] == at.STRAP_UPPER_ARM
    return reach + state[at.PERSON_UPPER_ARM] if on_upper_arm else reach


def from_box(state: ptr32, nearest: int, direction: int, low: int, high: int) -> int:
    """To a rod's axis; it sets GAP. Each call slides the rod's nearest point a step further."""
    square = step = 0
    for axis in range(3):
        slope = part(state, direction, at.ZONE_AXES + 3 * axis)
        place = q15(slope * state[nearest])
        gap = place - within(place, state[at.BOX + 2 * axis], state[at.BOX + 2 * axis + 1])
        state[at.GAP + axis] = gap = clamp(gap, METRE)
        square += gap * gap
        step += gap * slope
    state[nearest] = within(state[nearest] - q15(step), low, high)
    return root(square)
