"""A robot's speed, charge and trail over one boot, kept in memory as its ticks are read."""

import math
from array import array
from bisect import bisect_left, bisect_right

from multicap_bt._recording._format import Tick

SPEED, CHARGE = "commanded speed (m/s)", "battery"

_TRAIL_STEP = 0.1  # m


class Series:
    """A value that holds from each of its times until the next. Not a number: none is known."""

    def __init__(self) -> None:
        self.times, self.values = array("d"), array("d")

    def add(self, time: float, value: object) -> None:
        number = float(value) if isinstance(value, int | float) and abs(value) < 1e9 else math.nan
        if not self.values or number != self.values[-1]:
            self.times.append(time)
            self.values.append(number)

    def at(self, time: float) -> tuple[float, float]:
        """When it last changed, and to what."""
        count = bisect_right(self.times, time)
        return (self.times[count - 1], self.values[count - 1]) if count else (time, math.nan)


class Logbook:
    """Times are on the station's own clock, and places in the tiling's frame."""

    def __init__(self) -> None:
        self.series = {SPEED: Series(), CHARGE: Series()}
        self.is_still = Series()
        self._is_moving = False
        self._times, self._xs, self._ys = array("d"), array("d"), array("d")

    def add(self, tick: Tick) -> None:
        if data := tick.data:
            for key, series in self.series.items():
                if key in data:
                    series.add(tick.t, data[key])
            if "mood" in data or SPEED in data:
                self._is_moving = data["mood"] == "moving" if "mood" in data else self._is_moving
                self.is_still.add(tick.t, not self._is_moving and self.series[SPEED].at(tick.t)[1] == 0)
        if tick.pose:
            x, y, _ = tick.pose
            if not self._times or math.hypot(x - self._xs[-1], y - self._ys[-1]) >= _TRAIL_STEP:
                self._times.append(tick.t)
                self._xs.append(x)
                self._ys.append(y)

    def trail(self, start: float, end: float) -> list[tuple[float, float]]:
        part = slice(bisect_left(self._times, start), bisect_right(self._times, end))
        return list(zip(self._xs[part], self._ys[part], strict=True))
