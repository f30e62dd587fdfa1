"""Messages into an MCAP file, a few whole chunks at a time, so that a crash costs only the newest."""

import os
import queue
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import BinaryIO

from mcap.writer import CompressionType, Writer

from multicap_bt import __version__
from multicap_bt._recording import _cdr
from multicap_bt.hardware._ros._wiring import ros_name

# (station, stream), the ROS type, the stamp in nanoseconds, the message
Entry = tuple[tuple[str, str], str, int, bytes]

_BACKLOG = 240  # flushes that may wait for a stalled disk
_SYNC_EVERY = 0.4  # s


class Sink:
    """What the viewer reads goes into chunks of its own, so that it can pass over the bulky ones.

    It never raises for a disk that fails: it stops writing, and tells `on_error` once.
    """

    def __init__(self, file: BinaryIO, on_error: Callable[[str], None], in_background: bool) -> None:
        self.viewed: list[Entry] = []
        self.bulky: list[Entry] = []
        self.newest = 0  # the stamp of the last message that the viewer reads
        self.size = 0  # bytes written
        self.has_failed = False
        self._file, self._on_error = file, on_error
        # Zstandard packs tighter, but without a thread to do it in, it would be a rehearsal's largest cost.
        compression = CompressionType.ZSTD if in_background else CompressionType.LZ4
        self._writer = Writer(file, chunk_size=1 << 62, compression=compression)
        self._writer.start("ros2", f"multicap-bt {__version__}")
        self._schemas: dict[str, int] = {}
        self._channels: dict[tuple[str, str], int] = {}
        self._backlog: queue.SimpleQueue[tuple[list[Entry], ...] | None] = queue.SimpleQueue()
        self._thread: threading.Thread | None = None

    def write_in_background(self) -> None:
        """From now on, a slow disk holds up no tick."""
        self._thread = threading.Thread(target=self._drain, daemon=True)
        self._thread.start()

    def flush(self) -> None:
        chunks, self.viewed, self.bulky = (self.viewed, self.bulky), [], []
        if not self._thread:
            self._write(chunks)
        elif self._backlog.qsize() < _BACKLOG:
            self._backlog.put(chunks)
        else:
            self.fail("the disk has stalled")

    def fail(self, reason: str) -> None:
        if not self.has_failed:
            self.has_failed = True
            self._on_error(reason)

    def close(self) -> None:
        self.flush()
        if self._thread:
            self._backlog.put(None)
            self._thread.join()
        try:
            if not self.has_failed:  # otherwise it stays cut off, which is the truth
                self._writer.finish()
            self._file.close()
        except OSError as error:
            self.fail(error.strerror or str(error))
            with suppress(OSError):
                self._file.close()

    def _drain(self) -> None:
        synced_at = 0.0
        while chunks := self._backlog.get():
            self._write(chunks)
            if time.monotonic() - synced_at >= _SYNC_EVERY:  # a robot's usual crash is a loss of power
                synced_at = time.monotonic()
                with suppress(OSError):
                    os.fsync(self._file.fileno())

    def _write(self, chunks: tuple[list[Entry], ...]) -> None:
        if self.has_failed:
            return
        add, channels = self._writer.add_message, self._channels
        try:
            for entries in filter(None, chunks):
                for key, kind, stamp, data in entries:
                    add(channels.get(key) or self._register(key, kind), stamp, data, stamp)
                self._writer.flush()
            self.size = self._file.tell()
        except OSError as error:
            self.fail(error.strerror or str(error))

    def _register(self, key: tuple[str, str], kind: str) -> int:
        station, stream = key
        if kind not in self._schemas:
            self._schemas[kind] = self._writer.register_schema(kind, "ros2msg", _cdr.definition(kind))
        topic = f"/{ros_name(station)}/{stream}" if station else f"/{stream}"
        about = {"offered_qos_profiles": "", "station": station, "stream": stream}
        self._channels[key] = self._writer.register_channel(topic, "cdr", self._schemas[kind], about)
        return self._channels[key]
