"""Robots beyond the radio's reach. The coordinator stands at r1's start, and a cell is 3 m."""

from dataclasses import replace

import numpy as np
import pytest

from multicap_bt.sim._judging._verdict import judge
from multicap_bt.sim._rehearsal import Rehearsal
from multicap_bt.sim._script import Fault, ScriptedCommand
from multicap_bt.sim._site import SiteConditions
from multicap_bt.trees import Every, NoteFinding
from multicap_bt.trees._coordinator._state import HEARD, SILENT
from tests.scripted import begun, finish, noticed, run_until, running, scripted, travel, with_branches
from tests.worlds import BODIES, CLEANER, floor_scenario

LONG = "1...........  2..........."
CORRIDOR = "1..........."
QUICK = {"wait": 20.0, "retry": 5.0}


def short_radio(drawing, *script, reach=8.0, alone=60.0, **settings):
    scenario = scripted(drawing, *script, alone=alone, **QUICK | settings)
    return replace(scenario, site=SiteConditions(radio_range=reach))


def completed(scenario):
    record = finish(Rehearsal(scenario))
    assert judge(scenario, record) == []
    return record


def two_rooms(starts, **limits):
    """4 m by 2 m, with a door of 0.7 m in the middle."""
    free = np.zeros((40, 80), bool)
    free[1:-1, 1:39] = free[1:-1, 41:-1] = free[13:27, 39:41] = True
    scenario = floor_scenario(free, starts)
    limits = replace(scenario.briefing.limits, **QUICK | limits)
    return replace(scenario, briefing=replace(scenario.briefing, limits=limits))


@pytest.mark.parametrize("motion", ["grid", "diff", "car"])
def test_robots_cover_what_the_radio_does_not_reach_and_come_back(motion):
    rehearsal = Rehearsal(scenario := short_radio(LONG, motion=motion))
    record = finish(rehearsal)

    assert judge(scenario, record) == []
    assert all(incident.cleared for incident in noticed(record, "robot_away")) and noticed(
        record, "robot_away"
    )
    assert not noticed(record, "robot_silent")
    reception = rehearsal.fleet.sharing.reception.reshape(2, -1)
    assert (reception[:, :2].max(0) == HEARD).all() and (reception[:, -4:] == SILENT).all()


def test_by_default_a_robot_stands_where_it_lost_the_radio():
    record = finish(Rehearsal(short_radio(CORRIDOR, alone=0.0, stall=30.0)))

    assert record.outcome == "incomplete" and record.poses[:, 0, 0].max() < 20


def test_a_robot_drives_on_through_an_outage_without_a_pause_in_a_visible_branch():
    scenario = scripted(CORRIDOR + "." * 10, Fault("radio_loss", 5.0, 10.0), motion="diff", alone=60.0)
    rehearsal = begun(scenario, 10)

    nodes = {node.name: node.status.name for node in rehearsal.robots["r1"].runner.root.iterate()}
    assert nodes["Work alone"] == "SUCCESS" and "Cover" in running(rehearsal, "r1")
    assert rehearsal.fleet.peers["r1"].lifecycle.state == "away"
    record = finish(rehearsal)
    assert travel(record, 0, 4, 20) > 0.9 * 16 * BODIES["diff"].max_speed


def test_its_share_is_kept_for_a_robot_that_is_away():
    scenario = scripted("1.....2.....", Fault("radio_loss", 3.0, 25.0, robot="r2"), alone=60.0, **QUICK)

    record = completed(scenario)

    assert record.poses[:, 0, 0].max() < 24 and record.times[-1] > 28  # it ends only with r2's results


def test_a_robot_turns_back_when_its_time_is_up_and_the_mission_says_what_was_beyond_it():
    record = finish(Rehearsal(short_radio(CORRIDOR + "." * 8, alone=8.0, stall=60.0)))

    assert 20 < record.poses[:, 0, 0].max() < 8 + 1.5 + 2 * (8 + 3)
    assert record.outcome == "incomplete" and record.poses[-1, 0, 0] < 12


def test_a_robot_turns_back_in_time_for_its_battery():
    body = replace(BODIES["grid"], battery_range=70.0)
    rehearsal = begun(short_radio(CORRIDOR + "." * 8, robot={"body": body}), 60)

    assert rehearsal.arena.chassis["r1"].pose[0] < 10 and rehearsal.robots["r1"].battery.level > 0
    assert rehearsal.fleet.survey.covered.sum() > 6


