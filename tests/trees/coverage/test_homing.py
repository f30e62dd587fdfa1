"""Robots get to their docks, at the end or when the operator says so."""

from dataclasses import replace

import numpy as np
import pytest
from shapely import box

from multicap_bt.sim._rehearsal import rehearse
from multicap_bt.sim._script import Fault
from multicap_bt.sim._script import ScriptedCommand as Command
from tests.areas import corners, run_job
from tests.scripted import HALL, begun, run_until, scripted, travel
from tests.worlds import assert_covered

ROOM = box(3, 0, 6, 2.5)
DOCKS = [[0.45, 0.4], [1.3, 0.4], [2.15, 0.4]]
IN_ROOM = [[3.6, 0.6], [4.5, 0.6], [3.6, 1.6]]


def at(record, time):
    return record.poses[np.searchsorted(record.times, time), :, :2]


@pytest.mark.parametrize(
    ("width", "starts"), [(0.8, DOCKS), (2, DOCKS), (0.8, IN_ROOM[::-1])], ids=["lane", "open", "elsewhere"]
)
def test_all_end_on_docks_that_line_a_dead_end(tmp_path, width, starts):
    robots = [{"start": start, "dock": dock} for start, dock in zip(starts, DOCKS, strict=True)]
    zone = corners(box(4, 1, 6, 2.5))
    _, record = run_job(tmp_path, ROOM | box(0, 0, 3, width), robots, {"return_home": True}, zone=zone)
    assert record.outcome == "complete" and np.allclose(record.poses[-1, :, :2], DOCKS, atol=0.02)


def test_robots_that_stand_in_a_dead_end_in_the_wrong_order_change_places(tmp_path):
    robots = [{"start": start, "dock": dock} for start, dock in zip(DOCKS[::-1], DOCKS, strict=True)]
    keys = {"commands": [{"at": 0, "command": "dock"}]}
    _, record = run_job(tmp_path, ROOM | box(0, 0, 3, 0.8), robots, keys)
    assert np.allclose(record.poses[-1, :, :2], DOCKS, atol=0.02) and not record.tools[10:].any()


def test_on_cells_too_they_change_places():
    scenario = scripted("####...  123....  ####...", Command(0, "dock"))
    docks = [member.start[:2] for member in scenario.briefing.team][::-1]
    team = tuple(replace(each, dock=dock) for each, dock in zip(scenario.briefing.team, docks, strict=True))
    record = rehearse(replace(scenario, briefing=replace(scenario.briefing, team=team)))
    assert not record.contacts and np.allclose(record.poses[-1, :, :2], docks, atol=0.02)


def test_a_robot_that_never_left_its_cell_pulls_in_again(tmp_path):
    robots = [{"start": [4.5, 1.5]}, {"start": [0.4, 0.35]}]
    zone = corners(box(4.5, 1.5, 5, 2))
    _, record = run_job(tmp_path, box(0, 0, 6, 2.5), robots, {"return_home": True}, zone=zone)
    assert np.allclose(record.poses[-1, :, :2], record.poses[0, :, :2], atol=0.02)


@pytest.mark.parametrize("again", [Command(80, "resume"), Command(80, "add", "r1")])
def test_a_docked_fleet_waits_through_a_restart_until_it_is_put_to_work(again):
    scenario = scripted(HALL, Command(4, "dock"), Fault("coordinator_restart", 30, 2), again, stall=25.0)
    record = rehearse(scenario)
    assert travel(record, 0, 0, 4) > 3 and np.allclose(at(record, 79), at(record, 0), atol=0.02)
    assert travel(record, 0, 25, 80) == 0 and (travel(record, 1, 25) > 0) == (again.verb == "resume")
    assert_covered(scenario, record)


def test_the_others_do_the_work_of_one_that_is_docked():
    scenario = scripted(HALL, Command(3, "dock", "r1"), robot={"dock": (1.5, 1.5)})
    record = rehearse(scenario)
    assert np.allclose(record.poses[-1, 0, :2], 1.5, atol=0.02)
    assert_covered(scenario, record)


def test_ending_a_pause_does_not_put_docked_robots_to_work():
    record = rehearse(scripted(HALL, Command(3, "pause"), Command(4, "dock"), Command(5, "resume")))
    assert record.outcome == "incomplete" and "is held" in record.reason
    assert np.allclose(record.poses[-1, :, :2], at(record, 0), atol=0.02)


def test_a_retired_robot_is_not_sent_to_its_dock():
    rehearsal = begun(scripted(HALL, Command(1, "retire", "r1")), 2)
    rehearsal.operator.command("dock", "r1")
    assert run_until(rehearsal, 3).operator.receipts[-1].refusal == "r1 is retired. Add it first."
