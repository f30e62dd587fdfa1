"""A robot's newest readings, in the tiling's local frame, and whether they can be trusted."""

import math
from collections import deque

import numpy as np

from multicap_bt.hardware import Devices, Scan
from multicap_bt.planners._body import Body
from multicap_bt.planners._curves import Pose
from multicap_bt.planners._guard import hits_nearer, summarise
from multicap_bt.planners._layout import Floats, Layout, Point, wrap
from multicap_bt.planners._occupancy import LogOdds, agreement
from multicap_bt.planners._odometry import Odometry
from multicap_bt.trees._incidents import Code

_FRESH = 0.35  # s; with a tick to react, a robot is told to stop within half a second
_LEAST_VALID = 0.1  # of a scan's beams
_CONFIRM_FOR = 1.0  # s that the scan must favour a pose that has jumped


class Senses:
    def __init__(self, devices: Devices, layout: Layout, body: Body) -> None:
        self._devices, self._layout, self._body = devices, layout, body
        self.odometry: Odometry | None = None  # from the first pose on
        self.scan: Scan | None = None  # the last sound one
        self.is_scan_new = False
        self.scan_origin: Point = (0.0, 0.0)
        self.scan_angles: Floats = np.zeros(0)
        self.scan_ranges: Floats = np.zeros(0)
        self._least_range = math.inf
        self.troubles: dict[Code, str] = {}
        self.battery: float | None = None
        self.emergency_stop = False
        self._poses: deque[tuple[float, Pose]] = deque(maxlen=16)
        self._reading: Pose = (0.0, 0.0, 0.0)
        self._scan_stamp, self._scan_flaw = -math.inf, ""
        self._favoured_since: float | None = None

    def read(self, now: float, pixels: LogOdds) -> None:
        devices = self._devices
        self.emergency_stop = bool(devices.emergency_stop and devices.emergency_stop.pressed())
        self._read_pose()
        self._read_scan()
        if self.odometry and self.odometry.has_jumped and self.is_scan_new:
            self._weigh_jump(now, pixels, self.odometry)
        charge = devices.battery.read() if devices.battery else None
        self.battery = charge if charge is not None and 0 <= charge <= 1 else None
        self.troubles = {}
        if not self._poses or abs(now - self._poses[-1][0]) > _FRESH:
            self.troubles["pose_failed"] = "no fresh pose"
        elif self.odometry and self.odometry.has_jumped:
            self.troubles["pose_failed"] = "its pose jumped"
        if abs(now - self._scan_stamp) > _FRESH:
            self.troubles["lidar_failed"] = "no fresh scan"
        elif self._poses and (not self.scan or now - self.scan.stamp > _FRESH):
            self.troubles["lidar_failed"] = self._scan_flaw or "no fresh scan"
        if devices.imu:
            imu = devices.imu.read()
            if not imu or abs(now - imu.stamp) > _FRESH or not math.isfinite(imu.turn_rate):
                self.troubles["imu_failed"] = "no fresh reading"

    def has_hit_within(self, distance: float, position: Point) -> bool:
        """Whether a beam ended that near a position, or a little further."""
        return self._least_range < distance + math.dist(self.scan_origin, position)

    def hits_within(self, distance: float, position: Point) -> Floats:
        """The points where such beams ended."""
        limit = distance + math.dist(self.scan_origin, position)
        return hits_nearer(self.scan_ranges, self.scan_angles, *self.scan_origin, limit)

    def _read_pose(self) -> None:
        fix = self._devices.localiser.read()
        if not fix or not math.isfinite(fix.x + fix.y + fix.yaw + fix.sigma + fix.stamp):
            return
        if not self._poses or fix.stamp != self._poses[-1][0]:
            self._reading = self._layout.frame.local_pose(fix.x, fix.y, fix.yaw)
            self.odometry = self.odometry or Odometry(self._body, self._reading)
            self.odometry.measure(self._reading, fix.sigma)
            self._poses.append((fix.stamp, self.odometry.pose))

    def _read_scan(self) -> None:
        scan, self.is_scan_new = self._devices.lidar.read(), False
        if not scan or scan.stamp == self._scan_stamp:
            return
        # A copy: a driver may fill its array again, and another kind of array would need compiling.
        ranges = np.array(scan.ranges, float, ndmin=1)
        is_paired = ranges.ndim == 1 and ranges.shape == scan.bearings.shape
        valid, is_repeated, least = summarise(ranges, self.scan_ranges) if is_paired else (0, False, 0.0)
        self._scan_stamp, self._scan_flaw = scan.stamp, ""
        if valid <= _LEAST_VALID * len(ranges):
            self._scan_flaw = "its ranges are invalid"
        elif is_repeated:  # real returns always differ a little from one sweep to the next
            self._scan_flaw = "its scan is frozen"
        elif self._poses:
            self.scan, self.is_scan_new, self.scan_ranges, self._least_range = scan, True, ranges, least
            pose = self._pose_at(scan.stamp if scan.as_of is None else scan.as_of)
            self.scan_origin, self.scan_angles = _placed(scan, pose)

    def _weigh_jump(self, now: float, pixels: LogOdds, odometry: Odometry) -> None:
        """A jump that the map bears out is a correction, or the robot was carried."""
        assert self.scan
        size, tolerance = self._layout.resolution, self._body.safety_margin
        new, old = (
            agreement(pixels, size, *_placed(self.scan, pose), self.scan_ranges, tolerance)
            for pose in (self._reading, odometry.pose)
        )
        if new < max(0.7, old + 0.05):
            self._favoured_since = None
        elif self._favoured_since is None:
            self._favoured_since = now
        elif now - self._favoured_since >= _CONFIRM_FOR:
            odometry.trust(self._reading)
            self._favoured_since, self.is_scan_new = None, False
            self._poses.append((self._poses[-1][0], odometry.pose))
            self.scan_origin, self.scan_angles = _placed(self.scan, odometry.pose)

    def _pose_at(self, stamp: float) -> Pose:
        later = self._poses[-1]
        if stamp == later[0]:
            return later[1]
        if stamp > later[0] and self.odometry:
            return self.odometry.pose
        for earlier in reversed(self._poses):
            if earlier[0] <= stamp:
                share = (stamp - earlier[0]) / (later[0] - earlier[0] or 1.0)
                (x, y, yaw), (x2, y2, yaw2) = earlier[1], later[1]
                return x + (x2 - x) * share, y + (y2 - y) * share, yaw + wrap(yaw2 - yaw) * share
            later = earlier
        return later[1]


def _placed(scan: Scan, pose: Pose) -> tuple[Point, Floats]:
    """The sensor's position and its beams' directions, for a robot at `pose`."""
    (x, y, yaw), (ahead, left) = pose, scan.origin
    cos, sin = math.cos(yaw), math.sin(yaw)
    origin = x + ahead * cos - left * sin, y + ahead * sin + left * cos
    return origin, np.add(scan.bearings, yaw, dtype=float)
