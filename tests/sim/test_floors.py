import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from multicap_bt.planners._mapping._occupancy import MOST_OCCUPIED, STALE
from multicap_bt.planners._patterns._settings import StrokeSettings
from multicap_bt.sim._geometry import unit_vectors
from multicap_bt.sim._judging._metrics import measure
from multicap_bt.sim._rehearsal import Rehearsal, rehearse
from multicap_bt.sim._script import Fault, ScriptedCommand
from tests.scripted import begun, finish, run_until
from tests.worlds import CLEANER, floor_scenario, random_floor


def two_rooms():
    """4 m by 2.5 m, with a thin wall and a door 0.7 m wide that lines up with no cell."""
    free = np.ones((50, 80), bool)
    free[:17, 43] = free[31:, 43] = False
    return free


def swept(scenario, record=None, least=0.98):
    record = record or rehearse(scenario)
    metrics = measure(scenario, record)
    assert (record.outcome, record.contacts, metrics.false_claims) == ("complete", (), 0)
    assert not [incident.text for incident in record.incidents if "raised" in incident.text]
    assert metrics.covered_fraction >= least
    return record


def share_along(record, direction):
    steps = np.diff(record.poses[..., :2], axis=0).reshape(-1, 2)
    lengths, askew = np.hypot(*steps.T), np.sin(np.arctan2(steps[:, 1], steps[:, 0]) - direction)
    return lengths[np.abs(askew) < 0.03].sum() / lengths.sum()


@settings(max_examples=4)
@given(st.integers(0, 10_000), st.integers(1, 4), st.sampled_from(["balanced", "multicap"]))
def test_cleaners_side_by_side_sweep_any_furnished_floor(seed, robots, planner):
    scenario = random_floor(seed, robots)
    swept(replace(scenario, briefing=replace(scenario.briefing, planner=planner)), least=0.97)


@pytest.mark.parametrize(
    ("change", "least"),
    [
        ({}, 0.99),
        ({"tool_width": 0.3}, 0.98),
        ({"tool_width": 1.2}, 0.98),
        ({"motion": "car", "min_turn_radius": 0.4}, 0.95),
    ],
    ids=["usual", "narrow tool", "wide tool", "car"],
)
def test_both_rooms_are_swept_up_to_their_walls(change, least):
    swept(floor_scenario(two_rooms(), [(0.6, 0.6)], replace(CLEANER, **change)), least=least)


def test_a_car_that_finds_itself_too_close_along_a_wall_pulls_out_and_sweeps_the_rest():
    car, free = (
        replace(CLEANER, motion="car", min_turn_radius=0.5, safety_margin=0.12),
        np.ones((80, 100), bool),
    )
    free[:2] = False
    prior = np.where(free, STALE, MOST_OCCUPIED).astype(np.int8)
    scenario = floor_scenario(free, [(2.25, 2.25)], car, prior=prior)
    rehearsal = Rehearsal(scenario)
    base = rehearsal.arena.chassis["r1"]
    while not (base.pose[1] < 0.55 and 2 < base.pose[0] < 3):
        assert not rehearsal.is_over
        rehearsal.step()
    rehearsal.arena.set_free(free & (np.arange(80) >= 4)[:, None])  # the wall comes 10 cm nearer
    swept(scenario, finish(rehearsal), least=0.88)


def test_lanes_follow_a_building_that_is_not_square_to_the_map():
    y, x = np.indices((110, 130)) - np.array([55, 65])[:, None, None]
    cos, sin = math.cos(0.5), math.sin(0.5)
    free = (np.abs(x * cos + y * sin) < 55) & (np.abs(y * cos - x * sin) < 28)
    record = swept(floor_scenario(free, [(3.2, 2.7)]))
    assert share_along(record, 0.5) > 0.5


def test_lanes_take_the_direction_and_the_overlap_that_are_set():
    free = np.ones((60, 70), bool)
    plain = swept(floor_scenario(free, [(0.6, 0.6)]))
    record = swept(
        floor_scenario(free, [(0.6, 0.6)], sweep=StrokeSettings(lane_overlap=0.25, lane_direction=1.0))
    )
    assert share_along(record, 1.0) > 0.3 > 3 * share_along(plain, 1.0)
    assert record.times[-1] > 1.3 * plain.times[-1]


def test_a_higher_price_on_scraps_leaves_more_and_ends_sooner():
    scenarios = [
        replace(s := random_floor(4, 1), briefing=replace(s.briefing, sweep=StrokeSettings(scrap_worth=w)))
        for w in (0.01, 0.4)
    ]
    thorough, hasty = (measure(scenario, rehearse(scenario)) for scenario in scenarios)
    assert thorough.covered_fraction > hasty.covered_fraction and thorough.duration_s > hasty.duration_s
    assert "too small" in [left.kind for left in hasty.left]


def test_only_the_zone_is_swept_and_the_rest_is_driven_through():
    zone = np.zeros((50, 80), bool)
    zone[:, 44:] = True
    scenario = floor_scenario(two_rooms(), [(0.6, 0.6)], zone=zone)
    assert swept(scenario).swept[:, :43].mean() < 0.35


