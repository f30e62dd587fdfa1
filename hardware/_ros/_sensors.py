"""The IMU, the battery and the emergency stop."""

import math
from typing import Any

from sensor_msgs.msg import BatteryState, Imu
from std_msgs.msg import Bool

from multicap_bt.hardware._readings import ImuReading
from multicap_bt.hardware._ros._clock import RosClock
from multicap_bt.hardware._ros._frames import Unusable, yaw_of
from multicap_bt.hardware._ros._inbox import EventInbox, Inbox, best_effort

_ABSENT = -1  # as the first entry of a covariance
_BATTERY_KEEPS = 60.0  # s


class RosImu:
    """With no gyro in the message, the turn rate comes from the change of its orientation."""

    def __init__(self, node: Any, clock: RosClock, topic: str) -> None:
        self.inbox, self.problem = Inbox(node, Imu, topic, best_effort()), ""
        self._clock = clock
        self._heading: tuple[float, float] | None = None  # stamp, yaw
        self._reading: ImuReading | None = None

    def read(self) -> ImuReading | None:
        if (message := self.inbox.newest()) is not None:
            stamp = self._clock.time_of(message.header.stamp)
            try:
                self._reading, self.problem = ImuReading(stamp, self._turn_rate(message, stamp)), ""
            except Unusable as error:
                self.problem = f"{self.inbox.topic}: {error}"
        return self._reading

    def _turn_rate(self, message: Any, stamp: float) -> float:
        if message.angular_velocity_covariance[0] != _ABSENT:
            return float(message.angular_velocity.z)
        if message.orientation_covariance[0] == _ABSENT:
            raise Unusable("it has no angular velocity or orientation. Name another, or write `imu: none`.")
        before, yaw = self._heading, yaw_of(message.orientation)
        self._heading = stamp, yaw
        if not before or stamp <= before[0]:
            return 0.0
        return math.remainder(yaw - before[1], math.tau) / (stamp - before[0])


class RosBattery:
    def __init__(self, node: Any, clock: RosClock, topic: str) -> None:
        self.inbox, self.problem = Inbox(node, BatteryState, topic, best_effort()), ""
        self._clock, self._heard_at = clock, -math.inf
        self._charge: float | None = None

    def read(self) -> float | None:
        if (message := self.inbox.newest()) is not None:
            share, self._heard_at, self.problem = message.percentage, self._clock.now(), ""
            if math.isnan(share) and message.capacity > 0:
                share = message.charge / message.capacity
            self._charge = min(share, 1.0) if 0 <= share <= 1.05 else None
            if self._charge is None:
                self.problem = (
                    f"{self.inbox.topic}: its percentage is {share:g}, not 0 to 1, so it is ignored. "
                    "Mend the driver, or write `battery: none`."
                )
        return self._charge if self._clock.now() - self._heard_at <= _BATTERY_KEEPS else None


class RosEmergencyStop:
    """True is pressed. A required one also counts as pressed until it is heard, and once it has gone."""

    def __init__(self, node: Any, topic: str, required: bool) -> None:
        self.inbox, self.problem = EventInbox(node, Bool, topic), ""
        self._required = required
        self._state: bool | None = None

    def pressed(self) -> bool:
        states = [bool(message.data) for message in self.inbox.take()]
        if states:
            self._state = states[-1]
        elif self._required and not self.inbox.has_publisher:
            self._state = None
        is_missing = self._required and self._state is None
        self.problem = (
            f"{self.inbox.topic}: not heard, so it counts as pressed. Publish it latched, or repeatedly."
            if is_missing
            else ""
        )
        # A press that was released again within one tick still stops the drive for that tick.
        return is_missing or bool(self._state) or any(states)
