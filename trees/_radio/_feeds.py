"""Keeping a peer's copy of an array up to date, one byte an entry, over a lossy link."""

from collections import deque
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from multicap_bt.planners._arrays import Bytes, Ints
from multicap_bt.trees._radio._batches import MOST_ENTRIES, are_absent, decode, distinct, encode
from multicap_bt.trees._radio._messages import Batch, Stream

_WINDOW = 32  # batches in flight; later changes wait as ids, of which there are only so many
_MOST_ROOM, _LEAST_ROOM = 12_000, 150  # bytes of batches in one message
_PATIENCE, _HALVE_EVERY = 6, 3  # messages beyond the quickest answer so far, from which the room is halved
_IN_STEP = 12  # batches in flight


class Feed:
    """Both directions of one exchange with one peer. Batches are sent until acknowledged.

    When changes to one entry cross on the air, a feed that `overrules` drops the peer's.
    So both ends settle on the same value, instead of swapping theirs.
    It sends less at a time while nothing is acknowledged, since a thin link drops or delays long messages.
    """

    def __init__(
        self, read: Callable[[Ints], Bytes], size: int, overrules: bool = False, every: int = 1
    ) -> None:
        """Changes are gathered into a batch at most once in `every` calls of `stream`."""
        self._every = self._waited = every
        self._read, self._size, self._overrules = read, size, overrules
        self._changed: list[Ints] = []
        self._unacknowledged: deque[Batch] = deque()
        self._told: deque[tuple[int, Ints]] = deque(maxlen=8 * _WINDOW)  # that the peer's may yet cross
        self._cut = self._received = 0
        self._room, self._overflows = _MOST_ROOM, False
        self._calls = 0  # of `stream`
        self._cut_at: deque[int] = deque()  # the call in which each unacknowledged batch was cut
        self._quickest: int | None = None  # calls until a batch was acknowledged
        self._unanswered = 0

    @property
    def is_drained(self) -> bool:
        return not self._changed and not self._unacknowledged

    @property
    def is_behind(self) -> bool:
        """Whether the peer lacks more than the changes of the last moments."""
        return self._overflows or len(self._unacknowledged) > _IN_STEP or self._unanswered > _IN_STEP

    def mark(self, ids: ArrayLike) -> None:
        changed = np.asarray(ids, np.int64)
        if len(changed):
            self._changed.append(changed)
        if len(self._changed) > 64:
            self._changed = [distinct(self._changed)]

    def pending(self) -> Ints:
        """The entries that the peer may lack."""
        sent = [decode(batch.data, self._size)[0] for batch in self._unacknowledged]
        return distinct([*sent, *self._changed])

    def drain(self) -> Ints:
        """In place of `stream`, for a peer in the same process."""
        ids, self._changed = self.pending(), []
        return ids

    def stream(self) -> Stream:
        self._waited += 1
        self._calls += 1
        self._unanswered += bool(self._unacknowledged)
        if (
            self._unanswered > (self._quickest or _PATIENCE) + _PATIENCE
            and self._unanswered % _HALVE_EVERY == 0
        ):
            self._make_do_with(max(self._room // 2, _LEAST_ROOM))
        is_due = self._waited >= self._every or self._overflows
        is_full = self._room < _MOST_ROOM and sum(len(b.data) for b in self._unacknowledged) > self._room
        if self._changed and is_due and len(self._unacknowledged) < _WINDOW and not is_full:
            self._cut_batch()
        batches, size = [], 0
        for batch in self._unacknowledged:
            if size > self._room or (
                size and self._room < _MOST_ROOM and size + len(batch.data) > self._room
            ):
                break
            batches.append(batch)
            size += len(batch.data)
        return Stream(batches, self._received)

    def take(self, stream: Stream) -> list[tuple[Ints, Bytes]]:
        """The peer's changes that are new, in order."""
        while self._unacknowledged and self._unacknowledged[0].number <= stream.received:
            size, took = len(self._unacknowledged.popleft().data), self._calls - self._cut_at.popleft() + 1
            self._quickest, self._unanswered = min(self._quickest or took, took), 0
            if took <= self._quickest + _PATIENCE // 2:
                self._room = min(self._room + size // 2, _MOST_ROOM)
        changes: list[tuple[Ints, Bytes]] = []
        for batch in stream.batches:
            if batch.number == self._received + len(changes) + 1:
                changes.append(self._uncrossed(*decode(batch.data, self._size), batch.knows))
        self._received += len(changes)
        known = stream.batches[0].knows if stream.batches else stream.received * (self._room == _MOST_ROOM)
        while self._told and self._told[0][0] <= known:
            self._told.popleft()
        return changes

    def _cut_batch(self) -> None:
        ids, self._changed = distinct(self._changed), []
        data, count = self._fitted(ids[:MOST_ENTRIES], self._read(ids[:MOST_ENTRIES]))
        self._overflows = count < len(ids)
        self.mark(ids[count:])
        self._waited, self._cut = 0, self._cut + 1
        self._unacknowledged.append(Batch(self._cut, self._received, data))
        self._cut_at.append(self._calls)
        if self._overrules:
            self._told.append((self._cut, ids[:count]))

    def _make_do_with(self, room: int) -> None:
        """A batch keeps its number and loses entries, so it does no harm if the whole one did arrive."""
        if room == self._room:
            return
        self._room = room
        for index, batch in enumerate(self._unacknowledged):
            if len(batch.data) > room:
                ids, values = decode(batch.data, self._size)
                data, count = self._fitted(ids, values)
                self._unacknowledged[index], self._overflows = Batch(batch.number, batch.knows, data), True
                self.mark(ids[count:])

    def _fitted(self, ids: Ints, values: Bytes) -> tuple[bytes, int]:
        """A batch of as many of the first as there is room for, and their count."""
        count = len(ids)
        while len(data := encode(ids[:count], values[:count])) > self._room and self._room < _MOST_ROOM:
            count = max(int(0.9 * count * self._room / len(data)), 1)
        return data, count

    def _uncrossed(self, ids: Ints, values: Bytes, knows: int) -> tuple[Ints, Bytes]:
        if not self._overrules:
            return ids, values
        crossing = [told for number, told in self._told if number > knows] + self._changed
        if not crossing:
            return ids, values
        kept = are_absent(ids, distinct(crossing))
        return ids[kept], values[kept]
