"""The LiDAR, from a LaserScan or a PointCloud2 topic."""

from collections.abc import Callable
from typing import Any

from sensor_msgs.msg import LaserScan, PointCloud2

from multicap_bt.hardware._readings import Scan
from multicap_bt.hardware._ros._clock import RosClock
from multicap_bt.hardware._ros._frames import Placement, Unusable, is_same_frame
from multicap_bt.hardware._ros._inbox import Inbox, best_effort
from multicap_bt.hardware._ros._scans import from_cloud, from_laser_scan
from multicap_bt.hardware._ros._transforms import Transforms
from multicap_bt.hardware._ros._wiring import Wiring

_MOUNT = "Set ros.lidar_mount to the LiDAR's [x, y, z, roll, pitch, yaw] on the robot."


class RosLidar:
    """A scan from an unknown place on the robot is refused, never taken to be from its centre."""

    def __init__(
        self,
        node: Any,
        clock: RosClock,
        wiring: Wiring,
        tf: Transforms | None,
        beams: int,
        reach: float,
        align: Callable[[Scan], Scan],
    ) -> None:
        kind = PointCloud2 if wiring.cloud else LaserScan
        self.inbox = Inbox(node, kind, wiring.cloud or wiring.scan, best_effort())
        self.problem = ""
        self._clock, self._wiring, self._tf, self._beams, self._reach = clock, wiring, tf, beams, reach
        self._align = align
        self._placed: tuple[str, Placement] | None = None
        self._scan: Scan | None = None

    def read(self) -> Scan | None:
        if (message := self.inbox.newest()) is not None:
            try:
                self._scan, self.problem = self._align(self._convert(message)), ""
            except Unusable as error:
                self.problem = f"{self.inbox.topic}: {error}"
        return self._scan

    def _convert(self, message: Any) -> Scan:
        stamp, frame = self._clock.time_of(message.header.stamp), message.header.frame_id
        if not self._placed or self._placed[0] != frame:
            self._placed = frame, self._place(frame)
        if self._wiring.cloud:
            return from_cloud(message, stamp, self._placed[1], self._wiring, self._beams, self._reach)
        return from_laser_scan(message, stamp, self._placed[1], self._wiring)

    def _place(self, frame: str) -> Placement:
        base = self._wiring.base_frame
        if is_same_frame(frame, base):  # whoever published it has already applied the mount
            return Placement.of_mount((0, 0, 0, 0, 0, 0))
        if self._wiring.lidar_mount:
            return Placement.of_mount(self._wiring.lidar_mount)
        if not self._tf:
            raise Unusable(f"its frame is {frame!r}, not {base!r}, and tf2_ros is not installed. {_MOUNT}")
        try:
            return Placement.of_transform(self._tf.latest(base, frame).transform)
        except Unusable as error:
            raise Unusable(f"its frame is {frame!r}, and {error} {_MOUNT}") from None
