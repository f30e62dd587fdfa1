"""Whole missions on imperfect sites."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from multicap_bt.planners._control._curves import compose
from multicap_bt.planners._mapping._occupancy import MOST_FREE, MOST_OCCUPIED
from multicap_bt.sim._judging._metrics import measure
from multicap_bt.sim._rehearsal import rehearse
from multicap_bt.sim._script import Fault
from multicap_bt.sim._site import HARSH, ORDINARY, SiteConditions
from tests.scripted import begun, finish, noticed, run_until, scripted
from tests.sim.test_floors import swept, two_rooms
from tests.worlds import CLEANER, floor_scenario, random_floor

HALL = np.ones((50, 80), bool)


@settings(max_examples=4)
@given(st.integers(0, 10_000), st.integers(1, 3), st.sampled_from([ORDINARY, HARSH]))
def test_a_furnished_floor_is_swept_untouched(seed, robots, site):
    swept(replace(random_floor(seed, robots), site=replace(site, people=2), seed=seed), least=0.96)


def test_a_door_with_15_cm_to_spare_is_passed_by_a_pose_10_cm_off():
    scenario = floor_scenario(two_rooms(), [(0.6, 0.6)])
    swept(replace(scenario, site=SiteConditions(pose_drift=0.1, yaw_drift=0.02)), least=0.96)


def test_ghosts_and_mixed_returns_are_not_reported_as_obstacles():
    site = SiteConditions(ghosts=0.002, mixed_returns=0.2, range_noise=0.01)
    assert not noticed(swept(replace(floor_scenario(two_rooms(), [(0.6, 0.6)]), site=site)), "obstacle")


def test_the_report_is_no_surer_of_the_coverage_than_the_truth_allows():
    scenario = replace(floor_scenario(HALL, [(0.6, 0.6)]), site=SiteConditions(pose_drift=0.05))
    record = rehearse(scenario)
    sure, really = record.certainty, measure(scenario, record).swept_m2 / (record.swept.sum() * 0.05**2)
    assert sure.pose_error_m == pytest.approx(0.05, abs=0.02) and sure.text in record.reason
    assert 0.9 < sure.sure_fraction <= really
    assert rehearse(replace(scenario, site=SiteConditions())).certainty is None


def test_a_robot_goes_round_someone_who_steps_in_its_way_and_keeps_its_lease():
    scenario = floor_scenario(HALL, [(0.6, 0.6)])
    x, y, _ = rehearse(scenario).poses[330, 0]
    person = Fault("obstacle", 30.0, 25.0, position=(x, y), radius=0.2)
    rehearsal = begun(replace(scenario, faults=(person,)), 30.0)
    robot = rehearsal.robots["r1"].runner.robot
    lease, before = robot.covering.task.lease.id, robot.claims.swept
    run_until(rehearsal, 45.0)
    assert robot.covering.task.lease.id == lease and (robot.claims.swept - before) * 0.05**2 > 1.0
    swept(scenario, finish(rehearsal))


@pytest.mark.parametrize("side", [-1, 1])
def test_somebody_who_walks_up_pauses_and_then_steps_into_its_path_is_not_touched(side):
    site = replace(ORDINARY, people=0, radio_loss=0.0, radio_outage=0.0)
    rehearsal = begun(replace(floor_scenario(np.ones((60, 200), bool), [(0.6, 0.6)]), site=site), 10.0)
    robot, chassis = rehearsal.robots["r1"].runner.robot, rehearsal.arena.chassis["r1"]
    while not (
        chassis.speed > 0.49
        and abs(math.sin(chassis.pose[2])) < 0.02
        and 1 < chassis.pose[1] < 2
        and 4 < chassis.pose[0] < 6
    ):
        rehearsal.step()
    start, person = chassis.pose, [1.2, side * 1.0]
    for _ in range(60):
        gap = math.dist(chassis.pose[:2], compose(start, (*person, 0.0))[:2]) - 0.2
        is_arriving, cuts_in = abs(person[1]) > 0.5, gap < 0.33 and abs(person[1]) > 0.3
        person = [person[0] + 0.06 * cuts_in, person[1] - side * 0.06 * (is_arriving or cuts_in)]
        rehearsal.arena.people = [(*compose(start, (*person, 0.0))[:2], 0.2)]
        rehearsal.step()
    assert abs(person[1]) <= 0.3 and rehearsal.arena.contacts == [] and robot.covering.task


@pytest.mark.parametrize("site", [SiteConditions(), replace(ORDINARY, people=0)], ids=["ideal", "ordinary"])
@pytest.mark.parametrize(
    ("fault", "code"),
    [
        (Fault("low_obstacle", 0.0, position=(2.0, 1.2), radius=0.2), "bumped"),
        (Fault("drop", 0.0, position=(3.6, 2.1), size=(0.8, 0.8)), "cliff"),
    ],
    ids=["bumper", "cliff"],
)
def test_what_only_a_feeler_finds_is_kept_out_of(site, fault, code):
    body = replace(CLEANER, bumper=True, cliff=True)
    scenario = replace(floor_scenario(HALL, [(0.6, 0.6), (0.6, 1.8)], body), faults=(fault,), site=site)
    record = swept(scenario, least=0.88)
    assert 1 <= len(marks := noticed(record, code)) <= 12
    assert all(math.dist(mark.position, fault.position) < 0.9 for mark in marks)


def test_a_restarted_coordinator_still_keeps_out_of_a_marked_place():
    box = Fault("low_obstacle", 0.0, position=(2.0, 1.2), radius=0.2)
    scenario = floor_scenario(HALL, [(0.6, 0.6)], replace(CLEANER, bumper=True))
    rehearsal = begun(replace(scenario, faults=(box, Fault("coordinator_restart", 40.0, 2.0))), 39.0)
    fleet, marked = rehearsal.fleet, rehearsal.fleet.survey.forbidden
    assert marked.any() and run_until(rehearsal, 45.0).fleet is not fleet
    assert rehearsal.fleet.survey.forbidden[marked].all()


@settings(max_examples=6)
@given(st.integers(0, 10_000), st.booleans(), st.sampled_from([3, 30, 100]))
def test_a_mission_ends_however_its_map_and_poses_flicker(seed, is_floor, ticks):
    """Patches of every map turn solid or free for as long as it runs, and the pose wanders far."""
    rng, limits = np.random.default_rng(seed), {"stall": 40.0, "wait": 20.0, "retry": 5.0}
    scenario = scripted("1...  ....  ...2", motion="diff", **limits)
    if is_floor:
        scenario = floor_scenario(HALL[:40, :50], [(0.6, 0.6)], limits=scenario.briefing.limits)
    site = SiteConditions(pose_drift=scenario.briefing.team[0].body.radius / 2, ghosts=0.01)
    rehearsal = begun(replace(scenario, site=site, seed=seed), 1.0)
    fleet = rehearsal.fleet
    index, size = np.arange(fleet.survey.pixels.size).reshape(fleet.survey.pixels.shape), 8
    corners = rng.integers(0, np.subtract(index.shape, size), (4, 2))
    while not rehearsal.is_over and rehearsal.clock.now() < 900:
        row, col = rng.choice(corners)
        ids = index[row : row + size, col : col + size].ravel()
        fleet.survey.merge(ids, np.full(len(ids), rng.choice([MOST_FREE, MOST_OCCUPIED]), np.int8))
        fleet.publish(ids)
        run_until(rehearsal, rehearsal.clock.now() + ticks / 10)
    assert rehearsal.is_over and not finish(rehearsal).contacts


def test_a_cell_that_cannot_be_covered_is_given_up_and_the_rest_are_done():
    """The robot is deaf to one cell, so that it keeps driving there in vain."""
    rehearsal = begun(floor_scenario(HALL[:30, :40], [(1.5, 1.0)]), 0.0)
    link = rehearsal.robots["r1"].runner.robot.link
    cover, link.cover = link.cover, lambda cell: cell != 0 and cover(cell)
    record = finish(rehearsal)
    assert record.outcome == "incomplete" and "1 cell was given up" in record.reason
    assert np.flatnonzero(record.left["given up after several tries"]).tolist() == [0]
    assert record.claimed.sum() == 11


def test_a_robot_stands_back_while_it_waits_for_someone_to_move_and_then_sweeps_there():
    person = Fault("obstacle", 3.0, 140.0, position=(3.5, 2.0), radius=0.25)
    scenario = replace(floor_scenario(HALL, [(0.6, 0.6)]), faults=(person,))
    record = swept(scenario, least=0.99)
    waiting = record.poses[(record.times > 120) & (record.times < 140), 0, :2]
    assert np.hypot(*(waiting - person.position).T).max() > 1.8
