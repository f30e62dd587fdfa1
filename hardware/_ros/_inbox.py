"""Subscriptions that are read once a tick, so that a fast sensor costs no callbacks and needs no thread."""

from typing import Any

from rclpy.callback_groups import CallbackGroup
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy


def best_effort(depth: int = 1) -> Any:
    """As a subscriber, it is compatible with every publisher."""
    return QoSProfile(depth=depth, reliability=ReliabilityPolicy.BEST_EFFORT)


def reliable(depth: int = 1) -> Any:
    return QoSProfile(depth=depth, reliability=ReliabilityPolicy.RELIABLE)


def latched(depth: int = 1) -> Any:
    return QoSProfile(
        depth=depth, reliability=ReliabilityPolicy.RELIABLE, durability=DurabilityPolicy.TRANSIENT_LOCAL
    )


class _NeverExecuted(CallbackGroup):  # type: ignore[misc]
    """Keeps an executor from waiting on a subscription, or taking its messages."""

    def can_execute(self, _entity: Any) -> bool:
        return False

    def beginning_execution(self, _entity: Any) -> bool:
        return False

    def ending_execution(self, _entity: Any) -> None:
        pass


class Inbox:
    def __init__(self, node: Any, kind: Any, topic: str, qos: Any) -> None:
        self.kind, self._node, self._depth = kind, node, qos.depth
        self._subscription = node.create_subscription(
            kind, topic, lambda _message: None, qos, callback_group=_NeverExecuted()
        )
        self.topic: str = self._subscription.topic_name  # after remapping

    @property
    def has_publisher(self) -> bool:
        return self._node.count_publishers(self.topic) > 0

    def take(self) -> list[Any]:
        """What has arrived, oldest first. A flood cannot make it more than the queue holds."""
        messages = []
        handle = self._subscription.handle
        with handle:
            for _ in range(self._depth):
                try:
                    taken = handle.take_message(self.kind, False)
                except (RuntimeError, UnicodeError):  # bytes that do not decode as this type
                    continue
                if taken is None:
                    break
                messages.append(taken[0])
        return messages

    def newest(self) -> Any | None:
        messages = self.take()
        return messages[-1] if messages else None


class EventInbox(Inbox):
    """For what is sent rarely: it also gets what a latching publisher sent earlier, though maybe twice.

    It asks for that only once there is such a publisher, as any other would log a QoS mismatch.
    """

    def __init__(self, node: Any, kind: Any, topic: str) -> None:
        super().__init__(node, kind, topic, best_effort(8))
        self._written = topic
        self._earlier: Inbox | None = None

    def take(self) -> list[Any]:
        if not self._earlier and any(
            publisher.qos_profile.durability == DurabilityPolicy.TRANSIENT_LOCAL
            for publisher in self._node.get_publishers_info_by_topic(self.topic)
        ):
            self._earlier = Inbox(self._node, self.kind, self._written, latched())
        return (self._earlier.take() if self._earlier else []) + super().take()
