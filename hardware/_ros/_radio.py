"""The fleet link: one std_msgs/String topic for each station, which only that station reads."""

from collections.abc import Collection
from typing import Any

from std_msgs.msg import String

from multicap_bt.hardware._ros._inbox import Inbox, best_effort
from multicap_bt.hardware._ros._wiring import ros_name

_QUEUED_PER_PEER = 16


def radio_topic(fleet: str, station: str) -> str:
    """Stations that are not robots have names that begin with @, or that no robot may take."""
    return f"{fleet}/{station[1:]}/radio" if station[0] == "@" else f"{fleet}/radio/{ros_name(station)}"


class RosRadio:
    """Best effort: the trees repeat what matters, and a reliable writer could block on a dead link."""

    def __init__(self, node: Any, fleet: str, name: str, peers: Collection[str]) -> None:
        self.bytes_sent = self.bytes_received = 0
        self._inbox = Inbox(
            node, String, radio_topic(fleet, name), best_effort(_QUEUED_PER_PEER * len(peers))
        )
        self._outboxes = {
            peer: node.create_publisher(String, radio_topic(fleet, peer), best_effort(_QUEUED_PER_PEER))
            for peer in peers
        }

    def send(self, to: str, data: bytes) -> None:
        self.bytes_sent += len(data)
        self._outboxes[to].publish(String(data=data.decode()))

    def receive(self) -> list[bytes]:
        arrived = [message.data.encode(errors="replace") for message in self._inbox.take()]
        self.bytes_received += sum(map(len, arrived))
        return arrived
