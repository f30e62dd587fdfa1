"""Whether a LiDAR sees enough, does not see its own robot, and is neither covered nor frozen."""

import math
from statistics import median

import numpy as np

from multicap_bt._field._remarks import Remark, good, problem, warning
from multicap_bt.hardware import Pose, Scan
from multicap_bt.hardware._ros._lidar import COVERED
from multicap_bt.hardware._ros._silence import LEAST_RETURNS, sectors_of, share_of_returns
from multicap_bt.planners._body import Body
from multicap_bt.planners._layout import wrap

_LEAST_VALID = 0.1  # of a scan's beams
_FEW_RETURNS = 0.4
_MOVED = 0.2  # m or rad, which no working LiDAR can miss
_WIDE = 300  # degrees


class View:
    """It goes by the median scan, so that someone who walks past does not fail a robot."""

    def __init__(self, body: Body, may_be_empty: bool) -> None:
        self._body, self._may_be_empty = body, may_be_empty
        self._scans: list[tuple[float, float, float, int]] = []  # valid, returns, nearest, degrees
        self._same: tuple[bytes, Pose | None] = b"", None  # the last ranges, and where they were first seen
        self._repeats, self._is_frozen = 0, False

    def see(self, scan: Scan, pose: Pose | None) -> None:
        ranges, hit = scan.ranges, np.isfinite(scan.ranges)
        ends = complex(*scan.origin) + ranges[hit] * np.exp(1j * scan.bearings[hit])
        degrees = 10 * len(np.unique(sectors_of(scan.bearings[ranges > 0]) // 10))
        nearest = float(np.abs(ends).min(initial=math.inf))
        self._scans.append((float(np.mean(ranges > 0)), share_of_returns(ranges), nearest, degrees))
        earlier, there = self._same
        if not hit.any() or ranges.tobytes() != earlier:
            self._same = ranges.tobytes(), pose
            return
        self._same, self._repeats = (earlier, there or pose), self._repeats + 1
        if pose and there:
            moved = max(math.dist((pose.x, pose.y), (there.x, there.y)), abs(wrap(pose.yaw - there.yaw)))
            self._is_frozen |= moved > _MOVED

    def remark(self, is_simulated: bool) -> Remark | None:
        if not self._scans:
            return None
        valid, returns, nearest, degrees = map(median, zip(*self._scans, strict=True))
        radius = self._body.radius
        if valid <= _LEAST_VALID:
            return problem("view", "nine in ten beams are invalid. Uncover the LiDAR, and check its driver.")
        if self._is_frozen:
            return problem("view", "its scans stay the same while the robot moves. Restart its driver.")
        if nearest < radius:
            return problem(
                "view",
                f"it sees something {nearest:.2f} m from the centre, within its radius. If that is the "
                f"robot itself, set ros.lidar_blind to {radius:g}; otherwise uncover it, or move the robot.",
            )
        if returns < LEAST_RETURNS and not self._may_be_empty:
            return problem("view", COVERED)
        if returns < _FEW_RETURNS:
            return warning(
                "view",
                f"only {returns:.0%} of its beams have a return, and the rest count as open floor. "
                "If walls are in range there, uncover or clean the LiDAR.",
            )
        if degrees < _WIDE:
            return warning(
                "view",
                f"it sees about {degrees:.0f}° around it. Robots enter only floor that has been seen, and "
                "back off when stuck, so keep people from behind it. "
                "If it does see all round, set robot.lidar_range no further than it truly reaches.",
            )
        if self._repeats > len(self._scans) / 2 and not is_simulated:
            return warning(
                "view", "its scans are identical, which only a simulator's are. Otherwise restart its driver."
            )
        return good("view", f"about {degrees:.0f}°, and nothing within its radius")
