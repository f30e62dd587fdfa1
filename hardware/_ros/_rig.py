"""All the drivers of one robot."""

from contextlib import suppress
from typing import Any

from rclpy.duration import Duration

from multicap_bt.hardware._devices import Devices, Radio
from multicap_bt.hardware._readings import Twist
from multicap_bt.hardware._ros._actuators import RosDrive, RosTool
from multicap_bt.hardware._ros._clock import RosClock
from multicap_bt.hardware._ros._lidar import RosLidar
from multicap_bt.hardware._ros._localiser import RosLocaliser
from multicap_bt.hardware._ros._sensors import RosBattery, RosEmergencyStop, RosImu
from multicap_bt.hardware._ros._transforms import Transforms
from multicap_bt.hardware._ros._wiring import Wiring

_DELIVERY = Duration(seconds=1)


class Sensors:
    """The drivers that only listen. Raises ImportError if the pose needs tf2 and it is not there."""

    def __init__(self, node: Any, clock: RosClock, wiring: Wiring, beams: int, reach: float) -> None:
        tf = None
        if wiring.pose_source == "tf":
            tf = Transforms(node, wiring.tf, moving=True)
        elif not wiring.lidar_mount:
            with suppress(ImportError):
                tf = Transforms(node, wiring.tf, moving=False)
        self.lidar = RosLidar(node, clock, wiring, tf, beams, reach)
        self.localiser = RosLocaliser(node, clock, wiring, tf)
        self.imu = RosImu(node, clock, wiring.imu) if wiring.imu else None
        self.battery = RosBattery(node, clock, wiring.battery) if wiring.battery else None
        stop, required = wiring.emergency_stop, wiring.emergency_stop_required
        self.emergency_stop = RosEmergencyStop(node, stop, required) if stop else None

    @property
    def problems(self) -> list[str]:
        """Why messages that did arrive gave no reading."""
        drivers = self.lidar, self.localiser, self.imu, self.battery, self.emergency_stop
        return [driver.problem for driver in drivers if driver and driver.problem]


class Rig:
    """Leaving its `with` block, for whatever reason, stops the drive and the tool."""

    def __init__(self, node: Any, clock: RosClock, wiring: Wiring, sensors: Sensors, radio: Radio) -> None:
        self._drive = RosDrive(node, clock, wiring)
        self._tool = RosTool(node, wiring.tool) if wiring.tool else None
        self.devices = Devices(
            clock=clock,
            radio=radio,
            lidar=sensors.lidar,
            localiser=sensors.localiser,
            drive=self._drive,
            imu=sensors.imu,
            tool=self._tool,
            battery=sensors.battery,
            emergency_stop=sensors.emergency_stop,
        )

    def __enter__(self) -> Devices:
        return self.devices

    def __exit__(self, *_: object) -> None:
        self._drive.command(Twist())
        if self._tool:
            self._tool.switch(False)
            self._tool.publisher.wait_for_all_acked(_DELIVERY)
        self._drive.publisher.wait_for_all_acked(_DELIVERY)
