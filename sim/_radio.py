"""The simulated radio. Only bytes cross it."""

from collections import defaultdict
from dataclasses import dataclass


class Ether:
    def __init__(self) -> None:
        self._waiting: defaultdict[str, list[bytes]] = defaultdict(list)

    def carry(self, to: str, data: bytes) -> None:
        self._waiting[to].append(data)

    def deliver(self, to: str) -> list[bytes]:
        return self._waiting.pop(to, [])


@dataclass(frozen=True)
class SimRadio:
    ether: Ether
    name: str

    def send(self, to: str, data: bytes) -> None:
        self.ether.carry(to, data)

    def receive(self) -> list[bytes]:
        return self.ether.deliver(self.name)
