import csv
import json
import socket
import sys

import pytest
from PIL import Image

import multicap_bt
from multicap_bt._batch import _cluster

BOTH = ("compare", "hall.map", "--planner", "multicap,nearest", "--seeds", 2, "--out", "out")


def rows(path):
    return list(csv.DictReader(path.read_text().splitlines()))


@pytest.fixture(scope="module")
def scheduler():
    """A real scheduler and worker on the loopback interface, in this process to save seconds of loading."""
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=1,
        threads_per_worker=1,
        processes=False,
        protocol="tcp",
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        memory_limit=0,
    ) as cluster:
        yield cluster.scheduler_address


def test_a_comparison_tabulates_plots_and_is_extended_on_a_cluster(multicap_here, tmp_path, scheduler):
    assert multicap_here(*BOTH, "--robots", 1, "--jobs", 1).returncode == 0
    first = rows(tmp_path / "out/runs.csv")
    done = multicap_here(*BOTH, "--robots", "1-2", "--scheduler", scheduler)
    assert (done.returncode, "Taking 4 of 8 runs" in done.stderr) == (0, True)
    assert "As a multiple of multicap" in done.stdout
    assert "How many robots?" in done.stdout
    runs, means = rows(tmp_path / "out/runs.csv"), rows(tmp_path / "out/means.csv")
    assert (runs[:4], len(runs), len(means)) == (first, 8, 4)
    times = [float(run["coverage_time_s"]) for run in runs[-2:]]
    assert float(means[-1]["coverage_time_s"]) == pytest.approx((times[0] * times[1]) ** 0.5)
    again = multicap_bt.rehearse("out/missions/hall-2-robots-seed-1.yaml", planner="nearest")
    assert again.coverage_time_s == times[1]
    plots = sorted((tmp_path / "out/plots").iterdir())
    assert [plot.stem for plot in plots] == ["hall-1-robots-paths", "hall-2-robots-paths", "hall-figures"]
    assert all(len(Image.open(plot).getcolors(1 << 20)) > 10 for plot in plots)


def test_it_finds_the_smallest_team_that_meets_a_deadline(multicap_here, scheduler):
    alone, pair = (multicap_bt.rehearse("hall.map", robots=n, planner="apf").coverage_time_s for n in (1, 2))
    options = "--planner", "apf", "--seeds", 1, "--scheduler", scheduler
    done = multicap_here("compare", "hall.map", "--within", (alone + pair) / 2, *options)
    assert f"hall, apf: 2, taking {pair:.1f} s. A team of 1 took {alone:.1f} s." in done.stdout


def test_a_failing_planner_does_not_count_and_is_run_again_once_edited(
    multicap_here, tmp_path, scheduler, monkeypatch
):
    monkeypatch.setattr(sys, "path", [*sys.path])
    (tmp_path / "idler.py").write_text(
        text := "class Idle:\n    def plan(self, outlook):\n        return {}\n"
    )
    command = "compare", "hall.map", "--planner", "idler:Idle", "--seeds", 1, "--scheduler", scheduler
    done = multicap_here(*command)
    assert (done.returncode, "0 of 1" in done.stdout, "The planner failed" in done.stdout) == (1, True, True)
    assert "Taking 1 of 1" in multicap_here(*command).stderr
    (tmp_path / "idler.py").write_text(text + "# mended\n")
    assert "Taking" not in multicap_here(*command).stderr


def test_stress_runs_on_a_cluster_with_the_planner_asked_for(multicap_here, tmp_path, scheduler):
    command = "stress", "hall.map", "--runs", 1, "--robots", 1, "--out", "out", "--scheduler", scheduler
    multicap_here(*command, "--planner", "herd")
    assert json.loads((tmp_path / "out/stress.json").read_text())["runs"] == 1
    assert "another mission, team or planner" in multicap_here(*command, "--planner", "apf").stderr


def test_a_worker_with_another_version_is_refused(multicap_here, scheduler, monkeypatch):
    versions = iter(["the command's"])
    monkeypatch.setattr(_cluster, "code_digest", lambda: next(versions, "the worker's"))
    done = multicap_here("compare", "hall.map", "--planner", "apf", "--seeds", 1, "--scheduler", scheduler)
    assert (done.returncode, "another version" in done.stderr) == (2, True)


def test_a_scheduler_that_does_not_answer_is_named(multicap_here, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(_cluster, "_CONNECT_WITHIN", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        done = multicap_here(*BOTH, "--scheduler", f"tcp://127.0.0.1:{deaf.getsockname()[1]}")
    assert (done.returncode, "cannot connect" in done.stderr) == (2, True)


def test_without_dask_a_scheduler_asks_for_the_extra(multicap_here, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "multicap-bt[dask]" in multicap_here(*BOTH, "--scheduler", "unused").stderr


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--robots", "3-1"], "--robots"),
        (["--robots", "two"], "--robots"),
        (["--robots", "1,200"], "no room"),
        (["--planner", "apf,guess"], "guess"),
        (["--seeds", "0"], "--seeds"),
        (["--within", "nan"], "--within"),
        (["--seeds", "1000", "--robots", "1-200"], "at most 100,000"),
        (["missing.map"], "missing.map"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(multicap_here, tmp_path, options, words):
    done = multicap_here("compare", "hall.map", *options)
    assert (done.returncode, words in done.stderr, (tmp_path / "runs").exists()) == (2, True, False)
