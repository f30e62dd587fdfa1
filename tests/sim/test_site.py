"""The site's devices, driven by hand: no tree takes part."""

import math
from dataclasses import replace
from itertools import combinations
from random import Random

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from multicap_bt.planners._control._chassis import STILL
from multicap_bt.sim._drift import Drift
from multicap_bt.sim._motors import make_chassis
from multicap_bt.sim._people import RADIUS
from multicap_bt.sim._radio import Ether, Reception
from multicap_bt.sim._rehearsal import Rehearsal
from multicap_bt.sim._script import Fault, Noise
from multicap_bt.sim._site import HARSH, IDEAL, ORDINARY, SiteConditions
from multicap_bt.trees._briefing import COORDINATOR, OPERATOR
from tests.sim.rig import ROOM, Rig, room
from tests.worlds import BODIES, CLEANER, drawn, random_floor


def scans(rig, ticks):
    """Each new one, with the time at which it was first read."""
    found = {}
    for _ in range(ticks):
        scan = rig.devices.lidar.read()
        found.setdefault(scan.stamp, (rig.clock.now(), scan))
        rig.step()
    return list(found.values())


def sweeps(ticks=200, free=ROOM, **site):
    """Many sweeps of a standing robot, and the true one."""
    taken = np.array([scan.ranges for _, scan in scans(Rig(room(free, **site)), ticks)])
    return taken, Rig(room(free)).devices.lidar.read().ranges


@pytest.mark.parametrize(("rate", "count"), [(0.5, 5), (5, 50), (7.3, 73), (10, 100), (40, 100)])
def test_scans_come_at_any_rate_and_the_newest_is_given(rate, count):
    found = scans(Rig(room(scan_rate=rate)), 100)
    assert len(found) == count
    for time, scan in found:
        assert scan.stamp * rate == pytest.approx(round(scan.stamp * rate))
        assert 0 <= time - scan.stamp < min(0.1, 1 / rate)
        assert scan.sweep_time == 0


@given(st.floats(0.5, 30), st.booleans(), st.floats(-1.5, 1.5))
@settings(max_examples=25)
def test_each_beam_is_cast_from_where_the_robot_was_at_its_time(rate, rolling, turn):
    rig = Rig(room(scan_rate=rate, rolling=rolling))
    rig.chassis.command = 0.3, 0.0, turn
    found = scans(rig, 45)
    times, poses = np.arange(len(rig.track)) / 10, np.array(rig.track)
    poses[:, 2] = np.unwrap(poses[:, 2])
    for time, scan in found:
        assert scan.sweep_time == pytest.approx(rolling / rate)
        assert scan.stamp + scan.sweep_time <= time + 1e-9
        taken = scan.stamp + np.linspace(0, scan.sweep_time, len(scan.ranges))
        x, y, yaw = (np.interp(taken, times, column) for column in poses.T)
        ends = np.c_[
            x + scan.ranges * np.cos(yaw + scan.bearings), y + scan.ranges * np.sin(yaw + scan.bearings)
        ]
        assert shapely.distance(shapely.box(0, 0, 6, 4).boundary, shapely.points(ends)).max() < 1e-3


def test_range_noise_doubles_at_three_metres():
    taken, true = sweeps(range_noise=0.01)
    assert (taken - true).std(axis=0) == pytest.approx(0.01 * (1 + true / 3), rel=0.25)
    assert abs((taken - true).mean()) < 1e-3


def test_dropouts_lose_their_share_of_beams():
    taken, _ = sweeps(dropouts=0.1)
    assert np.isposinf(taken).mean() == pytest.approx(0.1, abs=0.01)


def test_ghosts_return_early_even_where_nothing_is_in_reach():
    taken, true = sweeps(ghosts=0.02, reach=3.0)
    early = taken < np.minimum(true, 3.0) - 1e-3
    assert early[:, true > 3].mean() == pytest.approx(0.02, abs=0.005)
    assert early[:, true < 3].mean() == pytest.approx(0.02, abs=0.005)
    assert 0.3 <= taken[early].min() < 0.4


