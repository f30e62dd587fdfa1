import numpy as np
import pytest

from multicap_bt.sim._judging._metrics import measure
from multicap_bt.sim._rehearsal import rehearse
from multicap_bt.sim._script import Fault, ScriptedCommand
from tests.scripted import HALL, begun, finish, noticed, run_until, running, scripted, travel
from tests.worlds import CELL, assert_covered, visited


def test_a_dead_robots_work_is_done_by_the_other_which_ends_clear_of_it():
    scenario = scripted(HALL, Fault("robot_dead", 3.7, robot="r1"), wait=20.0)
    record = rehearse(scenario)
    assert (record.outcome, record.contacts) == ("complete", ())
    assert measure(scenario, record).covered_fraction == 1
    assert np.hypot(*np.subtract(*record.poses[-1, :, :2])) >= CELL


def test_what_a_dead_robot_cuts_off_is_waited_for_and_then_reported():
    scenario = scripted("2.###  ..1..", Fault("robot_dead", 0.8, robot="r1"), wait=40.0)
    record = rehearse(scenario)
    assert record.outcome == "complete"
    assert record.times[-1] > 40
    assert "cut off by a robot that stopped working" in [
        left.reason for left in measure(scenario, record).left
    ]


def test_a_silent_robot_finishes_its_path_waits_and_has_its_coverage_merged():
    scenario = scripted("1.......", Fault("radio_loss", 4, 30, "r1"))
    rehearsal = begun(scenario, 8)
    assert "Ride out link loss" in running(rehearsal, "r1")
    held = rehearsal.fleet.traffic.drivers["r1"].steps[-1]
    known = run_until(rehearsal, 33).fleet.survey.covered.sum()
    assert rehearsal.arena.chassis["r1"].pose[:2] == pytest.approx(held.point, abs=0.01)
    assert run_until(rehearsal, 34.8).fleet.survey.covered.sum() == known + 1
    assert_covered(scenario, finish(rehearsal))


def test_a_timer_alone_never_frees_the_ground_of_a_silent_robot():
    scenario = scripted("2...1....", Fault("radio_loss", 0.9, 60, "r1"))
    record = rehearse(scenario)
    silent = record.times < 60
    assert (record.poses[silent, 1, 0] < record.poses[silent, 0, 0] - 1).all()
    assert_covered(scenario, record)


def test_a_noisy_radio_loses_nothing():
    scenario = scripted(HALL, Fault("radio_noise", 0, drop=0.3, duplicate=0.2, delay=0.5), motion="diff")
    record = rehearse(scenario)
    assert_covered(scenario, record)
    assert record.dropped["stale"] > 0
    assert not noticed(record, "obstacle")  # teammates heard of late are not walls


def test_a_restarted_coordinator_keeps_its_progress_and_waits_for_a_robot_it_cannot_hear():
    scenario = scripted(HALL, Fault("coordinator_restart", 6, 2), Fault("radio_loss", 5.9, 25, "r2"))
    rehearsal = begun(scenario, 6)
    covered = rehearsal.fleet.survey.covered.copy()
    assert (run_until(rehearsal, 8.1).fleet.survey.covered >= covered).all() and covered.sum() > 4
    record = finish(rehearsal)
    assert travel(record, 0, 8.5, 18) == 0 < travel(record, 0, 18, 30)
    assert noticed(record, "coordinator_restarted")
    assert_covered(scenario, record)


def test_a_restarted_robot_is_sent_the_map():
    scenario = scripted("1..#....  ...#....  .......2", Fault("robot_restart", 6, 3, "r1"))
    rehearsal = begun(scenario, 9.7)
    wall = np.s_[6:, 18:24]
    assert (rehearsal.robots["r1"].runner.robot.link.pixels[wall][:, -1] > 0).any()  # the far face
    record = finish(rehearsal)
    assert noticed(record, "robot_restarted")
    assert_covered(scenario, record)


def test_a_full_disk_is_reported_and_stops_no_safety_branch():
    scenario = scripted(HALL, Fault("disk_full", 1, 10), Fault("lidar_loss", 3, 4, "r1"))
    record = rehearse(scenario)
    assert "disk is full" in noticed(record, "journal_failed")[0].text
    assert travel(record, 0, 3.5, 7) == 0 < travel(record, 1, 3.5, 7)
    assert_covered(scenario, record)


@pytest.mark.parametrize(
    "fault",
    [
        Fault("obstacle", 0, 25, position=(13.5, 4.5), radius=0.6),
        Fault("obstacle", 2, 30, position=(13.5, 1.5), path=((13.5, 7.5),)),
        Fault("door", 0, 25, position=(13.5, 4.5), size=(3.0, 9.0)),
    ],
    ids=["stands and leaves", "walks", "door opens late"],
)
def test_what_blocks_the_way_for_a_while_is_avoided_and_forgotten(fault):
    scenario = scripted("1......  .......  .......", fault, motion="diff")
    rehearsal = begun(scenario, np.inf)
    assert (rehearsal.fleet.survey.tiling.symbols == 3).all()
    assert_covered(scenario, finish(rehearsal))


def test_a_walker_who_shuts_off_floor_from_a_covered_cell_is_waited_for_though_taken_for_a_wall():
    path = (13.5, 7.5), (13.5, 10.5)
    walker = Fault("obstacle", 3.7, 39.1, position=(12.774, 4.491), radius=0.592, path=path, speed=0.635)
    docked = ScriptedCommand(2.9, "dock", "r1"), ScriptedCommand(43.5, "add", "r1")
    scenario = scripted(".#.#.#  ###.1#  ...#2#  ..##..", walker, *docked)

    assert measure(scenario, rehearse(scenario)).covered_fraction == 1


def test_a_cell_under_an_obstacle_that_stays_is_not_claimed():
    scenario = scripted("1...  ....", Fault("obstacle", 0, position=(7.5, 1.0), radius=0.5), motion="diff")
    record = rehearse(scenario)
    assert (record.outcome, record.contacts) == ("complete", ())
    assert (record.claimed <= visited(record, (2, 4))).all() and not record.claimed[0, 2]
