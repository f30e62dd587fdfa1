"""The LiDAR, from a LaserScan or a PointCloud2 topic."""

from typing import Any

from multicap_bt.hardware._readings import Scan
from multicap_bt.hardware._ros._clouds import from_cloud
from multicap_bt.hardware._ros._frames import Placement, Unusable, is_same_frame
from multicap_bt.hardware._ros._localiser import RosLocaliser
from multicap_bt.hardware._ros._scans import from_laser_scan
from multicap_bt.hardware._ros._silence import LEAST_RETURNS, Silence, share_of_returns
from multicap_bt.hardware._ros._sweeps import Order, Stamps
from multicap_bt.hardware._ros._topics import CLOUD, LASER_SCAN, StampClock, Topics
from multicap_bt.hardware._ros._transforms import Transforms
from multicap_bt.hardware._ros._wiring import Wiring

COVERED = (
    "over nine in ten beams have no return, as from a covered LiDAR. Uncover it. "
    "If nothing is in range, stand something there, or set ros.lidar_open_start to true."
)

_MOUNT = "Set ros.lidar_mount to the LiDAR's [x, y, z, roll, pitch, yaw] on the robot."


class RosLidar:
    """A scan from an unknown place on the robot is refused, never taken to be from its centre.

    So is every scan until one has returns. After that the tree can tell a cover by what has vanished.
    """

    def __init__(
        self,
        topics: Topics,
        clock: StampClock,
        wiring: Wiring,
        tf: Transforms | None,
        localiser: RosLocaliser,
        beams: int,
        reach: float,
        aligns: bool,
    ) -> None:
        self.inbox = topics.stream(CLOUD if wiring.cloud else LASER_SCAN, wiring.cloud or wiring.scan)
        self.problem, self.stamped = "", 0.0  # the last message's stamp
        self.stamps, self.order = Stamps(wiring.lidar_stamp), Order(wiring.lidar_order)
        self._clock, self._wiring, self._tf, self._beams, self._reach = clock, wiring, tf, beams, reach
        self._localiser, self._silence, self._has_seen = localiser, Silence(reach), wiring.lidar_open_start
        self._aligns = aligns
        self._placed: tuple[str, Placement] | None = None
        self._scan: Scan | None = None

    def read(self) -> Scan | None:
        for message in self.inbox.take():
            try:
                scan, self.problem = self._convert(message), ""
                self._scan = self._localiser.align(scan) if self._aligns else scan
            except Unusable as error:
                self.problem = f"{self.inbox.topic}: {error}"
        return self._scan

    def _convert(self, message: Any) -> Scan:
        clock, frame = self._clock, message.header.frame_id
        stamp = self.stamped = clock.time_of(message.header.stamp)
        if not self._placed or self._placed[0] != frame:
            self._placed = frame, self._place(frame)
        if self._wiring.cloud:
            return from_cloud(message, stamp, self._placed[1], self._wiring, self._beams, self._reach)
        scan = from_laser_scan(message, stamp, self._placed[1], self._wiring, self._silence)
        scan = self.stamps.dated(scan, clock.now() - (0.0 if clock.is_simulated else self.inbox.waited))
        self._has_seen = self._has_seen or share_of_returns(scan.ranges) >= LEAST_RETURNS
        if not (self._has_seen or (clock.is_simulated and not scan.sweep_time)):  # a simulator has no cover
            raise Unusable(COVERED)
        return self.order.in_time(scan, self._localiser.track(scan.stamp + scan.sweep_time))

    def _place(self, frame: str) -> Placement:
        base = self._wiring.base_frame
        if is_same_frame(frame, base):  # whoever published it has already applied the mount
            return Placement.of_mount((0, 0, 0, 0, 0, 0))
        if self._wiring.lidar_mount:
            return Placement.of_mount(self._wiring.lidar_mount)
        if not self._tf:
            raise Unusable(f"its frame is {frame!r}, not {base!r}, and tf2_msgs is not installed. {_MOUNT}")
        try:
            return self._tf.latest(base, frame)[1]
        except Unusable as error:
            raise Unusable(f"its frame is {frame!r}, and {error} {_MOUNT}") from None
