"""Set-up begins and ends with the motors off."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

from ..client.robot import Robot
from ..errors import BrachiaError, RefusedError

MOTORS_ON = (
    "The motors are on, and may be holding up an arm. Nothing was changed. Take the arm out, "
    "then lower the robot with `brachia idle`."
)


def expect_motors_off(robot: Robot) -> None:
    if robot.state.mode != "idle":
        raise RefusedError(MOTORS_ON)


@contextmanager
def lowered_after(robot: Robot) -> Iterator[None]:
    """Lower the empty robot at the end. After a failure or Ctrl-C it stays held if it faulted."""
    try:
        yield
    except BaseException:
        with suppress(BrachiaError):
            if robot.state.mode != "fault":
                robot.idle()
        raise
    robot.idle()
