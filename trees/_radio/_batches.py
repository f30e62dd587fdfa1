"""Entries of an array as bytes for the radio.

A batch is deflated. It holds the gap from each id to the one before as four bytes, least first, and then
a byte for each value. Batches are small and many, so the coding is compiled: numpy's calls cost more.
"""

import zlib
from functools import lru_cache

import numpy as np

from multicap_bt.planners._arrays import Bools, Bytes, Ints, kernel

MOST_ENTRIES = 16_000


class BadBatch(ValueError):
    """A batch that does not decode to entries of the array."""


def encode(ids: Ints, values: Bytes) -> bytes:
    """`ids` are in order."""
    return _deflated(_coded(ids, values).tobytes())


def decode(data: bytes, size: int) -> tuple[Ints, Bytes]:
    """The ids, which are below `size`, and their values."""
    inflater = zlib.decompressobj()
    try:
        raw = inflater.decompress(data, 5 * MOST_ENTRIES + 1)
    except zlib.error as error:
        raise BadBatch from error
    if not inflater.eof or not raw or len(raw) % 5:
        raise BadBatch
    ids, values, last = _decoded(raw)
    if last >= size:
        raise BadBatch
    return ids, values


def pack_mask(mask: Bools) -> bytes:
    return zlib.compress(np.packbits(mask).tobytes())


def unpack_mask(data: bytes, size: int) -> Bools:
    try:
        raw = zlib.decompressobj().decompress(data, size // 8 + 2)
    except zlib.error as error:
        raise BadBatch from error
    if len(raw) != (size + 7) // 8:
        raise BadBatch
    return np.unpackbits(np.frombuffer(raw, np.uint8), count=size).view(bool)


def distinct(groups: list[Ints]) -> Ints:
    """In order. np.unique hashes, which takes five times as long and was most of a slow tick."""
    ids = np.concatenate(groups) if groups else np.zeros(0, np.int64)
    ids.sort()
    return ids[: _drop_repeats(ids)]


@kernel()
def are_absent(ids: Ints, ordered: Ints) -> Bools:
    """For ids in order, whether each is missing from others that are in order too."""
    absent, at = np.empty(len(ids), np.bool_), 0
    for index, one in enumerate(ids):
        while at < len(ordered) and ordered[at] < one:
            at += 1
        absent[index] = at == len(ordered) or ordered[at] != one
    return absent


@lru_cache(maxsize=4)  # the coordinator tells every robot the same
def _deflated(raw: bytes) -> bytes:
    # The default tables take longer to clear than to use.
    deflater = zlib.compressobj(1, wbits=10, memLevel=2)
    return deflater.compress(raw) + deflater.flush()


@kernel()
def _drop_repeats(ordered: Ints) -> int:
    count = 0
    for one in ordered:
        if count == 0 or one != ordered[count - 1]:
            ordered[count], count = one, count + 1
    return count


@kernel(boundscheck=True)
def _coded(ids: Ints, values: Bytes) -> Bytes:
    raw, before = np.empty(5 * len(ids), np.uint8), 0
    for index, one in enumerate(ids):
        for place in range(4):
            raw[4 * index + place] = (one - before) >> 8 * place & 0xFF
        raw[4 * len(ids) + index], before = values[index], one
    return raw


@kernel()
def _decoded(raw: bytes) -> tuple[Ints, Bytes, int]:
    count, last = len(raw) // 5, 0
    ids, values = np.empty(count, np.int64), np.empty(count, np.uint8)
    for index in range(count):
        for place in range(4):
            last += raw[4 * index + place] << 8 * place
        ids[index], values[index] = last, raw[4 * count + index]
    return ids, values, last
