"""A robot's `Store` as a file, in SQLite."""

import logging
import sqlite3
from pathlib import Path

from multicap_bt._errors import InputError

_APPLICATION = int.from_bytes(b"MCAS", "big")


class FileStore:
    """A record outlives a killed process. After a power cut the last few may be missing.

    A full disk costs the records, not the mission, and is logged once.
    """

    def __init__(self, path: Path) -> None:
        self._path, self._has_failed = path, False
        try:
            self._database = sqlite3.connect(path, timeout=0.0, isolation_level=None)
        except sqlite3.Error as error:
            raise InputError(f"{path}: cannot open the journal ({error}). Check its folder.") from None
        try:
            self._prepare()
        except sqlite3.Error as error:
            self.close()
            raise InputError(f"{path}: cannot open the journal ({error}). Name another file.") from None

    def read(self) -> list[bytes]:
        return [record for (record,) in self._run("SELECT record FROM records ORDER BY id")]

    def append(self, record: bytes) -> None:
        self._run("INSERT INTO records (record) VALUES (?)", record)

    def clear(self) -> None:
        self._run("DELETE FROM records")

    def close(self) -> None:
        self._database.close()

    def _prepare(self) -> None:
        run = self._database.execute
        run("PRAGMA locking_mode = EXCLUSIVE")
        is_used = run("SELECT count(*) FROM sqlite_master").fetchone()[0]
        if is_used and run("PRAGMA application_id").fetchone()[0] != _APPLICATION:
            raise sqlite3.DatabaseError("it is not a robot's")
        run("PRAGMA journal_mode = WAL")
        run("PRAGMA synchronous = NORMAL")
        run(f"PRAGMA application_id = {_APPLICATION}")
        run("CREATE TABLE IF NOT EXISTS records (id INTEGER PRIMARY KEY, record BLOB)")

    def _run(self, statement: str, *values: bytes) -> list[tuple[bytes]]:
        try:
            return self._database.execute(statement, values).fetchall()
        except sqlite3.Error as error:
            if not self._has_failed:
                lost = "What the robot does alone will not outlive a restart."
                logging.getLogger("multicap_bt").warning(f"{self._path}: {error}. {lost}")
            self._has_failed = True
            return []