def test_a_robot_tries_other_places_when_the_last_is_silent():
    rehearsal = begun(short_radio(CORRIDOR, reach=24.0), 15)
    rehearsal.ether._reception._site = SiteConditions(radio_range=2.0)

    assert finish(rehearsal).outcome == "complete" and rehearsal.arena.chassis["r1"].pose[0] < 4


def test_a_teammate_relays_orders_and_a_stop():
    stops = [ScriptedCommand(at, "stop", name) for at, name in ((0.0, "r1"), (0.0, "r2"), (5.0, "r3"))]
    scenario = short_radio("1.2..3....", *stops, reach=11.0, alone=0.0)
    rehearsal = begun(scenario, 10)

    assert travel(record := rehearsal.record(), 2, 0, 5.5) > 1 and travel(record, 2, 5.8) == 0


def test_a_keep_out_that_was_added_holds_for_a_robot_alone():
    zone = ScriptedCommand(1.0, "keep_out", zone=((24, 3), (30, 3), (30, 6), (24, 6)))
    completed(short_radio(LONG, zone))


def test_a_keep_out_reaches_a_robot_that_is_heard_only_in_passing():
    zone = ScriptedCommand(9.0, "keep_out", zone=((36, 0), (39, 0), (39, 3), (36, 3)))
    outages = Fault("radio_loss", 2.0, 7.0), Fault("radio_loss", 10.0, 40.0)

    record = begun(scripted(CORRIDOR + "....", zone, *outages, alone=60.0), 30).record()

    assert 30 < record.poses[:, 0, 0].max() < 36


def test_two_unheard_robots_that_stop_nose_to_nose_at_a_corner_part_again():
    corner, outage = "1....  ####.  ####.  ####.  ####2", Fault("radio_loss", 1.0, 70.0)
    rehearsal = begun(scripted(corner, outage, alone=60.0), 2.2)
    for station, cell in zip(rehearsal.robots.values(), (4, 20), strict=True):  # heard at the other's end
        alone = station.runner.robot.alone
        alone.first_place, alone.places, alone.answered_at = cell, {cell: None}, -np.inf

    record = run_until(rehearsal, 25).record()

    gaps = np.hypot(*(record.poses[:, 0, :2] - record.poses[:, 1, :2]).T)
    assert not record.contacts and gaps.min() < 1.5 and gaps[gaps.argmin() :].max() > 3


def test_a_robot_that_only_overhears_a_coordinator_starting_again_works_on():
    script = Fault("coordinator_restart", 3.0, 4.0), Fault("radio_loss", 7.8, 40.0)
    rehearsal = begun(
        scripted(CORRIDOR + "....  2" + "#" * 15, *script, Fault("robot_dead", 2.0, robot="r2"), alone=60.0),
        9,
    )

    assert rehearsal.robots["r1"].runner.robot.link.told.phase == "ready"
    assert travel(run_until(rehearsal, 20).record(), 0, 10) > 10


def test_a_robot_that_was_stopped_stays_so_without_the_radio():
    script = ScriptedCommand(3.0, "stop"), Fault("radio_loss", 4.0, 20.0)
    record = begun(scripted(CORRIDOR, *script, alone=60.0), 24).record()

    assert travel(record, 0, 0, 4) > 1 and travel(record, 0, 4) == 0


def test_a_robot_that_dies_unheard_is_given_up_and_its_share_is_covered():
    scenario = short_radio(LONG + " ............", Fault("robot_dead", 12.0, robot="r2"), alone=40.0)

    record = completed(scenario)

    away, lost = noticed(record, "robot_away"), noticed(record, "robot_silent")
    assert [each.robot for each in lost] == ["r2"] and lost[0].cleared is None
    assert lost[0].noticed > min(each.noticed for each in away if each.robot == "r2") + 40
    assert "r2 is not answering" in record.reason


@pytest.mark.parametrize("late", [0.0, 0.6, 1.5])
def test_two_unheard_robots_that_meet_in_a_door_do_not_touch_and_both_get_through(late):
    scenario = two_rooms([(0.75, 1.0), (3.25, 1.0)], alone=60.0)
    rehearsal = begun(replace(scenario, faults=(Fault("radio_loss", 2.0, 70.0),)), 3.5)
    robots = [station.runner.robot for station in rehearsal.robots.values()]
    for robot, place in zip(robots, [(3.25, 1.0), (0.75, 1.0)], strict=True):  # heard last in the other room
        robot.alone.first_place = cell = robot.layout.cell_at(place)
        robot.alone.places, robot.alone.answered_at = {cell: None}, -np.inf
        run_until(rehearsal, rehearsal.clock.now() + late)

    record = run_until(rehearsal, 70).record()

    gaps = np.hypot(*(record.poses[:, 0, :2] - record.poses[:, 1, :2]).T) - 2 * CLEANER.radius
    assert not record.contacts and 0 < gaps.min() < 0.5
    assert record.poses[-1, 0, 0] > 2.5 > 1.5 > record.poses[-1, 1, 0]


