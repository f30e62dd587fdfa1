from dataclasses import replace

import numpy as np
import pytest

from multicap_bt.planners._mapping._occupancy import MOST_FREE, MOST_OCCUPIED
from multicap_bt.sim._rehearsal import rehearse
from multicap_bt.sim._script import Fault
from multicap_bt.sim._script import ScriptedCommand as Command
from tests.scripted import HALL, begun, finish, run_until, running, scripted, travel
from tests.worlds import assert_covered


@pytest.mark.parametrize(("hold", "let_go"), [("pause", "resume"), ("stop", "release")])
def test_a_held_fleet_stands_even_through_a_coordinator_restart(hold, let_go):
    scenario = scripted(HALL, Command(3, hold), Fault("coordinator_restart", 8, 2), Command(30, let_go))
    record = rehearse(scenario)
    assert travel(record, 0, 3.3, 30) == travel(record, 1, 3.3, 30) == 0
    assert_covered(scenario, record)


def test_stopping_one_robot_leaves_the_other_at_work():
    scenario = scripted(HALL, Command(3, "stop", "r1"), Command(9, "release", "r1"))
    record = rehearse(scenario)
    assert travel(record, 0, 3.3, 9) == 0 < travel(record, 1, 3.3, 9)
    assert_covered(scenario, record)


def test_an_abort_ends_the_mission_and_says_what_was_left():
    record = rehearse(scripted(HALL, Command(4, "abort")))
    assert (record.outcome, round(record.times[-1])) == ("aborted", 4)
    assert record.left["not reached before the end"].any()


def test_a_retired_robot_parks_and_its_work_is_done_by_the_other():
    scenario = scripted(HALL, Command(2, "retire", "r1"))
    record = rehearse(scenario)
    assert travel(record, 0, 12) == 0
    assert_covered(scenario, record)


def test_a_standby_robot_works_once_it_is_added():
    scenario = scripted(HALL, Command(10, "add", "r1"), robot={"standby": True})
    record = rehearse(scenario)
    assert travel(record, 0, 0, 10) == 0 < travel(record, 0, 10)
    assert_covered(scenario, record)


def test_a_robot_leaves_a_new_keep_out_zone_and_nobody_enters_it():
    zone = ((0, 0), (6, 0), (6, 9), (0, 9))
    record = rehearse(scripted(HALL, Command(1, "keep_out", zone=zone)))
    inside = (record.poses[..., 0] < 6.5).any(axis=1)
    assert 1 < record.times[inside].max() < 10
    assert record.outcome == "complete" and record.claimed[:, 2:].all()


def test_robots_can_be_asked_to_end_where_they_began():
    scenario = scripted(HALL, briefing={"return_home": True})
    record = rehearse(scenario)
    assert np.allclose(record.poses[0, :, :2], record.poses[-1, :, :2], atol=0.01)
    assert_covered(scenario, record)


def test_a_command_is_carried_out_once_over_a_bad_radio_and_a_wrong_one_is_refused():
    scenario = replace(scripted(HALL), faults=(Fault("radio_noise", 0, drop=0.4, duplicate=0.5, delay=0.3),))
    rehearsal = begun(scenario, 2)
    rehearsal.operator.command("stop", "r9")
    rehearsal.operator.command("keep_out", zone=[(0, 0), (3, 3), (3, 0), (0, 3)])
    rehearsal.operator.command("abort")
    refusals = [receipt.refusal for receipt in run_until(rehearsal, 20).operator.receipts]
    assert refusals[0] == "Name one of the mission's robots: r1, r2." and "cross itself" in refusals[1]
    assert [i.detail for i in finish(rehearsal).incidents if i.code == "command"] == ["abort"]


def test_a_stop_that_a_full_disk_could_not_save_is_given_again_after_a_restart():
    faults = Fault("disk_full", 1, 20), Fault("coordinator_restart", 8, 2)
    scenario = scripted(
        HALL, *faults, Command(2, "pause"), Command(3, "resume"), Command(4, "stop"), Command(30, "release")
    )
    record = rehearse(scenario)
    assert travel(record, 0, 4.3, 10) == travel(record, 0, 11, 30) == 0
    assert_covered(scenario, record)


def test_a_cell_that_looks_open_only_from_afar_does_not_keep_a_robot_from_going_home():
    scenario = scripted("1" + "." * 49, briefing={"return_home": True}, wait=30.0, mission=1500.0)
    rehearsal = begun(scenario, 0)
    survey, pixel = rehearsal.fleet.survey, np.array([3 * 300 + 297])
    while not rehearsal.is_over:
        is_near = rehearsal.arena.chassis["r1"].pose[0] > 140
        survey.merge(pixel, np.array([MOST_OCCUPIED if is_near else MOST_FREE], np.int8))
        rehearsal.step()
    record = finish(rehearsal)
    assert (record.outcome, record.poses[-1, 0, 0]) == ("complete", pytest.approx(1.5))


def test_a_robot_that_was_out_of_touch_in_a_new_zone_leaves_it_when_it_is_back():
    zone = Command(2, "keep_out", zone=((0, 0), (9, 0), (9, 9), (0, 9)))
    record = rehearse(scripted(HALL, Fault("lidar_loss", 0.5, 30, "r1"), zone))
    assert record.outcome == "complete" and record.poses[-1, 0, 0] > 9.5


@pytest.mark.parametrize(
    ("command", "branch"),
    [
        (Command(2, "stop"), "Obey a stop"),
        (Command(2, "stop", "r1"), "Obey a stop"),
        (Command(2, "pause"), "Wait for the mission"),
    ],
)
def test_an_operators_stop_runs_the_same_branch_as_the_button(command, branch):
    assert branch in running(begun(scripted(HALL, command), 3), "r1")


MIDDLE = ((9, 0), (15, 0), (15, 6), (9, 6))


@pytest.mark.parametrize(
    "restart", [(), (Fault("coordinator_restart", 3, 1),), (Fault("coordinator_restart", 7, 1),)]
)
def test_a_keep_out_zone_that_is_reopened_gets_covered(restart):
    scenario = scripted(
        HALL, Command(0.5, "keep_out", zone=MIDDLE), Command(6, "reopen", zone=MIDDLE), *restart
    )
    assert_covered(scenario, rehearse(scenario))


def test_reopening_a_zone_leaves_another_that_overlaps_it_shut():
    inner = ((12, 0), (15, 0), (15, 6), (12, 6))
    script = [Command(0.5, "keep_out", zone=zone) for zone in (MIDDLE, inner)]
    record = rehearse(scripted(HALL, *script, Command(6, "reopen", zone=MIDDLE)))
    assert record.outcome == "complete"
    assert np.argwhere(~record.claimed).tolist() == [[0, 4], [1, 4]]