def test_mixed_returns_trail_behind_edges_and_nowhere_else():
    free = ROOM.copy()
    free[35:45, 90:100] = False
    taken, true = sweeps(free=free, mixed_returns=0.5)
    late = taken > true + 1e-3
    edges = np.flatnonzero(late.any(axis=0))
    assert (
        edges.tolist()
        == np.flatnonzero(true < 2.6)[np.abs(np.flatnonzero(true < 2.6) - 180) < 20][[0, -1]].tolist()
    )
    assert late[:, edges].mean() == pytest.approx(0.5, abs=0.1)
    assert taken[:, edges].max() < 4.1


def test_a_narrow_view_faces_forward_and_reach_only_ever_shortens():
    scan = Rig(room(view=math.pi, reach=3.0)).devices.lidar.read()
    assert scan.bearings[[0, -1]] == pytest.approx(np.radians([-90, 89]))
    assert (scan.range_max, scan.ranges[90], scan.ranges[0]) == (3.0, math.inf, pytest.approx(2.0))
    assert Rig(room(reach=50.0)).devices.lidar.read().range_max == CLEANER.lidar_range


def test_a_covered_lidar_sends_fresh_empty_scans_at_the_end_of_every_two_minutes():
    found = scans(Rig(room(blinded=10.0, scan_rate=1.0)), 2450)
    blind = [scan.stamp for _, scan in found if np.isposinf(scan.ranges).all()]
    assert blind == [*range(110, 120), *range(230, 240)]


def test_noise_and_faults_still_act_on_a_site():
    fault = Fault("lidar_loss", 1.0, robot="r1", mode="invalid")
    found = scans(Rig(replace(room(scan_rate=5.0), noise=Noise(range=0.05), faults=(fault,))), 20)
    assert (found[0][1].ranges - found[1][1].ranges).std() == pytest.approx(0.07, abs=0.02)
    assert [np.isnan(scan.ranges).all() for _, scan in found] == [False] * 5 + [True] * 5


def test_a_pose_drifts_by_its_spread_over_about_ten_seconds():
    site = SiteConditions(pose_drift=0.04, yaw_drift=0.015)
    drift, errors = Drift(make_chassis(CLEANER, (0, 0, 0), site), site, Random(0)), []
    for _ in range(60_000):
        drift.step()
        errors.append(drift.error)
    errors = np.array(errors)
    assert errors.std(axis=0) == pytest.approx([0.04, 0.04, 0.015], rel=0.1)
    assert np.corrcoef(errors[100:, 0], errors[:-100, 0])[0, 1] == pytest.approx(1 / math.e, abs=0.1)
    assert drift.greatest == pytest.approx(np.hypot(*errors.T[:2]).max())


def test_a_pose_creeps_with_distance_and_then_steps_back_to_the_truth():
    rig, errors = Rig(room(pose_creep=0.1, pose_correction=0.15)), []
    for tick in range(100):
        rig.chassis.command = (0.5, 0.0, 1.0) if tick < 80 else STILL
        rig.step()
        fix = rig.devices.localiser.read()
        errors.append(math.dist((fix.x, fix.y), rig.chassis.pose[:2]))
    steps = np.diff(errors)
    assert steps[steps < -1e-9] == pytest.approx([-0.15, -0.15], abs=0.006)
    assert steps.max() == pytest.approx(0.005)
    assert errors[-1] == errors[-10] > 0


