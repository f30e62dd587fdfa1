"""The simulator's readings as the messages that a real robot's drivers would send."""

import math
from array import array
from typing import Any

import numpy as np
from geometry_msgs.msg import PoseWithCovarianceStamped, TransformStamped
from nav_msgs.msg import Odometry
from sensor_msgs.msg import LaserScan, PointCloud2, PointField
from std_msgs.msg import Header

from multicap_bt.hardware import Scan
from multicap_bt.hardware._ros._frames import Placement, Planar

_ERROR_CODE = 1e-4  # under range_min, which means invalid however the mission reads a NaN
_VELODYNE_POINT = np.dtype(
    {"names": ["x", "y", "z"], "formats": ["<f4"] * 3, "offsets": [0, 4, 8], "itemsize": 22}
)


def laser_scan(header: Any, scan: Scan, placement: Placement) -> Any:
    """`scan` has even bearings in the robot's frame. Upside down, they run the other way in the sensor's."""
    x, y, _ = placement.rotation.T @ (math.cos(scan.bearings[0]), math.sin(scan.bearings[0]), 0.0)
    step = math.copysign(math.tau / len(scan.bearings), placement.rotation[2, 2])
    message = LaserScan(header=header, angle_min=math.atan2(y, x), angle_increment=step, range_min=1e-3)
    message.angle_max = message.angle_min + step * (len(scan.bearings) - 1)
    ranges = np.where(np.isnan(scan.ranges), _ERROR_CODE, scan.ranges)
    message.range_max, message.ranges = float(scan.range_max), array("f", ranges.astype("f4").tobytes())
    return message


def cloud(header: Any, scan: Scan, placement: Placement, heights: tuple[float, float]) -> Any:
    """Two rings, packed as a Velodyne's are: one in the middle of the height band, and one below it."""
    reach = np.where(np.isinf(scan.ranges), np.nan, scan.ranges)
    below = np.minimum(scan.ranges, scan.range_max) / 2
    rings = [
        np.array(
            [r * np.cos(scan.bearings), r * np.sin(scan.bearings), np.full(len(r), z - placement.offset[2])]
        )
        for r, z in ((reach, sum(heights) / 2), (below, heights[0] - 0.1))
    ]
    points = np.zeros(2 * len(reach), _VELODYNE_POINT)
    points["x"], points["y"], points["z"] = placement.rotation.T @ np.concatenate(rings, axis=1)
    fields = [
        PointField(name=n, offset=4 * i, datatype=PointField.FLOAT32, count=1) for i, n in enumerate("xyz")
    ]
    message = PointCloud2(
        header=header, height=2, width=len(reach), fields=fields, point_step=points.itemsize
    )
    message.row_step, message.data = points.itemsize * len(reach), array("B", points.tobytes())
    return message


def odometry(header: Any, child: str, pose: Planar, velocity: Planar) -> Any:
    message = Odometry(header=header, child_frame_id=child)
    _fill(message.pose.pose.position, message.pose.pose.orientation, pose)
    twist = message.twist.twist
    twist.linear.x, twist.linear.y, twist.angular.z = map(float, velocity)
    return message


def pose_fix(header: Any, pose: Planar) -> Any:
    message = PoseWithCovarianceStamped(header=header)
    _fill(message.pose.pose.position, message.pose.pose.orientation, pose)
    return message


def transform(header: Any, child: str, pose: Planar) -> Any:
    message = TransformStamped(header=header, child_frame_id=child)
    _fill(message.transform.translation, message.transform.rotation, pose)
    return message


def header(stamp: Any, frame: str) -> Any:
    return Header(stamp=stamp, frame_id=frame)


def _fill(position: Any, orientation: Any, pose: Planar) -> None:
    position.x, position.y = float(pose[0]), float(pose[1])
    orientation.z, orientation.w = math.sin(pose[2] / 2), math.cos(pose[2] / 2)
