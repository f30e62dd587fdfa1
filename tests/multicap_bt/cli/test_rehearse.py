import json
import os
import pty
import resource
import signal
import subprocess
import sys
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import pytest
from PIL import Image

from multicap_bt.sim import _rehearsal
from multicap_bt.sim._scenario import Contact

SHARED = Path(os.environ.get("MULTICAP_SHARED", Path(__file__).parents[4] / "shared")).absolute()


def summary_of(folder):
    """The summary of a run, having checked that the rest of its folder is whole."""
    summary = json.loads((folder / "summary.json").read_text())
    assert sorted(path.name for path in folder.iterdir()) == sorted(summary["files"])
    Image.open(folder / "coverage.png").verify()
    assert summary["outcome"].capitalize() in (folder / "report.html").read_text(encoding="utf-8")
    assert len((folder / "trajectory.csv").read_text().splitlines()) > len(summary["robots"])
    return summary


def test_a_bare_map_is_covered_and_the_choices_made_are_stated(multicap_here, tmp_path):
    result = multicap_here("rehearse", "hall.map", "--robots", 2, "--seed", 5)

    summary = summary_of(tmp_path / "runs" / "hall")
    assert result.returncode == 0
    assert (summary["version"], summary["outcome"], summary["covered_fraction"]) == (1, "complete", 1)
    assert (len(summary["robots"]), summary["seed"], summary["false_claims"]) == (2, 5, 0)
    assert summary["notes"]
    for words in (*summary["notes"], "100%", "runs/hall/report.html"):
        assert words in result.stdout


def test_a_runs_own_mission_file_repeats_it_but_is_never_overwritten(multicap, multicap_here, tmp_path):
    multicap_here("rehearse", "hall.map", "--out", "first")

    refused = multicap_here("rehearse", "first/mission.yaml", "--out", "first", "--overwrite")
    multicap("rehearse", "first/mission.yaml", "--out", "second")  # in a process of its own

    assert refused.returncode == 2
    assert "its own input" in refused.stderr
    assert (tmp_path / "first/trajectory.csv").read_text() == (tmp_path / "second/trajectory.csv").read_text()


def test_a_mission_that_ends_incomplete_exits_1_and_says_what_was_left(multicap_here, tmp_path):
    (tmp_path / "brief.yaml").write_text("world: hall.map\nlimits: {mission: 2}\n")

    result = multicap_here("rehearse", "brief.yaml", "--robots", 1, "--out", "run")

    summary = summary_of(tmp_path / "run")
    assert (result.returncode, summary["outcome"]) == (1, "incomplete")
    assert summary["reason"] in result.stdout
    assert summary["left"][0]["reason"] in result.stdout


def test_a_complete_run_with_a_collision_exits_1(multicap_here, monkeypatch, tmp_path):
    rehearse, touch = _rehearsal.rehearse, (Contact(1.0, "r1", None),)
    monkeypatch.setattr(_rehearsal, "rehearse", lambda *a, **k: replace(rehearse(*a, **k), contacts=touch))

    result = multicap_here("rehearse", "hall.map", "--out", "run")

    summary = summary_of(tmp_path / "run")
    assert (result.returncode, summary["outcome"], summary["collisions"]) == (1, "complete", 1)


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        (["[bold]missing[red].yaml"], "[bold]missing[red].yaml"),
        (["hall.map", "--robots", 0], "robots"),
        (["hall.map", "--planner", "guess"], "guess"),
        (["hall.map", "--out", "."], "--overwrite"),
        (["hall.map", "--out", "hall.map/run"], "hall.map/run"),
    ],
)
def test_bad_input_is_one_plain_line_and_leaves_no_folder(
    multicap_here, monkeypatch, tmp_path, arguments, named
):
    monkeypatch.setenv("COLUMNS", "20")

    result = multicap_here("rehearse", *arguments)

    (message,) = result.stderr.splitlines()
    assert (result.returncode, result.stdout) == (2, "")
    assert named in message
    assert [path.name for path in tmp_path.iterdir()] == ["hall.map"]


def test_a_disk_with_no_room_is_found_out_before_rehearsing(multicap, tmp_path):
    def limit_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))

    result = multicap(
        "rehearse", "hall.map", preexec_fn=limit_file_size, env={"PYTHONDONTWRITEBYTECODE": "1"}
    )

    assert (result.returncode, result.stdout) == (2, "")
    assert "cannot write the run" in result.stderr
    assert not (tmp_path / "runs").exists()


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_during_the_first_compilation_leaves_an_aborted_run(multicap, tmp_path, number):
    process = multicap.start(
        "rehearse",
        "hall.map",
        env={"NUMBA_CACHE_DIR": str(tmp_path / "empty-cache")},
        # A test run that was started in the background hands down an ignored SIGINT.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    assert "Compiling" in process.stderr.readline()

    process.send_signal(number)

    assert multicap.finish(process).returncode == 1
    assert summary_of(tmp_path / "runs" / "hall")["outcome"] == "aborted"


def test_a_run_is_saved_although_nobody_reads_its_output(multicap, tmp_path, closed_pipe):
    result = multicap("rehearse", "hall.map", "--out", "run", stdout=closed_pipe, stderr=closed_pipe)

    assert (result.returncode, summary_of(tmp_path / "run")["outcome"]) == (0, "complete")


def test_an_ascii_terminal_shows_progress_and_the_figures(multicap, tmp_path):
    (tmp_path / "hall.map").rename(tmp_path / "倉庫.map")
    screen, terminal = pty.openpty()
    env = {"PYTHONIOENCODING": "ascii", "TERM": "xterm"}
    process = multicap.start("rehearse", "倉庫.map", stdout=terminal, stderr=terminal, env=env)
    os.close(terminal)
    shown = b""
    with os.fdopen(screen, "rb", buffering=0) as output, suppress(OSError):  # Linux ends a terminal with EIO
        while chunk := output.read(4096):
            shown += chunk

    assert multicap.finish(process).returncode == 0
    assert shown.isascii()
    assert b"cells covered at" in shown
    assert b"m2 within reach" in shown


@pytest.mark.skipif(not SHARED.is_dir(), reason="the audit and its missions are absent: set MULTICAP_SHARED")
@pytest.mark.parametrize("name", ["grid/room-32-32-4.yaml", "floor/house.yaml"])
def test_an_independent_audit_arrives_at_the_same_figures(multicap_here, tmp_path, name):
    original = SHARED / "missions" / name
    mission = tmp_path / "brief.yaml"
    text = original.read_text().replace("world: ", f"world: {original.parent}/")
    mission.write_text(text + "limits: {mission: 90}\n")
    multicap_here("rehearse", mission, "--out", "run")

    audit = [sys.executable, SHARED / "tools" / "audit.py", mission, tmp_path / "run", "--min-covered", "0"]
    verdict = json.loads(subprocess.run(audit, capture_output=True, check=False).stdout)

    assert verdict.pop("faults") == []
    summary = summary_of(tmp_path / "run")
    assert {key: summary[key] for key in verdict} == pytest.approx(verdict, rel=1e-3, abs=1e-4)
