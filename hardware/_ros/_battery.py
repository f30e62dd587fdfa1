"""The battery, from drivers that disagree on what `percentage` and `present` mean."""

import math
from typing import Any

from multicap_bt.hardware._ros._topics import BATTERY, StampClock, Topics
from multicap_bt.hardware._ros._wiring import BatteryScale

_KEEPS = 60.0  # s
_FULLEST = 1.25  # of a full charge; a driver that goes by the voltage overshoots on a charger
_IS_FULL = 4  # as a power_supply_status


class RosBattery:
    """Until a message shows whether its driver counts to 1 or to 100, a percentage of 1 says nothing."""

    def __init__(self, topics: Topics, clock: StampClock, topic: str, scale: BatteryScale) -> None:
        self.inbox, self.problem = topics.stream(BATTERY, topic), ""
        self._clock, self._heard_at = clock, -math.inf
        self._scale, self._may_learn = scale, scale == "auto"
        self._fills_in_present = self._had_charge = False
        self._charge: float | None = None

    def read(self) -> float | None:
        for message in self.inbox.take():
            self._heard_at = self._clock.now()
            self._charge, flaw = self._share(message)
            self.problem = flaw and f"{self.inbox.topic}: {flaw}"
        return self._charge if self._clock.now() - self._heard_at <= _KEEPS else None

    def _share(self, message: Any) -> tuple[float | None, str]:
        given = float(message.percentage)
        counted = message.charge / message.capacity if message.capacity > 0 else math.nan
        self._fills_in_present |= bool(message.present)
        self._had_charge |= given > 0 or counted > 0
        # Many drivers never set `present`, so it is believed only of one that has, or that shows no charge.
        if not message.present and (self._fills_in_present or not self._had_charge):
            return None, "it has no battery, so the charge is ignored. Fit one, or write `battery: none`."
        if self._may_learn:
            self._learn(given, 1.0 if message.power_supply_status == _IS_FULL else counted)
        if self._scale == "auto" and given > 0:
            return None, f"its percentage of {given:g} may mean full or nearly flat. Set ros.battery_scale."
        share = counted if math.isnan(given) else given / (100 if self._scale == "percent" else 1)
        if not 0 <= share <= _FULLEST:
            return (
                None,
                f"its percentage is {given:g}, so it is ignored. Mend the driver, or write `battery: none`.",
            )
        return min(share, 1.0), ""

    def _learn(self, given: float, counted: float) -> None:
        if _FULLEST < given <= 100 * _FULLEST or 0 < 10 * counted < given <= _FULLEST:
            self._scale, self._may_learn = "percent", False
        elif 0 < given < 1 or (given > 0 and counted > given / 2):
            self._scale = "fraction"
