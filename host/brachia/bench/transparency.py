"""The force that a person drags in transparent mode, on recorded motions."""

import dataclasses
from collections.abc import Callable
from contextlib import closing
from itertools import cycle
from pathlib import Path
from typing import Any

import numpy as np

from ..arm.motion import Motion
from ..arm.person import Person
from ..client.robot import connect
from ..demo.session import seat_for
from ..emulator.devices.force_sensor import with_sensor
from ..emulator.protocol_sim import Serial
from ..emulator.runtimes import fastest
from ..model import load_robot
from ..model.robot import Array, RobotModel
from ..rig.campaign.workers import on_every_core
from ..study.motion.load import Capture
from .support import first_trials, recorded

TASKS = ("forward", "across", "drink")
AIMS = {"": 2.0, "_with_sensor": 1.0}  # N, by what is added to the names of the results
_SETTLING = 1.3  # s, for the hold to hand over and the lightness to come in
_STEP = 0.02  # s between two looks at the straps


def dragged(model: RobotModel, person: Person, motion: Motion) -> Array:
    """The size of the true force on the arm, from the motion's start to its end."""
    with closing(seat_for(model, person, {"motion": motion}, fastest())) as emulator:
        plant = emulator.plant
        assert plant.subject
        with connect(Serial(emulator=emulator), 1 / _STEP) as robot:
            robot.set_person(person)
            robot.transparent()
            plant.remove_stand()
            robot.wait(_SETTLING)
            plant.subject.follow(motion, _STEP)
            forces = []
            for _ in range(max(round(motion.time[-1] / _STEP), 1)):
                robot.wait(_STEP)
                forces.append(plant.cuff_force())
    return np.linalg.norm(forces, axis=1)


def _drag(job: tuple[RobotModel, Person, Motion]) -> Array:
    return dragged(*job)


def measure_transparency(
    folder: Path,
    progress: Callable[[float], None],
    capture: Capture | None = None,
    plain: bool = False,
) -> dict[str, Any]:
    """Uses the first trial of each task in each subfolder. `plain` adds a run with no lightness."""
    cases = [recorded(path, capture) for task in TASKS for path in first_trials(folder, task)]
    arae = load_robot("arae")
    robots = {"": arae, "_with_sensor": with_sensor(arae)}
    if plain:
        robots["_without_lightness"] = dataclasses.replace(arae, lightness=0)
    forces: dict[str, list[Array]] = {name: [] for name in robots}
    jobs = [(model, *case) for case in cases for model in robots.values()]
    for done, (name, sizes) in enumerate(zip(cycle(robots), on_every_core(_drag, jobs)), 1):
        forces[name].append(sizes)
        progress(done / len(jobs))
    result: dict[str, Any] = {"recordings": len(cases)}
    for name, runs in forces.items():
        sizes = np.concatenate(runs)
        result[f"rms_force{name}_n"] = round(float(np.sqrt(np.mean(sizes**2))), 2)
        result[f"peak_force{name}_n"] = round(float(sizes.max()), 1)
    return result | {"passed": all(result[f"rms_force{name}_n"] <= AIMS[name] for name in AIMS)}
