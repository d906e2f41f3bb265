"""`brachia clear`: clear a latched fault."""

from .terminal import Port, out


def command(port: Port = None) -> None:
    """Clear the latched fault, once its cause is gone. The robot does not move."""
    from ..client.robot import connect

    with connect(port) as robot:
        fault = robot.state.fault
        robot.clear()
        done = f"Cleared {fault}." if fault else "No fault was latched."
        out.print(f"{done} The robot is in {robot.state.mode} mode.")
