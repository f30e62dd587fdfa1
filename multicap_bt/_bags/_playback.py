"""A bag's messages, as the topics and the clock that the drivers read."""

import math
from collections import defaultdict, deque
from collections.abc import Iterator
from itertools import islice
from statistics import median
from typing import Any

from multicap_bt._bags._file import Bag
from multicap_bt._field._checkup import inputs
from multicap_bt._field._timing import OTHER_CLOCK
from multicap_bt.hardware._ros._scans import LONGEST_SWEEP
from multicap_bt.hardware._ros._topics import seconds_of
from multicap_bt.hardware._ros._wiring import Wiring

_READ_EVERY = 0.045  # s
_KEPT = 1000  # rare messages
_SAMPLE = 1000  # messages that show which clock the recorder was on


class _Feed:
    is_latched = False

    def __init__(self, clock: "BagPlayer", topic: str, is_recorded: bool, depth: int) -> None:
        self.topic, self.has_publisher, self.waited = topic, is_recorded, 0.0
        self._clock = clock
        self._queue: deque[Any] = deque(maxlen=depth)
        self._arrival = 0.0

    def put(self, message: Any) -> None:
        self._queue.append(message)
        self._arrival = self._clock.now()

    def take(self) -> list[Any]:
        messages, self.waited = [*self._queue], self._clock.now() - self._arrival
        self._queue.clear()
        return messages


class BagPlayer:
    """A message arrives when it was recorded.

    If the recorder was on another clock than all the stamps, as beside a simulator, the promptest topic sets
    the time. A scan that is then filed under its own stamp is taken to arrive at the end of its sweep.
    """

    def __init__(self, bag: Bag, wiring: Wiring) -> None:
        self.is_simulated = "/clock" in bag.kinds
        self._bag, self._wiring, self._now = bag, wiring, -math.inf
        self._feeds: defaultdict[str, list[_Feed]] = defaultdict(list)
        self._lidar = wiring.resolve(wiring.cloud or wiring.scan)
        delays = self._delays()
        self._pacer, self._offset = None, 0.0
        if delays and min(map(abs, delays.values())) > OTHER_CLOCK:
            self._pacer = min(delays, key=delays.__getitem__)
            self._offset = delays[self._pacer]
        self._is_scan_filed_by_stamp = abs(delays.get(self._lidar, math.inf) - self._offset) < 1e-5

    @property
    def has_arrival_times(self) -> bool:
        return not (self._pacer or self._is_scan_filed_by_stamp)

    def now(self) -> float:
        return self._now

    def time_of(self, stamp: Any) -> float:
        return seconds_of(stamp)

    def stream(self, kind: str, topic: str, depth: int = 1) -> _Feed:
        topic = self._wiring.resolve(topic)
        feed = _Feed(self, topic, self._bag.kinds.get(topic) == kind, depth)
        if feed.has_publisher:
            self._feeds[topic].append(feed)
        return feed

    def events(self, kind: str, topic: str) -> _Feed:
        return self.stream(kind, topic, _KEPT)

    statics = events

    def play(self) -> Iterator[bool]:
        """Yields False after each message, and True whenever the drivers are to be read."""
        read_at = -math.inf
        for topic, time, message in self._arrivals():
            if time > self._now >= read_at + _READ_EVERY and math.isfinite(self._now):
                read_at = self._now
                yield True
            self._now = max(self._now, time)
            for feed in self._feeds[topic]:
                feed.put(message)
            yield False
        if math.isfinite(self._now):
            yield True

    def _arrivals(self) -> Iterator[tuple[str, float, Any]]:
        offset, holds = self._offset, self._is_scan_filed_by_stamp and self._wiring.lidar_stamp != "end"
        held: deque[tuple[str, float, Any]] = deque()
        for topic, time, message in self._bag.messages([*self._feeds]):
            if topic == self._pacer:
                offset = time - seconds_of(message.header.stamp)
            while held and held[0][1] <= time - offset:
                yield held.popleft()
            if holds and topic == self._lidar and (sweep := self._sweep_of(message)):
                held.append((topic, time - offset + sweep, message))
            else:
                yield topic, time - offset, message
        yield from held

    def _sweep_of(self, message: Any) -> float:
        said = 0.0 if self._wiring.cloud else abs(message.time_increment) * (len(message.ranges) - 1)
        return self._wiring.lidar_sweep or (said if 0 < said <= LONGEST_SWEEP else 0.0)

    def _delays(self) -> dict[str, float]:
        """The usual time from a stamp to its recording, for each topic that is sent often."""
        wiring, delays = self._wiring, defaultdict(list)
        topics = [
            wiring.resolve(topic)
            for key, (kind, topic) in inputs(wiring).items()
            if key in ("scan", "cloud", "odom", "imu") and self._bag.kinds.get(wiring.resolve(topic)) == kind
        ]
        for topic, time, message in islice(self._bag.messages(topics), _SAMPLE):
            delays[topic].append(time - seconds_of(message.header.stamp))
        return {topic: median(each) for topic, each in delays.items()}
