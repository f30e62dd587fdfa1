"""The simulated radio. Only bytes cross it."""

import heapq
import math
import random
from collections import defaultdict
from dataclasses import dataclass
from itertools import count

from multicap_bt.hardware import Clock, Radio
from multicap_bt.sim._physics import Arena
from multicap_bt.sim._scenario import Scenario
from multicap_bt.sim._schedule import Schedule
from multicap_bt.sim._site import is_in_spell
from multicap_bt.trees._radio._frames import BOOT_BYTES
from multicap_bt.trees._radio._wire import Wire


class Reception:
    """The site's wireless network. The operator sits with the coordinator, at the first robot's start."""

    def __init__(self, arena: Arena, seed: int) -> None:
        self._site, self._robots, self._chance = arena.site, arena.chassis, random.Random(f"radio {seed}")
        self._base = next(iter(arena.chassis.values())).pose[:2]
        self._busy_until = dict.fromkeys(arena.chassis, -math.inf)

    def loses(self, sender: str, to: str, time: float) -> bool:
        site, robots = self._site, self._robots
        if sender not in robots and to not in robots:
            return False
        if site.radio_range is not None:
            ends = (robots[name].pose[:2] if name in robots else self._base for name in (sender, to))
            if math.dist(*ends) > site.radio_range:
                return True
        return is_in_spell(time, site.radio_outage) or self._chance.random() < site.radio_loss

    def is_full(self, sender: str, to: str, time: float, size: int) -> bool:
        """Each robot has a bucket that holds a second's worth of bytes. What does not fit is dropped."""
        if not (rate := self._site.radio_rate):
            return False
        ends = {
            name: max(self._busy_until[name], time) + size / rate
            for name in (sender, to)
            if name in self._robots
        }
        if is_room := max(ends.values(), default=time) <= time + 1.0:
            self._busy_until |= ends
        return not is_room


class Ether:
    def __init__(
        self, clock: Clock, schedule: Schedule, seed: int, reception: Reception | None = None
    ) -> None:
        self._reception = reception
        self._clock, self._schedule, self._chance = clock, schedule, random.Random(seed)
        self._waiting: defaultdict[str, list[tuple[float, int, bytes]]] = defaultdict(list)
        self._order = count()

    def carry(self, sender: str, to: str, data: bytes) -> None:
        schedule, chance, now = self._schedule, self._chance, self._clock.now()
        is_calm = schedule.is_calm
        if not is_calm and (schedule.on("radio_loss", sender) or schedule.on("radio_loss", to)):
            return
        air = self._reception
        if air and (air.loses(sender, to, now) or air.is_full(sender, to, now, len(data))):
            return
        noise = None if is_calm else schedule.on("radio_noise", sender) or schedule.on("radio_noise", to)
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

    def wired(self, scenario: Scenario, clock: Clock, boot: int) -> Radio:
        """As in the field. On a perfect radio the wire changes nothing but the CPU, so it is left out."""
        if scenario.site.has_perfect_radio and not scenario.briefing.limits.alone:
            return self
        return Wire(self, clock, scenario.briefing, self.name, boot.to_bytes(BOOT_BYTES, "big"))
