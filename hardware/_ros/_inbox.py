"""Subscriptions that are read once a tick, so that a fast sensor costs no callbacks and needs no thread."""

import time
from importlib import import_module
from typing import Any

from rclpy.callback_groups import CallbackGroup
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

_EVENTS = 8
_STATICS = 100
_LOOK_EVERY = 0.5  # s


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
        self.waited = 0.0

    @property
    def has_publisher(self) -> bool:
        return self._node.count_publishers(self.topic) > 0

    @property
    def is_latched(self) -> bool:
        offers = (each.qos_profile for each in self._node.get_publishers_info_by_topic(self.topic))
        return any(offer.durability == DurabilityPolicy.TRANSIENT_LOCAL for offer in offers)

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
                received = taken[1].get("received_timestamp")  # not every middleware says
                self.waited = max(time.time() - received / 1e9, 0.0) if received else 0.0
        return messages

    def newest(self) -> Any | None:
        messages = self.take()
        return messages[-1] if messages else None


class EventInbox(Inbox):
    """For what is sent rarely, and so must not be missed. A message may come twice.

    It also subscribes reliably, and for what was latched earlier, but only once a publisher offers
    that: any other would log a QoS mismatch.
    """

    def __init__(self, node: Any, kind: Any, topic: str) -> None:
        super().__init__(node, kind, topic, best_effort(_EVENTS))
        self._written, self._look_at = topic, 0.0
        self._surer: dict[bool, Inbox] = {}  # by whether it is latched

    def take(self) -> list[Any]:
        if (now := time.monotonic()) >= self._look_at:  # asking the graph takes as long as reading a scan
            self._look_at = now + _LOOK_EVERY
            self._match_publishers()
        # The reliable ones come last, since the last that they hold is the last that was sent.
        return [*super().take(), *(message for inbox in self._surer.values() for message in inbox.take())]

    def _match_publishers(self) -> None:
        for publisher in self._node.get_publishers_info_by_topic(self.topic):
            offered = publisher.qos_profile
            is_latched = offered.durability == DurabilityPolicy.TRANSIENT_LOCAL
            if offered.reliability == ReliabilityPolicy.RELIABLE and is_latched not in self._surer:
                qos = latched() if is_latched else reliable(_EVENTS)
                self._surer[is_latched] = Inbox(self._node, self.kind, self._written, qos)


class LiveTopics:
    def __init__(self, node: Any) -> None:
        self._node = node

    def stream(self, kind: str, topic: str, depth: int = 1) -> Inbox:
        return Inbox(self._node, message_class(kind), topic, best_effort(depth))

    def events(self, kind: str, topic: str) -> Inbox:
        return EventInbox(self._node, message_class(kind), topic)

    def statics(self, kind: str, topic: str) -> Inbox:
        return Inbox(self._node, message_class(kind), topic, latched(_STATICS))


def message_class(kind: str) -> Any:
    package, _, name = kind.split("/")
    return getattr(import_module(f"{package}.msg"), name)
