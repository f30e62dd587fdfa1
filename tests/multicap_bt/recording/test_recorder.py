import errno
import io
import subprocess
import sys
from contextlib import closing

import numpy as np
import pytest

import multicap_bt
from multicap_bt._mission import load
from multicap_bt._recording._plan import rehearsal_plan
from multicap_bt._recording._recorder import Recorder
from multicap_bt._recording._recording import Recording
from multicap_bt._recording._rehearsed import RecordingHost
from multicap_bt.sim._rehearsal import Rehearsal
from multicap_bt.trees._briefing import COORDINATOR
from tests.recorded import FAULTS, write_mission

LETTERS = {"SUCCESS": "S", "FAILURE": "F", "RUNNING": "R", "INVALID": "-"}
DIES = """
import os, sys, py_trees, multicap_bt

class Crash(py_trees.behaviour.Behaviour):
    ticks = 0
    def update(self):
        self.ticks += 1
        return py_trees.common.Status.FAILURE if self.ticks < 78 else os._exit(9)

multicap_bt.rehearse(sys.argv[1], out=sys.argv[2], behaviours=[lambda _: Crash("Crash")])
"""


def downwards(node):
    return [node, *(below for child in node.children for below in downwards(child))]


def rehearsal_into(path, file, scenario, detail="full"):
    recorder = Recorder(path, file, scenario.briefing, "rooms", rehearsal_plan(detail, 2))
    return recorder, closing(Rehearsal(scenario, host=RecordingHost(recorder)))


@pytest.mark.parametrize("detail", ["full", "light"])
def test_every_tick_and_map_reads_back_as_it_was_in_a_run_that_recording_did_not_change(tmp_path, detail):
    scenario, path, ticks, maps = load(str(write_mission(tmp_path, FAULTS))).scenario, tmp_path / "a", [], []
    recorder, recorded = rehearsal_into(path, path.open("wb"), scenario, detail)
    with recorder, recorded as rehearsal, closing(Rehearsal(scenario)) as plain:
        for tick in range(420):
            rehearsal.step(), plain.step()
            for name, station in {**plain.robots, COORDINATOR: plain.coordinator}.items():
                nodes = downwards(station.runner.root)
                said = {n: node.feedback_message for n, node in enumerate(nodes)}
                if station.is_up:
                    ticks.append((name, tick / 10, "".join(LETTERS[n.status.name] for n in nodes), said))
            if tick % 50 == 49:
                maps.append((tick / 10, plain.fleet.survey.covered.copy(), set(plain.fleet.graph.nodes)))
        assert np.array_equal(rehearsal.poses(), plain.poses())

    with Recording([path]) as recording:
        before = {}
        for name, time, status, said in ticks:
            state = recording.life_at(name, time).state_at(time)
            assert state.status == status
            is_sampled = detail == "full" or status != before.get(name) or (name == "r1" and time % 0.5 == 0)
            assert not is_sampled or all(
                state.feedback.get(n, "") == said[n] for n in said if status[n] != "-"
            )
            before[name] = status
        for time, covered, subareas in maps:
            life = recording.mapper_at(time, "r1")
            count = life.changes_at(time)
            assert np.array_equal(life.atlas.layer("cells", count).ravel() == 3, covered)
            assert {number for number, node in life.atlas.subareas(0, count).items() if node} == subareas


def test_a_crash_loses_at_most_a_second(tmp_path):
    died = subprocess.run([sys.executable, "-c", DIES, write_mission(tmp_path), tmp_path / "run"])

    assert died.returncode == 9
    with Recording([tmp_path / "run"]) as recording:
        assert recording.end >= 7.0 - 0.1
        assert "cut off" in recording.notes[0]


def test_a_full_disk_ends_the_recording_but_not_the_run(tmp_path):
    class Small(io.FileIO):
        def write(self, data):
            if self.tell() + len(data) > 80_000:
                raise OSError(errno.ENOSPC, "No space left on device")
            return super().write(data)

    path = tmp_path / "run.mcap"
    recorder, recorded = rehearsal_into(path, Small(path, "wb"), load(str(write_mission(tmp_path))).scenario)
    with recorder, recorded as rehearsal:
        while not rehearsal.is_over:
            rehearsal.step()

    assert rehearsal.fleet.mission.state == "complete"
    assert "No space left on device" in recorder.error
    with Recording([path]) as recording:
        assert 0 < recording.end < rehearsal.clock.now() - 5


def test_a_run_without_a_recording_does_not_keep_an_earlier_one(tmp_path):
    (tmp_path / "hall.map").write_text("type octile\nheight 1\nwidth 3\nmap\n...\n")
    first = multicap_bt.rehearse(tmp_path / "hall.map", robots=1, out=tmp_path / "run")
    assert "run.mcap" in first.summary["files"]

    multicap_bt.rehearse(tmp_path / "hall.map", robots=1, out=first.folder, overwrite=True, record="off")

    assert not list(first.folder.glob("*.mcap"))
