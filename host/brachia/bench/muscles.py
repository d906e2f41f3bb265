"""The ARAE paper's experiment on muscle activity, repeated on MyoArm with the emulated robot."""

import dataclasses
from collections import defaultdict
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ..arm.motion import Motion, read_motion
from ..arm.myo_arm import Demand, MyoArm, activations
from ..arm.person import Person, body_frame
from ..arm.points import unit
from ..arm.posture import MODELS
from ..client.robot import connect
from ..demo.session import seat_for
from ..emulator.plant.poses import STEP, poses_of
from ..emulator.protocol_sim import Serial
from ..emulator.runtimes import fastest
from ..errors import InputError
from ..model import load_robot
from ..model.robot import Array

TASKS = ("forward", "across", "drink")
# The paper's electrode on the deltoid is over its middle part.
GROUPS = {
    "biceps": ("BIClong", "BICshort"),
    "deltoid": ("DELT2",),
    "pectoralis": ("PECM1", "PECM2", "PECM3"),
    "triceps": ("TRIlong", "TRIlat", "TRImed"),
}
# Its mean reductions in per cent, with the fixed torso and with the sagittal plane.
PAPER = {
    "biceps": (57.09, 60.18),
    "deltoid": (31.54, 27.17),
    "pectoralis": (11.43, 11.93),
    "triceps": (7.15, 5.50),
}
NO_ROBOT, TRANSPARENT, DEFAULT = "no robot", "transparent", "adaptive"
LEVELS = (0.25, 0.5, 0.625, 0.75, 0.875)
HARDER = 0.005  # of full activation: a smaller rise is not listed
_CUFF = 0.5  # of the forearm. At the point of balance, the posture model would not matter.
_INTERVAL, _LOOKS = 0.1, 10  # s between two solutions, and looks at the cuff's force in each
# N·m of reserve with no robot, at which an instant is left out. MyoArm's girdle follows the plane
# of elevation, which spins as a hanging arm sets off, and no muscle can accelerate it so.
_IMPOSSIBLE = 0.1
_SETTLING = 1.5  # s


def measure_muscles(folder: Path, most: int, progress: Callable[[float], None]) -> dict[str, Any]:
    paths, arm = _chosen(folder, most), MyoArm()
    person = arm.person()
    person = dataclasses.replace(person, cuff=_CUFF * person.forearm)
    solved: dict[tuple[bool, str], list[tuple[Array, Array]]] = defaultdict(list)
    misses, left_out, impossible = [], [], 0
    for done, path in enumerate(paths, 1):
        motion = _as_made_by(person, read_motion(path))
        try:
            forces = cuff_forces(person, motion)
        except InputError as error:
            left_out.append(f"{path}: {error}")
            continue
        for row, demand in enumerate(_demands(arm, motion, person)):
            if np.abs(activations(demand, np.zeros(3))[1]).max() > _IMPOSSIBLE:
                impossible += 1
                continue
            misses.append(demand.miss)
            for passive in (True, False):
                asked = demand if passive else demand.without_passive_forces()
                for condition, force in forces.items():
                    solved[passive, condition].append(activations(asked, force[row]))
        progress(done / len(paths))
    if not misses:
        raise InputError(f"The robot can follow none of the recordings. {left_out[0]}")
    with_them, without = (
        _summary({name: rows for (kind, name), rows in solved.items() if kind == passive}, arm)
        for passive in (True, False)
    )
    return {
        "trials": len(paths) - len(left_out),
        "left_out": left_out,
        "instants": {"solved": len(misses), "impossible": impossible},
        "miss_deg": {"mean": np.degrees(np.mean(misses)), "largest": np.degrees(max(misses))},
        "paper_percent": PAPER,
        **with_them,
        "without_passive_forces": without,
    }


def cuff_forces(person: Person, motion: Motion) -> dict[str, Array]:
    """For each condition, the straps' true (n, 3) force in the body frame, as its mean about each
    instant. The levels lie on a line between transparent mode and full support."""
    emulator = seat_for(load_robot("arae"), person, {"motion": motion}, fastest())
    plant, count = emulator.plant, len(_instants(motion))
    assert plant.subject and plant.person
    forces = {NO_ROBOT: np.zeros((count, 3))}
    try:
        with connect(Serial(emulator=emulator), rate=100) as robot:
            for condition in (TRANSPARENT, *MODELS):
                robot.set_person(person, posture=condition if condition in MODELS else DEFAULT)
                robot.transparent() if condition == TRANSPARENT else robot.support(1)
                plant.subject.follow(motion, _SETTLING)
                first = emulator.ticks + _SETTLING / STEP
                looks: list[Array] = []
                while len(looks) < count * _LOOKS:
                    robot.wait(_INTERVAL / _LOOKS / 2)
                    while (emulator.ticks - first) * STEP > len(looks) * _INTERVAL / _LOOKS:
                        looks.append(plant.cuff_force())
                means = np.reshape(looks[: count * _LOOKS], (count, _LOOKS, 3)).mean(axis=1)
                forces[condition] = means @ body_frame(plant.person)[1].T
                robot.transparent()
                while robot.state.support:  # the board takes no new person until it is out
                    robot.wait(0.05)
    finally:
        emulator.close()
    lift = forces[DEFAULT] - forces[TRANSPARENT]
    return forces | {f"{level:g}": forces[TRANSPARENT] + level * lift for level in LEVELS}


