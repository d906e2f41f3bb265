"""The adaptive posture model. The host's arm/adaptive.py explains it, and is its reference."""

from .. import layout as at
from ..fixed import METRE, WHOLE, clamp, larger, root, root_guess, smaller
from ..viper import micropython, ptr32
from .adaptive_fitted import (
    FAMILIAR,
    FARTHEST,
    FORGETTING,
    GIRDLE,
    MOST_STRETCH,
    NOISE,
    SLACK,
    SPREAD,
)

# Lengths here are Q13 upper arms. The filter's memory is 12 words; all 0 is a fresh start.
UPPER_ARM = 1 << 13
MOST_OFFSET = 1 << 27
LAST_ELBOW = at.POSTURE_MEMORY
TRUNK_OFFSET = LAST_ELBOW + 3  # Q27, each within ±1: a slow tick adds far less than a Q13 count
LEARNT = LAST_ELBOW + 6  # Q28 xx, yy, zz, xy, xz, yz: the part of SPREAD that is known


@micropython.viper
def adaptive_shoulder(state: ptr32) -> None:
    """The girdle's usual offset for this pose, plus a Kalman filter's estimate of the rest."""
    scale = (1 << 27) // state[at.PERSON_UPPER_ARM]  # under 2**16.1, and the elbow under 2**14.6
    ex = (state[at.BODY_ELBOW] * scale + 8192) >> 14
    ey = (state[at.BODY_ELBOW + 1] * scale + 8192) >> 14
    ez = (state[at.BODY_ELBOW + 2] * scale + 8192) >> 14
    # One test finds any of three beyond a power of two, at a third of the cost of three clamps.
    if ((ex + FARTHEST) | (ey + FARTHEST) | (ez + FARTHEST)) & -2 * FARTHEST:
        ex = clamp(ex, FARTHEST)
        ey = clamp(ey, FARTHEST)
        ez = clamp(ez, FARTHEST)

    # The girdle. Directions are Q14, and each column of GIRDLE sums to under 1, so Q29 holds.
    square = ex * ex + ey * ey + ez * ez
    guess = root_guess(state, square)
    reach = root(square, guess)
    scale = (1 << 27) // larger(reach, UPPER_ARM >> 3)
    x = (ex * scale) >> 13
    y = (ey * scale) >> 13
    z = (ez * scale) >> 13
    reach -= UPPER_ARM
    stretch = 0 if reach < 0 else smaller(reach, MOST_STRETCH)
    trust = (x * FAMILIAR[0] + y * FAMILIAR[1] + z * FAMILIAR[2] + FAMILIAR[3] * WHOLE) >> 3
    trust = 0 if trust < 0 else smaller(trust, WHOLE)
    fx = state[at.BODY_FOREARM]
    fy = state[at.BODY_FOREARM + 1]
    fz = state[at.BODY_FOREARM + 2]
    ux = (x * GIRDLE[5][0] + y * GIRDLE[6][0] + z * GIRDLE[7][0] + GIRDLE[4][0] * WHOLE) >> 13
    uy = (x * GIRDLE[5][1] + y * GIRDLE[6][1] + z * GIRDLE[7][1] + GIRDLE[4][1] * WHOLE) >> 13
    uz = (x * GIRDLE[5][2] + y * GIRDLE[6][2] + z * GIRDLE[7][2] + GIRDLE[4][2] * WHOLE) >> 13
    ux = ux * stretch + x * GIRDLE[1][0] + y * GIRDLE[2][0] + z * GIRDLE[3][0]
    uy = uy * stretch + x * GIRDLE[1][1] + y * GIRDLE[2][1] + z * GIRDLE[3][1]
    uz = uz * stretch + x * GIRDLE[1][2] + y * GIRDLE[2][2] + z * GIRDLE[3][2]
    ux += (fx * GIRDLE[8][0] + fy * GIRDLE[9][0] + fz * GIRDLE[10][0]) >> 1
    uy += (fx * GIRDLE[8][1] + fy * GIRDLE[9][1] + fz * GIRDLE[10][1]) >> 1
    uz += (fx * GIRDLE[8][2] + fy * GIRDLE[9][2] + fz * GIRDLE[10][2]) >> 1
    ux = (((ux >> 14) + GIRDLE[0][0]) * trust + 32768) >> 16
    uy = (((uy >> 14) + GIRDLE[0][1]) * trust + 32768) >> 16
    uz = (((uz >> 14) + GIRDLE[0][2]) * trust + 32768) >> 16

    # The elbow's path since the last tick, and what the filter forgets over it.
    path = 0
    x = ex - state[LAST_ELBOW]
    if x > SLACK:
        path += x - SLACK
        state[LAST_ELBOW] = ex - SLACK
    elif x < -SLACK:
        path -= x + SLACK
        state[LAST_ELBOW] = ex + SLACK
    y = ey - state[LAST_ELBOW + 1]
    if y > SLACK:
        path += y - SLACK
        state[LAST_ELBOW + 1] = ey - SLACK
    elif y < -SLACK:
        path -= y + SLACK
        state[LAST_ELBOW + 1] = ey + SLACK
    z = ez - state[LAST_ELBOW + 2]
    if z > SLACK:
        path += z - SLACK
        state[LAST_ELBOW + 2] = ez - SLACK
    elif z < -SLACK:
        path -= z + SLACK
        state[LAST_ELBOW + 2] = ez + SLACK
    path = smaller(path, UPPER_ARM)
    lost = (path * FORGETTING + 2048) >> 12  # Q16, under 1/2
    x = state[TRUNK_OFFSET]
    y = state[TRUNK_OFFSET + 1]
    z = state[TRUNK_OFFSET + 2]
    x -= ((x >> 13) * lost) >> 3
    y -= ((y >> 13) * lost) >> 3
    z -= ((z >> 13) * lost) >> 3
    lost = lost + lost - ((lost * lost) >> 16)
    xx = state[LEARNT] - (((state[LEARNT] >> 14) * lost) >> 2)
    yy = state[LEARNT + 1] - (((state[LEARNT + 1] >> 14) * lost) >> 2)
    zz = state[LEARNT + 2] - (((state[LEARNT + 2] >> 14) * lost) >> 2)
    xy = state[LEARNT + 3] - (((state[LEARNT + 3] >> 14) * lost) >> 2)
    xz = state[LEARNT + 4] - (((state[LEARNT + 4] >> 14) * lost) >> 2)
    yz = state[LEARNT + 5] - (((state[LEARNT + 5] >> 14) * lost) >> 2)

    # The predicted upper arm, and by how much it is too long.
    curvature = (state[at.PERSON_UPPER_ARM] << 13) // state[at.PERSON_TRUNK]  # at most 3
    ex -= ux
    ez -= uz
    forward = uy + (y >> 14)
    slope = (forward * curvature) >> 13
    slope = clamp(slope, UPPER_ARM)
    hx = ex - (x >> 14)
    hy = ey - forward
    hz = ez - (z >> 14) + ((slope * forward) >> 14)
    if ((hx + FARTHEST) | (hy + FARTHEST) | (hz + FARTHEST)) & -2 * FARTHEST:
        hx = clamp(hx, FARTHEST)
        hy = clamp(hy, FARTHEST)
        hz = clamp(hz, FARTHEST)
    excess = ((hx * hx + hy * hy + hz * hz + 8192) >> 14) - (UPPER_ARM >> 1)
    excess = smaller(excess, UPPER_ARM >> 1)
    hy -= (hz * slope) >> 13
    hy = clamp(hy, FARTHEST)

    # The update. SPREAD has a trace of 1, so a and p (Q14) are shorter than h, which is under 3.5.
    ax = (hx * SPREAD[0] + hz * SPREAD[3]) >> 13
    ay = (hy * SPREAD[1]) >> 13
    az = (hx * SPREAD[3] + hz * SPREAD[2]) >> 13
    px = ax - (((xx >> 12) * hx + (xy >> 12) * hy + (xz >> 12) * hz) >> 15)
    py = ay - (((xy >> 12) * hx + (yy >> 12) * hy + (yz >> 12) * hz) >> 15)
    pz = az - (((xz >> 12) * hx + (yz >> 12) * hy + (zz >> 12) * hz) >> 15)
    doubt = (px * hx + py * hy + pz * hz + 4096) >> 13  # Q14; rounding is far under NOISE
    scale = (path << 17) // (((doubt * path + 256) >> 9) + NOISE)  # Q12; times p it is under 23
    gain = (scale * px + 2048) >> 12
    x += gain * excess
    state[LEARNT] = xx + gain * px
    state[LEARNT + 3] = xy + gain * py
    state[LEARNT + 4] = xz + gain * pz
    gain = (scale * py + 2048) >> 12
    y += gain * excess
    state[LEARNT + 1] = yy + gain * py
    state[LEARNT + 5] = yz + gain * pz
    gain = (scale * pz + 2048) >> 12
    z += gain * excess
    state[LEARNT + 2] = zz + gain * pz
    if ((x + MOST_OFFSET) | (y + MOST_OFFSET) | (z + MOST_OFFSET)) & -2 * MOST_OFFSET:
        x = clamp(x, MOST_OFFSET)
        y = clamp(y, MOST_OFFSET)
        z = clamp(z, MOST_OFFSET)
    state[TRUNK_OFFSET] = x
    state[TRUNK_OFFSET + 1] = y
    state[TRUNK_OFFSET + 2] = z

    # Close what is left of the excess, and put the shoulder one upper arm from the elbow.
    left = excess * (((1 << 26) - scale * doubt) >> 8)
    left //= ((ax * hx + ay * hy + az * hz) >> 9) + NOISE
    left = clamp(left, UPPER_ARM)
    forward = uy + ((y + ay * left + 8192) >> 14)
    slope = (forward * curvature) >> 13
    hx = ex - ((x + ax * left + 8192) >> 14)
    hy = ey - forward
    hz = ez - ((z + az * left + 8192) >> 14) + ((clamp(slope, UPPER_ARM) * forward) >> 14)
    if ((hx + FARTHEST) | (hy + FARTHEST) | (hz + FARTHEST)) & -2 * FARTHEST:
        hx = clamp(hx, FARTHEST)
        hy = clamp(hy, FARTHEST)
        hz = clamp(hz, FARTHEST)
    square = hx * hx + hy * hy + hz * hz
    guess = root_guess(state, square)
    scale = (state[at.PERSON_UPPER_ARM] << 14) // root(square, guess)
    x = state[at.BODY_ELBOW] - ((hx * scale + 8192) >> 14)
    y = state[at.BODY_ELBOW + 1] - ((hy * scale + 8192) >> 14)
    z = state[at.BODY_ELBOW + 2] - ((hz * scale + 8192) >> 14)
    if x * x + y * y > METRE * METRE or z * z > METRE * METRE:  # under 1.9 m, so these fit
        x = clamp(x, METRE)
        y = clamp(y, METRE)
        z = clamp(z, METRE)
    state[at.BODY_SHOULDER] = x
    state[at.BODY_SHOULDER + 1] = y
    state[at.BODY_SHOULDER + 2] = z
    state[at.LEAN_RISE] = y
    state[at.LEAN_RUN] = z + state[at.PERSON_TRUNK]
