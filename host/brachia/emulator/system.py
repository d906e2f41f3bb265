"""One emulated system, stepped a millisecond at a time: board, devices, robot and person."""

import dataclasses
import random
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..arm.motion import Motion
from ..arm.person import Person
from ..board.bundle import firmware_files
from ..board.config import robot_image, tare_image, zeros_image
from ..errors import BrachiaError, InputError
from ..files import values
from ..model.hardware import DEFAULT, Hardware
from ..model.robot import DRIVEN, Array, RobotModel
from .chip.board import BOOT_TICKS as BOOT_TICKS
from .chip.board import FakeBoard, Runtime
from .chip.mcu import Mcu
from .chip.pins import Wires
from .chip.usb import Cable
from .devices.adc import Adc
from .devices.can_bus import Bus
from .devices.drives import fake_drive
from .devices.encoder import FakeEncoder
from .devices.force_sensor import FakeForceSensor, Gauges
from .devices.noise import noise_rows
from .motions import resting
from .plant.eyes import Eyes
from .plant.poses import poses_of
from .plant.weakness import Impairment
from .plant.world import Plant
from .runtimes import RUNTIMES, open_runtime

if TYPE_CHECKING:
    from .runtimes.stm32 import ImageBoard

_LONGEST_START = 10_000  # ticks
_SETTLING_TICKS = 20
_STAND_TICKS = 1500  # with the drives on, after which a person's arm is lifted off its rest
_STAND_TRAVEL = 0.3  # rad, after which an empty robot has left its stand