def _chosen(folder: Path, most: int) -> list[Path]:
    """First trials before second ones, and so on."""
    chosen: list[Path] = []
    for number in range(1, most + 1):
        by_task = [sorted(folder.glob(f"*/{task}_{number}.csv")) for task in TASKS]
        every = [path for paths in by_task for path in paths]
        if not every or (number == 1 and not all(by_task)):
            break
        count = min(most - len(chosen), len(every))
        chosen += every if count == len(every) else _spread(by_task, count)
    if not chosen:
        raise InputError(
            f"{folder} lacks ARM/forward_1.csv, across_1.csv or drink_1.csv. "
            "Give the folder of recordings."
        )
    return chosen


def _spread(by_task: list[list[Path]], count: int) -> list[Path]:
    """Taking the tasks in turn, and arms from all through the folder."""
    tasks = [by_task[index % len(TASKS)] for index in range(count)]
    picks = (paths[index * len(paths) // count] for index, paths in enumerate(tasks) if paths)
    return [*dict.fromkeys(picks)]


def _as_made_by(person: Person, motion: Motion) -> Motion:
    """The same directions of the segments, in a right arm of that person's lengths."""
    mirror = [-1 if motion.side == "left" else 1, 1, 1]
    shoulder = motion.shoulder - motion.shoulder[0]
    elbow = shoulder + person.upper_arm * unit(motion.elbow - motion.shoulder)
    wrist = elbow + person.forearm * unit(motion.wrist - motion.elbow)
    return Motion(motion.time, shoulder * mirror, elbow * mirror, wrist * mirror, "right")


def _instants(motion: Motion) -> Array:
    return np.arange(_INTERVAL / 2, max(np.ptp(motion.time), 3 * _INTERVAL), _INTERVAL)


def _demands(arm: MyoArm, motion: Motion, person: Person) -> list[Demand]:
    poses = poses_of(motion)[:, 3:].take((_instants(motion) / STEP).astype(int), 0, mode="clip")
    segments = unit(poses.reshape(-1, 2, 3))
    angles = arm.angles_for(segments[:, 0], segments[:, 1])
    speeds = np.gradient(angles, _INTERVAL, axis=0)
    rows = np.stack([angles, speeds, np.gradient(speeds, _INTERVAL, axis=0)], axis=1)
    return [arm.demand(*pair, person.cuff) for pair in zip(rows, segments, strict=True)]


def _summary(solved: Mapping[str, list[tuple[Array, Array]]], arm: MyoArm) -> dict[str, Any]:
    """Means are over every instant of every trial, so a long trial counts for more."""
    conditions, means = {}, {}
    for name, rows in solved.items():
        active, reserves = (np.array(column) for column in zip(*rows, strict=True))
        means[name] = dict(zip(arm.muscles, active.mean(axis=0).tolist(), strict=True))
        conditions[name] = {
            "activation": {g: np.mean([means[name][m] for m in ms]) for g, ms in GROUPS.items()},
            "effort": np.mean(np.sum(active**2, axis=1)),
            "reserve_rms": np.sqrt(np.mean(reserves**2)),
            "reserve_largest": np.abs(reserves).max(),
        }
    free = conditions[NO_ROBOT]["activation"]
    for row in conditions.values():
        row["reduction_percent"] = {
            group: 100 * (1 - row["activation"][group] / free[group]) if free[group] else np.nan
            for group in GROUPS
        }
    rises = {m: means[DEFAULT][m] - means[NO_ROBOT][m] for m in arm.muscles}
    return {
        "reduction_percent": conditions[DEFAULT]["reduction_percent"],
        "conditions": {name: conditions[name] for name in (NO_ROBOT, TRANSPARENT, *MODELS)},
        "effort_by_level": {
            level: conditions[name]["effort"]
            for level, name in [(0, TRANSPARENT), *((v, f"{v:g}") for v in LEVELS), (1, DEFAULT)]
        },
        "working_harder": {
            muscle: (means[NO_ROBOT][muscle], means[DEFAULT][muscle])
            for muscle in sorted(rises, key=lambda m: -rises[m])
            if rises[muscle] > HARDER
        },
    }
