"""The rig that a test gets: a robot behind a serial port, and on the emulator the truth too."""

import dataclasses
from collections.abc import Callable
from contextlib import closing, suppress
from typing import TYPE_CHECKING, Any

import numpy as np
import pytest

from brachia_protocol.commands import COMMANDS

from ..arm.person import Person, load_person
from ..client.robot import Robot, connect
from ..errors import BrachiaError, FaultError, LinkError, require
from ..files import values
from ..model import RobotModel, load_robot
from ..model.edit import edit_robot, with_drives
from ..model.file import parse_robot
from ..model.hardware import DEFAULT, TESTED, Hardware
from ..model.robot import Array
from .setup import Setup, Station
from .trace import Trace

if TYPE_CHECKING:
    from ..emulator.plant.subject import Subject
    from ..emulator.plant.world import Plant
    from ..emulator.system import Emulator
    from .played import Played

_LOOK = 0.01  # s between two looks at the cuff
_MISALIGNED = 1  # tick, between the board's clock and the rig's


class FellBehind(BrachiaError):
    """The rig answered too late for the board to be judged."""


class Rig:
    """`robot` is connected and idle, with its person set.

    On a board, a test is skipped at the moment it reaches for the emulator, or would switch the
    motors on without --allow-motion.
    """

    robot: Robot

    def __init__(self, setup: Setup, station: Station) -> None:
        self.port, self._station = station.port, station
        self.traces: list[Trace] = []
        self._emulator: Emulator | None = None
        self._moved = self._closed = False
        self._played: Played | None = None
        try:
            if station.can:
                person = self._play(setup)
            else:
                person = self._dummy(setup) if self.port else self._emulate(setup)
                self.connect()
                if self.port:
                    self._match_board(setup)
            if person:
                self.robot.set_person(person, setup.strap)
        except BaseException as error:
            self.close()
            if isinstance(error, BrachiaError) and self.fell_behind:
                raise FellBehind(self.fell_behind) from None
            raise

    @property
    def emulated(self) -> bool:
        """Whether the robot and the person are simulated. The board is too, if `port` is None."""
        return self._emulator is not None

    @property
    def fell_behind(self) -> str | None:
        """Why this rig's run is invalid, if it is."""
        if self._played and not self._closed:
            self._played.player.note_lag()
        timing = self._played and self._played.player.timing
        return timing.complaint if timing and not timing.valid else None

    @property
    def slack(self) -> int:
        """The ticks by which a real board may miss a time that the fault table gives."""
        longer = round(1000 * self.robot.model.limits.silence) - 3
        return longer + _MISALIGNED if self._played else 0

    def emulator_tick(self, board_tick: int) -> int:
        """What `emulator.ticks` was at a tick of the board's."""
        lead = self._played.lead if self._played else self.emulator.ticks - self.robot.state.tick
        return board_tick + lead

    @property
    def emulator(self) -> "Emulator":
        """The emulated board and devices, with their ways of failing."""
        if not self._emulator:
            pytest.skip("needs the emulator, to inject a fault or to see the truth")
        return self._emulator

    @property
    def plant(self) -> "Plant":
        """The truth: `point("elbow")`, `cuff_force()`, `q`; and `push(force)`, `open_strap()`."""
        return self.emulator.plant

    @property
    def person(self) -> "Subject":
        """The simulated person: `go_limp()`, `set_strength(share)`, `follow(motion)`, `jerk`."""
        if not self.plant.subject:
            raise LookupError("This rig's cuff is empty.")
        return self.plant.subject

    @property
    def cuff(self) -> Array:
        """Where the cuff truly is; on a board, where the board says that it is."""
        return self.plant.point() if self.emulated else self.robot.state.cuff

    def connect(self, **options: Any) -> Robot:
        """Connect afresh, as a new program would. The old connection ends without a goodbye."""
        if self.traces:
            self.robot._link.close()
        if self._played:
            self.robot = connect(self._played.port(str(self.port)), **options)
        elif self._emulator:
            from ..emulator.protocol_sim import Serial

            self.robot = connect(Serial(emulator=self._emulator), **options)
        else:
            self.robot = connect(self.port, **options)
            self._guard_motion()
        self.traces.append(Trace(self.robot))
        return self.robot

    def need_motion(self) -> None:
        """Skip unless the motors may run. Commands sent through `robot` do this by themselves."""
        if not (self.emulated or self._station.motion_allowed):
            pytest.skip("moves the robot: clear the space around it and pass --allow-motion")
        self._moved = True

    def run(self, seconds: float) -> None:
        """Let time pass, whether or not a fault is latched or the link is up."""
        if not self._emulator:
            return self.robot.wait(seconds, check=False)
        if self._played:
            self._played.wait(round(1000 * seconds))
            seen = self._emulator.ticks - self._played.lead
            with suppress(LinkError):
                self.robot._link.wait_until(lambda: self.robot.state.tick >= seen, 0.05)
            return None
        end = self._emulator.ticks + round(1000 * seconds)
        with suppress(LinkError):
            self.robot._link.wait_until(lambda: False, seconds)
        self._emulator.step(end - self._emulator.ticks)

    def watch(self, measure: Callable[[], Any], over: float, every: float = _LOOK) -> Array:
        """Let time pass, and return what `measure()` gave at each step."""
        seen = []
        for _ in range(round(over / every)):
            self.run(every)
            seen.append(measure())
        return np.array(seen)

    def cuff_drop(self, over: float) -> float:
        """The farthest that the cuff gets from where it is now, in any direction, in metres."""
        start = self.cuff
        return float(np.linalg.norm(self.watch(lambda: self.cuff, over) - start, axis=1).max())

    def unplug_usb(self) -> None:
        self.emulator.cable.plugged = False

    def plug_usb(self) -> Robot:
        self.emulator.cable.plugged = True
        return self.connect()

    def close(self) -> None:
        """A real robot that the test switched on is lowered to rest, and its fault is cleared."""
        if self._closed:
            return
        self._closed = True
        try:
            if self.port and self._moved and not self._played:
                self.connect().idle()
                with suppress(FaultError):  # the next test will report a cause that remains
                    self.robot.clear()
        finally:
            if self.traces:
                self.robot._link.close()
            if self._played:
                with closing(self._played):
                    self._played.restore_zeros(str(self.port))
            if self._emulator:
                self._emulator.close()

    def _emulate(self, setup: Setup) -> Person | None:
        require("mujoco", "sim")
        from ..emulator.devices.force_sensor import with_sensor
        from ..emulator.runtimes import fastest
        from ..emulator.system import Emulator

        limits = {("limits", key): value for key, value in setup.limits.items()}
        model, drive = load_robot(setup.robot or "arae"), self._station.drive
        model = _edited(with_drives(model, drive) if drive else model, limits)
        model = with_sensor(model) if setup.sensor else model
        runtime = setup.runtime or self._station.runtime or fastest()
        truth = _edited(model, setup.built)
        emulator = Emulator(model, runtime, truth, seed=setup.seed, hardware=_hardware(setup))
        self._emulator = emulator
        return self._seat(setup)

    def _play(self, setup: Setup) -> Person | None:
        require("mujoco", "sim")
        from ..bridges.can.world import World
        from .played import Played

        if setup.limits or setup.runtime:
            pytest.skip("needs the emulator, to change the board's robot file or runtime")
        if setup.sensor:
            pytest.skip("needs a force sensor's voltages, which CAN cannot carry")
        with connect(self.port, rate=10) as robot:
            model = robot.model
        if setup.robot and load_robot(setup.robot).name != model.name:
            pytest.skip(f"is for another robot than {model.name}")
        truth = _edited(model, setup.built)
        world = self._emulator = World(
            model, None, truth, seed=setup.seed, hardware=_hardware(setup)
        )
        person = self._seat(setup)
        self._played = Played(world, self._station.can or ())
        self._emulator = self._played.emulator
        self._played.prepare(self.connect())
        return person

    def _seat(self, setup: Setup) -> Person | None:
        if setup.empty:
            return None
        person = _on_side(setup.person or Person(75, 1.78), setup.side)
        self.emulator.seat(_on_side(setup.body or person, setup.side), setup.strap)
        return person

    def _dummy(self, setup: Setup) -> Person | None:
        """Who is in a real cuff. Only the command line can know."""
        if any(
            (setup.person, setup.body, setup.limits, setup.built, setup.runtime, setup.hardware)
        ):
            pytest.skip("needs the emulator, to change the robot or the person")
        file = self._station.person_file
        if setup.empty and file:
            pytest.skip("needs an empty cuff")
        if not (setup.empty or file):
            pytest.skip("needs a dummy arm in the cuff, described by --brachia-person")
        person = load_person(file) if file else None
        if person and setup.side not in (None, person.side):
            pytest.skip(f"needs a {setup.side} arm")
        return person

    def _match_board(self, setup: Setup) -> None:
        model = self.robot.model
        if setup.robot and load_robot(setup.robot).name != model.name:
            pytest.skip(f"is for another robot than {model.name}")
        if setup.sensor and not model.force_sensor:
            pytest.skip("needs a force sensor")
        if setup.strap not in (None, model.strap):
            pytest.skip(f"needs the cuff on the {setup.strap}")
        if self.robot.state.mode != "idle":
            raise BrachiaError(
                f"The robot is in {self.robot.state.mode} mode, and may be carrying an arm. "
                "Take the arm out and let the robot rest before testing."
            )

    def _guard_motion(self) -> None:
        link = self.robot._link
        send = link.command

        def guarded(name: str, **values: Any) -> bytes:
            if COMMANDS[name].enters is not None:
                self.need_motion()
            return send(name, **values)

        link.command = guarded  # type: ignore[method-assign]


def _hardware(setup: Setup) -> Hardware:
    for name in setup.hardware:
        values.choice("hardware", name, TESTED)
    return dataclasses.replace(DEFAULT, **setup.hardware)


def _edited(model: RobotModel, changes: Any) -> RobotModel:
    return parse_robot(edit_robot(model, changes), model.name) if changes else model


def _on_side(person: Person, side: str | None) -> Person:
    return dataclasses.replace(person, side=side) if side else person
