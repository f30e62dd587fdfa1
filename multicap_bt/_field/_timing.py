"""Whether a topic is fast and fresh enough, by the limits at which the robot stops."""

import math
from dataclasses import dataclass, field

import numpy as np

from multicap_bt._field._remarks import Remark, good, problem, warning
from multicap_bt.hardware._freshness import FRESH, SLOWEST_SCAN, oldest_scan
from multicap_bt.hardware._ros._track import MOST_LATENCY

OTHER_CLOCK = 2.0  # s; no driver is this slow

_MOST_EARLY = 0.1  # s
_MOST_STALE = 0.1  # of the time


@dataclass
class Timing:
    stamps: list[float] = field(default_factory=list)
    delays: list[float] = field(default_factory=list)  # from each stamp to its message's arrival

    def add(self, stamp: float, delay: float) -> None:
        self.stamps.append(stamp)
        self.delays.append(delay)

    @property
    def period(self) -> float:
        gaps = np.diff(np.unique(self.stamps))
        return float(np.median(gaps)) if len(gaps) else math.inf


def check_timing(key: str, topic: str, timing: Timing, last_beam: float | None = None) -> Remark:
    """For a LiDAR, `last_beam` is how long after a message's stamp that was taken."""
    stamps, period = np.unique(timing.stamps), timing.period
    delay = float(np.median(timing.delays)) - (last_beam or 0.0) if timing.delays else 0.0
    slowest, oldest = (FRESH, FRESH) if last_beam is None else (SLOWEST_SCAN, oldest_scan(period))
    if stamps.tolist() == [0.0]:
        return problem(key, f"{topic} has no stamps. Have its driver fill in header.stamp.")
    if delay < -_MOST_EARLY or delay > OTHER_CLOCK:
        return problem(
            key,
            f"clock skew: the stamps of {topic} are {abs(delay):,.2f} s "
            f"{'behind' if delay > 0 else 'ahead of'} this clock. "
            "Give every node the same use_sim_time, and synchronise the computers and the sensor.",
        )
    if period > slowest:
        rate = f"at {1 / period:.2g} Hz" if len(stamps) > 1 else "hardly ever"
        return problem(key, f"{topic} is slow: it comes {rate}. Raise its rate to 10 Hz, or at least 3.")
    # A reading is at its oldest just before the next one comes.
    if delay > (most := min(oldest - period, MOST_LATENCY if last_beam is None else math.inf)):
        return problem(
            key,
            f"{topic} is stale: at {1 / period:.3g} Hz it may be {most:.2f} s old when it comes, and it is "
            f"{delay:.2f}. Lighten its node or the network, or synchronise the clocks.",
        )
    gaps = np.diff(stamps)
    stale = np.maximum(gaps + delay - oldest, 0)
    if stale.any():
        return (problem if stale.sum() > _MOST_STALE * gaps.sum() else warning)(
            key,
            f"{topic} has gaps in which the robot would stop: {np.count_nonzero(stale):,} in "
            f"{gaps.sum():,.0f} s, the longest of {gaps.max():.2f} s. Lighten its node or the network.",
        )
    return good(key, f"{topic} at {1 / period:.3g} Hz, {max(delay, 0) * 1000:.0f} ms old")
