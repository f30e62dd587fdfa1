"""The robot's pose in the map frame, from the user's SLAM."""

import math
from collections import deque
from dataclasses import dataclass
from typing import Any

from geometry_msgs.msg import PoseWithCovarianceStamped
from nav_msgs.msg import Odometry

from multicap_bt.hardware._readings import Pose
from multicap_bt.hardware._ros._clock import RosClock
from multicap_bt.hardware._ros._frames import Planar, Unusable, compose, invert, is_same_frame, moved, planar
from multicap_bt.hardware._ros._inbox import EventInbox, Inbox, best_effort
from multicap_bt.hardware._ros._transforms import Transforms
from multicap_bt.hardware._ros._wiring import Wiring

MOST_UNCORRECTED = 2.0  # m driven on odometry alone, after which the SLAM is taken to have died

_MOST_LATENCY = 0.3  # s; an older reading keeps its stamp, so that the tree sees it as stale
_HISTORY = 200  # odometry readings, about one a tick


@dataclass(frozen=True)
class _Fix:
    stamp: float
    pose: Planar
    velocity: Planar = (0.0, 0.0, 0.0)


class RosLocaliser:
    """A new reading is carried on to the present along the odometry's twist, which hides its latency.

    A pose topic may be slow, as AMCL's is: it then corrects the odometry, which fills the gaps.
    """

    def __init__(self, node: Any, clock: RosClock, wiring: Wiring, tf: Transforms | None) -> None:
        self.odom = Inbox(node, Odometry, wiring.odom, best_effort()) if wiring.odom else None
        is_topic = wiring.pose_source == "pose"
        self.fixes = EventInbox(node, PoseWithCovarianceStamped, wiring.pose) if is_topic else None
        self.problem = ""
        self._clock, self._wiring, self._tf = clock, wiring, tf
        self._wheels: deque[_Fix] = deque(maxlen=_HISTORY)
        self._pending: _Fix | None = None
        self._correction: Planar | None = None  # the odometry's frame in the map's
        self._uncorrected = 0.0
        self._tf_stamp: Any = None
        self._pose: Pose | None = None

    def read(self) -> Pose | None:
        try:
            fix = self._next_fix()
        except Unusable as error:
            fix, self.problem = None, str(error)
        if fix:
            now, stamp, pose = self._clock.now(), fix.stamp, fix.pose
            if 0 < now - stamp <= _MOST_LATENCY:
                stamp, pose = now, moved(pose, fix.velocity, now - stamp)
            self._pose, self.problem = Pose(stamp, *pose, self._wiring.pose_jitter), ""
        return self._pose

    def _next_fix(self) -> _Fix | None:
        wheels = self._read_odometry()
        if self._wiring.pose_source == "tf":
            return self._read_tf()
        if not self.fixes:
            return wheels
        if (message := self.fixes.newest()) is not None:
            self._pending = self._fix_of(message, self.fixes.topic, in_map=True)
        if not self.odom:
            fix, self._pending = self._pending, None
            return fix
        return self._corrected(wheels, self.fixes.topic) if wheels else None

    def _read_odometry(self) -> _Fix | None:
        if not self.odom or (message := self.odom.newest()) is None:
            return None
        fix = self._fix_of(message, self.odom.topic, in_map=self._wiring.pose_source == "odometry")
        twist = message.twist.twist
        velocity = twist.linear.x, twist.linear.y, twist.angular.z
        if self._wheels:
            self._uncorrected += math.dist(self._wheels[-1].pose[:2], fix.pose[:2])
        self._wheels.append(_Fix(fix.stamp, fix.pose, velocity) if math.isfinite(sum(velocity)) else fix)
        return self._wheels[-1]

    def _corrected(self, wheels: _Fix, topic: str) -> _Fix | None:
        if fix := self._pending:
            then = min(self._wheels, key=lambda earlier: abs(earlier.stamp - fix.stamp))
            gap = max(-_MOST_LATENCY, min(fix.stamp - then.stamp, _MOST_LATENCY))
            self._correction = compose(fix.pose, invert(moved(then.pose, then.velocity, gap)))
            self._pending, self._uncorrected = None, 0.0
        if self._correction is None:
            return None
        if self._uncorrected > MOST_UNCORRECTED:
            raise Unusable(f"{topic}: no pose in the last {MOST_UNCORRECTED:g} m driven. Restart the SLAM.")
        return _Fix(wheels.stamp, compose(self._correction, wheels.pose), wheels.velocity)

    def _read_tf(self) -> _Fix | None:
        assert self._tf, "a node does not start with pose_source tf and no tf2_ros"
        try:
            found = self._tf.latest(self._wiring.map_frame, self._wiring.base_frame)
        except Unusable as error:
            raise Unusable(f"{error} Start the SLAM, or set ros.tf, map_frame and base_frame.") from None
        if found.header.stamp == self._tf_stamp:
            return None
        self._tf_stamp, stamp = found.header.stamp, self._clock.time_of(found.header.stamp)
        pose = planar(found.transform.translation, found.transform.rotation)
        if self._wheels and abs(self._wheels[-1].stamp - stamp) <= _MOST_LATENCY:
            return _Fix(stamp, pose, self._wheels[-1].velocity)
        return _Fix(stamp, pose)

    def _fix_of(self, message: Any, topic: str, in_map: bool) -> _Fix:
        frame, wanted = message.header.frame_id, self._wiring.map_frame
        if in_map and not is_same_frame(frame, wanted):
            raise Unusable(
                f"{topic}: its frame is {frame!r}, not the team's {wanted!r}. Wheel odometry drifts: "
                "set ros.pose_source to tf or pose, or set ros.map_frame if the team does share that frame."
            )
        try:
            pose = planar(message.pose.pose.position, message.pose.pose.orientation)
        except Unusable as error:
            raise Unusable(f"{topic}: {error}") from None
        return _Fix(self._clock.time_of(message.header.stamp), pose)
