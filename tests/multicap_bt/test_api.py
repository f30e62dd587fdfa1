import json
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from py_trees.behaviour import Behaviour
from py_trees.common import Status

import multicap_bt
from multicap_bt import _interrupts
from multicap_bt._report import _outputs


class AtTick(Behaviour):
    """Calls a function once, and leaves the robot to its work."""

    def __init__(self, tick, action):
        super().__init__("At tick")
        self.remaining, self.action = tick, action

    def update(self):
        self.remaining -= 1
        if self.remaining == 0:
            self.action()
        return Status.FAILURE


@pytest.fixture(autouse=True)
def hall(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("hall.map").write_text("type octile\nheight 2\nwidth 4\nmap\n....\n.@..\n")
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, previous)


def press_ctrl_c():
    signal.raise_signal(signal.SIGINT)


def rehearse_until(tick, action):
    return multicap_bt.rehearse("hall.map", robots=1, out="run", behaviours=[lambda _: AtTick(tick, action)])


def saved_summary():
    return json.loads(Path("run/summary.json").read_text())


def test_a_rehearsal_returns_its_figures_and_writes_nothing_unasked(tmp_path, capsys):
    run = multicap_bt.rehearse("hall.map", robots=2)

    assert isinstance(run, multicap_bt.Run)
    assert (run.outcome, run.covered_fraction, run.collisions, run.folder) == ("complete", 1, 0, None)
    assert [path.name for path in tmp_path.iterdir()] == ["hall.map"]
    assert capsys.readouterr() == ("", "")


def test_an_earlier_run_is_replaced_only_when_asked():
    multicap_bt.rehearse("hall.map", out="run", robots=1)

    with pytest.raises(multicap_bt.InputError, match="not empty"):
        multicap_bt.rehearse("hall.map", out="run", robots=2)
    run = multicap_bt.rehearse(Path("hall.map"), out=Path("run"), robots=2, overwrite=True)

    assert (run.folder, run.summary) == (Path("run"), saved_summary())
    assert len(run.summary["robots"]) == 2


def test_a_users_behaviour_is_ticked_in_every_robots_tree():
    ticked = []

    run = multicap_bt.rehearse(
        "hall.map", robots=2, behaviours=[lambda _: AtTick(5, lambda: ticked.append(1))]
    )

    assert (run.outcome, len(ticked)) == ("complete", 2)


def test_a_rehearsal_may_run_off_the_main_thread():
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(multicap_bt.rehearse, "hall.map").result().outcome == "complete"


def test_ctrl_c_saves_the_run_so_far_and_then_interrupts_the_caller():
    with pytest.raises(KeyboardInterrupt):
        rehearse_until(40, press_ctrl_c)

    summary = saved_summary()
    assert summary["outcome"] == "aborted"
    assert summary["duration_s"] == pytest.approx(4, abs=0.5)
    assert summary["path_length_m"] > 0
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_a_double_press_loses_nothing():
    with pytest.raises(KeyboardInterrupt):
        rehearse_until(40, lambda: (press_ctrl_c(), press_ctrl_c()))

    assert saved_summary()["path_length_m"] > 0


def test_a_later_ctrl_c_breaks_out_of_a_behaviour_that_hangs(monkeypatch):
    def hang():
        while True:
            press_ctrl_c()

    monkeypatch.setattr(_interrupts, "_PATIENCE", 0.01)

    with pytest.raises(KeyboardInterrupt):
        rehearse_until(40, hang)

    assert "only the starts were saved" in saved_summary()["reason"]


def test_ctrl_c_while_writing_leaves_the_finished_run(monkeypatch):
    draw = _outputs.draw_coverage
    monkeypatch.setattr(_outputs, "draw_coverage", lambda *arguments: press_ctrl_c() or draw(*arguments))

    with pytest.raises(KeyboardInterrupt):
        multicap_bt.rehearse("hall.map", out="run")

    assert saved_summary()["outcome"] == "complete"


def test_importing_a_planner_loads_neither_trees_nor_drawing():
    script = "import sys, multicap_bt.planners._layout; print(*sys.modules)"

    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()

    assert "multicap_bt.planners._layout" in loaded
    assert not {"py_trees", "matplotlib", "typer", "multicap_bt._api"} & set(loaded)
