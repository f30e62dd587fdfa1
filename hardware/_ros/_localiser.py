"""The robot's pose in the map frame, from the user's SLAM."""

import math
from dataclasses import replace
from typing import Any

from geometry_msgs.msg import PoseWithCovarianceStamped
from nav_msgs.msg import Odometry

from multicap_bt.hardware._readings import Pose, Scan
from multicap_bt.hardware._ros._clock import RosClock
from multicap_bt.hardware._ros._frames import Planar, Unusable, compose, invert, is_same_frame, planar
from multicap_bt.hardware._ros._inbox import EventInbox, Inbox, best_effort
from multicap_bt.hardware._ros._track import MOST_LATENCY, Fix, Track
from multicap_bt.hardware._ros._transforms import Transforms
from multicap_bt.hardware._ros._wiring import Wiring

MOST_UNCORRECTED = 2.0  # m driven on odometry alone, after which the SLAM is taken to have died

_ODOMETRY_PER_TICK = 5


class RosLocaliser:
    """A new reading is carried on to the present along the robot's motion, which hides its latency.

    A pose topic may be slow, as AMCL's is: it then corrects the odometry, which fills the gaps.
    """

    def __init__(self, node: Any, clock: RosClock, wiring: Wiring, tf: Transforms | None) -> None:
        self.odom = (
            Inbox(node, Odometry, wiring.odom, best_effort(_ODOMETRY_PER_TICK)) if wiring.odom else None
        )
        is_topic = wiring.pose_source == "pose"
        self.fixes = EventInbox(node, PoseWithCovarianceStamped, wiring.pose) if is_topic else None
        self.problem = ""
        self._clock, self._wiring, self._tf = clock, wiring, tf
        self._wheels, self._in_map = Track(), Track()
        self._pending: Fix | None = None
        self._correction: Planar | None = None  # the odometry's frame in the map's
        self._uncorrected = 0.0
        self._last_stamp: Any = None
        self._pose: Pose | None = None

    def read(self) -> Pose | None:
        try:
            fix = self._next_fix()
        except Unusable as error:
            fix, self.problem = None, str(error)
        if fix:
            self._in_map.add(fix)
            now, stamp, pose = self._clock.now(), fix.stamp, fix.pose
            if 0 < now - stamp <= MOST_LATENCY:
                stamp, pose = now, compose(pose, self._track(stamp).motion(stamp, now))
            self._pose, self.problem = Pose(stamp, *pose, self._wiring.pose_jitter), ""
        return self._pose

    def align(self, scan: Scan) -> Scan:
        """The same points, from the robot's frame as of the last pose that was read.

        Carrying a pose forward is a guess. This undoes it, so that the scan is placed by what was measured.
        """
        if not self._pose or not 0 < abs(scan.stamp - self._pose.stamp) <= 2 * MOST_LATENCY:
            return scan
        stamp = self._pose.stamp
        ahead, left, turn = compose(self._track(stamp).motion(stamp, scan.stamp), (*scan.origin, 0.0))
        return replace(scan, bearings=scan.bearings + turn, origin=(ahead, left), as_of=stamp)

    def _track(self, stamp: float) -> Track:
        """The odometry's while it lasts, since it is smooth and has the velocity."""
        wheels = self._wheels.last
        return self._wheels if wheels and wheels.stamp >= stamp - MOST_LATENCY else self._in_map

    def _next_fix(self) -> Fix | None:
        wheels = self._read_odometry()
        if self._wiring.pose_source == "tf":
            return self._read_tf()
        if not self.fixes:
            return wheels
        if (message := self.fixes.newest()) is not None and self._is_new(message):
            self._pending = self._fix_of(message, self.fixes.topic, in_map=True)
        if not self.odom:
            fix, self._pending = self._pending, None
            return fix
        return self._corrected(wheels, self.fixes.topic) if wheels else None

    def _read_odometry(self) -> Fix | None:
        if not self.odom or not (messages := self.odom.take()):
            return None
        for message in messages:
            fix = self._fix_of(message, self.odom.topic, in_map=self._wiring.pose_source == "odometry")
            twist = message.twist.twist
            velocity = twist.linear.x, twist.linear.y, twist.angular.z
            if last := self._wheels.last:
                self._uncorrected += math.dist(last.pose[:2], fix.pose[:2])
            self._wheels.add(replace(fix, velocity=velocity) if math.isfinite(sum(velocity)) else fix)
        return self._wheels.last

    def _corrected(self, wheels: Fix, topic: str) -> Fix | None:
        if fix := self._pending:
            self._correction = compose(fix.pose, invert(self._wheels.at(fix.stamp)))
            self._pending, self._uncorrected = None, 0.0
        if self._correction is None:
            return None
        if self._uncorrected > MOST_UNCORRECTED:
            raise Unusable(f"{topic}: no pose in the last {MOST_UNCORRECTED:g} m driven. Restart the SLAM.")
        return Fix(wheels.stamp, compose(self._correction, wheels.pose))

    def _read_tf(self) -> Fix | None:
        assert self._tf, "a node does not start with pose_source tf and no tf2_ros"
        try:
            found = self._tf.latest(self._wiring.map_frame, self._wiring.base_frame)
        except Unusable as error:
            raise Unusable(f"{error} Start the SLAM, or set ros.tf, map_frame and base_frame.") from None
        if not self._is_new(found):
            return None
        pose = planar(found.transform.translation, found.transform.rotation)
        return Fix(self._clock.time_of(found.header.stamp), pose)

    def _is_new(self, message: Any) -> bool:
        before, self._last_stamp = self._last_stamp, message.header.stamp
        return before != self._last_stamp

    def _fix_of(self, message: Any, topic: str, in_map: bool) -> Fix:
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
        return Fix(self._clock.time_of(message.header.stamp), pose)
