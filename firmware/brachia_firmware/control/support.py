"""The force that carries the arm."""

from .. import layout as at
from ..fixed import HALF, ONE, WHOLE, clamp, larger
from ..viper import micropython, ptr32

DAMPING = ONE // 32  # added to sin² of the elbow's angle
LEAST_REACH2 = 268435  # 0.001 m², in Q28


@micropython.viper
def weigh_arm(state: ptr32) -> None:
    """Set FULL_SUPPORT. The method is that of brachia.arm.support_force."""
    weight = state[at.PERSON_WEIGHT]
    cuff = state[at.PERSON_CUFF]
    state[at.FULL_SUPPORT] = 0
    state[at.FULL_SUPPORT + 1] = 0
    state[at.FULL_SUPPORT + 2] = weight
    if cuff != state[at.PERSON_BALANCE]:
        excess = ((state[at.PERSON_BALANCE] - cuff) << 14) // cuff
        excess = clamp(excess, WHOLE)
        bend = state[at.BEND]
        sine2 = ONE + DAMPING - ((bend * bend) >> 15)

        # A fraction times a direction stays within 2**29.
        along = excess * (state[at.BODY_UPPER + 2] - ((bend * state[at.BODY_FOREARM + 2]) >> 15))
        along //= sine2
        along = clamp(along, WHOLE)
        upper_arm = state[at.PERSON_UPPER_ARM]
        beside = cuff * (((upper_arm * bend) >> 15) + cuff)
        reach2 = upper_arm * upper_arm - cuff * cuff + 2 * beside
        lever = beside // (larger(reach2, LEAST_REACH2) >> 14)
        across = ((excess * clamp(lever, WHOLE)) >> 14) * state[at.HINGE + 2] // sine2
        across = clamp(across, WHOLE)

        x = (along * state[at.BODY_UPPER] + across * state[at.HINGE]) >> 15
        y = (along * state[at.BODY_UPPER + 1] + across * state[at.HINGE + 1]) >> 15
        z = (along * state[at.BODY_UPPER + 2] + across * state[at.HINGE + 2]) >> 15
        x = ((weight * x + HALF // 2) >> 14) * state[at.PERSON_SIDE]
        y = (weight * y + HALF // 2) >> 14
        cos = state[at.HEADING_COS]
        sin = state[at.HEADING_SIN]
        state[at.FULL_SUPPORT] = (cos * x - sin * y + HALF) >> 15
        state[at.FULL_SUPPORT + 1] = (sin * x + cos * y + HALF) >> 15
        state[at.FULL_SUPPORT + 2] = weight + ((weight * z + HALF // 2) >> 14)
