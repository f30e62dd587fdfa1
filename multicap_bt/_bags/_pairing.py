"""Each scan of a bag with the poses that were measured during it."""

import math
from collections import deque
from collections.abc import Iterator

import numpy as np

from multicap_bt.hardware import Pose, Scan
from multicap_bt.hardware._freshness import FRESH
from multicap_bt.hardware._ros._drivers import Drivers
from multicap_bt.trees._briefing import TICK

_LEAST_GAP = 0.75 * TICK  # a robot takes one scan a tick
_WAITING = 50  # scans


class Pairing:
    """A scan with no fresh pose is left out, as the robot would leave it."""

    def __init__(self, drivers: Drivers, jitter: float) -> None:
        self._drivers, self._jitter = drivers, jitter
        self.offered = 0  # scans
        self._scans: deque[Scan] = deque(maxlen=_WAITING)
        self._stamps: deque[float] = deque(maxlen=500)  # of the poses
        self._scan_stamp = self._pose_stamp = -math.inf

    def read(self) -> Iterator[tuple[list[Pose], Scan]]:
        self._drivers.localiser.read()
        scan, track = self._drivers.lidar.read(), self._drivers.localiser.in_map
        if scan and abs(scan.stamp - self._scan_stamp) >= _LEAST_GAP:
            self._scans.append(scan)
            self._scan_stamp, self.offered = scan.stamp, self.offered + 1
        if not track.last:
            return
        if not self._stamps or self._stamps[-1] != track.last.stamp:
            self._stamps.append(track.last.stamp)
        while self._scans and self._scans[0].stamp + self._scans[0].sweep_time <= track.last.stamp + 1e-3:
            scan = self._scans.popleft()
            if not any(abs(stamp - scan.stamp) <= FRESH for stamp in reversed(self._stamps)):
                continue
            times = scan.stamp + np.linspace(0, scan.sweep_time, round(scan.sweep_time / TICK + 0.4) + 1)
            poses = [
                Pose(time, *track.at(time), self._jitter)
                for time in times.tolist()
                if time > self._pose_stamp + TICK / 10
            ]
            if poses:
                self._pose_stamp = poses[-1].stamp
                yield poses, scan
