"""What the field's nodes do that needs no ROS."""

import os
import subprocess
import sys
import time
from concurrent.futures.process import BrokenProcessPool
from contextlib import closing
from functools import partial

import pytest

from multicap_bt._cli._app import run
from multicap_bt._errors import InputError
from multicap_bt._field import _results as results
from multicap_bt._field._planning import PlanningProcess
from multicap_bt._field._stations import member_named, open_journal
from multicap_bt._imports import Imported
from multicap_bt._mission import load
from tests.worlds import drawn

KERNELS_LOADED_LATE = """
import gc, sys
from numba.core.dispatcher import Dispatcher
from multicap_bt._field._planning import warm_up
from multicap_bt.sim._rehearsal import rehearse
from tests import worlds

BRAIN = "multicap_bt.planners", "multicap_bt.trees"

def loaded():
    kernels = [each for each in gc.get_objects() if type(each).__mro__.count(Dispatcher)]
    ours = [each for each in kernels if each.__module__.startswith(BRAIN)]
    return {(each.__name__, kinds) for each in ours for kinds in each.signatures}

for scenario in (worlds.drawn("1..#.. ...#.. ...... ...#.2", "car"), worlds.random_floor(1, 2)):
    warm_up(scenario.briefing)
    before = loaded()
    assert before
    rehearse(scenario)
    print(*loaded() - before)
"""


@pytest.mark.parametrize(
    "arguments",
    [
        "coordinator m",
        "robot m --name r1",
        "doctor m --name r1",
        "command m pause",
        "world m",
        "rehearse --ros",
    ],
)
def test_without_rclpy_a_field_command_says_what_to_install(monkeypatch, capsys, arguments):
    monkeypatch.setitem(sys.modules, "rclpy", None)
    monkeypatch.setattr(sys, "argv", ["multicap", *arguments.split()])
    assert run() == 2
    assert "[ros-wheels]" in capsys.readouterr().err


def test_no_kernel_is_left_to_be_compiled_in_the_middle_of_a_tick(pytestconfig):
    """If this fails, make the small rehearsal in `warm_up` reach the kernel that is named."""
    command = [sys.executable, "-c", KERNELS_LOADED_LATE]
    assert subprocess.check_output(command, cwd=pytestconfig.rootpath, text=True).strip() == ""


def test_planning_goes_on_after_its_process_dies_and_a_long_job_does_not_delay_the_end():
    with closing(PlanningProcess(drawn("1.").briefing)) as jobs:
        with pytest.raises(BrokenProcessPool):
            jobs.submit(partial(os._exit, 1)).result(60)
        worker = jobs.submit(os.getpid).result(60)
        endless = jobs.submit(partial(time.sleep, 10**6))
    assert worker != os.getpid()
    assert endless.done()


def test_a_fresh_start_keeps_the_earlier_run_and_leaves_other_files(tmp_path):
    mission = load("maze")
    for _ in range(2):
        open_journal(mission, tmp_path / results.JOURNAL).close()
        for name in ("coordinator.mcap", "coordinator.2.mcap", "r1.mcap"):
            (tmp_path / name).touch()
        results.set_aside(mission, tmp_path)
    assert {path.name for path in tmp_path.iterdir()} == {"earlier-1", "earlier-2", "r1.mcap"}
    assert len(list((tmp_path / "earlier-2").iterdir())) == 3


def test_a_wrong_name_or_behaviour_is_refused_with_its_mend():
    with pytest.raises(InputError, match="Name one of: r1, r2"):
        member_named(load("maze"), "r9")
    with pytest.raises(InputError, match="module:name"):
        Imported("--behaviour", "photos.py")
    with pytest.raises(InputError, match="PYTHONPATH"):
        Imported("--behaviour", "json:TakePhoto")
