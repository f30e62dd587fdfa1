"""The map that a robot would build from readings that were recorded while something else drove it."""

import math
from collections.abc import Sequence

import numpy as np

from multicap_bt.hardware import Pose, Scan
from multicap_bt.hardware._plain import plain_pose, plain_scan
from multicap_bt.planners._body import Body
from multicap_bt.planners._control import _curves as curves
from multicap_bt.planners._layout import Layout
from multicap_bt.planners._mapping._evidence import integrate
from multicap_bt.planners._mapping._occupancy import LogOdds
from multicap_bt.planners._sensing._eye import Eye
from multicap_bt.planners._sensing._locator import Locator
from multicap_bt.trees._mapping._senses import poses_during, sensor_of

_NO_TEAMMATES = np.zeros((0, 5))
_FOLLOWS_ON = 0.5, 4.0, 0.5  # s, radii and rad between two scans, beyond which they are not matched


class Onlooker:
    """With no commands to go by, it takes the localiser's own steps for the motion between scans."""

    def __init__(self, layout: Layout, body: Body) -> None:
        self.pixels: LogOdds = np.zeros(layout.fine_shape, np.int8)
        self._layout, self._body, self._eye = layout, body, Eye(body)
        self._locator: Locator | None = None
        self._reading: curves.LocalPose = (0.0, 0.0, 0.0)
        self._last = -math.inf, self._reading  # the time and the localiser's pose of the last scan
        self._driven, self._squares, self._matched = 0.0, np.zeros(2), 0

    @property
    def pose_error(self) -> float:
        """The localiser's, as a root mean square along each axis. It is 0 if no scans could be matched."""
        return math.sqrt(self._squares[0] / max(self._matched, 1))

    @property
    def yaw_error(self) -> float:
        return math.sqrt(self._squares[1] / max(self._matched, 1))

    def see(self, poses: Sequence[Pose], scan: Scan) -> None:
        """Take the localiser's poses since the last call, up to the end of this scan, and then the scan."""
        for pose in filter(None, map(plain_pose, poses)):
            self._move(pose)
        if not (locator := self._locator):
            return
        scan, size, (then, there) = plain_scan(scan), self._layout.resolution, self._last
        ahead, left, turn = curves.relative(there, self._reading)
        gaps = scan.stamp - then, math.hypot(ahead, left) / self._body.radius, abs(turn)
        follows_on = all(gap <= most for gap, most in zip(gaps, _FOLLOWS_ON, strict=True))
        self._last = scan.stamp, self._reading
        if not follows_on:
            locator.trust(self._reading)
            self._eye.sight = None
        where, sensor = poses_during(scan, locator), sensor_of(scan, self._body)
        travel, chart = (self._driven, self._reading, 0.0), (self.pixels, size)
        self._eye.glance(scan.bearings, scan.ranges, *travel[:2])
        if not (sight := self._eye.look(where, sensor, travel, chart)):
            return
        if shift := locator.match(scan.stamp + scan.sweep_time, sight, self.pixels, size):
            sight = self._eye.sight = sight.moved(shift)
        if follows_on:
            self._squares, self._matched = self._squares + np.square(locator.error), self._matched + 1
        sights = self._eye.before or sight, sight  # scans that are far apart cannot vouch for each other
        integrate(self.pixels, size, sights, locator.doubt, 4 * self._body.radius, _NO_TEAMMATES)

    def _move(self, pose: Pose) -> None:
        reading = self._layout.frame.local_pose(pose.x, pose.y, pose.yaw)
        if self._locator:
            step = curves.relative(self._reading, reading)
            self._driven += math.hypot(step[0], step[1]) + self._body.radius * abs(step[2])
            self._locator.advance(pose.stamp, step, 0.0)
            self._locator.measure(pose.stamp, reading)
        self._locator = self._locator or Locator(self._body, pose.stamp, reading, pose.sigma)
        self._reading = reading
