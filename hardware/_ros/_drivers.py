"""All the sensors of one robot, on whatever gives their messages."""

from contextlib import suppress

from multicap_bt.hardware._ros._battery import RosBattery
from multicap_bt.hardware._ros._imu import RosImu
from multicap_bt.hardware._ros._lidar import RosLidar
from multicap_bt.hardware._ros._localiser import RosLocaliser
from multicap_bt.hardware._ros._odometry import RosOdometry
from multicap_bt.hardware._ros._switches import RosCliff, RosSwitch
from multicap_bt.hardware._ros._topics import StampClock, Topics
from multicap_bt.hardware._ros._transforms import Transforms
from multicap_bt.hardware._ros._wiring import Wiring


class Drivers:
    """Raises ImportError if the pose is to come from tf, and its messages are not installed."""

    def __init__(
        self,
        topics: Topics,
        clock: StampClock,
        wiring: Wiring,
        beams: int,
        reach: float,
        is_recorded: bool = False,
    ) -> None:
        """A bag's mount may be among the moving frames, as in ROS 1. Its scans can wait for their poses."""
        tf = None
        if wiring.pose_source == "tf":
            tf = Transforms(topics, wiring.tf, moving=True)
        elif wiring.pose_source == "pose" or not wiring.lidar_mount:
            with suppress(ImportError):
                tf = Transforms(topics, wiring.tf, moving=is_recorded or wiring.pose_source == "pose")
        self.localiser = RosLocaliser(topics, clock, wiring, tf)
        self.lidar = RosLidar(topics, clock, wiring, tf, self.localiser, beams, reach, not is_recorded)
        self.wheels = self.localiser.odom if wiring.pose_source != "odometry" else None
        if wiring.wheel_odom:
            self.wheels = RosOdometry(topics, clock, wiring.wheel_odom)
        self.imu = RosImu(topics, clock, wiring.imu) if wiring.imu else None
        self.battery = (
            RosBattery(topics, clock, wiring.battery, wiring.battery_scale) if wiring.battery else None
        )
        stop, required = wiring.emergency_stop, wiring.emergency_stop_required
        self.emergency_stop = RosSwitch(topics, stop, required) if stop else None
        self.bumper = RosSwitch(topics, wiring.bumper) if wiring.bumper else None
        self.cliff = RosCliff(topics, wiring.cliff, wiring.cliff_range) if wiring.cliff else None

    @property
    def problems(self) -> list[str]:
        """Why messages that did arrive gave no reading."""
        drivers = self.lidar, self.localiser, self.wheels, self.imu, self.battery, self.emergency_stop
        return list(dict.fromkeys(driver.problem for driver in drivers if driver and driver.problem))

    def are_heard(self) -> bool:
        """Whether each that the tree cannot do without has given a reading."""
        readings = [driver.read() for driver in (self.localiser, self.lidar, self.imu) if driver]
        if self.emergency_stop:
            self.emergency_stop.pressed()  # so that one that is latched is known by the first tick
        return all(readings)
