"""Posture models. Each sets BODY_SHOULDER and the lean from BODY_ELBOW and BODY_FOREARM."""

from .. import layout as at
from ..fixed import HALF, METRE, clamp, root, root_guess
from ..viper import looped, micropython, ptr32


@micropython.viper
def fixed_torso(state: ptr32) -> None:
    """The shoulder stays at rest."""
    state[at.BODY_SHOULDER] = 0
    state[at.BODY_SHOULDER + 1] = 0
    state[at.BODY_SHOULDER + 2] = 0
    state[at.LEAN_RISE] = 0
    state[at.LEAN_RUN] = 1


@micropython.viper
def sagittal_plane(state: ptr32) -> None:
    """The shoulder swings about the hip, in its own plane, to an upper arm from the elbow."""
    trunk = state[at.PERSON_TRUNK]
    y = clamp(state[at.BODY_ELBOW + 1], METRE)
    z = state[at.BODY_ELBOW + 2] + trunk
    z = clamp(z, METRE)
    square = y * y + z * z
    guess = root_guess(state, square)
    apart = root(square, guess)
    radius2 = state[at.PERSON_UPPER_ARM] * state[at.PERSON_UPPER_ARM]
    radius2 -= state[at.BODY_ELBOW] * state[at.BODY_ELBOW]
    if radius2 > 0:
        square -= radius2
    along = (trunk * trunk + square + apart) // (2 * apart)
    along = clamp(along, trunk)  # circles that miss give the nearest point of the trunk's
    square = trunk * trunk - along * along
    guess = root_guess(state, square)
    aside = root(square, guess) if square else 0
    if y < 0:
        aside = -aside
    forward = (along * y - aside * z) // apart
    up = (along * z + aside * y) // apart
    state[at.BODY_SHOULDER] = 0
    state[at.BODY_SHOULDER + 1] = forward
    up_from_rest = up - trunk
    state[at.BODY_SHOULDER + 2] = clamp(up_from_rest, METRE)
    state[at.LEAN_RISE] = forward
    state[at.LEAN_RUN] = up


@micropython.viper
def along_upper_arm(state: ptr32) -> None:
    """With the cuff on the upper arm, the shoulder lies on the cuff's own axis."""
    for axis in looped(3):
        back = (state[at.PERSON_UPPER_ARM] * state[at.BODY_FOREARM + axis] + HALF) >> 15
        shoulder = state[at.BODY_ELBOW + axis] - back
        state[at.BODY_SHOULDER + axis] = clamp(shoulder, METRE)
    state[at.LEAN_RISE] = state[at.BODY_SHOULDER + 1]
    state[at.LEAN_RUN] = state[at.BODY_SHOULDER + 2] + state[at.PERSON_TRUNK]