@pytest.mark.parametrize(
    ("delay", "rise", "rates"),
    [(0.2, 0.0, [0, 0, 1, 1]), (0.125, 0.0, [0, 0.75, 1, 1]), (0.1, 0.2, [0, 0.393, 0.632, 0.777])],
)
def test_motors_answer_after_a_delay_and_a_rise_and_the_imu_feels_it(delay, rise, rates):
    rig = Rig(room(motor_delay=delay, motor_rise=rise))
    rig.chassis.command = 0.0, 0.0, 1.0
    for rate in rates:
        rig.step()
        assert rig.chassis.turn_rate == pytest.approx(rate, abs=1e-3)
        assert 0 < abs(rig.devices.imu.read().turn_rate - rig.chassis.turn_rate) < 0.01
        assert not rig.chassis.is_still


@pytest.mark.parametrize("motion", ["diff", "car"])
@given(
    st.lists(st.tuples(st.floats(-9, 9), st.floats(-9, 9), st.integers(1, 15)), min_size=1, max_size=8),
    st.floats(0, 0.5),
    st.floats(0, 0.5),
)
def test_a_lagging_base_keeps_its_limits_and_comes_to_an_exact_rest(motion, commands, delay, rise):
    body = BODIES[motion]
    chassis = make_chassis(body, (0.0, 0.0, 0.0), SiteConditions(motor_delay=delay, motor_rise=rise))
    for forward, turn, ticks in [*commands, (0.0, 0.0, 60)]:
        for _ in range(ticks):
            before, chassis.command = chassis.speed, (forward, 0.0, turn)
            chassis.step(0.1)
            assert abs(chassis.speed) <= body.max_speed + 1e-9
            assert abs(chassis.speed - before) <= body.max_accel * 0.1 + 1e-3
            assert abs(chassis.turn_rate) <= body.max_turn_rate + 1e-9
            assert motion == "diff" or abs(chassis.turn_rate) <= abs(chassis.speed) / body.min_turn_radius
    assert chassis.is_still
    assert chassis.pose == chassis.previous


def test_grid_motion_has_no_lag():
    chassis = make_chassis(BODIES["grid"], (0.0, 0.0, 0.0), ORDINARY)
    chassis.command = 0.0, 1.0, 0.0
    chassis.step(0.1)
    assert chassis.pose == pytest.approx((0, 0.1, 0))


@given(st.integers(0, 10_000))
@settings(max_examples=10)
def test_people_stroll_clear_of_walls_robots_and_each_other(seed):
    scenario = replace(random_floor(seed, 2), seed=seed, site=SiteConditions(people=3))
    rig, size = Rig(scenario), scenario.world.resolution
    solid = shapely.STRtree(
        [shapely.box(c - 1, r - 1, c, r) for r, c in np.argwhere(~np.pad(scenario.world.free, 1))]
    )
    walks = np.array([rig.step() or rig.arena.people for _ in range(200)])[..., :2]
    strides = np.linalg.norm(np.diff(walks, axis=0), axis=2)
    assert set(strides.round(6).ravel()) == {0, 0.08}
    assert not solid.query(shapely.points(walks.reshape(-1, 2) / size), "dwithin", 0.29 / size).size
    for member in scenario.briefing.team:
        assert np.linalg.norm(walks - member.start[:2], axis=2).min() >= 1.0
    for one, other in combinations(walks.swapaxes(0, 1), 2):
        assert np.linalg.norm(one - other, axis=1).min() >= 1.0


def test_people_keep_further_from_a_robot_that_needs_longer_to_stop():
    scenario = replace(drawn("...\n.1.\n...", "diff"), site=replace(ORDINARY, people=8))
    rig = Rig(scenario)
    rig.chassis.speed, nearest = 2.0, math.inf
    for _ in range(500):
        before = np.linalg.norm(np.array(rig.arena.people)[:, :2] - 4.5, axis=1)
        rig.people.step()
        after = np.linalg.norm(np.array(rig.arena.people)[:, :2] - 4.5, axis=1)
        nearest = min(nearest, after[after < before].min(initial=math.inf))
    assert 0.5 + RADIUS + 2.0 * (0.6 + 0.25) + 1.0 < nearest < 4.5


