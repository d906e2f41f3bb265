"""What a robot's own sensors tell of a slow motion of the arm in its cuff."""

from dataclasses import dataclass

import numpy as np

from ..model.robot import DRIVEN, Array, RobotModel
from .points import unit

STEP = 0.2  # s over which samples are averaged
_SLIDING = 0.02  # rad/s, below which a drive's friction has no known sign
_ENDS = (1, 1), (0, 0)  # a row of zeros before the first and after the last


@dataclass(frozen=True, eq=False)
class Sweep:
    """One row for each `STEP`. Points and forces are in the room frame."""

    time: Array
    cuff: Array
    forearm: Array  # of unit length
    velocity: Array  # of the cuff
    acceleration: Array
    spin: Array  # of each motor
    sliding: Array  # the sign of that, or 0 where the motor sticks or turns back
    load: Array  # each motor's torque, less that of the robot's own weight
    own_weight: Array  # that torque
    levers: Array  # (n, motor, axis): the torque for a newton on the arm
    friction: Array  # (3,), from the robot file


def observe(robot: RobotModel, time: Array, q: Array, torque: Array) -> Sweep:
    """Average samples of the joints' angles and the motors' torques, at any rate."""
    starts = np.flatnonzero(np.diff(time // STEP, prepend=-1))
    counts = np.diff(starts, append=len(time))[:, None]
    q, torque, times = (np.add.reduceat(x, starts) / counts for x in (q, torque, time[:, None]))
    time = times[:, 0]
    cuff, forearm = limb_pose(robot, q)
    between = np.diff(cuff, axis=0) / np.diff(times, axis=0)
    motors = q[:, :DRIVEN] @ robot.coupling.T
    speeds = np.diff(motors, axis=0) / np.diff(times, axis=0)
    signs = np.pad(np.sign(speeds) * (np.abs(speeds) > _SLIDING), _ENDS)
    own_weight = robot.motor_torque(q)
    levers = [robot.motor_torque(q, newton) - own_weight for newton in robot.to_room]
    return Sweep(
        time,
        cuff,
        forearm,
        np.gradient(cuff, time, axis=0),
        np.pad(np.diff(between, axis=0) / STEP, _ENDS),
        np.gradient(motors, time, axis=0),
        signs[1:] * (signs[1:] == signs[:-1]),
        torque - own_weight,
        own_weight,
        np.stack(levers, axis=-1),
        np.array([drive.friction for drive in robot.drives]),
    )


def limb_pose(robot: RobotModel, q: Array) -> tuple[Array, Array]:
    """The cuff's position and the direction of the limb in it, in the room frame."""
    pose = robot.to_room @ robot.forward(q)[..., :3, :]
    return pose[..., 3], unit(pose[..., 2])
