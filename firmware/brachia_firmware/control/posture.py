"""Posture models. Each sets BODY_SHOULDER and the lean from BODY_ELBOW and BODY_FOREARM."""

from .. import layout as at
from ..compiled import ptr32, stage
from ..fixed import METRE, clamp, larger, root
from ..vectors import Vector, along, clamped, load, minus, store


def put_shoulder(state: ptr32, shoulder: Vector) -> None:
    store(state, at.BODY_SHOULDER, shoulder)
    lean_to_shoulder(state)


@stage
def lean_to_shoulder(state: ptr32) -> None:
    """The trunk leans as far as the line from the hip to the shoulder."""
    shoulder = clamped(load(state, at.BODY_SHOULDER), METRE)
    store(state, at.BODY_SHOULDER, shoulder)
    state[at.LEAN_RISE] = shoulder[1]
    state[at.LEAN_RUN] = shoulder[2] + state[at.PERSON_TRUNK]


def fixed_torso(state: ptr32) -> None:
    """The shoulder stays at rest."""
    put_shoulder(state, (0, 0, 0))


@stage
def sagittal_plane(state: ptr32) -> None:
    """The shoulder swings about the hip, in its own plane, to an upper arm from the elbow."""
    trunk, upper_arm = state[at.PERSON_TRUNK], state[at.PERSON_UPPER_ARM]
    x, y, z = load(state, at.BODY_ELBOW)
    y, z = clamp(y, METRE), clamp(z + trunk, METRE)  # from the hip
    apart2 = y * y + z * z
    apart = root(apart2)
    radius2 = larger(upper_arm * upper_arm - x * x, 0)
    # Circles that miss each other give the nearest point of the trunk's.
    towards = clamp((trunk * trunk + apart2 - radius2 + apart) // (2 * apart), trunk)
    aside2 = trunk * trunk - towards * towards
    aside = root(aside2) if aside2 else 0
    if y < 0:
        aside = -aside
    forward = (towards * y - aside * z) // apart
    up = (towards * z + aside * y) // apart
    put_shoulder(state, (0, forward, up - trunk))


def along_upper_arm(state: ptr32) -> None:
    """With the cuff on the upper arm, the shoulder lies on the cuff's own axis."""
    upper_arm = along(load(state, at.BODY_FOREARM), state[at.PERSON_UPPER_ARM])
    put_shoulder(state, minus(load(state, at.BODY_ELBOW), upper_arm))
