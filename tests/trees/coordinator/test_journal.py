import multiprocessing
import os
import random
import signal
import sqlite3
import time
from contextlib import closing, suppress

import pytest

from multicap_bt.trees._coordinator._journal import FORMAT, Entries, Journal, JournalError
from tests.trees.coordinator.journal_writer import on_journal, work

FORK = multiprocessing.get_context("fork")
pytestmark = pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")


def acknowledged_until_killed(target, argument, delay):
    receiver, sender = FORK.Pipe(duplex=False)
    process = FORK.Process(target=target, args=(argument, sender))
    process.start()
    sender.close()
    acknowledged = [receiver.recv()]
    time.sleep(delay)
    os.kill(process.pid, signal.SIGKILL)
    process.join()
    assert process.exitcode == -signal.SIGKILL
    with suppress(EOFError):
        while True:
            acknowledged.append(receiver.recv())
    return acknowledged


def write_flat_out(path, pipe):
    journal = Journal(path, "m")
    for cell in range(len(journal.load().covered), 10**9):
        journal.save(Entries({cell}, notes={0: str(cell).encode()}, chunks={cell % 7: os.urandom(30_000)}))
        pipe.send(cell)


def test_a_kill_in_the_middle_of_writing_loses_no_save_and_tears_none(tmp_path):
    chance = random.Random(0)
    for _ in range(40):
        saved = acknowledged_until_killed(write_flat_out, tmp_path / "j", chance.uniform(0, 0.03))
        with closing(Journal(tmp_path / "j", "m")) as journal:
            entries = journal.load()
        assert int(entries.notes[0]) >= saved[-1]
        assert entries.covered == set(range(int(entries.notes[0]) + 1))


def test_a_killed_coordinator_resumes_with_every_acknowledged_cell(tmp_path):
    with closing(on_journal(tmp_path)) as warm_up:
        for _ in range(50):
            warm_up.step()
    chance, cells = random.Random(1), set()
    for _ in range(6):
        cells.update(acknowledged_until_killed(work, tmp_path, chance.uniform(0, 0.4)))
        with closing(on_journal(tmp_path)) as resumed:
            assert resumed.fleet.saving.resumed and resumed.fleet.survey.covered[sorted(cells)].all()


def test_a_disk_that_fills_keeps_what_was_saved_and_takes_the_rest_later(tmp_path):
    journal, big = Journal(tmp_path / "j", "m"), Entries({2}, chunks={0: os.urandom(200_000)})
    journal.save(Entries({1}))
    journal._database.execute("PRAGMA max_page_count = 12")
    with pytest.raises(JournalError, match="disk is full"):
        journal.save(big)
    assert journal.load().covered == {1}
    journal._database.execute("PRAGMA max_page_count = 1000")
    journal.save(big)
    assert journal.load().covered == {1, 2}


def of_another_mission(path):
    Journal(path, "other").close()


def of_a_later_release(path):
    Journal(path, "m").close()
    with closing(sqlite3.connect(path)) as database:
        database.execute(f"PRAGMA user_version = {FORMAT + 1}")


def of_another_program(path):
    with closing(sqlite3.connect(path)) as database:
        database.execute("CREATE TABLE accounts (id)")


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (of_another_mission, "journal of another mission"),
        (of_a_later_release, "newer"),
        (of_another_program, "not a journal"),
        (lambda path: path.write_text("notes\n" * 100), "not a database"),
    ],
)
def test_someone_elses_file_is_refused_and_left_as_it_was(tmp_path, make, cause):
    make(tmp_path / "j")
    before = (tmp_path / "j").read_bytes()
    with pytest.raises(JournalError, match=cause):
        Journal(tmp_path / "j", "m")
    assert (tmp_path / "j").read_bytes() == before


def test_two_coordinators_cannot_share_a_journal(tmp_path):
    with closing(Journal(tmp_path / "j", "m")), pytest.raises(JournalError, match="other coordinator"):
        Journal(tmp_path / "j", "m")
