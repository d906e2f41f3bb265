"""Records ticks of an emulated session, with their inputs and results, for `brachia selftest`."""

import dataclasses
import struct
import zlib
from collections.abc import Callable
from typing import Any

import numpy as np

from brachia_firmware import layout as at
from brachia_protocol.commands import PATH_BATCH
from brachia_protocol.modes import Mode

from ..arm.person import Person
from ..board.selftest import RecordedTick
from ..client.robot import Robot, connect
from ..model.hardware import DEFAULT, PERFECT
from ..model.robot import RobotModel
from .devices.can_bits import EXTENDED
from .mode_examples import load_longest_law, pathless_modes
from .protocol_sim import Serial
from .system import Emulator

_FIRST, _EVERY = 20, 25  # the ticks kept: the first of each mode, then one in so many
# A replay has each tick's replies ready at its start, so none may come later.
_PROMPT = dataclasses.replace(DEFAULT, latency=PERFECT.latency, jitter=0)
_CLOCKS = [at.BEGAN, at.LAST_BEGAN, at.LAST_ENDED]


def record_ticks(model: RobotModel) -> list[RecordedTick]:
    """Take an emulated person through every mode and a fault."""
    emulator = Emulator(model, hardware=_PROMPT)
    try:
        person = Person(60, 1.7)
        emulator.seat(person)
        recorder = _Recorder(emulator)
        with connect(Serial(emulator=emulator)) as robot:
            robot.set_person(person)
            _exercise(robot, emulator)
        return recorder.ticks
    finally:
        emulator.close()


def _exercise(robot: Robot, emulator: Emulator) -> None:
    """The person keeps still, so the modes are entered without the client's waits and guards."""
    path = robot.state.cuff + np.linspace(0, (0, 0, 0.01), PATH_BATCH)
    robot.transparent()
    robot._link.command("points", first=0, total=PATH_BATCH, xyz=path.ravel().tolist())
    load_longest_law(robot)
    modes: list[tuple[str, dict[str, Any]]] = [
        ("support", {}),
        *pathless_modes(path[-1]).items(),
        ("passive", {"goal": path[-1], "duration": 0}),
        ("passive", {"goal": path[0], "duration": 0.2}),
        ("assist", {"tunnel": 0.005, "assistance": 1}),
        ("hold", {}),
    ]
    for name, fields in modes:
        robot.wait(0.15)
        robot._link.command(name, support=0.2, **fields)
    robot.wait(0.1)
    emulator.drives[0].mute = True
    robot.wait(0.1, check=False)


class _Recorder:
    """Stands between the timer and the tick, and listens to the CAN controllers."""

    def __init__(self, emulator: Emulator) -> None:
        timer: Any = emulator.mcu.timer
        self.tick, timer.handler = timer.handler, self.interrupt
        self.state = self.tick.__self__.state
        self.on_board = np.zeros(at.STATE_WORDS, np.int32)  # the state that a replay has reached
        self.ticks: list[RecordedTick] = []
        self.frames: list[tuple[int, int, bytes]] = []
        self.commands: list[bytes] = []
        self.names = names = emulator.firmware.names
        for bus, name in (1, "drive_recv"), (2, "can2_recv"), (2, "encoder_recv"):
            names[name] = self.receiver(bus, names.get(name))
        names["bind"]()
        for wire in emulator.buses.values():
            if controller := wire.controller:
                vars(controller)["send"] = self.sender(controller.send)

    def receiver(self, bus: int, receive: Callable) -> Callable:
        def recv(fifo: int, slot: list) -> list:
            receive(fifo, slot)
            self.frames.append((bus, slot[0], bytes(slot[4])))
            return slot

        return recv

    def sender(self, queue: Callable) -> Callable:
        def send(identifier: int, data: bytes, now: float) -> bool:
            self.commands.append(struct.pack("<I", identifier & ~EXTENDED) + data)
            return queue(identifier, data, now)

        return send

    def interrupt(self, timer: object) -> None:
        for clock in _CLOCKS:  # a replay has its own times
            self.state[clock] = 0
        self.state[at.RECORDER_HEAD] = 0  # and room for only one sample of the record
        before = np.array(self.state, np.int32)
        self.frames, self.commands = [], []
        self.tick(timer)
        age = self.state[at.MODE_TICKS]
        if age >= _FIRST and age % _EVERY:
            return
        after = np.array(self.state, np.int32)
        after[_CLOCKS] = 0
        changed = np.flatnonzero(before != self.on_board)
        self.on_board = after
        self.ticks.append(
            RecordedTick(
                mode=Mode(self.state[at.MODE]).word,
                words=b"".join(struct.pack("<Hi", index, before[index]) for index in changed),
                frames=self.frames,
                channels=bytes(self.names["adc_words"]),
                state_crc=zlib.crc32(after.tobytes()),
                commands_crc=zlib.crc32(b"".join(sorted(self.commands))),
            )
        )
