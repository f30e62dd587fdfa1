"""Version 2 of the journal, and 1 of the tree file, a robot's journal and the frame.

Never write the files in 2/ anew.
"""

import shutil
from contextlib import closing
from pathlib import Path

import pytest

import multicap_bt
from multicap_bt import field
from multicap_bt._field._store import FileStore
from multicap_bt.sim._computing import SimClock
from multicap_bt.trees._alone._pages import from_batches, read_pages
from multicap_bt.trees._radio._frames import Sealer, expand


@pytest.fixture(autouse=True)
def stored(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(Path(__file__).with_name("2"), tmp_path / "2"))


def test_stored_trees_still_run_a_mission():
    run = multicap_bt.rehearse("mission.yaml", tree=["robot-tree.xml", "coordinator-tree.xml"])

    assert (run.outcome, run.covered_fraction, run.summary["findings"][0]["kind"]) == (
        "complete",
        1,
        "stored",
    )


def test_a_journal_brings_back_its_findings():
    with field.Coordinator("mission.yaml", None, SimClock(), journal="journal.sqlite") as coordinator:
        assert [(found.kind, found.data) for found in coordinator.findings] == [
            ("stored", {"größe": [1, 2.5]})
        ]


def test_a_robots_journal_brings_back_what_it_did_alone():
    with closing(FileStore(Path("r1.journal.sqlite"))) as store:
        pages = read_pages(store.read(), "test")

    cells, _ = from_batches([batch for page in pages for batch in page.cells], 24)
    assert set(cells) == set(range(3, 9)) and pages[-1].position == pytest.approx((25.7, 1.5))
    assert [note.kind for page in pages for note in page.notes] == ["mark"] * 4


def test_a_signed_frame_still_opens():
    frame = Sealer("test", bytes(range(32))).open(Path("frame.txt").read_bytes()).frame

    assert (frame.to, frame.stamp) == (2, (b"abcdef", 7))
    assert expand(frame.body, b"") == b'{"type":"Orders","stop":true}'
