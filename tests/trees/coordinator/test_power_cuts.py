"""An operator's command, on a disk that keeps only what it was told to flush."""

import errno
import os
import threading
import time
from contextlib import closing
from pathlib import Path

import pytest

from multicap_bt.sim._computing import SimJournal
from multicap_bt.trees._coordinator._journal import Journal
from tests.trees.coordinator.journal_writer import on_journal


class Disk:
    def __init__(self, folder):
        self.folder, self.is_free, self.error = folder, threading.Event(), None
        self.is_free.set()
        self._kept = {}

    def fsync(self, descriptor):
        assert self.is_free.wait(20), "a tick waited for the disk"
        if self.error:
            raise self.error
        for file in self.folder.glob("*-wal"):
            if os.path.samestat(os.fstat(descriptor), file.stat()):
                self._kept[file.name] = file.read_bytes()

    def after_a_power_cut(self):
        """SQLite flushes the database itself whenever it writes there."""
        (folder := Path(f"{self.folder}-cut")).mkdir()
        for name, data in (
            self._kept | {"journal.sqlite": (self.folder / "journal.sqlite").read_bytes()}
        ).items():
            (folder / name).write_bytes(data)
        return folder


@pytest.fixture
def disk(tmp_path, monkeypatch):
    (tmp_path / "disk").mkdir()
    disk = Disk(tmp_path / "disk")
    monkeypatch.setattr(os, "fsync", disk.fsync)
    monkeypatch.setattr(SimJournal, "_start_flush", Journal._start_flush)
    yield disk
    disk.is_free.set()


def step(rehearsal, ticks, until=lambda: False):
    for _ in range(ticks):
        if until():
            break
        rehearsal.step()
        time.sleep(0.002)
    return until()


def test_a_stop_is_obeyed_at_once_but_acknowledged_only_when_it_would_outlive_a_power_cut(disk):
    with closing(on_journal(disk.folder)) as rehearsal:
        step(rehearsal, 30)
        disk.is_free.clear()
        rehearsal.operator.command("stop")
        assert not step(rehearsal, 30, lambda: rehearsal.operator.is_saved)
        assert rehearsal.fleet.commands.stopped and all(
            each.is_still for each in rehearsal.arena.chassis.values()
        )
        disk.is_free.set()
        assert step(rehearsal, 1000, lambda: rehearsal.operator.is_saved)
        remains = disk.after_a_power_cut()
    with closing(on_journal(remains)) as resumed:
        assert resumed.fleet.commands.stopped


def test_a_command_is_never_acknowledged_as_saved_once_the_disk_has_lost_a_write(disk):
    with closing(on_journal(disk.folder)) as rehearsal:
        disk.error = OSError(errno.EIO, "Input/output error")
        rehearsal.operator.command("pause")
        assert step(rehearsal, 1000, lambda: "journal_failed" in rehearsal.fleet.log.open_codes(None))
        disk.error = None
        rehearsal.operator.command("stop")
        assert not step(rehearsal, 30, lambda: rehearsal.operator.is_saved)
        assert rehearsal.fleet.commands.stopped
