"""The coordinator's progress on disk, in SQLite."""

import os
import sqlite3
import sys
import zlib
from collections.abc import Iterable, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

FORMAT = 2  # which added the findings and the passes
_APPLICATION = int.from_bytes(b"MCAB", "big")
_SHELVES = ("notes", "commands", "incidents", "chunks", "swept", "findings")


class JournalError(Exception):
    """The journal cannot be opened or written. The message names the cause."""


@dataclass
class Entries:
    """Covered cells, and shelves of bytes by number. A later entry replaces one of the same number."""

    covered: set[int] = field(default_factory=set)
    notes: dict[int, bytes] = field(default_factory=dict)
    commands: dict[int, bytes] = field(default_factory=dict)
    incidents: dict[int, bytes] = field(default_factory=dict)
    chunks: dict[int, bytes] = field(default_factory=dict)  # of the fine map
    swept: dict[int, bytes] = field(default_factory=dict)  # chunks again, a bit a pixel
    findings: dict[int, bytes] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return any(vars(self).values())


class Journal:
    """A save is all or nothing, and outlives a killed process. It does not wait for the disk itself.

    Nobody sends a command again once it is acknowledged, so a thread then forces the save to the disk.
    """

    def __init__(self, path: Path | None, mission_id: str) -> None:
        """With no path it lasts only as long as this object."""
        self._name, self._path = path or "journal", path and path.resolve()
        self._flusher = ThreadPoolExecutor(1, "journal")
        self._flush: Future[None] | None = None  # the last
        self.disk_error = ""  # it stays: the system drops what it failed to write, and later flushes pass
        try:
            self._database = sqlite3.connect(path or ":memory:", timeout=0.0, isolation_level=None)
        except sqlite3.Error as error:
            raise JournalError(
                f"{self._name}: cannot open the journal ({error}). Check its folder."
            ) from error
        try:
            self._prepare(mission_id)
            self._start_flush()  # a coordinator that was killed may have left a command on its way
        except sqlite3.Error as error:
            self.close()
            mend = "Stop the other coordinator." if "locked" in str(error) else "Name another file."
            raise JournalError(f"{self._name}: cannot open the journal ({error}). {mend}") from error
        except JournalError:
            self.close()
            raise

    @property
    def is_flushed(self) -> bool:
        """Whether every command that was saved would outlive a power cut."""
        return (self._flush is None or self._flush.done()) and not self.disk_error

    def load(self) -> Entries:
        try:
            shelves = {
                shelf: {key: zlib.decompress(data) for key, data in self._rows(f"{shelf} ORDER BY id")}
                for shelf in _SHELVES
            }
            return Entries({cell for (cell,) in self._rows("covered")}, **shelves)
        except (sqlite3.Error, zlib.error) as error:
            raise JournalError(
                f"{self._name}: the journal is damaged ({error}). Name another file."
            ) from error

    def save(self, entries: Entries) -> None:
        try:
            with self._database:
                self._database.execute("BEGIN")
                cells = [(cell,) for cell in entries.covered]
                self._database.executemany("INSERT OR IGNORE INTO covered VALUES (?)", cells)
                for shelf in _SHELVES:
                    self._shelve(shelf, getattr(entries, shelf))
        except sqlite3.Error as error:
            raise JournalError(str(error)) from error
        if entries.commands:
            self._start_flush()

    def close(self) -> None:
        self._flusher.shutdown()
        self._database.close()

    def _start_flush(self) -> None:
        if self._path:
            self._flush = self._flusher.submit(self._flush_log, self._path)

    def _flush_log(self, path: Path) -> None:
        """A save is in the write-ahead log until SQLite moves it to the database, which it flushes itself.

        The database is not opened here, since closing it would give up SQLite's lock.
        """
        try:
            _force(f"{path}-wal", os.O_RDWR)
        except OSError as error:
            self.disk_error = error.strerror or str(error)
        for folder in path.parents:  # the names that lead to it may be new too
            with suppress(OSError):  # not every system can flush a folder
                _force(folder, os.O_RDONLY)

    def _rows(self, source: str) -> Iterable[sqlite3.Row]:
        return self._database.execute(f"SELECT * FROM {source}")

    def _shelve(self, shelf: str, entries: Mapping[int, bytes]) -> None:
        if entries:
            rows = [(key, zlib.compress(data, 1)) for key, data in entries.items()]
            self._database.executemany(f"INSERT OR REPLACE INTO {shelf} VALUES (?, ?)", rows)

    def _prepare(self, mission_id: str) -> None:
        run = self._database.execute
        run("PRAGMA locking_mode = EXCLUSIVE")  # two coordinators must never share a mission
        if run("SELECT count(*) FROM sqlite_master").fetchone()[0]:
            self._check(mission_id)
        run("PRAGMA journal_mode = WAL")
        run("PRAGMA synchronous = NORMAL")
        with self._database:
            run("BEGIN EXCLUSIVE")
            if not run("SELECT count(*) FROM sqlite_master").fetchone()[0]:
                run(f"PRAGMA application_id = {_APPLICATION}")
                run("CREATE TABLE mission (id TEXT)")
                run("INSERT INTO mission VALUES (?)", (mission_id,))
                run("CREATE TABLE covered (cell INTEGER PRIMARY KEY)")
            if run("PRAGMA user_version").fetchone()[0] < FORMAT:
                run(f"PRAGMA user_version = {FORMAT}")
                for shelf in _SHELVES:
                    run(f"CREATE TABLE IF NOT EXISTS {shelf} (id INTEGER PRIMARY KEY, data BLOB)")

    def _check(self, mission_id: str) -> None:
        run = self._database.execute
        if run("PRAGMA application_id").fetchone()[0] != _APPLICATION:
            raise JournalError(f"{self._name}: this is not a journal. Name another file.")
        if (found := run("PRAGMA user_version").fetchone()[0]) > FORMAT:
            raise JournalError(
                f"{self._name}: journal format {found} is newer than {FORMAT}. Upgrade multicap-bt."
            )
        if run("SELECT id FROM mission").fetchone() != (mission_id,):
            raise JournalError(
                f"{self._name}: this is the journal of another mission (its area or team differs). "
                "Name another file, or restore the mission file."
            )


def _force(path: str | Path, mode: int) -> None:
    descriptor = os.open(path, mode)
    try:
        os.fsync(descriptor)
        if sys.platform == "darwin":  # where fsync leaves it in the drive's cache
            import fcntl

            fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)
    finally:
        os.close(descriptor)
