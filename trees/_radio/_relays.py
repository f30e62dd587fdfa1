"""Whom a station hands a frame to, so that teammates carry what the direct link does not."""

import math
from collections.abc import Sequence

from multicap_bt.trees._radio._frames import HELLO, REPLY, URGENT, Arrival, Stamp

MOST_HOPS = 3  # robots that a frame may pass through
ORDINARY_RATE, URGENT_RATE = 8000.0, 4000.0  # bytes a second that a station may send through, or for, others

_LATELY = 0.55  # s for which a way counts as open
_SEARCH_EVERY = 0.45  # s between frames that go to every teammate, for want of a way
_BURST = 2.0  # s of its rate that may be spent at once
_MOST_SEEN = 4096


class _Budget:
    def __init__(self, rate: float) -> None:
        self._rate, self._left, self._at = rate, _BURST * rate, -math.inf

    def spend(self, now: float, size: int) -> bool:
        self._left, self._at = min(self._left + (now - self._at) * self._rate, _BURST * self._rate), now
        is_enough = size <= self._left
        self._left -= size * is_enough
        return is_enough


class Relays:
    """It learns the way to a station from the frames that come from there."""

    def __init__(self, own: int, robots: Sequence[int]) -> None:
        self._teammates = [robot for robot in robots if robot != own]
        self._direct: dict[int, float] = {}  # when each was last heard itself
        self._ways: dict[int, tuple[int, float]] = {}  # through whom it last came first, and when
        self._searched: dict[tuple[int, int], float] = {}
        self._seen: dict[tuple[int, int, Stamp], None] = {}
        self._ordinary, self._urgent = _Budget(ORDINARY_RATE), _Budget(URGENT_RATE)

    def is_direct(self, now: float, station: int) -> bool:
        return now - self._direct.get(station, -math.inf) < _LATELY

    def is_new(self, now: float, arrival: Arrival) -> bool:
        """Rather than a copy of a frame that has come already."""
        frame = arrival.frame
        self._direct[arrival.last_hop] = now
        if (key := (frame.sender, frame.to, frame.stamp)) in self._seen:
            return False
        self._seen[key] = None
        if len(self._seen) > _MOST_SEEN:
            del self._seen[next(iter(self._seen))]
        if arrival.hops and arrival.last_hop in self._teammates:
            self._ways[frame.sender] = arrival.last_hop, now
        return True

    def detours(self, now: float, arrival: Arrival, size: int) -> list[int]:
        """The teammates to hand a frame to, which has made `arrival.hops` when it reaches them."""
        frame = arrival.frame
        if self.is_direct(now, frame.to) or arrival.hops >= MOST_HOPS:
            return []
        way, found_at = self._ways.get(frame.to, (frame.to, -math.inf))
        others = [way]
        if now - found_at >= _LATELY:
            searched = self._searched.get((frame.sender, frame.to), -math.inf)
            if now - searched < _SEARCH_EVERY and not frame.flags & URGENT:
                return []
            self._searched[frame.sender, frame.to], others = now, self._teammates
        behind = frame.sender, frame.to, arrival.last_hop
        return [other for other in others if other not in behind and self.affords(now, frame.flags, size)]

    def affords(self, now: float, flags: int, size: int) -> bool:
        """A stop, and the greetings that it may need, have a budget that nothing else can use up."""
        if flags & (URGENT | HELLO | REPLY) and self._urgent.spend(now, size):
            return True
        return self._ordinary.spend(now, size)
