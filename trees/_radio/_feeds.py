"""Keeping a peer's copy of an array up to date, one byte an entry, over a lossy link."""

from collections import deque
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from multicap_bt.planners._arrays import Bytes, Ints
from multicap_bt.trees._radio._batches import MOST_ENTRIES, are_absent, decode, distinct, encode
from multicap_bt.trees._radio._messages import Batch, Stream

_WINDOW = 32  # batches in flight; later changes wait as ids, of which there are only so many
_STREAM_BYTES = 12_000


class Feed:
    """Both directions of one exchange with one peer. Batches are sent until acknowledged.

    When changes to one entry cross on the air, a feed that `overrules` drops the peer's.
    So both ends settle on the same value, instead of swapping theirs.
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

    @property
    def is_drained(self) -> bool:
        return not self._changed and not self._unacknowledged

    def mark(self, ids: ArrayLike) -> None:
        changed = np.asarray(ids, np.int64)
        if len(changed):
            self._changed.append(changed)
        if len(self._changed) > 64:
            self._changed = [distinct(self._changed)]

    def stream(self) -> Stream:
        self._waited += 1
        if self._changed and self._waited >= self._every and len(self._unacknowledged) < _WINDOW:
            self._cut_batch()
        batches, size = [], 0
        for batch in self._unacknowledged:
            if size > _STREAM_BYTES:
                break
            batches.append(batch)
            size += len(batch.data)
        return Stream(batches, self._received)

    def take(self, stream: Stream) -> list[tuple[Ints, Bytes]]:
        """The peer's changes that are new, in order."""
        while self._unacknowledged and self._unacknowledged[0].number <= stream.received:
            self._unacknowledged.popleft()
        changes: list[tuple[Ints, Bytes]] = []
        for batch in stream.batches:
            if batch.number == self._received + len(changes) + 1:
                changes.append(self._uncrossed(*decode(batch.data, self._size), batch.knows))
        self._received += len(changes)
        known = stream.batches[0].knows if stream.batches else stream.received
        while self._told and self._told[0][0] <= known:
            self._told.popleft()
        return changes

    def _cut_batch(self) -> None:
        ids, self._changed = distinct(self._changed), []
        if len(ids) > MOST_ENTRIES:
            ids, self._changed = ids[:MOST_ENTRIES], [ids[MOST_ENTRIES:]]
        self._waited, self._cut = 0, self._cut + 1
        self._unacknowledged.append(Batch(self._cut, self._received, encode(ids, self._read(ids))))
        if self._overrules:
            self._told.append((self._cut, ids))

    def _uncrossed(self, ids: Ints, values: Bytes, knows: int) -> tuple[Ints, Bytes]:
        if not self._overrules:
            return ids, values
        crossing = [told for number, told in self._told if number > knows] + self._changed
        if not crossing:
            return ids, values
        kept = are_absent(ids, distinct(crossing))
        return ids[kept], values[kept]
