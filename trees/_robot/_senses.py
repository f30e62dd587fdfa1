"""A robot's newest readings, in the tiling's local frame."""

import math
from collections import deque

import numpy as np

from multicap_bt.hardware import Devices, Scan
from multicap_bt.planners._curves import Pose
from multicap_bt.planners._layout import Floats, Frame, Point, wrap

_FRESH = 0.35  # s; with a tick to react, a robot is told to stop within half a second


class Senses:
    def __init__(self, devices: Devices, frame: Frame) -> None:
        self._devices, self._frame = devices, frame
        self._poses: deque[tuple[float, Pose]] = deque(maxlen=16)
        self.scan: Scan | None = None
        self.is_scan_new = False
        self.scan_origin: Point = (0.0, 0.0)
        self.scan_angles: Floats = np.zeros(0)

    @property
    def pose(self) -> Pose | None:
        return self._poses[-1][1] if self._poses else None

    def read(self) -> None:
        fix = self._devices.localiser.read()
        is_new = fix and (not self._poses or fix.stamp > self._poses[-1][0])
        if fix and is_new and math.isfinite(fix.x + fix.y + fix.yaw):
            self._poses.append((fix.stamp, self._frame.local_pose(fix.x, fix.y, fix.yaw)))
        scan = self._devices.lidar.read()
        self.is_scan_new = bool(scan and self._poses and (not self.scan or scan.stamp > self.scan.stamp))
        if scan and self.is_scan_new:
            x, y, yaw = self._pose_at(scan.stamp)
            cos, sin, (ahead, left) = math.cos(yaw), math.sin(yaw), scan.origin
            self.scan, self.scan_angles = scan, scan.bearings + yaw
            self.scan_origin = x + ahead * cos - left * sin, y + ahead * sin + left * cos

    def trouble(self, now: float) -> str | None:
        """Why the readings cannot be driven on, if they cannot."""
        if not self._poses or now - self._poses[-1][0] > _FRESH:
            return "no fresh pose"
        if not self.scan or now - self.scan.stamp > _FRESH:
            return "no fresh scan"
        return None

    def hits_within(self, distance: float) -> Floats:
        """The points, that near the robot's centre or a little further, where beams ended."""
        assert self.scan and self.pose
        near = self.scan.ranges < distance + math.dist(self.scan_origin, self.pose[:2])
        if not near.any():
            return np.zeros((0, 2))
        ranges, angles = self.scan.ranges[near], self.scan_angles[near]
        return np.array([ranges * np.cos(angles), ranges * np.sin(angles)]).T + self.scan_origin

    def _pose_at(self, stamp: float) -> Pose:
        later = self._poses[-1]
        for earlier in reversed(self._poses):
            if earlier[0] <= stamp:
                share = (stamp - earlier[0]) / (later[0] - earlier[0]) if later is not earlier else 0.0
                (x, y, yaw), (x2, y2, yaw2) = earlier[1], later[1]
                return x + (x2 - x) * share, y + (y2 - y) * share, yaw + wrap(yaw2 - yaw) * share
            later = earlier
        return later[1]