def test_a_prior_map_that_is_wrong_both_ways_gives_way_to_what_is_seen():
    prior = np.full((50, 80), STALE, np.int8)
    prior[:34, 43] = MOST_OCCUPIED  # the true door is shut, and there is another further up
    swept(floor_scenario(two_rooms(), [(0.6, 0.6)], prior=prior))


def test_floor_under_an_obstacle_is_swept_once_it_has_gone():
    scenario = floor_scenario(np.ones((50, 60), bool), [(0.6, 0.6)])
    scenario = replace(scenario, faults=(Fault("obstacle", 1.5, 90, position=(2.0, 1.5), radius=0.3),))
    assert swept(scenario).swept[28:32, 38:42].all()


def test_sweeping_goes_on_after_restarts_and_round_a_zone_that_is_added():
    zone = ScriptedCommand(12, "keep_out", zone=((3.0, 0.0), (4.0, 0.0), (4.0, 1.0), (3.0, 1.0)))
    faults = Fault("coordinator_restart", 20, 2), Fault("robot_restart", 30, 2, "r1")
    scenario = replace(floor_scenario(two_rooms(), [(0.6, 0.6)]), faults=faults, commands=(zone,))
    rehearsal = begun(scenario, 17)
    before = rehearsal.fleet.coverage.marks == 1
    assert (run_until(rehearsal, 22.1).fleet.coverage.marks == 1)[before].all()
    record = swept(scenario, finish(rehearsal))
    x, y = record.poses[record.times > 20, 0, :2].T
    assert np.hypot((3.0 - x).clip(0), (y - 1.0).clip(0)).min() > CLEANER.radius


def test_a_robot_learns_to_go_round_what_its_lidar_cannot_see():
    scenario = floor_scenario(np.ones((50, 60), bool), [(0.6, 0.6)])
    rehearsal = Rehearsal(scenario)
    chassis, move = rehearsal.arena.chassis["r1"], rehearsal.arena.chassis["r1"].step

    def step(seconds):
        pose = chassis.pose
        move(seconds)
        if math.dist(chassis.pose[:2], (1.6, 1.3)) < 0.25:
            chassis.pose = pose
            chassis.jam()

    chassis.step = step
    swept(scenario, finish(rehearsal), least=0.9)


def test_a_claim_of_floor_that_no_tool_passed_over_is_found_out():
    scenario = floor_scenario(two_rooms(), [(0.6, 0.6)])
    record = finish(begun(replace(scenario, commands=(ScriptedCommand(3, "abort"),)), 4))
    record.swept[40, 70] = True
    assert measure(scenario, record).false_claims == 1


@pytest.mark.parametrize("degrees", [180, 270])
def test_a_robot_whose_lidar_looks_only_ahead_turns_to_see_before_it_drives(degrees):
    scenario = floor_scenario(two_rooms(), [(3.6, 0.6)])
    rehearsal = Rehearsal(scenario)
    lidar = rehearsal.robots["r1"].runner.robot.devices.lidar
    lidar._bearings = np.radians(np.arange(degrees + 1) - degrees / 2)
    lidar._beams = unit_vectors(lidar._bearings)
    swept(scenario, finish(rehearsal))


def test_leases_run_across_the_squares_but_never_overlap():
    scenario = floor_scenario(two_rooms(), [(0.6, 0.6), (3.4, 0.6), (1.6, 1.9)])
    scenario = replace(scenario, briefing=replace(scenario.briefing, subarea_cells=2))
    rehearsal, largest = Rehearsal(scenario), 0
    while not rehearsal.is_over:
        rehearsal.step()
        leases = [peer.assignment.lease.cells for peer in rehearsal.fleet.peers.values() if peer.assignment]
        assert sum(map(len, leases)) == len(set().union(*leases))
        largest = max([largest, *map(len, leases)])
    assert largest > 2 * 2**2
    swept(scenario, finish(rehearsal))


def test_a_robot_gets_to_a_waypoint_that_a_narrow_gap_parts_from_the_rest_of_its_cell():
    free = np.ones((60, 60), bool)
    free[27:43, 23:25] = free[:18, 24:40] = False  # 0.45 m apart
    scenario = floor_scenario(free, [(0.4, 1.4)], replace(CLEANER, battery_range=500.0))
    team = (replace(scenario.briefing.team[0], dock=(1.45, 1.2)),)
    low = Fault("battery_low", 1, None, "r1", level=0.1)
    rehearsal = begun(replace(scenario, briefing=replace(scenario.briefing, team=team), faults=(low,)), 60)
    assert math.dist(rehearsal.arena.chassis["r1"].pose[:2], (1.45, 1.2)) < 0.1


def test_floor_in_a_keep_out_zone_is_swept_once_it_is_reopened():
    zone = ((1.8, 0.0), (3.0, 0.0), (3.0, 2.0), (1.8, 2.0))
    commands = ScriptedCommand(0.5, "keep_out", zone=zone), ScriptedCommand(12, "reopen", zone=zone)
    record = swept(replace(floor_scenario(np.ones((40, 60), bool), [(0.6, 0.6)]), commands=commands))
    assert record.poses[record.times < 12, 0, 0].max() < 1.8 and record.swept[10:30, 42:52].all()
