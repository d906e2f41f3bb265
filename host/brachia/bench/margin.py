"""How far the gains that make the robot light can rise before it rings, on the worst hardware."""

import dataclasses
import itertools
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from typing import Any

import numpy as np

from brachia_firmware import layout

from ..arm.person import Person
from ..bringup.force_sensor import take_tare
from ..client.robot import Robot, connect
from ..emulator.devices.force_sensor import WORST, with_sensor
from ..emulator.protocol_sim import Serial
from ..emulator.system import Emulator
from ..errors import FaultError
from ..model import RobotModel, load_robot
from ..model.hardware import Hardware
from ..model.robot import Array
from ..rig.campaign.draw import ROBOTS
from ..rig.campaign.workers import on_every_core

LOADS = ("empty", "limp", "rigid")
FILE_ERRORS = (1.2, 0.8)  # the file's masses, friction and sensor scale over the true ones
FACTORS = (1, 1.5, 2, 3)
LEAST_MARGIN = 1.5
MOST_RINGING, MOST_TRAVEL = 0.1, 0.002  # N·m and m, in half a second that counts as rest
PATIENCE = 15  # s
# Each figure is at the end of its tested range that has the most lag or gain, or least damping.
HARSHEST = Hardware(
    noise=2,
    encoder_noise=4e-4,
    latency=375,
    current_lag=2e-3,
    torque_scale=1.05,
    backlash=0.007,
    load_friction=0.03,
    stiction=0.1,
    cuff_stiffness=4500,
    cuff_damping=30,
)
_RIGID = 10  # times the usual stiffness of the muscles
_TAP, _TAP_TIME = np.array([4.0, 4.0, 4.0]), 0.05  # N, s
_SETTLING, _WATCHED = 1.5, 0.5  # s


def measure_margins(progress: Callable[[float], None]) -> list[dict[str, Any]]:
    """For each robot and load, the margin with each wrong file, and the lesser of the two."""
    cases = list(itertools.product(ROBOTS, (False, True), LOADS))
    rows: list[dict[str, Any]] = []
    for (name, sensor, load), (high, low) in zip(cases, on_every_core(_both, cases), strict=True):
        found = {"file_high": high, "file_low": low, "gain_margin": min(high, low)}
        rows.append({"robot": name, "sensor": sensor, "load": load, **found})
        progress(len(rows) / len(cases))
    return rows


def _both(case: tuple[str, bool, str]) -> list[float]:
    name, sensor, load = case
    model = with_sensor(load_robot(name)) if sensor else load_robot(name)
    return [margin(model, load, error) for error in FILE_ERRORS]


def margin(
    model: RobotModel, load: str, error: float, factors: tuple[float, ...] = FACTORS
) -> float:
    """The last of `factors` on the gains at which a tap dies away; 0 if it does at none."""
    reached = 0.0
    with loaded(model, load, error) as (robot, emulator):
        state = emulator.firmware.state
        gains = {word: state[word] for word in (layout.ROBOT_LIGHT_MASS, layout.ROBOT_LIGHT_GAIN)}
        for turn, factor in enumerate(factors):
            for word, gain in gains.items():
                state[word] = round(factor * gain)
            try:
                if not comes_to_rest(robot, emulator, (-1) ** turn * _TAP):
                    break
            except FaultError:
                break
            reached = factor
    return reached


def comes_to_rest(robot: Robot, emulator: Emulator, tap: Array) -> bool:
    """Tap the cuff. A limp arm then swings for a while, and an empty cuff may coast to a wall."""
    emulator.plant.push(tap)
    robot.wait(_TAP_TIME)
    emulator.plant.push((0, 0, 0))
    for _ in range(round(PATIENCE / _WATCHED)):
        samples = robot.capture(_WATCHED)
        still = np.ptp(samples["cuff"], axis=0).max() <= MOST_TRAVEL
        if still and samples["torque"].std(axis=0).max() <= MOST_RINGING:
            return True
    return False


@contextmanager
def loaded(model: RobotModel, load: str, error: float) -> Iterator[tuple[Robot, Emulator]]:
    """In transparent mode, on a robot whose file is `error` times the truth."""
    truth = _scaled(model, 1 / error)
    emulator = Emulator(model, "native", truth, hardware=HARSHEST, gauges=WORST)
    with closing(emulator), connect(Serial(emulator=emulator), 250) as robot:
        if model.force_sensor:
            tare = np.add(take_tare(model, robot.capture(0.3)), WORST.zero_error)
            robot._link.command("tare", force=tare.tolist())
        if load != "empty":
            emulator.seat(person := Person(75, 1.78))
            robot.set_person(person)
        robot.transparent()
        emulator.plant.remove_stand()
        if subject := emulator.plant.subject:
            subject.set_strength(_RIGID if load == "rigid" else 0)
        robot.wait(_SETTLING)
        yield robot, emulator


def _scaled(model: RobotModel, share: float) -> RobotModel:
    replace, sensor = dataclasses.replace, model.force_sensor
    if sensor:
        matrix = tuple(tuple(share * value for value in row) for row in sensor.matrix)
        sensor = replace(sensor, mass=share * sensor.mass, matrix=matrix)
    return replace(
        model,
        joints=tuple(
            replace(j, mass=share * j.mass, inertia=share * j.inertia) for j in model.joints
        ),
        drives=tuple(replace(drive, friction=share * drive.friction) for drive in model.drives),
        force_sensor=sensor,
    )
