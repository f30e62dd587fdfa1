"""What the drivers need of ROS, which a live node and a bag can both give."""

from typing import Any, Protocol

BATTERY = "sensor_msgs/msg/BatteryState"
BOOL = "std_msgs/msg/Bool"
CLOUD = "sensor_msgs/msg/PointCloud2"
IMU = "sensor_msgs/msg/Imu"
LASER_SCAN = "sensor_msgs/msg/LaserScan"
ODOMETRY = "nav_msgs/msg/Odometry"
POSE = "geometry_msgs/msg/PoseWithCovarianceStamped"
RANGE = "sensor_msgs/msg/Range"
TF = "tf2_msgs/msg/TFMessage"
TWIST = "geometry_msgs/msg/Twist"
TWIST_STAMPED = "geometry_msgs/msg/TwistStamped"


class Subscription(Protocol):
    topic: str
    waited: float  # s that the last message taken had lain in the queue, or 0 if that is not known

    @property
    def has_publisher(self) -> bool: ...

    @property
    def is_latched(self) -> bool: ...

    def take(self) -> list[Any]:
        """What has arrived, oldest first."""


class Topics(Protocol):
    """Each method raises ImportError if the type of message is not installed."""

    def stream(self, kind: str, topic: str, depth: int = 1) -> Subscription:
        """For what is sent often. It keeps the newest `depth` messages."""

    def events(self, kind: str, topic: str) -> Subscription:
        """For what is sent rarely. A message may come twice, or after a newer one."""

    def statics(self, kind: str, topic: str) -> Subscription:
        """For what is sent once, and latched."""


class StampClock(Protocol):
    is_simulated: bool

    def now(self) -> float: ...

    def time_of(self, stamp: Any) -> float:
        """A header's stamp on this clock."""


def seconds_of(stamp: Any) -> float:
    return stamp.sec + stamp.nanosec / 1e9
