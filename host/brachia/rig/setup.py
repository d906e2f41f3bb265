"""What a test asks of its rig, and what the command line says that the rig is."""

from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from typing import Any

from ..arm.person import Person, load_person
from ..client.ports import open_port
from ..client.robot import connect
from ..emulator.runtimes import RUNTIMES
from ..emulator.stm32.image import load_image
from ..errors import InputError
from ..files import values
from ..model.drives import model_name
from ..model.edit import Place


@dataclass(frozen=True)
class Setup:
    """A test that asks for what a real rig does not have is skipped there.

    `limits` changes the robot file's limits. `built` changes the robot but not its file, as in
    `{("joint", 1, "mass"): 0.9}`. `body` is who truly sits there, if not the `person` described.
    `hardware` changes figures of the emulated drives and mechanics, as in `{"backlash": 0.007}`.
    """

    robot: str | None = None  # a name or a file; ARAE on the emulator if left out
    person: Person | None = None  # 75 kg and 1.78 m on the emulator if left out
    side: str | None = None
    strap: str | None = None
    empty: bool = False  # nobody is in the cuff, and no person is set
    body: Person | None = None
    limits: Mapping[str, Any] = field(default_factory=dict)
    built: Mapping[Place, Any] = field(default_factory=dict)
    runtime: str | None = None
    seed: int = 0
    hardware: Mapping[str, Any] = field(default_factory=dict)
    sensor: bool = False  # it needs a force sensor, which the emulator then fits


@dataclass(frozen=True)
class Station:
    port: str | None = None  # None for the emulator
    motion_allowed: bool = False
    person_file: str | None = None
    runtime: str | None = None
    can: Sequence[str] | None = None  # the adapters on which the robot is played to the board
    drive: str | None = None  # a model that takes the place of the emulated robots' own

    def check(self) -> None:
        if self.can and (not self.port or self.person_file or self.runtime):
            raise InputError("--can needs --port, and no --brachia-person or --brachia-runtime.")
        if self.drive and self.port:
            raise InputError(
                "--brachia-drive is for the emulator. Flash a board with its own file."
            )
        if self.drive:
            model_name(self.drive, "--brachia-drive")
        if self.person_file:
            load_person(self.person_file)
        if self.runtime and values.choice("--brachia-runtime", self.runtime, RUNTIMES) == "stm32":
            load_image()
        if self.port:
            open_port(self.port).close()
        if self.can:
            self._listen()

    def _listen(self) -> None:
        from ..bridges.can.player import Player
        from ..bridges.can.world import World

        with connect(self.port, rate=10) as robot, closing(World(robot.model)) as world:
            Player(world, self.can or ()).close()
