"""What a robot must provide: a few small classes, and the readings that they return.

Every method returns at once. A `read` gives the newest reading, or None while there is none;
the trees judge its age themselves.
"""

from multicap_bt.hardware._devices import (
    Battery,
    Bumper,
    Cliff,
    Clock,
    Devices,
    Drive,
    EmergencyStop,
    Imu,
    Lidar,
    Localiser,
    Radio,
    Store,
    Tool,
    WheelOdometry,
)
from multicap_bt.hardware._readings import ImuReading, Pose, Scan, Twist

__all__ = [
    "Battery",
    "Bumper",
    "Cliff",
    "Clock",
    "Devices",
    "Drive",
    "EmergencyStop",
    "Imu",
    "ImuReading",
    "Lidar",
    "Localiser",
    "Pose",
    "Radio",
    "Scan",
    "Store",
    "Tool",
    "Twist",
    "WheelOdometry",
]
