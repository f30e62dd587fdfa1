"""One robot's devices on a live node."""

from typing import Any

from multicap_bt.hardware._devices import Devices, Radio
from multicap_bt.hardware._ros._actuators import Actuators
from multicap_bt.hardware._ros._clock import RosClock
from multicap_bt.hardware._ros._drivers import Drivers
from multicap_bt.hardware._ros._inbox import LiveTopics
from multicap_bt.hardware._ros._wiring import Wiring


class Sensors(Drivers):
    def __init__(self, node: Any, clock: RosClock, wiring: Wiring, beams: int, reach: float) -> None:
        super().__init__(LiveTopics(node), clock, wiring, beams, reach)
        self._clock = clock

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
            wheel_odometry=self.wheels,
            bumper=self.bumper,
            cliff=self.cliff,
        )