class Emulator:
    """Powers up parked and empty. `truth` is the robot as built, where it differs from its file.

    Without one, the links' masses are off by as much as `hardware` says. `replay` is from
    `read_noise`, and takes the place of the drives' own noise. The stm32 runtime boots
    MicroPython's `image`, with no firmware on its flash if `blank`. `gauges` are the figures of
    its force sensor, if it has one.
    """

    def __init__(
        self,
        robot: RobotModel,
        runtime: str | Callable[[Mcu], Runtime] | None = None,
        truth: RobotModel | None = None,
        zeroed: bool = True,
        seed: int = 0,
        hardware: Hardware = DEFAULT,
        replay: Sequence[Array] | None = None,
        image: str | Path | None = None,
        blank: bool = False,
        gauges: Gauges | None = None,
    ) -> None:
        chance = random.Random(seed)
        if truth is None or truth is robot:
            truth = _with_other_masses(robot, hardware.mass_error, chance)
        self.robot, self.truth, self.hardware = robot, truth, hardware
        self.ticks = 0
        self.stop_pressed = False
        self.button_pressed = False
        self.each_tick: Callable[[], object] | None = None  # called after every millisecond
        self.eyes: Eyes | None = None  # with these, the person reaches for what is shown
        self._impairment: Impairment | None = None
        self.plant = Plant(truth, hardware=hardware)
        self.cable = Cable()
        self._wire_devices(chance, replay or [None] * DRIVEN)
        self.force_sensor = None
        if truth.force_sensor:
            self.force_sensor = FakeForceSensor(truth, hardware, seed, gauges)
            self.adc.inputs |= self.force_sensor.inputs
        self._flash = tempfile.TemporaryDirectory(prefix="brachia-flash-")
        self.flash = Path(self._flash.name)
        if zeroed and not blank:
            (self.flash / "zeros.bin").write_bytes(zeros_image([32767] * DRIVEN))
            if self.force_sensor:
                (self.flash / "tare.bin").write_bytes(tare_image(self.force_sensor.tare.tolist()))
        self._carried_ticks = 0
        self._sense()
        self.board = self._open_board(runtime, image, blank)
        self.errors = self.board.errors  # that the firmware did not catch
        self._await_start()
        self.step(_SETTLING_TICKS)

    @property
    def mcu(self) -> Any:
        return self.board.mcu

    @property
    def firmware(self) -> Any:
        return self.board.firmware

    @property
    def loop_hung(self) -> int:
        """The ticks for which the main loop does not run."""
        return self.board.loop_hung

    @loop_hung.setter
    def loop_hung(self, ticks: int) -> None:
        self.board.loop_hung = ticks

    def seat(
        self,
        person: Person,
        strap: str | None = None,
        start: Motion | None = None,
        solid: bool = False,
    ) -> None:
        """Strap a person in, holding the first pose of `start` or else a pose of rest.

        If `solid`, the cuff, the hand and the last link collide with the body and the planes.
        """
        strap = strap or self.truth.strap
        pose = poses_of(start or resting(person, strap), straight=strap == "upper-arm")[0]
        self.plant = Plant(self.truth, person, strap, pose, self.hardware, solid)
        self.impair(self._impairment)
        self._sense()
        self._carried_ticks = 0
        self.step(_SETTLING_TICKS)

    def impair(self, impairment: Impairment | None) -> None:
        """Weaken the person in the cuff, and whoever sits down later."""
        self._impairment = impairment
        if self.plant.subject and self.plant.person:
            self.plant.subject.impair(self.plant.person, impairment)

    def reset(self, power_lost: bool = False) -> None:
        """Reset the board, or cut its power for a moment. The drives keep their last command."""
        self.board.reset(power_lost)

    def run(self, seconds: float) -> None:
        """Let time pass with no host reading or writing."""
        self.step(round(1000 * seconds))

    def step(self, ticks: int = 1) -> None:
        for _ in range(ticks):
            self.ticks += 1
            self.plant.step([drive.advance() for drive in self.drives])
            self._sense()
            self.board.step()
            if self.each_tick:
                self.each_tick()

    def close(self) -> None:
        self.board.close()
        self._flash.cleanup()

    def _wire_devices(self, chance: random.Random, replay: Sequence[Array | None]) -> None:
        truth, wiring, hardware = self.truth, self.truth.wiring, self.hardware
        zeros = truth.coupling @ truth.park[:DRIVEN]
        self.drives = [
            fake_drive(
                spec, float(zero), hardware, noise_rows(hardware, chance.getrandbits(32), rows)
            )
            for spec, zero, rows in zip(truth.drives, zeros, replay, strict=True)
        ]
        self.encoders = [
            FakeEncoder(j.encoder, chance, hardware) for j in truth.joints if j.encoder
        ]
        self.adc = Adc(wiring.adc_range, hardware.open_input)
        self.adc.inputs = {e.spec.address: e.volts for e in self.encoders if e.spec.bus == "adc"}
        self.buses = {
            1: Bus([drive for drive in self.drives if drive.spec.bus == 1]),
            2: Bus(
                [
                    *(drive for drive in self.drives if drive.spec.bus == 2),
                    *(encoder for encoder in self.encoders if encoder.spec.bus == "can"),
                ]
            ),
        }
        self._wires = Wires(
            inputs={
                wiring.adc_busy[1:]: lambda: self.adc.stuck,
                wiring.stop[1:]: lambda: self.stop_pressed,
                "C13": lambda: self.button_pressed,
            },
            outputs={
                wiring.adc_convert[1:]: self.adc.convert,
                wiring.adc_reset[1:]: self.adc.reset,
            },
        )

    def _open_board(
        self, runtime: str | Callable[[Mcu], Runtime] | None, image: str | Path | None, blank: bool
    ) -> "FakeBoard | ImageBoard":
        outside = self.flash, self.cable, self.buses, self._wires, self.adc
        if isinstance(runtime, str) and values.choice("runtime", runtime, RUNTIMES) == "stm32":
            from .runtimes.stm32 import ImageBoard
            from .stm32.image import load_image

            loaded = load_image(image)
            for name, content in ({} if blank else firmware_files(self.robot)).items():
                (self.flash / name).write_bytes(content)
            return ImageBoard(loaded, *outside)
        if image or blank:
            raise InputError("Only the stm32 runtime boots an image, or a blank board. Choose it.")
        (self.flash / "robot.bin").write_bytes(robot_image(self.robot))
        return FakeBoard(runtime if callable(runtime) else open_runtime(runtime), *outside)

    def _await_start(self) -> None:
        while not self.board.started and self.ticks < _LONGEST_START:
            self.step()
        if self.errors or not self.board.started:
            self.close()
            why = self.errors[0] if self.errors else "it never began its tick"
            raise BrachiaError(f"The firmware did not start on the image: {why}")

    def _sense(self) -> None:
        angles, speeds, passive = self.plant.sense()
        for index, drive in enumerate(self.drives):
            drive.angle, drive.speed = angles[index], speeds[index]
        for index, encoder in enumerate(self.encoders):
            encoder.angle = passive[index]
        if self.force_sensor:
            self.force_sensor.sense(self.plant)
        if stand := self.plant.stand:
            if subject := self.plant.subject:
                self._carried_ticks += self.drives[0].enabled
                # The stand is a stop on each motor, which could be in the way of a rising cuff.
                leaving = subject.moving or self.plant.lifted or self._carried_ticks > _STAND_TICKS
            else:
                leaving = (
                    max(abs(a - b) for a, b in zip(angles, stand, strict=True)) > _STAND_TRAVEL
                )
            if leaving:
                self.plant.remove_stand()


def _with_other_masses(robot: RobotModel, error: float, chance: random.Random) -> RobotModel:
    joints = tuple(
        dataclasses.replace(joint, mass=joint.mass * (1 + chance.uniform(-error, error)))
        for joint in robot.joints
    )
    return dataclasses.replace(robot, joints=joints)
