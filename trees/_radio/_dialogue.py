"""The frames between one station and one peer: which are fresh, and what they are compressed against.

A frame is taken only if it echoes a stamp that the receiver made lately, and is newer than the last.
So one from an earlier run, or one that was held back, is refused with no need for clocks that agree.
"""

import math
from collections import OrderedDict

from multicap_bt.trees._radio._frames import HELLO, NO_STAMP, REPLY, RadioFrame, Stamp, compress, expand

_FRESH_FOR = 60.0  # s for which an echo counts
_SURE_FOR = 45.0  # s after the peer's last frame for which it will surely take an echo of that
_KEPT = 64  # messages to compress against
_SHUFFLED = 64  # frames by which a radio may repeat or reorder, without that being a replay
_UNDER_WAY = 5.0  # s after its first frame in which the peer may still be talking to an earlier boot
_QUEUEING = 0.4  # s of round trip above the best, from which the link counts as full
_LOSING = 0.1  # the share of frames lost, likewise
_SLOW_GAP, _LONGEST_GAP, _SLOW_FOR = 0.15, 0.5, 30.0  # s


def running_loss(loss: float, missed: int) -> float:
    """The share of messages lately lost, now that one has come after so many that did not."""
    return 0.97 * (1 - (1 - loss) * 0.97 ** min(max(missed, 0), 3))


class Dialogue:
    def __init__(self, own: int, peer: int, boot: bytes) -> None:
        self.heard_at = -math.inf
        self._ends, self._boot, self._count = (own, peer), boot, 0
        self._made: OrderedDict[int, float] = OrderedDict()  # when each fresh stamp was
        self._sent: dict[int, bytes] = {}
        self._taken: OrderedDict[Stamp, bytes] = OrderedDict()
        self._newest: dict[bytes, tuple[int, float]] = {}  # by the peer's boot: its number, and when
        self._echo, self._confirmed = NO_STAMP, 0  # the peer's newest frame, and the own one that it echoed
        self._first_at: float | None = None
        self._quickest, self._queued, self._sent_at = math.inf, 0.0, -math.inf
        self._loss, self._slow_until = 0.0, -math.inf

    @property
    def is_full(self) -> bool:
        return self._queued > _QUEUEING

    def is_open(self, now: float) -> bool:
        return now - self.heard_at < _SURE_FOR

    def is_too_soon(self, now: float) -> bool:
        """While frames queue or are lost on the way, fewer are sent. Each holds all that the last one did."""
        gap = min(self._queued / 2, _LONGEST_GAP) if self.is_full else _SLOW_GAP
        return (self.is_full or now < self._slow_until) and now - self._sent_at < gap - 1e-6

    def hello(self, now: float) -> RadioFrame:
        return RadioFrame(HELLO, *self._ends, self._stamp(now), NO_STAMP)

    def reply(self, now: float, to: Stamp) -> RadioFrame:
        return RadioFrame(REPLY, *self._ends, self._stamp(now), to)

    def wrap(self, now: float, message: bytes, flags: int) -> RadioFrame:
        stamp, self._sent_at = self._stamp(now), now
        self._sent[stamp.number] = message
        base = self._sent.get(self._confirmed, b"")
        back = stamp.number - self._confirmed if base else 0
        return RadioFrame(flags, *self._ends, stamp, self._echo, back, compress(message, base))

    def take(self, now: float, frame: RadioFrame) -> bytes | str:
        """The message, which a reply does not have, or else why it is refused."""
        boot, number = frame.stamp
        self._first_at = now if self._first_at is None else self._first_at
        newest, _ = self._newest.get(boot, (0, 0.0))
        if number <= newest:
            return "stale" if newest - number < _SHUFFLED and now - self.heard_at < _UNDER_WAY else "replayed"
        made = self._made.get(frame.echo.number) if frame.echo.boot == self._boot else None
        if made is None or now - made > _FRESH_FOR:
            return "stale" if now - self._first_at < _UNDER_WAY else "replayed"
        base = self._taken.get(Stamp(boot, number - frame.base)) if frame.base else b""
        message = b"" if frame.flags & REPLY else None if base is None else expand(frame.body, base)
        if message is None:
            return "stale" if base is None else "malformed"
        if boot not in self._newest:
            self._newest = {old: last for old, last in self._newest.items() if now - last[1] <= _FRESH_FOR}
        if now - self.heard_at < 2 * _LONGEST_GAP and newest:  # an outage says nothing of the link's width
            self._gauge(now, number - newest - 1, now - made if frame.echo.number > self._confirmed else None)
        self._newest[boot], self.heard_at, self._echo = (number, now), now, frame.stamp
        self._confirmed = 0 if frame.flags & REPLY else frame.echo.number  # a reply's may not have been read
        self._taken[frame.stamp] = message
        if len(self._taken) > 2 * _KEPT:
            self._taken.popitem(last=False)
        return message

    def _gauge(self, now: float, missed: int, round_trip: float | None) -> None:
        self._loss = running_loss(self._loss, missed)
        self._slow_until = now + _SLOW_FOR if self._loss > _LOSING else self._slow_until
        if round_trip is not None:
            self._quickest = min(self._quickest, round_trip)
            self._queued += (round_trip - self._quickest - self._queued) / 3

    def _stamp(self, now: float) -> Stamp:
        self._count += 1
        self._made[self._count] = now
        self._sent.pop(self._count - _KEPT, None)
        while now - next(iter(self._made.values())) > _FRESH_FOR:
            self._made.popitem(last=False)
        return Stamp(self._boot, self._count)
