"""Writing bags, in each of ROS's formats, with no ROS."""

import math
from contextlib import closing

import numpy as np
from rosbags import rosbag1, rosbag2
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from multicap_bt.hardware._ros._frames import compose, invert
from multicap_bt.sim._rehearsal import Rehearsal
from multicap_bt.sim._stations import Host
from multicap_bt.trees._robot._runner import RobotRunner

EPOCH = 1_700_000_000
FORMATS = {"ros1": "run.bag", "sqlite3": "run", "mcap": "run"}


class Recorder:
    """Times count from EPOCH, and `late` is the time from a message's stamp to its filing."""

    def __init__(self, form="mcap", late=0.01):
        self.form, self.late, self.entries = form, late, []
        self._store = get_typestore(Stores.ROS1_NOETIC if form == "ros1" else Stores.ROS2_JAZZY)
        if form == "ros1":
            tf = get_types_from_msg("geometry_msgs/TransformStamped[] transforms", "tf2_msgs/msg/TFMessage")
            self._store.register(tf)

    def scan(self, time, ranges, first, step, most, sweep=0.0, frame="base_link", topic="/r1/scan"):
        ranges, last = np.array(ranges, np.float32), first + step * (len(ranges) - 1)
        numbers = first, last, step, sweep / (len(ranges) - 1), sweep, 0.02, most
        message = self._new("sensor_msgs/LaserScan", self._header(time, frame), *numbers, ranges, ranges[:0])
        self.entries.append((time, topic, message))

    def cloud(self, time, points, frame, topic="/r1/points"):
        fields = [self._new("sensor_msgs/PointField", axis, 4 * n, 7, 1) for n, axis in enumerate("xyz")]
        data = np.frombuffer(np.asarray(points, "<f4").tobytes(), np.uint8)
        layout = 1, len(points), fields, False, 12, len(data), data, False
        self.entries.append(
            (time, topic, self._new("sensor_msgs/PointCloud2", self._header(time, frame), *layout))
        )

    def odometry(self, time, pose, frame="map", speed=0.0, turn=0.0, topic="/r1/odom"):
        place = self._new(
            "geometry_msgs/Pose", self._new("geometry_msgs/Point", *pose[:2], 0.0), self._turned(pose[2])
        )
        parts = (
            self._new("geometry_msgs/PoseWithCovariance", place, np.zeros(36)),
            self._new("geometry_msgs/TwistWithCovariance", self._twist(speed, turn), np.zeros(36)),
        )
        message = self._new("nav_msgs/Odometry", self._header(time, frame), "base_link", *parts)
        self.entries.append((time, topic, message))

    def transform(self, time, parent, child, pose, z=0.0, is_flipped=False, topic="/tf", ahead=0.0):
        shift = self._new("geometry_msgs/Vector3", *pose[:2], z)
        link = self._new("geometry_msgs/Transform", shift, self._turned(pose[2], is_flipped))
        stamped = self._new("geometry_msgs/TransformStamped", self._header(time + ahead, parent), child, link)
        self.entries.append((time, topic, self._new("tf2_msgs/TFMessage", [stamped])))

    def command(self, time, speed, turn):
        self.entries.append((time, "/r1/cmd_vel", self._twist(speed, turn)))

    def write(self, folder):
        path, connections = folder / FORMATS[self.form], {}
        if self.form == "ros1":
            writer, serialise = rosbag1.Writer(path), self._store.serialize_ros1
        else:
            plugin = rosbag2.StoragePlugin[self.form.upper()]
            writer, serialise = (
                rosbag2.Writer(path, version=9, storage_plugin=plugin),
                self._store.serialize_cdr,
            )
        with writer:
            for time, topic, message in sorted(self.entries, key=lambda entry: entry[0]):
                kind = message.__msgtype__
                if topic not in connections:
                    connections[topic] = writer.add_connection(topic, kind, typestore=self._store)
                writer.write(connections[topic], _nanoseconds(time + self.late), serialise(message, kind))
        return path

    def _new(self, kind, *fields):
        return self._store.types[kind.replace("/", "/msg/")](*fields)

    def _header(self, time, frame):
        stamp = self._new("builtin_interfaces/Time", *divmod(_nanoseconds(time), 10**9))
        return self._new("std_msgs/Header", *[0] * (self.form == "ros1"), stamp, frame)

    def _turned(self, yaw, is_flipped=False):
        sin, cos = math.sin(yaw / 2), math.cos(yaw / 2)
        return self._new("geometry_msgs/Quaternion", *((cos, sin, 0, 0) if is_flipped else (0, 0, sin, cos)))

    def _twist(self, speed, turn):
        vectors = (self._new("geometry_msgs/Vector3", *each) for each in ((speed, 0, 0), (0, 0, turn)))
        return self._new("geometry_msgs/Twist", *vectors)


def _nanoseconds(time):
    return EPOCH * 10**9 + round(time * 1e6) * 1000


def record_rehearsal(scenario, recorder, seconds):
    """The first robot as one with a SLAM and an LD06: its scans end-stamped, backwards, and with NaN."""
    fitted = []

    def robot(briefing, name, devices, *rest):
        fitted.append(devices)
        return RobotRunner(briefing, name, devices, *rest)

    member, last = scenario.briefing.team[0], None
    recorder.transform(0.0, "base_link", "laser", (0, 0, 0), 0.2, is_flipped=True, topic="/tf_static")
    with closing(Rehearsal(scenario, host=Host(robot))) as rehearsal:
        chassis, devices = rehearsal.arena.chassis[member.name], fitted[0]
        while (now := rehearsal.clock.now()) < seconds:
            fix, scan = devices.localiser.read(), devices.lidar.read()
            wheels = compose(invert(member.start), chassis.pose)
            recorder.odometry(now, wheels, "odom", chassis.speed, chassis.turn_rate)
            recorder.transform(now, "odom", "base_link", wheels)
            recorder.transform(now, "map", "odom", compose((fix.x, fix.y, fix.yaw), invert(wheels)))
            if scan is not last:
                last, step = scan, scan.bearings[1] - scan.bearings[0]
                ranges = np.where(np.isinf(scan.ranges), np.nan, scan.ranges)[::-1]
                end = scan.stamp + scan.sweep_time
                recorder.scan(end, ranges, -scan.bearings[-1], step, scan.range_max, scan.sweep_time, "laser")
            rehearsal.step()
            recorder.command(now, chassis.command[0], chassis.command[2])
