"""Reading one MCAP file from its start, whether it is whole, cut off or still growing.

The mcap library's readers need the index at the end, or else decompress every chunk and cannot go on
once a file has grown. This one passes over the bulky chunks, and can be asked again.
"""

import io
import struct
import zlib
from array import array
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import lz4.frame
import numpy as np
import zstandard
from mcap.data_stream import ReadDataStream
from mcap.exceptions import McapError
from mcap.opcode import Opcode
from mcap.records import Channel, Chunk, Header
from mcap.writer import MCAP0_MAGIC

from multicap_bt._errors import InputError

MAX_CHUNK = 1 << 29  # bytes
VIEWED = frozenset(("mission", "tree", "ticks", "changes", "fleet", "events", "findings"))

_HEAD = struct.Struct("<BQ")  # of every record: its opcode and its length
_INDEX_HEAD = struct.Struct("<BQH")
_MESSAGE_HEAD = 22  # bytes before a message's data
_BROKEN = (McapError, struct.error, ValueError, OverflowError, RuntimeError, zstandard.ZstdError)


class Where(NamedTuple):
    block: int  # the offset of a chunk in the file
    start: int
    end: int


class McapMessage(NamedTuple):
    station: str
    stream: str
    data: memoryview
    where: Where


class Damage(Exception):
    """Nothing can be read from here on."""


class McapFile:
    def __init__(self, path: Path, with_bulk: bool = False) -> None:
        self.path = path
        self.is_finished = False
        try:
            if path.exists() and not path.is_file():
                raise InputError(f"{path}: this is not a file. Give a run's folder or its .mcap files.")
            self._file = path.open("rb", buffering=0)
        except OSError as error:
            raise InputError(
                f"{path}: cannot be read ({error.strerror}). Give a run's folder or its .mcap files."
            ) from error
        if not MCAP0_MAGIC.startswith(self._read(0, len(MCAP0_MAGIC))):
            self.close()
            raise InputError(f"{path}: this is not an MCAP file. Give a run's folder or its .mcap files.")
        self._offset = len(MCAP0_MAGIC)
        self._with_bulk, self._is_as_written = with_bulk, False
        self._channels: dict[int, tuple[str, str]] = {}
        self._spans = array("Q")  # of each chunk: its first stamp, its last, and its offset
        self._cached_block = lru_cache(maxsize=128)(self._block)

    def close(self) -> None:
        self._file.close()

    def read_on(self) -> Iterator[McapMessage]:
        """The messages in the whole records that have not been read yet. Raises Damage."""
        size = self._file.seek(0, io.SEEK_END)
        while not self.is_finished and self._offset + _HEAD.size <= size:
            opcode, length = _HEAD.unpack(self._read(self._offset, _HEAD.size))
            offset, end = self._offset, self._offset + _HEAD.size + length
            if opcode == 0 or length > MAX_CHUNK:
                raise Damage(f"a record at byte {offset} is not valid")
            if end > size:
                return
            try:
                if opcode == Opcode.HEADER:
                    library = Header.read(_stream(self._read(offset + _HEAD.size, length))).library
                    self._is_as_written = library.startswith("multicap-bt ")
                elif opcode in (Opcode.CHANNEL, Opcode.MESSAGE) or (
                    opcode == Opcode.CHUNK and not self._is_bulk(end)
                ):
                    yield from self._messages(offset)
                if opcode == Opcode.CHUNK:
                    self._spans.extend((*struct.unpack("<2Q", self._read(offset + _HEAD.size, 16)), offset))
            except _BROKEN as error:
                raise Damage(f"the chunk at byte {offset} is damaged") from error
            self._offset, self.is_finished = end, opcode in (Opcode.DATA_END, Opcode.FOOTER)

    def fetch(self, where: Where) -> memoryview:
        return self._cached_block(where.block)[where.start : where.end]

    def bulk_between(self, start: float, end: float) -> list[tuple[float, memoryview]]:
        """The stamp, in seconds, and data of every message then. A damaged chunk gives none."""
        first, last, offsets = np.array(self._spans, float).reshape(-1, 3).T
        found = []
        for offset in offsets[(first <= end * 1e9) & (last >= start * 1e9)]:
            with suppress(*_BROKEN):
                block = self._block(int(offset))
                for opcode, at, until in _records(block):
                    stamp = int.from_bytes(block[at + 6 : at + 14], "little") / 1e9
                    if opcode == Opcode.MESSAGE and start <= stamp <= end:
                        found.append((stamp, block[at + _MESSAGE_HEAD : until]))
        return found

    def _is_bulk(self, end: int) -> bool:
        """The first index after a chunk tells its kind, unless another tool has rewritten the file."""
        if self._with_bulk or not self._is_as_written:
            return False
        head = self._read(end, _INDEX_HEAD.size)
        if len(head) < _INDEX_HEAD.size or head[0] != Opcode.MESSAGE_INDEX:
            return False
        channel = self._channels.get(_INDEX_HEAD.unpack(head)[2])
        return channel is not None and channel[1] not in VIEWED

    def _messages(self, offset: int) -> Iterator[McapMessage]:
        block = self._block(offset)
        for opcode, start, at in _records(block):
            if opcode == Opcode.CHANNEL:
                channel = Channel.read(_stream(block[start:at]))
                self._channels[channel.id] = (
                    channel.metadata.get("station", ""),
                    channel.metadata.get("stream", ""),
                )
            elif opcode == Opcode.MESSAGE:
                # A channel that is not known was declared in a bulky chunk.
                number = int.from_bytes(block[start : start + 2], "little")
                station, stream = self._channels.setdefault(number, ("", ""))
                if self._with_bulk or stream in VIEWED:
                    where = Where(offset, start + _MESSAGE_HEAD, at)
                    yield McapMessage(station, stream, block[where.start : at], where)

    def _block(self, offset: int) -> memoryview:
        """A chunk's records, or a record that stands outside any chunk."""
        opcode, length = _HEAD.unpack(self._read(offset, _HEAD.size))
        if opcode != Opcode.CHUNK:
            return memoryview(self._read(offset, _HEAD.size + length))
        chunk = Chunk.read(_stream(self._read(offset + _HEAD.size, length)))
        size, data = chunk.uncompressed_size, chunk.data
        if size > MAX_CHUNK:
            raise ValueError("too large")
        if chunk.compression == "zstd":
            data = zstandard.ZstdDecompressor().stream_reader(data).read(size)
        elif chunk.compression == "lz4":
            data = lz4.frame.LZ4FrameDecompressor().decompress(data, size)
        if len(data) != size or chunk.uncompressed_crc not in (0, zlib.crc32(data)):
            raise ValueError("wrong checksum")
        return memoryview(data)

    def _read(self, offset: int, count: int) -> bytes:
        self._file.seek(offset)
        return self._file.read(count)


def _records(block: memoryview) -> Iterator[tuple[int, int, int]]:
    """The opcode of each, and where its body starts and ends."""
    at = 0
    while at < len(block):
        opcode, length = _HEAD.unpack_from(block, at)
        start, at = at + _HEAD.size, at + _HEAD.size + length
        yield opcode, start, at


def _stream(record: bytes | memoryview) -> ReadDataStream:
    return ReadDataStream(io.BytesIO(record))
