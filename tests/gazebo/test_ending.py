import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] != "Z"
    except OSError:
        return False


def children(pid):
    found = []
    for status in Path("/proc").glob("[0-9]*/status"):
        try:
            found += [int(status.parent.name)] * (f"\nPPid:\t{pid}\n" in status.read_text())
        except OSError:
            continue
    return found


@pytest.mark.parametrize("ending", ["Ctrl-C", "we crash", "Gazebo crashes"])
def test_gazebo_keeps_to_itself_and_nothing_is_left_behind(tmp_path, ending):
    (scratch := tmp_path / "scratch").mkdir()
    command = [sys.executable, "-m", "multicap_bt", "rehearse", "office", "--robots", "1", "--gazebo"]
    with subprocess.Popen(
        [*command, "--out", tmp_path / "run"],
        env=os.environ | {"TMPDIR": str(scratch)},
        stderr=subprocess.PIPE,
        text=True,
    ) as ours:
        try:
            assert any("cells covered" in line for line in ours.stderr)
            (gazebo,) = children(ours.pid)
            assert Path(f"/proc/{gazebo}/ns/net").readlink() != Path("/proc/self/ns/net").readlink()
            os.kill(
                gazebo if ending == "Gazebo crashes" else ours.pid,
                signal.SIGINT if ending == "Ctrl-C" else signal.SIGKILL,
            )
            assert "Traceback" not in ours.communicate(timeout=120)[1]
        finally:
            ours.kill()
    deadline = time.monotonic() + 30
    while is_running(gazebo) and time.monotonic() < deadline:
        time.sleep(0.1)
    assert not is_running(gazebo) and not list(scratch.iterdir())
    if ending != "we crash":
        summary = json.loads((tmp_path / "run/summary.json").read_text())
        assert (ours.returncode, summary["outcome"]) == (1, "aborted")
        assert summary["reason"].startswith("The rehearsal was" if ending == "Ctrl-C" else "Gazebo stopped")
