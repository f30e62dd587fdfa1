"""The other end of the topics, and the messages that real drivers send."""

import math
from array import array

import numpy as np
from builtin_interfaces.msg import Time
from geometry_msgs.msg import PoseWithCovarianceStamped
from nav_msgs.msg import Odometry
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import LaserScan, PointCloud2, PointField
from std_msgs.msg import Header

from multicap_bt._field._node import Node
from multicap_bt.hardware._ros._inbox import Inbox, best_effort, reliable
from multicap_bt.hardware._ros._rig import Sensors
from multicap_bt.hardware._ros._wiring import Wiring
from tests.ros.processes import until

VELODYNE = np.dtype(
    [("x", "<f4"), ("y", "<f4"), ("z", "<f4"), ("intensity", "<f4"), ("ring", "<u2"), ("time", "<f4")]
)
_DATATYPES = {"u1": 2, "u2": 4, "u4": 6, "f4": 7, "f8": 8}


class Bus(Node):
    def __init__(self, name="bus", namespace="/r1", ros_args=()):
        super().__init__(name, namespace, ros_args)
        self._publishers = {}

    def sensors(self, beams=360, **wiring):
        return Sensors(self.ros, self.clock, Wiring("/r1", **wiring), beams, 12.0)

    def publisher(self, topic, kind, qos=None):
        """Best effort by default, as sensors are."""
        if topic not in self._publishers:
            self._publishers[topic] = self.ros.create_publisher(kind, topic, qos or best_effort())
        return self._publishers[topic]

    def send(self, topic, message, qos=None):
        """Within one process, it has arrived when this returns."""
        publisher = self.publisher(topic, type(message), qos)
        until(publisher.get_subscription_count, f"a subscriber to {topic}", 30)
        publisher.publish(message)

    def set_time(self, seconds):
        self.send("/clock", Clock(clock=header(seconds, "").stamp), reliable())
        until(lambda: self.spin(0.01) or abs(self.clock.ros_seconds() - seconds) < 1e-8, "the clock")

    def listen(self, topic, kind, qos=None):
        return Inbox(self.ros, kind, topic, qos or reliable(1000))

    def header(self, frame="base_link", age=0.0):
        return header(self.clock.ros_seconds() - age, frame)


def header(seconds, frame):
    whole, part = divmod(round(seconds * 1e9), 10**9)
    return Header(stamp=Time(sec=whole, nanosec=part), frame_id=frame)


def laser_scan(header, ranges, first=-math.pi, step=None, least=0.1, most=12.0, sweep=0.0):
    step = step or math.tau / len(ranges)
    return LaserScan(
        header=header,
        angle_min=first,
        angle_max=first + step * (len(ranges) - 1),
        angle_increment=step,
        time_increment=sweep / max(len(ranges) - 1, 1),
        range_min=least,
        range_max=most,
        ranges=array("f", ranges),
    )


def cloud(header, points):
    """`points` is a structured array of one row or several."""
    points = np.atleast_2d(points)
    fields = [
        PointField(name=name, offset=offset, datatype=_DATATYPES[kind.str[1:]], count=1)
        for name, (kind, offset) in points.dtype.fields.items()
    ]
    return PointCloud2(
        header=header,
        height=points.shape[0],
        width=points.shape[1],
        fields=fields,
        is_bigendian=points.dtype[0].str[0] == ">",
        point_step=points.itemsize,
        row_step=points.itemsize * points.shape[1],
        data=array("B", points.tobytes()),
    )


def odometry(header, x, y, yaw, forward=0.0, turn=0.0, child="base_link"):
    message = _posed(Odometry(header=header, child_frame_id=child), x, y, yaw)
    message.twist.twist.linear.x, message.twist.twist.angular.z = forward, turn
    return message


def pose_fix(header, x, y, yaw):
    return _posed(PoseWithCovarianceStamped(header=header), x, y, yaw)


def _posed(message, x, y, yaw):
    pose = message.pose.pose
    pose.position.x, pose.position.y = float(x), float(y)
    pose.orientation.z, pose.orientation.w = math.sin(yaw / 2), math.cos(yaw / 2)
    return message
