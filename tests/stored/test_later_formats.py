"""Version 2 of the journal and version 1 of the tree file. Never write the files in 2/ anew."""

import shutil
from pathlib import Path

import pytest

import multicap_bt
from multicap_bt import field
from multicap_bt.sim._computing import SimClock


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
