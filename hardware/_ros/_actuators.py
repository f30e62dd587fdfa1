"""The drive and the tool."""

import math
from collections.abc import Callable
from typing import Any

from geometry_msgs import msg as geometry
from rclpy.duration import Duration
from std_msgs.msg import Bool

from multicap_bt.hardware._readings import Twist
from multicap_bt.hardware._ros._inbox import reliable
from multicap_bt.hardware._ros._wiring import Wiring

_DELIVERY = Duration(seconds=1)


def velocity_type(wiring: Wiring) -> Any:
    return geometry.TwistStamped if wiring.cmd_vel_stamped else geometry.Twist


class RosDrive:
    """Reliable, which suits every subscriber, and never latched, so that no base gets an old command."""

    def __init__(self, node: Any, stamp: Callable[[], Any], wiring: Wiring) -> None:
        self.publisher = node.create_publisher(velocity_type(wiring), wiring.cmd_vel, reliable())
        self._stamp, self._message = stamp, velocity_type(wiring)()
        self._twist, self._is_stamped = self._message, wiring.cmd_vel_stamped
        if self._is_stamped:
            self._twist, self._message.header.frame_id = self._message.twist, wiring.base_frame

    def command(self, twist: Twist) -> None:
        if not math.isfinite(twist.forward + twist.sideways + twist.turn):
            twist = Twist()
        self._twist.linear.x, self._twist.linear.y = float(twist.forward), float(twist.sideways)
        self._twist.angular.z = float(twist.turn)
        if self._is_stamped:
            self._message.header.stamp = self._stamp()
        self.publisher.publish(self._message)


class RosTool:
    def __init__(self, node: Any, topic: str) -> None:
        self.publisher = node.create_publisher(Bool, topic, reliable())
        self._messages = {on: Bool(data=on) for on in (False, True)}

    def switch(self, on: bool) -> None:
        self.publisher.publish(self._messages[bool(on)])


class Actuators:
    """Leaving its `with` block, for whatever reason, stops the drive and the tool."""

    def __init__(self, node: Any, stamp: Callable[[], Any], wiring: Wiring) -> None:
        self.drive = RosDrive(node, stamp, wiring)
        self.tool = RosTool(node, wiring.tool) if wiring.tool else None

    def __enter__(self) -> "Actuators":
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    @property
    def topics(self) -> tuple[str, str | None]:
        """The drive's and the tool's, after remapping."""
        return self.drive.publisher.topic_name, self.tool.publisher.topic_name if self.tool else None

    def stop(self) -> None:
        """It waits a moment for delivery, since the process may be about to end."""
        self.drive.command(Twist())
        if self.tool:
            self.tool.switch(False)
            self.tool.publisher.wait_for_all_acked(_DELIVERY)
        self.drive.publisher.wait_for_all_acked(_DELIVERY)
