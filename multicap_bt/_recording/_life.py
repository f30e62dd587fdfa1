"""One boot of one station: an index in memory, over ticks that stay on disk."""

import math
import sys
from bisect import bisect_left, bisect_right
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, NamedTuple

import msgspec

from multicap_bt._recording import _cdr
from multicap_bt._recording._atlas import Atlas
from multicap_bt._recording._file import McapFile, Where
from multicap_bt._recording._format import Boot, FleetEntry, Tick
from multicap_bt._recording._series import Logbook
from multicap_bt._recording._shape import Shape, is_sound

SLACK = 5e-4  # s; times come back from a browser rounded
OFF = "off"  # in place of a mood, while a station does not tick

read_ticks = msgspec.json.Decoder(list[Tick]).decode
read_fleet = msgspec.json.Decoder(FleetEntry).decode

_GAP, _RELAYED_GAP = 1.0, 3.0  # s without a tick, after which a station counts as off


class Spell(NamedTuple):
    """From `start` on, a station was doing one thing."""

    start: float
    activity: str
    mood: str


@dataclass
class Moment:
    """A station after one tick. Its time is on the station's own clock."""

    clock: float = -math.inf
    pose: tuple[float, float, float] | None = None
    status: str = ""
    feedback: dict[int, str] = field(default_factory=dict)
    data: dict[str, Any] = field(default_factory=dict)

    def apply(self, tick: Tick) -> None:
        if tick.key:
            self.feedback, self.data = {}, {}
        self.clock, self.pose, self.status = tick.t, tick.pose or self.pose, tick.status or self.status
        self.feedback.update(tick.feedback)
        self.data.update(tick.data)


class Life:
    """Its methods take and give mission time, which is the station's clock plus `offset`."""

    def __init__(self, file: McapFile, station: str, boot: Boot, number: int) -> None:
        if not is_sound(boot.nodes):
            raise ValueError("a tree is not a tree")
        self.file, self.station, self.boot, self.number = file, station, boot, number
        self.shape, self.atlas, self.logbook = Shape(boot.nodes), Atlas(), Logbook()
        self.offset = -(boot.origin or 0.0)
        self.gap = _RELAYED_GAP if boot.relayed else _GAP
        self._batch_times: list[float] = []
        self._batches: list[Where] = []
        self._key_times: list[float] = []
        self._status_times: list[float] = []
        self._statuses: list[str] = []
        self._spells: list[Spell] = []
        self._fleet_times: list[float] = []
        self._fleets: list[Where] = []
        self._last, self._mood = -math.inf, ""
        self._batch = lru_cache(maxsize=256)(self._read_batch)

    @property
    def has_ticks(self) -> bool:
        return bool(self._batches)

    @property
    def start(self) -> float:
        return self._batch_times[0] + self.offset

    @property
    def end(self) -> float:
        return self._last + self.offset

    def add_ticks(self, ticks: list[Tick], where: Where) -> None:
        """Raises ValueError for ticks that do not fit."""
        size = len(self.boot.nodes)
        if not ticks or not (self._batches or ticks[0].key) or not all(tick.fits(size) for tick in ticks):
            raise ValueError("ticks do not fit their tree")
        self._batch_times.append(ticks[0].t)
        self._batches.append(where)
        for tick in ticks:
            is_back = bool(self._spells) and tick.t - self._last > self.gap
            if is_back:
                self._spells.append(Spell(self._last + self.gap, "", OFF))
            self._last = tick.t
            self.logbook.add(tick)
            if tick.key:
                self._key_times.append(tick.t)
            if tick.status and [tick.status] != self._statuses[-1:]:
                self._status_times.append(tick.t)
                self._statuses.append(sys.intern(tick.status))
            if self._statuses and (tick.status or is_back or "mood" in tick.data):
                self._mood = str(tick.data.get("mood", self._mood))
                doing = self.shape.decision(self._statuses[-1]).activity, self._mood
                if not self._spells or doing != self._spells[-1][1:]:
                    self._spells.append(Spell(tick.t, *doing))

    def add_fleet(self, clock: float, where: Where) -> None:
        self._fleet_times.append(clock)
        self._fleets.append(where)

    def state_at(self, time: float) -> Moment:
        """After the last tick at or before that time; or the first tick, if there is none."""
        clock, state = max(self._clock(time), self._batch_times[0]), Moment()
        key = self._key_times[bisect_right(self._key_times, clock) - 1]
        first = max(bisect_left(self._batch_times, key) - 1, 0)
        for number in range(first, bisect_right(self._batch_times, clock)):
            for tick in self._batch(number):
                if key <= tick.t <= clock:
                    state.apply(tick)
        return state

    def fleet_at(self, time: float) -> FleetEntry | None:
        count = bisect_right(self._fleet_times, self._clock(time))
        return read_fleet(_cdr.from_string(self.file.fetch(self._fleets[count - 1]))) if count else None

    def changes_at(self, time: float) -> int:
        return self.atlas.count_at(self._clock(time))

    def spells(self, start: float, end: float) -> list[Spell]:
        """Those that overlap a stretch of time."""
        first, last = (
            bisect_right(self._spells, self._clock(t), key=lambda spell: spell.start) for t in (start, end)
        )
        return [
            Spell(s.start + self.offset, s.activity, s.mood) for s in self._spells[max(first - 1, 0) : last]
        ]

    def statuses(self, start: float, end: float) -> list[tuple[float, float, str]]:
        """Each pattern of statuses within a stretch, from when and until when."""
        start, end = max(start, self.start), min(end, self.end)
        first, last = (bisect_right(self._status_times, self._clock(time)) for time in (start, end))
        times = [start, *(time + self.offset for time in self._status_times[first:last]), end]
        return (
            list(zip(times, times[1:], self._statuses[first - 1 : last], strict=False))
            if start <= end
            else []
        )

    def still_since(self, time: float) -> float | None:
        since, is_still = self.logbook.is_still.at(self._clock(time))
        return since + self.offset if is_still == 1 else None

    def poses(self) -> list[tuple[float, float, float, float]]:
        """The time, x, y and yaw of each tick."""
        found, pose = [], None
        for number in range(len(self._batches)):
            for tick in self._read_batch(number):
                if pose := tick.pose or pose:
                    found.append((tick.t + self.offset, *pose))
        return found

    def tick_beside(self, time: float, forward: bool) -> float | None:
        clock = self._clock(time)
        near = bisect_right(self._batch_times, clock)
        batches = range(max(near - 2, 0), min(near + 1, len(self._batches)))
        times = [tick.t for number in batches for tick in self._batch(number)]
        return self._beside(times, clock, forward)

    def change_beside(self, time: float, node: int, forward: bool) -> float | None:
        """The nearest tick at which a node's status differs from the tick before."""
        statuses, times = self._statuses, self._status_times
        changes = [times[n] for n in range(len(times)) if not n or statuses[n][node] != statuses[n - 1][node]]
        return self._beside(
            changes[1:] if statuses and statuses[0][node] == "-" else changes, self._clock(time), forward
        )

    def _beside(self, times: list[float], clock: float, forward: bool) -> float | None:
        index = bisect_right(times, clock) if forward else bisect_left(times, clock - 2 * SLACK) - 1
        return times[index] + self.offset if 0 <= index < len(times) else None

    def _clock(self, time: float) -> float:
        return time - self.offset + SLACK

    def _read_batch(self, number: int) -> list[Tick]:
        return read_ticks(_cdr.from_string(self.file.fetch(self._batches[number])))
