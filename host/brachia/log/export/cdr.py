"""ROS 2's standard messages in CDR, encoded for many samples at once."""

from collections.abc import Sequence
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

# Each type's fields, in the order that ROS 2 defines.
_TYPES = {
    "builtin_interfaces/Time": "int32 sec, uint32 nanosec",
    "std_msgs/Header": "builtin_interfaces/Time stamp, string frame_id",
    "std_msgs/String": "string data",
    "sensor_msgs/JointState": (
        "std_msgs/Header header, string[] name, "
        "float64[] position, float64[] velocity, float64[] effort"
    ),
    "geometry_msgs/Point": "float64 x, float64 y, float64 z",
    "geometry_msgs/Vector3": "float64 x, float64 y, float64 z",
    "geometry_msgs/Quaternion": "float64 x, float64 y, float64 z, float64 w",
    "geometry_msgs/Pose": "geometry_msgs/Point position, geometry_msgs/Quaternion orientation",
    "geometry_msgs/PoseStamped": "std_msgs/Header header, geometry_msgs/Pose pose",
    "geometry_msgs/Wrench": "geometry_msgs/Vector3 force, geometry_msgs/Vector3 torque",
    "geometry_msgs/WrenchStamped": "std_msgs/Header header, geometry_msgs/Wrench wrench",
    "geometry_msgs/Transform": (
        "geometry_msgs/Vector3 translation, geometry_msgs/Quaternion rotation"
    ),
    "geometry_msgs/TransformStamped": (
        "std_msgs/Header header, string child_frame_id, geometry_msgs/Transform transform"
    ),
    "tf2_msgs/TFMessage": "geometry_msgs/TransformStamped[] transforms",
}
_LITTLE_ENDIAN = b"\0\1\0\0"


def definition(name: str) -> str:
    """A type's `ros2msg` schema: its own fields, then those of each type within it."""
    names = [name]
    for known in names:
        within = (field.split()[0].removesuffix("[]") for field in _TYPES[known].split(", "))
        names += [inner for inner in dict.fromkeys(within) if inner in _TYPES.keys() - names]
    texts = [_TYPES[known].replace(", ", "\n") + "\n" for known in names]
    titles = ["", *(f"{'=' * 80}\nMSG: {known}\n" for known in names[1:])]
    return "".join(title + text for title, text in zip(titles, texts, strict=True))


class Messages:
    """A message for each stamp, all of one layout. Add the fields in order, then `encode`."""

    def __init__(self, stamps: NDArray[np.int64]) -> None:
        self._stamps = stamps  # Unix time in nanoseconds
        self._parts: list[NDArray[np.uint8]] = []
        self._size = 0

    def header(self, frame: str) -> Self:
        stamp = np.column_stack(np.divmod(self._stamps, 10**9))
        return self._add(stamp, "<u4").string(frame)

    def count(self, items: int) -> Self:
        return self._add([items], "<u4")

    def string(self, text: str) -> Self:
        data = text.encode(errors="replace") + b"\0"
        return self.count(len(data))._add(np.frombuffer(data, np.uint8), "u1")

    def strings(self, texts: Sequence[str]) -> Self:
        self.count(len(texts))
        for text in texts:
            self.string(text)
        return self

    def floats(self, values: ArrayLike) -> Self:
        return self._add(values, "<f8")

    def sequence(self, values: ArrayLike = ()) -> Self:
        items = np.shape(values)[-1]
        return self.count(items).floats(values) if items else self.count(0)

    def encode(self) -> list[bytes]:
        return [_LITTLE_ENDIAN + row.tobytes() for row in np.hstack(self._parts)]

    def _add(self, values: ArrayLike, kind: str) -> Self:
        """Append (items,) or (stamps, items) values, aligned to their own size."""
        data = np.ascontiguousarray(values, kind)
        for part in (np.zeros(-self._size % data.itemsize, np.uint8), data.view(np.uint8)):
            self._parts.append(np.broadcast_to(part, (len(self._stamps), part.shape[-1])))
            self._size += part.shape[-1]
        return self
