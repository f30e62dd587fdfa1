"""The drive and the tool."""

import math
from typing import Any

from geometry_msgs import msg as geometry
from std_msgs.msg import Bool

from multicap_bt.hardware._readings import Twist
from multicap_bt.hardware._ros._clock import RosClock
from multicap_bt.hardware._ros._inbox import reliable
from multicap_bt.hardware._ros._wiring import Wiring


def velocity_type(wiring: Wiring) -> Any:
    return geometry.TwistStamped if wiring.cmd_vel_stamped else geometry.Twist


class RosDrive:
    """Reliable, which suits every subscriber, and never latched, so that no base gets an old command."""

    def __init__(self, node: Any, clock: RosClock, wiring: Wiring) -> None:
        self.publisher = node.create_publisher(velocity_type(wiring), wiring.cmd_vel, reliable())
        self._clock, self._message = clock, velocity_type(wiring)()
        self._twist, self._is_stamped = self._message, wiring.cmd_vel_stamped
        if self._is_stamped:
            self._twist, self._message.header.frame_id = self._message.twist, wiring.base_frame

    def command(self, twist: Twist) -> None:
        if not math.isfinite(twist.forward + twist.sideways + twist.turn):
            twist = Twist()
        self._twist.linear.x, self._twist.linear.y = float(twist.forward), float(twist.sideways)
        self._twist.angular.z = float(twist.turn)
        if self._is_stamped:
            self._message.header.stamp = self._clock.stamp()
        self.publisher.publish(self._message)


class RosTool:
    def __init__(self, node: Any, topic: str) -> None:
        self.publisher = node.create_publisher(Bool, topic, reliable())
        self._messages = {on: Bool(data=on) for on in (False, True)}

    def switch(self, on: bool) -> None:
        self.publisher.publish(self._messages[bool(on)])
