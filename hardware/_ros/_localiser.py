"""The robot's pose in the map frame, from the user's SLAM."""

from dataclasses import replace
from typing import Any

from multicap_bt.hardware._readings import Pose, Scan
from multicap_bt.hardware._ros._fixes import Fixes
from multicap_bt.hardware._ros._frames import Unusable, compose
from multicap_bt.hardware._ros._odometry import RosOdometry
from multicap_bt.hardware._ros._topics import StampClock, Topics
from multicap_bt.hardware._ros._track import MOST_LATENCY, Fix, Track
from multicap_bt.hardware._ros._transforms import Transforms
from multicap_bt.hardware._ros._wiring import Wiring


class RosLocaliser:
    """A new reading is carried on to the present along the robot's motion, which hides its latency."""

    def __init__(self, topics: Topics, clock: StampClock, wiring: Wiring, tf: Transforms | None) -> None:
        frame = wiring.map_frame if wiring.pose_source == "odometry" else None
        self.odom = RosOdometry(topics, clock, wiring.odom, frame) if wiring.odom else None
        self.fixes = Fixes(topics, clock, wiring, tf, self.odom) if wiring.pose_source == "pose" else None
        self.in_map = Track()  # as measured
        self.problem = ""
        self._clock, self._wiring, self._tf = clock, wiring, tf
        self._chain: tuple[Any, Fix] | None = None  # the last from tf, with its header's stamp
        self._pose: Pose | None = None

    def read(self) -> Pose | None:
        try:
            fix = self._newest_fix()
        except Unusable as error:
            fix, self.problem = None, str(error)
        if fix and fix != self.in_map.last:
            self.in_map.add(fix)
            now, stamp, pose = self._clock.now(), fix.stamp, fix.pose
            if 0 < now - stamp <= MOST_LATENCY and (track := self.track(stamp)):
                stamp, pose = now, compose(pose, track.motion(stamp, now))
            self._pose, self.problem = Pose(stamp, *pose, self._wiring.pose_jitter), ""
        return self._pose

    def align(self, scan: Scan) -> Scan:
        """The same points, from the robot's frame as of the last pose that was read.

        Carrying a pose forward is a guess. This undoes it, so that the scan is placed by what was measured.
        A sweep that takes time has no one frame, and is left as it is.
        """
        if (
            not self._pose
            or scan.sweep_time
            or not 0 < abs(scan.stamp - self._pose.stamp) <= 2 * MOST_LATENCY
        ):
            return scan
        stamp = self._pose.stamp
        motion = (self.track(stamp) or self.in_map).motion(stamp, scan.stamp)
        ahead, left, turn = compose(motion, (*scan.origin, 0.0))
        return replace(scan, bearings=scan.bearings + turn, origin=(ahead, left), as_of=stamp)

    def track(self, stamp: float) -> Track | None:
        """One that reaches a time. The odometry's while it lasts, since it is smooth and has the velocity."""
        tracks = [self.odom.track, self.in_map] if self.odom else [self.in_map]
        return next((each for each in tracks if each.last and each.last.stamp >= stamp - MOST_LATENCY), None)

    def _newest_fix(self) -> Fix | None:
        if self.odom:
            self.odom.read()
        if self._wiring.pose_source == "tf":
            return self._read_tf()
        if self.odom and self.odom.problem:
            raise Unusable(self.odom.problem)
        if self.fixes:
            return self.fixes.read()
        return self.odom.track.last if self.odom else None

    def _read_tf(self) -> Fix:
        assert self._tf, "a node does not start with pose_source tf and no tf2_msgs"
        try:
            stamp, placement = self._tf.latest(self._wiring.map_frame, self._wiring.base_frame)
            if stamp is None:
                raise Unusable(f"nothing moves between {self._wiring.map_frame!r} and the robot in tf.")
        except Unusable as error:
            raise Unusable(f"{error} Start the SLAM, or set ros.tf, map_frame and base_frame.") from None
        if not self._chain or stamp != self._chain[0]:
            self._chain = stamp, Fix(self._clock.time_of(stamp), placement.planar)
        return self._chain[1]
