"""How long a node's ticks take, how much it sends and receives, and how late its base answers."""

import time
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice

import numpy as np

from multicap_bt.hardware import Clock
from multicap_bt.hardware._ros._radio import RosRadio
from multicap_bt.planners._control._lag import Lag

_KEPT = 36_000  # ticks: an hour


class Meter:
    def __init__(self, clock: Clock, radio: RosRadio, lag: Lag) -> None:
        self._lag = lag
        self._clock, self._radio, self._began = clock, radio, clock.now()
        self._ticks: deque[tuple[float, float]] = deque(maxlen=_KEPT)  # wall and processor seconds

    @contextmanager
    def tick(self) -> Iterator[None]:
        wall, processor = time.perf_counter(), time.thread_time()
        yield
        self._ticks.append((time.perf_counter() - wall, time.thread_time() - processor))

    def figures(self, last: int = _KEPT) -> dict[str, float]:
        """Times are of the last so many ticks. Traffic is the mean since the start, without DDS's headers."""
        wall, processor = 1000 * np.array([*islice(reversed(self._ticks), last)] or [(0.0, 0.0)]).T
        seconds = max(self._clock.now() - self._began, 1.0)
        figures = {
            "tick_median_ms": np.median(wall),
            "tick_p99_ms": np.percentile(wall, 99),
            "tick_max_ms": wall.max(),
            "tick_cpu_p99_ms": np.percentile(processor, 99),
            "sent_kB_per_s": self._radio.bytes_sent / seconds / 1000,
            "received_kB_per_s": self._radio.bytes_received / seconds / 1000,
            "drive_lag_s": self._lag.seconds[0],
            "turn_lag_s": self._lag.seconds[1],
        }
        return {key: round(float(value), 2) for key, value in figures.items()}
