"""The few standard ROS 2 messages that a recording holds, as little-endian CDR.

They are packed directly because a general serialiser costs more than all the rest of recording.
The tests decode every one with rosbags.
"""

import math
import struct
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from multicap_bt.hardware._ros._frames import Planar

STRING = "std_msgs/msg/String"
BYTES = "std_msgs/msg/UInt8MultiArray"
SCAN = "sensor_msgs/msg/LaserScan"
TF = "tf2_msgs/msg/TFMessage"
GRID = "nav_msgs/msg/OccupancyGrid"
PATH = "nav_msgs/msg/Path"

_FIELDS = {
    "std_msgs/String": "string data",
    "std_msgs/UInt8MultiArray": "std_msgs/MultiArrayLayout layout, uint8[] data",
    "std_msgs/MultiArrayLayout": "std_msgs/MultiArrayDimension[] dim, uint32 data_offset",
    "std_msgs/MultiArrayDimension": "string label, uint32 size, uint32 stride",
    "std_msgs/Header": "builtin_interfaces/Time stamp, string frame_id",
    "builtin_interfaces/Time": "int32 sec, uint32 nanosec",
    "sensor_msgs/LaserScan": "std_msgs/Header header, float32 angle_min, float32 angle_max, "
    "float32 angle_increment, float32 time_increment, float32 scan_time, float32 range_min, "
    "float32 range_max, float32[] ranges, float32[] intensities",
    "tf2_msgs/TFMessage": "geometry_msgs/TransformStamped[] transforms",
    "geometry_msgs/TransformStamped": "std_msgs/Header header, string child_frame_id, "
    "geometry_msgs/Transform transform",
    "geometry_msgs/Transform": "geometry_msgs/Vector3 translation, geometry_msgs/Quaternion rotation",
    "geometry_msgs/Vector3": "float64 x, float64 y, float64 z",
    "geometry_msgs/Point": "float64 x, float64 y, float64 z",
    "geometry_msgs/Quaternion": "float64 x, float64 y, float64 z, float64 w",
    "geometry_msgs/Pose": "geometry_msgs/Point position, geometry_msgs/Quaternion orientation",
    "geometry_msgs/PoseStamped": "std_msgs/Header header, geometry_msgs/Pose pose",
    "nav_msgs/Path": "std_msgs/Header header, geometry_msgs/PoseStamped[] poses",
    "nav_msgs/OccupancyGrid": "std_msgs/Header header, nav_msgs/MapMetaData info, int8[] data",
    "nav_msgs/MapMetaData": "builtin_interfaces/Time map_load_time, float32 resolution, uint32 width, "
    "uint32 height, geometry_msgs/Pose origin",
}
_LITTLE_ENDIAN = b"\x00\x01\x00\x00"  # alignment is counted from after these four bytes
_COUNT = struct.Struct("<I").pack
_STAMP = struct.Struct("<iI").pack
_POSE = struct.Struct("<7d").pack


def definition(kind: str) -> bytes:
    """The `ros2msg` schema: the type's fields, then those of each type that it uses."""
    names = [kind.replace("/msg/", "/")]
    for name in names:
        used = (field.split()[0].removesuffix("[]") for field in _FIELDS[name].split(", "))
        names += [part for part in dict.fromkeys(used) if "/" in part and part not in names]
    texts = [_FIELDS[name].replace(", ", "\n") + "\n" for name in names]
    parts = (f"{'=' * 80}\nMSG: {name}\n{text}" for name, text in zip(names[1:], texts[1:], strict=True))
    return (texts[0] + "".join(parts)).encode()


def string(text: bytes) -> bytes:
    return b"".join((_LITTLE_ENDIAN, _COUNT(len(text) + 1), text, b"\0"))


def from_string(message: memoryview) -> memoryview:
    return message[8:-1]


def byte_array(data: bytes) -> bytes:
    return b"".join((_LITTLE_ENDIAN, bytes(8), _COUNT(len(data)), data))


def from_byte_array(message: memoryview) -> memoryview:
    return message[16:]


def laser_scan(
    stamp: int, frame: bytes, first: float, step: float, range_max: float, ranges: NDArray[Any]
) -> bytes:
    out = bytearray(_LITTLE_ENDIAN)
    _header(out, stamp, frame)
    out += struct.pack("<7fI", first, first + step * (len(ranges) - 1), step, 0, 0, 0, range_max, len(ranges))
    out += ranges.astype("<f4").tobytes()
    return bytes(out + _COUNT(0))


def transforms(stamp: int, links: Sequence[tuple[bytes, bytes, Planar]]) -> bytes:
    """Each link is a parent frame, a child frame and the child's pose in the parent."""
    out = bytearray(_LITTLE_ENDIAN + _COUNT(len(links)))
    for parent, child, pose in links:
        _header(out, stamp, parent)
        _name(out, child)
        _pose(out, *pose)
    return bytes(out)


def path(stamp: int, points: Sequence[tuple[float, float]]) -> bytes:
    out = bytearray(_LITTLE_ENDIAN)
    _header(out, stamp, b"map")
    out += _COUNT(len(points))
    for x, y in points:
        _header(out, stamp, b"map")
        _pose(out, x, y, 0.0)
    return bytes(out)


def occupancy_grid(stamp: int, origin: Planar, resolution: float, values: NDArray[np.int8]) -> bytes:
    out = bytearray(_LITTLE_ENDIAN)
    _header(out, stamp, b"map")
    out += struct.pack("<iIfII", 0, 0, resolution, values.shape[1], values.shape[0])
    _pose(out, *origin)
    return b"".join((out, _COUNT(values.size), values.tobytes()))


def _header(out: bytearray, stamp: int, frame: bytes) -> None:
    out += _STAMP(*divmod(stamp, 1_000_000_000))
    _name(out, frame)


def _name(out: bytearray, name: bytes) -> None:
    """Padded to four bytes, which whatever follows a name here needs."""
    out += _COUNT(len(name) + 1) + name + bytes(4 - len(name) % 4)


def _pose(out: bytearray, x: float, y: float, yaw: float) -> None:
    out += bytes((4 - len(out)) % 8) + _POSE(x, y, 0.0, 0.0, 0.0, math.sin(yaw / 2), math.cos(yaw / 2))