def test_a_car_whose_every_path_is_blocked_at_once_backs_away_from_what_blocks_it():
    script = Fault("radio_loss", 2.0, 60.0), Fault("obstacle", 0.0, 60.0, position=(19.5, 1.5), radius=1.4)
    rehearsal = begun(scripted(CORRIDOR, *script, motion="car", alone=60.0), 4)
    robot = rehearsal.robots["r1"].runner.robot
    while not robot.is_at_rest:
        rehearsal.step()
    place = robot.pose[:2]
    robot.recovery.snags, robot.recovery.snagged_at = 3, place

    run_until(rehearsal, rehearsal.clock.now() + 0.5)
    assert "Get clear" in running(rehearsal, "r1")
    while robot.recovery.snags:
        rehearsal.step()

    assert 0.3 < place[0] - robot.pose[0] <= robot.body.radius and not rehearsal.record().contacts


def test_waiting_for_a_robot_that_never_comes_back_does_not_count_as_a_stall():
    scenario = short_radio(LONG, Fault("robot_dead", 6.0, robot="r2"), alone=40.0, stall=25.0)

    assert completed(scenario).outcome == "complete"


@pytest.mark.parametrize(
    "held", [Fault("emergency_stop", 1.0, robot="r1"), ScriptedCommand(1.0, "dock", "r1")]
)
def test_the_fleet_is_not_held_while_its_only_free_robot_is_away(held):
    rehearsal = begun(short_radio("1###########  2...........", held, alone=120.0), 16)

    assert rehearsal.fleet.peers["r2"].is_awaited and not rehearsal.is_over
    assert finish(rehearsal).outcome == "complete"


def noting(robot):
    return Every(robot, NoteFinding(robot, "mark"), metres=5)


@pytest.mark.parametrize("fault", ["robot_restart", "coordinator_restart"])
def test_what_was_done_alone_outlives_a_restart_of_either_side(fault):
    restart = Fault(fault, 13.0, 2.0, robot="r1" if fault == "robot_restart" else None)
    rehearsal = begun(with_branches(short_radio(CORRIDOR, restart), [noting]), 13)
    robot = rehearsal.robots["r1"].runner.robot
    covered, notes = sorted(robot.link.covered), list(robot.branches.notes)
    assert len(covered) > rehearsal.fleet.survey.covered.sum() + 3 and len(notes) > len(
        rehearsal.fleet.findings.all
    )

    while rehearsal.fleet.peers["r1"].lifecycle.state != "active" or rehearsal.clock.now() < 16:
        assert run_until(rehearsal, rehearsal.clock.now() + 0.5).clock.now() < 90

    assert rehearsal.fleet.survey.covered[covered[:-1]].all()
    places = [(found.x, found.y) for found in rehearsal.fleet.findings.all]
    assert places[: len(notes)] == [note.place for note in notes]
    assert finish(rehearsal).outcome == "complete"


def test_a_robot_that_restarts_long_after_it_was_expected_does_not_drive_off():
    rehearsal = begun(short_radio(LONG, Fault("robot_restart", 12.0, 200.0, robot="r2"), alone=30.0), 12)
    station = rehearsal.robots["r2"]
    while rehearsal.clock.now() < 230:
        rehearsal.step()

    assert station.runner.robot.alone.diary.restored and travel(rehearsal.record(), 1, 13) == 0


def test_on_a_floor_robots_sweep_on_while_the_coordinator_is_off():
    scenario = two_rooms([(0.75, 0.6), (0.75, 1.4)], alone=120.0)
    record = completed(replace(scenario, faults=(Fault("coordinator_restart", 4.0, 70.0),)))

    assert travel(record, 0, 74) + travel(record, 1, 74) < 0.3 * (travel(record, 0, 0) + travel(record, 1, 0))


def test_a_thin_link_costs_little_time():
    scenario = two_rooms([(0.75, 0.6), (0.75, 1.4)])
    wide, thin = (completed(replace(scenario, site=SiteConditions(radio_rate=rate))) for rate in (1e9, 2000))

    assert thin.times[-1] < 1.5 * wide.times[-1]
