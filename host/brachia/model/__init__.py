"""The robot file, and the floating-point kinematics and statics of the robot that it describes."""

from .file import load_robot
from .robot import RobotModel

__all__ = ["RobotModel", "load_robot"]
