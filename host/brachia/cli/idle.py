"""`brachia idle`: lower the robot and switch its motors off."""

from .consent import Yes, confirm
from .terminal import Port, out


def command(port: Port = None, yes: Yes = False) -> None:
    """Lower the robot gently until it rests, then switch the motors off."""
    from ..client.robot import connect

    with connect(port) as robot:
        if robot.state.mode != "idle":
            confirm("The robot will sink, and then go limp.", yes, "Is the arm out of the cuff?")
            robot.idle()
    out.print("The motors are off.")
