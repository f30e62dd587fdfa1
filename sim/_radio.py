"""The simulated radio. Only bytes cross it."""

import heapq
import random
from collections import defaultdict
from dataclasses import dataclass
from itertools import count

from multicap_bt.hardware import Clock
from multicap_bt.sim._schedule import Schedule


class Ether:
    def __init__(self, clock: Clock, schedule: Schedule, seed: int) -> None:
        self._clock, self._schedule, self._chance = clock, schedule, random.Random(seed)
        self._waiting: defaultdict[str, list[tuple[float, int, bytes]]] = defaultdict(list)
        self._order = count()

    def carry(self, sender: str, to: str, data: bytes) -> None:
        schedule, chance, now = self._schedule, self._chance, self._clock.now()
        if schedule.on("radio_loss", sender) or schedule.on("radio_loss", to):
            return
        noise = schedule.on("radio_noise", sender) or schedule.on("radio_noise", to)
        if not noise:
            heapq.heappush(self._waiting[to], (now, next(self._order), data))
        elif chance.random() >= noise.drop:
            for _ in range(1 + (chance.random() < noise.duplicate)):
                arrival = now + noise.delay * chance.uniform(0.5, 1.5)
                heapq.heappush(self._waiting[to], (arrival, next(self._order), data))

    def deliver(self, to: str) -> list[bytes]:
        waiting, now, arrived = self._waiting[to], self._clock.now(), []
        while waiting and waiting[0][0] <= now:
            arrived.append(heapq.heappop(waiting)[2])
        return arrived


@dataclass(frozen=True)
class SimRadio:
    ether: Ether
    name: str

    def send(self, to: str, data: bytes) -> None:
        self.ether.carry(self.name, to, data)

    def receive(self) -> list[bytes]:
        return self.ether.deliver(self.name)
