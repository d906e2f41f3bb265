"""Generated motions: the ARAE paper's three tasks, and their like for a cuff on the upper arm."""

from collections.abc import Sequence

import numpy as np

from ..arm.angles import segment_directions
from ..arm.minimum_jerk import minimum_jerk
from ..arm.motion import Motion
from ..arm.person import Person

_RATE = 100
_MOVE, _PAUSE = 1.2, 0.3  # s

# Abduction, flexion, rotation and elbow flexion in degrees, then the shoulder's offset in
# centimetres outward, forward and up. Each task leaves the rest pose and returns to it.
_REST = {
    "forearm": (15, 8, 12, 82, 0, 0, 0),
    "upper-arm": (5, 25, 0, 0, 0, 0, 0),
    "forearm-on-rest": (0, 0, 0, 80, 0, 0, 0),
}
_TASKS: dict[str, dict[str, list[Sequence[float]]]] = {
    "forearm": {
        "forward reach": [(10, 60, 20, 35, -1, 4, 1)],
        "lateral reach": [(20, 48, 0, 45, 0, 2, 1), (-8, 55, 40, 42, -2, 4, 1)],
        "hand to mouth": [(15, 50, 35, 128, -0.5, 0, 1)],
    },
    "upper-arm": {
        "shoulder flexion": [(5, 85, 0, 0, 0, 0, 0)],
        "shoulder abduction": [(32, 25, 0, 0, 0, 0, 0)],
        "diagonal": [(-15, 70, 0, 0, 0, 0, 0)],
    },
    "forearm-on-rest": {
        "elbow flexion": [(0, 0, 0, 125, 0, 0, 0)],
        "shoulder rotation": [(0, 0, -25, 80, 0, 0, 0), (0, 0, 25, 80, 0, 0, 0)],
    },
}


def through(person: Person, waypoints: Sequence[Sequence[float]]) -> Motion:
    """Visit rows like those of the tables above with minimum jerk, pausing at each."""
    rows = np.array(waypoints, float)
    time = np.arange(round(((len(rows) - 1) * (_MOVE + _PAUSE) + _PAUSE) * _RATE)) / _RATE
    leg, into = np.divmod(time, _MOVE + _PAUSE)
    progress = leg + minimum_jerk(np.clip((into - _PAUSE) / _MOVE, 0, 1))
    values = np.column_stack([np.interp(progress, range(len(rows)), column) for column in rows.T])
    upper, fore = segment_directions(np.radians(values[:, :4]))
    mirror = [1 if person.side == "right" else -1, 1, 1]
    shoulder = values[:, 4:] / 100
    elbow = shoulder + person.upper_arm * upper
    return Motion(time, shoulder * mirror, elbow * mirror, (elbow + person.forearm * fore) * mirror)


def resting(person: Person, strap: str) -> Motion:
    return through(person, [_REST[strap]])


def tasks(person: Person, strap: str) -> dict[str, Motion]:
    rest = _REST[strap]
    return {name: through(person, [rest, *stops, rest]) for name, stops in _TASKS[strap].items()}


def all_tasks(person: Person, strap: str) -> Motion:
    rest = _REST[strap]
    return through(person, [rest, *(row for s in _TASKS[strap].values() for row in [*s, rest])])
