"""All of the emulator but its board."""

from typing import Any

from ...emulator.system import Emulator
from ...errors import InputError
from ...model.robot import RobotModel


class _NoBoard:
    started = True
    errors = ()

    def step(self) -> None:
        """The board is outside."""

    close = step


class World(Emulator):
    """A board trusts its zero only once it has seen the robot parked.

    So a person is seated beforehand, which is slow, and `show` changes between the two at once.
    """

    def __init__(self, robot: RobotModel, *arguments: Any, **options: Any) -> None:
        if any(joint.encoder and joint.encoder.bus == "adc" for joint in robot.joints):
            raise InputError(
                f"{robot.name} reads joints as voltages, which CAN cannot carry. "
                'For the rig, flash a copy of its file whose encoders have bus = "can".'
            )
        if robot.force_sensor:
            raise InputError(
                f"{robot.name} reads a force sensor's voltages, which CAN cannot carry. "
                "For the rig, flash a copy of its file without [force_sensor]."
            )
        super().__init__(robot, *arguments, **options)
        self._parked = self._seated = self.plant

    def show(self, parked: bool) -> None:
        if self.plant is not self._parked:
            self._seated = self.plant
        self.plant = self._parked if parked else self._seated
        self._sense()

    def _open_board(self, *_: Any) -> Any:
        return _NoBoard()
