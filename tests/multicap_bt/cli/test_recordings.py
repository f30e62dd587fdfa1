"""The commands that open a recording."""

import json
import os
import re
import signal
import urllib.request

import pytest

from tests.recorded import cut_off


def test_explain_answers_from_a_cut_off_file_and_says_that_it_is(multicap, faulty_run, tmp_path):
    cut_off(faulty_run / "run.mcap", tmp_path / "cut.mcap", 0.4)

    result = multicap("explain", "cut.mcap", "--robot", "r1", "--at", "7")

    assert (result.returncode, "cut.mcap is cut off" in result.stderr) == (0, True)
    assert "The LiDAR of r1 failed" in result.stdout


def test_explain_lists_the_robots_for_one_that_is_not_there(multicap, faulty_run):
    result = multicap("explain", faulty_run, "--robot", "r9")

    assert (result.returncode, "Choose from: r1, r2, coordinator." in result.stderr) == (2, True)


def test_replay_reports_on_every_robot(multicap, faulty_run, tmp_path):
    result = multicap("replay", cut_off(faulty_run / "run.mcap", tmp_path / "cut.mcap", 0.1))

    assert result.returncode == 0
    assert [line[:16] for line in result.stdout.splitlines()] == ["r1: the same for", "r2: the same for"]


def test_watch_follows_a_growing_file_to_its_end_in_plain_ascii(multicap, faulty_run, tmp_path):
    whole = (faulty_run / "run.mcap").read_bytes()
    path = cut_off(faulty_run / "run.mcap", tmp_path / "run.mcap", 0.1)
    process = multicap.start("watch", path, "--robot", "r1", env={"PYTHONIOENCODING": "ascii"})

    first = process.stdout.readline()
    with path.open("ab") as file:
        file.write(whole[file.tell() :])
    rest = process.stdout.read()

    assert multicap.finish(process).returncode == 0
    assert float(first.split()[0]) < 15
    assert "* -> Robot" in rest
    assert float(re.findall(r"(?m)^([\d.]+) s  r1", rest)[-1]) > 50


@pytest.mark.skipif(os.name != "posix", reason="it sends a signal")
def test_view_serves_on_loopback_until_ctrl_c(multicap, faulty_run):
    process = multicap.start(
        "view", faulty_run, "--port", "0", preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    )
    try:
        url = process.stdout.readline().removeprefix("Viewer: ").strip()
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(f"{url}api/run") as answer:
            assert (url.startswith("http://127.0.0.1:"), json.load(answer)["title"]) == (True, "rooms")
    finally:
        process.send_signal(signal.SIGINT)

    assert multicap.finish(process).returncode == 0