def test_the_lidar_sees_a_person_and_driving_into_one_is_a_contact():
    rig = Rig(room(np.ones((14, 120), bool), start=(0.5, 0.35), people=1))
    ((x, _, _),) = rig.arena.people
    assert rig.devices.lidar.read().ranges[180] == pytest.approx(x - 0.5 - RADIUS, abs=0.01)
    rig.chassis.command = 0.5, 0.0, 0.0
    for _ in range(105):
        rig.step()
    assert {contact.other for contact in rig.arena.contacts} == {"(person)"}


def test_people_start_where_robots_can_reach_and_only_as_many_as_fit():
    free = ROOM.copy()
    free[:, 70:72] = False
    people = np.array(Rig(room(free, people=100)).arena.people)
    assert 3 < len(people) < 15
    assert people[:, 0].max() < 3.5
    assert Rig(room(np.ones((20, 20), bool), start=(0.5, 0.5), people=3)).arena.people == []


def test_people_are_not_left_standing_in_the_record():
    rehearsal = Rehearsal(room(people=3))
    rehearsal.step()
    assert len(rehearsal.arena.obstacles) == 3
    assert rehearsal.record().obstacles == ()


def arrivals(site, sender, to, time=0.0):
    rig = Rig(replace(drawn("1.2.3"), site=site))
    ether, rig.clock.ticks = Ether(rig.clock, rig.schedule, 0, Reception(rig.arena, 0)), round(time * 10)
    for _ in range(1000):
        ether.carry(sender, to, b"")
    return len(ether.deliver(to))


def test_the_radio_loses_its_share_and_is_off_at_the_end_of_every_two_minutes():
    counts = [arrivals(ORDINARY, "r1", COORDINATOR, time) for time in (89.9, 90, 119.9, 120, 215)]
    assert counts == pytest.approx([800, 0, 0, 800, 0], rel=0.05)
    assert arrivals(ORDINARY, OPERATOR, COORDINATOR, 100) == 1000


def test_the_radio_reaches_so_far_from_the_first_start():
    site = SiteConditions(radio_range=7.0)
    assert [arrivals(site, name, COORDINATOR) for name in ("r2", "r3")] == [1000, 0]
    assert [arrivals(site, COORDINATOR, name) for name in ("r2", "r3")] == [1000, 0]


def test_a_rehearsal_on_a_site_repeats_exactly_and_the_seed_changes_it():
    def course(seed, site=HARSH):
        rehearsal = Rehearsal(replace(random_floor(1, 2), seed=seed, site=site))
        for _ in range(80):
            rehearsal.step()
        return rehearsal.poses().tolist(), rehearsal.arena.people, rehearsal.record().pose_error

    first = course(0)
    assert first == course(0)
    assert all(one != other for one, other in zip(first, course(1), strict=True))
    assert course(0, IDEAL) == course(1, IDEAL)


@pytest.mark.parametrize(("speed", "contacts"), [(0.0, 0), (-0.1, 0), (0.1, 1)])
def test_a_person_who_walks_into_a_robot_is_a_contact_only_if_it_drives_at_them(speed, contacts):
    arena = Rig(room()).arena
    arena.chassis["r1"].command = speed, 0.0, 0.5
    for tick in range(8):
        arena.people = [(2.6 - 0.06 * tick, 2.0, RADIUS)]
        arena.step(tick / 10)
    assert len(arena.contacts) == contacts


@pytest.mark.parametrize(("offset", "out_of_work"), [(0.01, ()), (2.0, ("r1",))])
def test_a_pose_jump_excuses_only_a_robot_that_it_stopped(offset, out_of_work):
    rehearsal = Rehearsal(
        replace(room(), faults=(Fault("pose_jump", 2.0, robot="r1", offset=(offset, 0, 0)),))
    )
    for _ in range(40):
        rehearsal.step()
    assert rehearsal.record().out_of_work == out_of_work
