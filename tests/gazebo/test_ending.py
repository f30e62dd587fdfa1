import json
import os
import re
import signal
import subprocess
import sys
import time
from itertools import takewhile
from pathlib import Path
from urllib.request import urlopen

import pytest

from tests.sdf import room

HERALD = """
from py_trees.behaviours import Failure

def herald(robot):
    class Herald(Failure):
        def update(self):
            if 2 <= robot.elapsed < 2.15:
                print("under way", flush=True)
            return super().update()
    return Herald("Herald")
"""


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
    (tmp_path / "herald.py").write_text(HERALD)
    (tmp_path / "site.sdf").write_text(room(10, 10))
    command = [sys.executable, "-m", "multicap_bt", "rehearse", "site.sdf", "--robots", "1", "--gazebo"]
    with subprocess.Popen(
        [*command, "--behaviour", "herald:herald", "--out", "run", *["--view"] * (ending == "Ctrl-C")],
        cwd=tmp_path,
        env=os.environ | {"TMPDIR": str(scratch)},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job ignores it
    ) as ours:
        try:
            said = "".join(takewhile(lambda line: "under way" not in line, ours.stdout))
            assert ours.poll() is None, said
            if ending == "Ctrl-C":
                with urlopen(re.search(r"http://[\d.:]+", said)[0] + "/api/moment?station=r1") as answer:
                    assert json.load(answer)["control"]["open"]
            (gazebo,) = children(ours.pid)
            assert Path(f"/proc/{gazebo}/ns/net").readlink() != Path("/proc/self/ns/net").readlink()
            os.kill(
                gazebo if ending == "Gazebo crashes" else ours.pid,
                signal.SIGINT if ending == "Ctrl-C" else signal.SIGKILL,
            )
            assert "Traceback" not in ours.communicate(timeout=120)[0]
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
