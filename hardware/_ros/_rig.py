"""All the sensors of one robot."""

from contextlib import suppress
from typing import Any

from multicap_bt.hardware._devices import Devices, Radio
from multicap_bt.hardware._ros._actuators import Actuators
from multicap_bt.hardware._ros._clock import RosClock
from multicap_bt.hardware._ros._lidar import RosLidar
from multicap_bt.hardware._ros._localiser import RosLocaliser
from multicap_bt.hardware._ros._sensors import RosBattery, RosEmergencyStop, RosImu
from multicap_bt.hardware._ros._transforms import Transforms
from multicap_bt.hardware._ros._wiring import Wiring


class Sensors:
    """The drivers that only listen. Raises ImportError if the pose needs tf2 and it is not there."""

    def __init__(self, node: Any, clock: RosClock, wiring: Wiring, beams: int, reach: float) -> None:
        self._clock, tf = clock, None
        if wiring.pose_source == "tf":
            tf = Transforms(node, wiring.tf, moving=True)
        elif not wiring.lidar_mount:
            with suppress(ImportError):
                tf = Transforms(node, wiring.tf, moving=False)
        self.localiser = RosLocaliser(node, clock, wiring, tf)
        self.lidar = RosLidar(node, clock, wiring, tf, beams, reach, self.localiser.align)
        self.imu = RosImu(node, clock, wiring.imu) if wiring.imu else None
        self.battery = RosBattery(node, clock, wiring.battery) if wiring.battery else None
        stop, required = wiring.emergency_stop, wiring.emergency_stop_required
        self.emergency_stop = RosEmergencyStop(node, stop, required) if stop else None

    @property
    def problems(self) -> list[str]:
        """Why messages that did arrive gave no reading."""
        drivers = self.lidar, self.localiser, self.imu, self.battery, self.emergency_stop
        return [driver.problem for driver in drivers if driver and driver.problem]

    def are_heard(self) -> bool:
        """Whether each that the tree cannot do without has given a reading."""
        readings = [driver.read() for driver in (self.localiser, self.lidar, self.imu) if driver]
        if self.emergency_stop:
            self.emergency_stop.pressed()  # so that one that is latched is known by the first tick
        return all(readings)

    def devices(self, actuators: Actuators, radio: Radio) -> Devices:
        return Devices(
            clock=self._clock,
            radio=radio,
            lidar=self.lidar,
            localiser=self.localiser,
            drive=actuators.drive,
            imu=self.imu,
            tool=actuators.tool,
            battery=self.battery,
            emergency_stop=self.emergency_stop,
        )
