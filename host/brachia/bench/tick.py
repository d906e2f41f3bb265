"""The cost of the tick in every mode, with every limit acting at once, and its accuracy."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from brachia_firmware import layout as at
from brachia_protocol.codes import Mode
from brachia_protocol.commands import PATH_BATCH, RANGE_CONES

from ..arm.person import Person
from ..client.robot import Robot, connect
from ..emulator.motions import all_tasks
from ..emulator.protocol_sim import Serial
from ..emulator.system import Emulator
from ..errors import BrachiaError
from ..model import RobotModel
from .accuracy import measure_accuracy
from .meter import CALL, DIVIDE, OPERATION, Cost, MeteredFirmware

BUDGET = {
    "worst_instructions": 25_000,
    "worst_instructions_with_link": 35_000,
    "position_error_mm": 0.5,
    "torque_error_nm": 0.05,
}
_WINDOW = 0.018  # s, which covers the ticks that take turns at slow work
_PERSON = Person(75, 1.78, cuff=0.17)  # off the balance point, so that no term is zero

Row = tuple[str, Cost, Cost]  # the mode, its tick, and the main loop in that millisecond


def measure_tick(
    robots: Sequence[RobotModel], poses: int = 2000, progress: Callable[[float], None] | None = None
) -> dict[str, Any]:
    rows: list[Row] = []
    modes, errors = [], []
    for done, model in enumerate(robots, 1):
        own = list(_run_every_mode(model))
        rows += own
        for mode in dict.fromkeys(row[0] for row in own):
            ticks = [tick for name, tick, _ in own if name == mode]
            modes.append(
                {
                    "robot": model.name,
                    "mode": mode,
                    "instructions": max(tick.total for tick in ticks),
                    "pyb_calls": max(tick.pyb_calls for tick in ticks),
                }
            )
        errors.append(measure_accuracy(model, poses))
        if progress:
            progress(done / len(robots))

    worst = max((tick for _, tick, _ in rows), key=lambda cost: cost.total)
    loops = [loop for *_, loop in rows]
    streaming = max(filter(_only_streams, loops), key=lambda cost: cost.total)
    position_error, torque_error = np.max(errors, axis=0)
    result = {
        "worst_instructions": worst.total,
        "worst_instructions_with_link": worst.total + streaming.total,
        "position_error_mm": round(1000 * position_error, 3),
        "torque_error_nm": round(torque_error, 4),
        "pyb_calls": worst.pyb_calls,
        "link_pyb_calls": streaming.pyb_calls,
        "link_instructions_with_command": max(loop.total for loop in loops),
        "bytecode_baseline_estimate": worst.as_bytecode.total() + worst.bytecode.total(),
        "modes": modes,
        "stages": _profile([worst, streaming], "stages"),
        "bytecode": _profile([worst, streaming], "bytecode"),
        "charges": {"call": CALL, "divide": DIVIDE, "bytecode_operation": OPERATION},
    }
    return result | {"passed": all(result[key] <= most for key, most in BUDGET.items())}


def _only_streams(loop: Cost) -> bool:
    """One sample and perhaps a heartbeat, with no command to answer and no event to tell."""
    return "write_reply" not in loop.stages and loop.passes == 1


def _profile(costs: Sequence[Cost], kind: str) -> list[dict[str, Any]]:
    rows = []
    for place, cost in zip(("tick", "link"), costs, strict=True):
        counts: Counter[str] = getattr(cost, kind)
        for name, instructions in counts.items():
            row = {"name": name, "in": place, "instructions": instructions}
            rows.append(row | {"as_bytecode_estimate": cost.as_bytecode[name] or instructions})
    return rows


def _run_every_mode(model: RobotModel) -> Iterator[Row]:
    emulator = Emulator(model, MeteredFirmware)
    firmware = emulator.firmware
    assert isinstance(firmware, MeteredFirmware)
    emulator.seat(_PERSON)
    robot = connect(Serial(emulator=emulator))
    link, modes = robot._link, []

    def metered(name: str, **fields: Any) -> None:
        """Count a command's first ticks, and some more once its mode is under way."""
        for later in (False, True):
            firmware.costs = costs = []
            before = len(modes)
            with robot.listen(lambda samples: modes.extend(samples["mode"])):
                if not later:
                    link.command(name, **fields)
                robot.wait(_WINDOW, check=False)
            firmware.costs = None
            rows.extend((mode, *cost) for mode, cost in zip(modes[before:], costs, strict=True))
            robot.wait(0 if later else 0.55, check=False)

    rows: list[Row] = []
    try:
        robot.set_person(_PERSON)
        metered("stream", every=1)
        metered("probe", torque=[0, 0, 0], quiet=0)
        robot.idle()
        metered("hold")
        assert emulator.plant.subject
        emulator.plant.subject.follow(all_tasks(_PERSON, model.strap), approach=0.01, repeat=True)
        for posture in ("fixed-torso", "sagittal", "adaptive"):
            robot.stop()
            robot.set_person(_PERSON, posture=posture)
            _make_every_limit_act(robot, firmware.state)
            metered("support", support=0.1)
        here = robot.state.cuff
        metered("resist", support=0.1, damping=50)
        metered("force", support=0.1, force=[20, 20, 20])
        metered("impedance", support=0.1, target=here.tolist(), stiffness=500, damping=20)
        metered("passive", support=0.1, goal=here.tolist(), duration=2)
        _load_path(robot, here + 0.1)
        metered("passive", support=0.1, goal=here.tolist(), duration=0)
        metered("transparent")
        _load_path(robot, here + 0.3)
        metered("assist", support=0.1, tunnel=0.005, assistance=1)
        emulator.stop_pressed = True
        metered("stream", every=1)
        emulator.stop_pressed = False
        metered("idle")
    finally:
        link.close()
        emulator.close()
    if missed := {mode.word for mode in Mode} - {row[0] for row in rows}:
        raise BrachiaError(f"The benchmark never reached these modes: {', '.join(sorted(missed))}.")
    return iter(rows)


def _make_every_limit_act(robot: Robot, state: Any) -> None:
    """Put the cuff inside every wall and over the speed limit, with forces too weak to matter."""
    robot._link.command("range", axis=[0.5] * 3 * RANGE_CONES, least=[1] * RANGE_CONES, force=1)
    state[at.ROBOT_SPEED_LIMIT] = state[at.ROBOT_HOLD_TORQUE] = 1
    state[at.ROBOT_WALL] = 1 << 16
    for axis in range(3):
        state[at.ROBOT_BOX_MAX + axis] = -1 << 14


def _load_path(robot: Robot, start: Any) -> None:
    points = np.linspace(start, start + 0.05, 4 * PATH_BATCH)
    for first in range(0, len(points), PATH_BATCH):
        batch = points[first : first + PATH_BATCH].ravel().tolist()
        robot._link.command("points", first=first, total=len(points), xyz=batch)
