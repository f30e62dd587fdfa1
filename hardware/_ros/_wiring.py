"""Where one robot's devices are on the ROS graph, and how its LiDAR is mounted."""

from dataclasses import dataclass
from typing import Literal

PoseSource = Literal["odometry", "pose", "tf"]
Meaning = Literal["no_return", "invalid"]
SweepStamp = Literal["auto", "start", "end"]
BeamOrder = Literal["auto", "as_sent", "reversed"]
BatteryScale = Literal["auto", "fraction", "percent"]
Mount = tuple[float, float, float, float, float, float]  # x, y, z, roll, pitch, yaw in the base frame


@dataclass(frozen=True)
class Wiring:
    """A topic without a leading slash lies in the namespace. None means that there is no such device."""

    namespace: str = "/{name}"
    map_frame: str = "map"
    base_frame: str = "base_link"
    scan: str = "scan"
    cloud: str | None = None  # takes the place of `scan`
    lidar_mount: Mount | None = None  # None: the base frame itself, or else from tf
    lidar_heights: tuple[float, float] = (0.1, 1.0)  # the band of a cloud that counts, in the base frame
    lidar_blind: float = 0.0  # m from the robot's centre within which a return is its own body
    lidar_zero: Meaning = "no_return"
    lidar_nan: Meaning = "no_return"
    lidar_open_start: bool = False  # whether it may start with nothing in range, which is how a cover looks
    lidar_sweep: float | None = None  # s from the first beam to the last; None: as the message says
    lidar_stamp: SweepStamp = "auto"
    lidar_order: BeamOrder = "auto"
    pose_source: PoseSource = "odometry"
    odom: str | None = "odom"
    wheel_odom: str | None = None  # None: `odom`, unless the pose comes from that
    pose: str = "pose"
    tf: str = "/tf"
    pose_jitter: float = 0.01
    imu: str | None = "imu"
    cmd_vel: str = "cmd_vel"
    cmd_vel_stamped: bool = False
    tool: str | None = "tool"
    battery: str | None = "battery_state"
    battery_scale: BatteryScale = "auto"
    emergency_stop: str | None = "emergency_stop"
    emergency_stop_required: bool = False
    bumper: str | None = None
    cliff: str | None = None
    cliff_range: float | None = None  # m; with it, `cliff` is a Range, and a longer one is a drop
    start: tuple[float, float, float] | None = None  # no key: where the mission has the robot begin

    def resolve(self, topic: str) -> str:
        return topic if topic.startswith("/") else f"{self.namespace.rstrip('/')}/{topic}"


def ros_name(name: str) -> str:
    """A station's name in the few characters that ROS allows. A plain name is kept as it is."""
    token = "".join(c if c.isascii() and (c.isalnum() or c == "_") else f"_x{ord(c):x}" for c in name)
    return token if token[0].isalpha() else f"n{token}"
