"""When the simulated world may move on."""

import time
from collections.abc import Collection

from multicap_bt._field._node import Node
from multicap_bt.trees._briefing import TICK

_GONE_AFTER = 3.0  # s of wall time without an answer


class Pace:
    """In lockstep, each tick waits for every station that answered the one before.

    A busy machine then slows the run, instead of changing it.
    """

    def __init__(self, node: Node, lockstep: bool) -> None:
        self.live: set[str] = set()
        self._node, self._lockstep = node, lockstep
        self._heard: dict[str, float] = {}
        self._began = self._due = time.monotonic()

    def hear(self, station: str) -> None:
        self._heard[station] = time.monotonic()
        self.live.add(station)

    def begin_tick(self) -> None:
        self._began = time.monotonic()

    def finish_tick(self, speed: float, excused: Collection[str]) -> None:
        """Take in answers until all are in and, at `speed` times real time, the tick is over."""
        self._due = max(self._due, self._began - TICK / speed / 2) + TICK / speed
        while True:
            now = time.monotonic()
            self.live = {name for name in self.live if now - self._heard[name] < _GONE_AFTER}
            awaited = self._lockstep and any(
                self._heard[name] < self._began for name in self.live if name not in excused
            )
            if now >= self._due and not awaited:
                return
            self._node.spin(TICK if awaited else self._due - now)
