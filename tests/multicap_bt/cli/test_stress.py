import json
import os
import signal
import time

import pytest

import multicap_bt

# The door is wide enough for the robot's body but not for its margin, so the room behind it is missed.
TOO_TIMID = """\
world: hall.map
robot: {motion: grid, safety_margin: 0.9}
area: {keep_out: [[[6, 3], [9, 3], [9, 3.5], [6, 3.5]]]}
robots: [{start: [1.5, 4.5, 0]}]
limits: {wait: 10, retry: 5}
"""


def test_a_failing_plan_is_written_as_a_mission_that_repeats_it(multicap_here, tmp_path):
    (tmp_path / "timid.yaml").write_text(TOO_TIMID)

    result = multicap_here("stress", "timid.yaml", "--runs", 1, "--seed", 4)

    folder = tmp_path / "runs/timid-stress"
    summary = json.loads((folder / "stress.json").read_text())
    (trial,) = summary["results"]
    assert (result.returncode, summary["version"], summary["passed"]) == (1, 1, 0)
    assert summary["failures"]["floor_left"] == 1
    assert "failures/seed-4.yaml" in result.stdout
    again = multicap_bt.rehearse(folder / trial["file"])
    assert again.covered_fraction == pytest.approx(trial["covered_fraction"], abs=1e-6)
    assert again.covered_fraction < 1
    assert (again.coverage_time_s, again.summary["duration_s"]) == (
        trial["coverage_time_s"],
        trial["duration_s"],
    )


def test_ctrl_c_keeps_the_finished_runs_and_the_next_command_takes_them_up(multicap, multicap_here, tmp_path):
    options = "hall.yaml", "--robots", 2, "--jobs", 2, "--out", "out"
    (tmp_path / "hall.yaml").write_text("world: hall.map\nrobot: {motion: grid}\nlimits: {wait: 20}\n")
    ledger = tmp_path / "out/runs.jsonl"
    # A test run that was started in the background hands down an ignored SIGINT.
    process = multicap.start(
        "stress",
        *options,
        "--runs",
        10_000,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    while process.poll() is None and not (ledger.exists() and b'"seed-0"' in ledger.read_bytes()):
        time.sleep(0.05)
    os.killpg(process.pid, signal.SIGINT)

    stopped = multicap.finish(process)  # its pipes close only once the workers have gone too

    assert stopped.returncode == 1 and "of 10,000 runs. Repeat the command" in stopped.stdout
    kept = ledger.read_bytes()
    assert json.loads((tmp_path / "out/stress.json").read_text())["runs"] == kept.count(b"\n") - 1
    resumed = multicap_here("stress", *options, "--runs", 1)
    assert resumed.returncode == 0 and "Taking 1 of the runs" in resumed.stdout
    assert "1 of 1 run" in resumed.stdout and ledger.read_bytes() == kept


@pytest.mark.parametrize("option", ["--runs", "--jobs"])
def test_a_count_of_zero_is_refused_before_anything_is_written(multicap_here, tmp_path, option):
    result = multicap_here("stress", "hall.map", option, 0)

    assert (result.returncode, (tmp_path / "runs").exists()) == (2, False)
    assert result.stderr.startswith(f"{option} is 0. Give a number")
