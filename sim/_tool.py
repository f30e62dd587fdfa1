"""A simulated tool, which covers nothing until it is up to speed."""

import math

from multicap_bt.sim._computing import SimClock


class SimTool:
    def __init__(self, clock: SimClock, spin_up: float) -> None:
        self.log = bytearray()  # for each tick, whether it was up to speed at the end
        self._clock, self._spin_up, self._on_since = clock, spin_up, math.inf

    def switch(self, on: bool) -> None:
        self._on_since = min(self._on_since, self._clock.now()) if on else math.inf

    def sample(self) -> None:
        self.log.append(self._clock.now() - self._on_since >= self._spin_up - 1e-6)
