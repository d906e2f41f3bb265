"""The person's arm: its joints from the cuff's pose, and its angles once the shoulder is known."""

from .. import layout as at
from ..fixed import HALF, METRE, clamp, root, root_guess, sine
from ..viper import micropython, ptr32

STRAIGHT = 64 * 64  # sin² of an elbow bent by 0.1°

# atan(t) ≈ t·(A − t²·(B − t²·C)) on [0, 1], within 0.04°, in angle counts.
ATAN_A = 10382
ATAN_B = 3011
ATAN_C = 827


@micropython.viper
def place_arm(state: ptr32) -> None:
    """Find the elbow and wrist along the cuff's axis, and put the forearm in the body frame."""
    to_elbow = -state[at.PERSON_CUFF]
    if state[at.PERSON_STRAP] == at.STRAP_UPPER_ARM:
        to_elbow += state[at.PERSON_UPPER_ARM]
    to_wrist = to_elbow + state[at.PERSON_FOREARM]
    for axis in range(3):
        along = state[at.LIMB + axis]
        cuff = state[at.CUFF + axis]
        state[at.WRIST + axis] = cuff + ((to_wrist * along + HALF) >> 15)
        cuff += (to_elbow * along + HALF) >> 15
        state[at.ELBOW + axis] = cuff
        cuff -= state[at.PERSON_SHOULDER + axis]
        state[at.BODY_ELBOW + axis] = clamp(cuff, METRE)

    step = (state[at.PERSON_HEADING] >> 7) & 511
    part = state[at.PERSON_HEADING] & 127
    sin = sine(state, step, part)
    step += 128
    cos = sine(state, step, part)
    state[at.HEADING_COS] = cos
    state[at.HEADING_SIN] = sin
    x = state[at.BODY_ELBOW]
    y = state[at.BODY_ELBOW + 1]
    state[at.BODY_ELBOW] = ((cos * x + sin * y + HALF) >> 15) * state[at.PERSON_SIDE]
    state[at.BODY_ELBOW + 1] = (cos * y - sin * x + HALF) >> 15
    x = state[at.LIMB]
    y = state[at.LIMB + 1]
    state[at.BODY_FOREARM] = ((cos * x + sin * y + HALF) >> 15) * state[at.PERSON_SIDE]
    state[at.BODY_FOREARM + 1] = (cos * y - sin * x + HALF) >> 15
    state[at.BODY_FOREARM + 2] = state[at.LIMB + 2]


@micropython.viper
def measure_arm(state: ptr32) -> None:
    """From the estimated shoulder: the upper arm's direction, the four angles and the lean."""
    x = state[at.BODY_SHOULDER] * state[at.PERSON_SIDE]
    y = state[at.BODY_SHOULDER + 1]
    cos = state[at.HEADING_COS]
    sin = state[at.HEADING_SIN]
    state[at.SHOULDER] = state[at.PERSON_SHOULDER] + ((cos * x - sin * y + HALF) >> 15)
    state[at.SHOULDER + 1] = state[at.PERSON_SHOULDER + 1] + ((sin * x + cos * y + HALF) >> 15)
    state[at.SHOULDER + 2] = state[at.PERSON_SHOULDER + 2] + state[at.BODY_SHOULDER + 2]

    x = state[at.BODY_ELBOW] - state[at.BODY_SHOULDER]
    y = state[at.BODY_ELBOW + 1] - state[at.BODY_SHOULDER + 1]
    z = state[at.BODY_ELBOW + 2] - state[at.BODY_SHOULDER + 2]
    x = clamp(x, METRE)
    y = clamp(y, METRE)
    z = clamp(z, METRE)
    square = x * x + y * y + z * z
    guess = root_guess(state, square)
    length = root(square, guess)
    x = (x << 15) // length
    y = (y << 15) // length
    z = (z << 15) // length
    state[at.BODY_UPPER] = x
    state[at.BODY_UPPER + 1] = y
    state[at.BODY_UPPER + 2] = z

    # Products of two unit vectors stay within 2**30 and a little.
    fx = state[at.BODY_FOREARM]
    fy = state[at.BODY_FOREARM + 1]
    fz = state[at.BODY_FOREARM + 2]
    bend = (x * fx + y * fy + z * fz + HALF) >> 15
    hx = (y * fz - z * fy + HALF) >> 15
    hy = (z * fx - x * fz + HALF) >> 15
    hz = (x * fy - y * fx + HALF) >> 15
    state[at.BEND] = bend
    state[at.HINGE] = hx
    state[at.HINGE + 1] = hy
    state[at.HINGE + 2] = hz

    square = y * y + z * z
    guess = root_guess(state, square)
    state[at.RISE] = x  # abduction
    state[at.RUN] = root(square, guess)
    state[at.RISE + 1] = y  # flexion
    state[at.RUN + 1] = -z
    state[at.RISE + 2] = ((x * bend + HALF) >> 15) - fx  # rotation
    state[at.RUN + 2] = hx
    square = hx * hx + hy * hy + hz * hz
    if square < STRAIGHT:  # rotation has no meaning, so report 0 and not noise
        state[at.RISE + 2] = 0
        state[at.RUN + 2] = 1
    guess = root_guess(state, square)
    state[at.RISE + 3] = root(square, guess)  # elbow
    state[at.RUN + 3] = bend

    for index in range(5):  # LEAN follows ANGLES
        rise = state[at.RISE + index]
        run = state[at.RUN + index]
        y = -rise if rise < 0 else rise
        x = -run if run < 0 else run
        slope = (x << 15) // y if y > x else (y << 15) // x if x else 0
        square = (slope * slope) >> 15
        angle = ATAN_A - ((square * (ATAN_B - ((square * ATAN_C) >> 15))) >> 15)
        angle = (slope * angle + HALF) >> 15
        if y > x:
            angle = 16384 - angle
        if run < 0:
            angle = 32767 - angle
        state[at.ANGLES + index] = -angle if rise < 0 else angle
