"""A person's poses, as nine numbers: the shoulder's offset, the unit upper arm and forearm.

All three are along the person's right, forward and up.
"""

import numpy as np

from ...arm.minimum_jerk import minimum_jerk
from ...arm.motion import Motion
from ...arm.person import Person
from ...arm.points import unit
from ...model.robot import Array

STEP = 0.001
_STOPPING = 0.3  # s in which a person gives up a motion; assumed
_SMOOTHING = 0.03  # s: takes the noise of markers out of a recording


def poses_of(motion: Motion, straight: bool = False) -> Array:
    """(n, 9) at 1 kHz. The first shoulder of the motion is taken as the resting one."""
    upper = unit(motion.elbow - motion.shoulder)
    fore = upper if straight else unit(motion.wrist - motion.elbow)
    recorded = np.hstack([motion.shoulder - motion.shoulder[0], upper, fore])
    time = np.arange(motion.time[0], motion.time[-1] + STEP / 2, STEP)
    reach = round(3 * _SMOOTHING / STEP)
    window = np.exp(-0.5 * (np.arange(-reach, reach + 1) * STEP / _SMOOTHING) ** 2)
    columns = (np.pad(np.interp(time, motion.time, c), reach, "edge") for c in recorded.T)
    return np.column_stack([np.convolve(c, window / window.sum(), "valid") for c in columns])


def blend(start: Array, end: Array, seconds: float) -> Array:
    """From one row to another with minimum jerk, at 1 kHz."""
    time = np.linspace(0, 1, max(round(seconds / STEP), 2))[:, None]
    return start + (end - start) * minimum_jerk(time)


def blend_from_motion(start: Array, speed: Array, end: Array, seconds: float) -> Array:
    """The same from a row that is on the move. It runs on a little, since no arm stops dead."""
    rows, stopping = blend(start, end, seconds), min(seconds, _STOPPING)
    time = np.linspace(0, 1, len(rows))[:, None]
    phase = np.minimum(time * seconds / stopping, 1)
    return rows + speed * stopping * (phase - phase**3 + phase**4 / 2) * (1 - minimum_jerk(time))


def cuff_of(poses: Array, person: Person, strap: str) -> tuple[Array, Array]:
    """The cuff's positions and the strapped segment's directions, in the room frame."""
    cos, sin = np.cos(person.heading or 0), np.sin(person.heading or 0)
    turn = np.array([[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]])
    offset, upper, fore = (poses[..., at : at + 3] @ turn for at in (0, 3, 6))
    shoulder, upper, fore = offset + person.shoulder, unit(upper), unit(fore)
    if strap == "upper-arm":
        return shoulder + person.upper_cuff * upper, upper
    return shoulder + person.upper_arm * upper + person.cuff * fore, fore


def joint_targets(poses: Array) -> tuple[Array, Array]:
    """The girdle's, shoulder's and elbow's positions (n, 8) and speeds (n, 7), for MuJoCo."""
    upper, fore = unit(poses[:, 3:6]), unit(poses[:, 6:])
    bent = np.cross(upper, fore)
    # At a straight elbow the hinge's axis is free, and is taken to point to the side.
    hinge = unit(bent + 0.002 * ([1, 0, 0] - upper * upper[:, :1]))
    turn = _quaternions(np.stack([hinge, np.cross(hinge, upper), -upper], axis=-1))
    elbow = np.arctan2(np.linalg.norm(bent, axis=1), np.sum(upper * fore, axis=1))
    positions = np.column_stack([poses[:, :3], turn, elbow])
    rates = np.diff(positions, axis=0, append=positions[-1:]) / STEP
    w, xyz, dw, dxyz = turn[:, :1], turn[:, 1:], rates[:, 3:4], rates[:, 4:7]
    spin = 2 * (w * dxyz - dw * xyz - np.cross(xyz, dxyz))
    return positions, np.column_stack([rates[:, :3], spin, rates[:, 7]])


def _quaternions(rotations: Array) -> Array:
    """Of rotations well under half a turn, as an arm's are from hanging."""
    r = rotations
    sines = np.column_stack(
        [r[:, 2, 1] - r[:, 1, 2], r[:, 0, 2] - r[:, 2, 0], r[:, 1, 0] - r[:, 0, 1]]
    )
    return unit(np.column_stack([1 + np.trace(r, axis1=1, axis2=2), sines]))
