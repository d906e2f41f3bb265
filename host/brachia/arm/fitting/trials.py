"""Recorded trials in the body frame, and the variants of them that posture models must follow."""

import dataclasses
import re
import zlib
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...errors import InputError
from ...files.text import StrPath
from ...model.robot import Array
from ..motion import Motion, read_motion
from ..person import Person
from ..points import unit

TRUNK = 0.385  # m, as in the ARAE paper
LEAN = np.radians(20)
SHIFTS = 0.05, 0.1  # m
MOST_FILES = 5000
_Reader = Callable[[Path, str], Motion]  # from a file and its side
_ARM = re.compile(r"(.+)[_ -](left|right)", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Trial:
    """(n, 3) metres from the resting shoulder. A left arm is mirrored into a right one."""

    who: str
    task: str
    person: Person
    shoulder: Array
    elbow: Array
    wrist: Array


def read_trials(
    folder: StrPath,
    read: _Reader = lambda path, side: read_motion(path),
    suffixes: Collection[str] = (".csv",),
) -> list[Trial]:
    """Read every PERSON_SIDE/TASK_NUMBER.csv. An arm rests at its median first sample."""
    arms = sorted(Path(folder).iterdir()) if Path(folder).is_dir() else []
    files = {
        arm: sorted(p for p in arm.glob("[!.]*") if p.suffix.lower() in suffixes)
        for arm in arms
        if arm.is_dir()
    }
    count = sum(map(len, files.values()))
    if not 0 < count <= MOST_FILES:
        raise InputError(
            f"{folder} has {count} trials. Give a folder of up to {MOST_FILES} motion files, "
            "laid out as p01_left/forward_1.csv."
        )
    return [trial for arm, paths in files.items() if paths for trial in _read_arm(arm, paths, read)]


def _read_arm(folder: Path, paths: list[Path], read: _Reader) -> list[Trial]:
    if not (name := _ARM.fullmatch(folder.name)):
        raise InputError(f"{folder} does not say which arm it holds. Name it like p01_left.")
    motions = [read(path, name[2].lower()) for path in paths]
    rest = np.median([motion.shoulder[0] for motion in motions], axis=0)
    lengths = np.linalg.norm(np.vstack([m.elbow - m.shoulder for m in motions]), axis=1)
    # No posture model reads the mass or the height.
    person = Person(mass=70, height=1.7, upper_arm=float(np.median(lengths)), trunk=TRUNK)
    mirror = [-1 if name[2].lower() == "left" else 1, 1, 1]
    return [
        Trial(
            name[1].casefold(),
            re.sub(r"[_ -]*\d+$", "", path.stem).casefold() or "unnamed",
            person,
            *((joint - rest) * mirror for joint in (motion.shoulder, motion.elbow, motion.wrist)),
        )
        for path, motion in zip(paths, motions, strict=True)
    ]


def leaning(trial: Trial) -> Trial:
    """The shoulder swings about the hip to `LEAN`, and carries the arm without turning it."""
    angle = LEAN * np.sin(np.linspace(0, np.pi / 2, len(trial.shoulder))) ** 2
    x, y, z = trial.shoulder.T
    swung = (z + TRUNK + 1j * y) * np.exp(1j * angle)
    return _carried(trial, np.column_stack([x, swung.imag, swung.real - TRUNK]), "lean")


def shifted(trial: Trial, number: int) -> Trial:
    """The person sits 50 to 100 mm from their rest, in a direction that `number` chooses."""
    chance = np.random.default_rng([number, zlib.crc32(trial.who.encode())])
    shift = chance.uniform(*SHIFTS) * unit(chance.normal(size=3))
    return _carried(trial, trial.shoulder + shift, "shifted seat")


def sitting(trials: Sequence[Trial], number: int) -> list[Trial]:
    """One arm's trials in an order that `number` chooses."""
    return [trials[index] for index in np.random.default_rng(number).permutation(len(trials))]


def joined(trials: Sequence[Trial]) -> Trial:
    """One arm's trials as one motion, so that a model keeps what it has learnt."""
    shoulder, elbow, wrist = np.hstack([[t.shoulder, t.elbow, t.wrist] for t in trials])
    return dataclasses.replace(trials[0], shoulder=shoulder, elbow=elbow, wrist=wrist)


def still_shoulder(trial: Trial) -> Trial:
    """The same arm angles, about a shoulder that never leaves its rest."""
    return _carried(trial, np.zeros_like(trial.shoulder), "still shoulder")


def still_arm(trial: Trial, share: float) -> Trial:
    """A lean with the arm held as it was a `share` of the way through the trial."""
    still = still_shoulder(trial)
    rows = np.full(len(still.elbow), int(share * (len(still.elbow) - 1)))
    held = dataclasses.replace(still, elbow=still.elbow[rows], wrist=still.wrist[rows])
    return dataclasses.replace(leaning(held), task="lean, still arm")


def _carried(trial: Trial, shoulder: Array, task: str) -> Trial:
    moved = shoulder - trial.shoulder
    return Trial(trial.who, task, trial.person, shoulder, trial.elbow + moved, trial.wrist + moved)
