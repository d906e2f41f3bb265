"""A ROS 2 bag in one MCAP file: joint states, and the cuff's pose and wrench."""

import dataclasses
import json
from collections import deque
from pathlib import Path

import numpy as np
from mcap.writer import Writer
from numpy.typing import NDArray

from ...model.robot import DRIVEN, Array
from .cdr import Messages, definition
from .rows import Rows

TOPICS = {
    "/joint_states": "sensor_msgs/JointState",
    "/motor_states": "sensor_msgs/JointState",
    "/cuff/pose": "geometry_msgs/PoseStamped",
    "/cuff/wrench": "geometry_msgs/WrenchStamped",
    "/tf": "tf2_msgs/TFMessage",
    "/notes": "std_msgs/String",
}


def write_bag(rows: Rows, path: Path) -> None:
    log = rows.log
    start = round(log.started.timestamp() * 1e3) * 10**6 if log.started else 0
    notes = deque(log.happenings)
    with path.open("wb") as file:
        bag = Writer(file)
        bag.start(profile="ros2")
        channels = _register(bag)

        def add_notes(until: float) -> None:
            while notes and notes[0].time <= until:
                note = notes.popleft()
                stamp = start + round(max(note.time, 0) * 1e9)
                text = Messages(np.array([stamp])).string(json.dumps(dataclasses.asdict(note)))
                bag.add_message(channels["/notes"], stamp, text.encode()[0], stamp)

        for block in rows.blocks():
            stamps = start + np.round(block.time * 1e9).astype(np.int64)
            encoded = [(channels[t], m.encode()) for t, m in _messages(block, stamps).items()]
            for row, stamp in enumerate(stamps.tolist()):
                add_notes(block.time[row])
                for channel, messages in encoded:
                    bag.add_message(channel, stamp, messages[row], stamp)
        add_notes(np.inf)
        bag.finish()


def _register(bag: Writer) -> dict[str, int]:
    schemas = {
        name: bag.register_schema(name.replace("/", "/msg/"), "ros2msg", definition(name).encode())
        for name in dict.fromkeys(TOPICS.values())
    }
    return {
        topic: bag.register_channel(topic, "cdr", schemas[name], {"offered_qos_profiles": ""})
        for topic, name in TOPICS.items()
    }


def _messages(block: Rows, stamps: NDArray[np.int64]) -> dict[str, Messages]:
    robot, q, cuff = block.log.robot, block["q"], block["cuff"]
    turn = _quaternions(robot.to_room @ robot.forward(q)[:, :3, :3])

    # Joints are named as in the robot's URDF, and frames so as not to clash with its links.
    joints = Messages(stamps).header("").strings([f"joint{n + 1}" for n in range(q.shape[1])])
    joints.sequence(q).sequence().sequence()  # passive joints report no speed or torque
    motors = Messages(stamps).header("").strings([f"motor{n + 1}" for n in range(DRIVEN)])
    motors.sequence(q[:, :DRIVEN] @ robot.coupling.T)
    motors.sequence(block["velocity"]).sequence(block["measured_torque"])
    pose = Messages(stamps).header("room").floats(cuff).floats(turn)
    # A wrench acts at its frame's origin, so it gets a frame at the cuff with the room's axes.
    wrench = Messages(stamps).header("cuff_centre").floats(block["force"]).floats([0, 0, 0])
    frames = Messages(stamps).count(2)
    frames.header("room").string("cuff_pose").floats(cuff).floats(turn)
    frames.header("room").string("cuff_centre").floats(cuff).floats([0, 0, 0, 1])
    return dict(zip(TOPICS, (joints, motors, pose, wrench, frames), strict=False))


def _quaternions(rotations: Array) -> Array:
    """(n, 4) as x, y, z, w with w ≥ 0, from (n, 3, 3)."""
    trace = np.trace(rotations, axis1=1, axis2=2)
    twist = rotations - rotations.swapaxes(1, 2)
    # This is 4·q·qᵀ. Every row is a multiple of q, and the longest is the most exact.
    outer = np.empty((len(rotations), 4, 4))
    outer[:, :3, :3] = rotations + rotations.swapaxes(1, 2) + (1 - trace)[:, None, None] * np.eye(3)
    outer[:, 3, :3] = outer[:, :3, 3] = twist[:, [2, 0, 1], [1, 2, 0]]
    outer[:, 3, 3] = 1 + trace
    best = outer[np.arange(len(outer)), outer.diagonal(axis1=1, axis2=2).argmax(axis=1)]
    return best / np.copysign(np.linalg.norm(best, axis=1, keepdims=True), best[:, 3:])
