"""The IMU."""

import math
from typing import Any

from multicap_bt.hardware._readings import ImuReading
from multicap_bt.hardware._ros._frames import Unusable, yaw_of
from multicap_bt.hardware._ros._topics import IMU, StampClock, Topics

_ABSENT = -1  # as the first entry of a covariance


class RosImu:
    """With no gyro in the message, the turn rate comes from the change of its orientation."""

    def __init__(self, topics: Topics, clock: StampClock, topic: str) -> None:
        self.inbox, self.problem = topics.stream(IMU, topic), ""
        self._clock = clock
        self._heading: tuple[float, float] | None = None  # stamp, yaw
        self._reading: ImuReading | None = None

    def read(self) -> ImuReading | None:
        for message in self.inbox.take():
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
