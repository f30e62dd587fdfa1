import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from multicap_bt.planners._layout import Frame
from multicap_bt.sim._judging import _coverable, _leftovers
from multicap_bt.sim._judging._metrics import measure
from multicap_bt.sim._judging._visits import first_under_tools
from multicap_bt.sim._scenario import Contact
from tests.sim.drawn_runs import BODY, drawn_run, marked


def areas_left(metrics):
    return {left.reason: approx(left.area_m2) for left in metrics.left}


@pytest.mark.parametrize("frame", [Frame(), Frame(-40.0, 7.0, 2.0)])
def test_one_pass_down_a_corridor_covers_it_all_within_the_bound(frame):
    metrics = measure(*drawn_run(".....", [(0.5, 0.5), (4.5, 0.5)], frame=frame))

    assert (metrics.covered_fraction, metrics.overlap_ratio, metrics.left) == (1, 0, ())
    assert metrics.path_length_m == approx(4, abs=1e-3)
    assert metrics.bound_s == approx(4)
    assert metrics.coverage_time_s == approx(3.8)  # the first sample within a quarter cell of the last centre


def test_entering_a_cell_does_not_cover_it():
    metrics = measure(*drawn_run("..", [(0.5, 0.5), (1.2, 0.5)], claimed=marked("**")))

    assert (metrics.covered_fraction, metrics.false_claims) == (0.5, 1)
    assert areas_left(metrics) == {_leftovers.FALSELY_CLAIMED: 1}


def test_driving_back_adds_overlap_but_no_coverage_time():
    metrics = measure(*drawn_run("....", [(0.5, 0.5), (3.5, 0.5), (1.5, 0.5)]))

    assert metrics.overlap_ratio == 0.5
    assert (metrics.coverage_time_s, metrics.duration_s) == approx((2.8, 5.0))
    assert metrics.coverage_over_time[[0, -1]].tolist() == [[0, 0.25], [5, 1]]


def test_each_robot_is_credited_with_the_floor_it_reached_first():
    contact = Contact(1.0, "r2", None)
    routes = [(0.5, 0.5), (3.5, 0.5)], [(4.5, 0.5), (3.5, 0.5)]
    metrics = measure(*drawn_run(".....", *routes, contacts=(contact,)))

    figures = [(r.first_covered_m2, r.path_length_m, r.standing_s, r.collisions) for r in metrics.robots]
    assert figures == [approx((3, 3, 0, 0)), approx((2, 1, 2, 1))]
    assert metrics.collisions == 1


def test_a_sealed_room_is_out_of_reach_and_does_not_count_against_coverage():
    metrics = measure(*drawn_run("..#...", [(0.5, 0.5), (1.5, 0.5)], frame=Frame(10, 20, math.pi / 2)))

    (left,) = metrics.left
    assert metrics.covered_fraction == 1
    assert (left.reason, left.coverable, left.area_m2) == (_leftovers.WALLED_OFF, False, 3)
    assert (left.patches[0].x, left.patches[0].y) == approx((9.5, 24.5))


def test_a_patch_is_named_by_a_point_that_lies_on_it():
    drawing = """
        .....
        .###.
        .#.#.
        .###.
        .....
    """
    metrics = measure(*drawn_run(drawing, [(2.5, 2.5)]))

    (ring,) = metrics.left[0].patches
    assert max(abs(ring.x - 2.5), abs(ring.y - 2.5)) == 2


def test_a_keep_out_zone_is_not_floor_and_cuts_off_what_lies_behind_it():
    metrics = measure(*drawn_run("..x..", [(0.5, 0.5), (1.5, 0.5)]))

    assert metrics.coverable_m2 == 2
    assert areas_left(metrics) == {_leftovers.IN_KEEP_OUT: 1, _leftovers.BY_KEEP_OUT: 2}


@pytest.mark.parametrize(("radius", "coverable_m2"), [(0.2, 4), (0.4, 2)])
def test_a_zone_that_juts_between_two_centres_stops_only_a_wide_robot(radius, coverable_m2):
    scenario, record = drawn_run("....", [(0.5, 0.5)], bodies=[replace(BODY, radius=radius)])
    scenario.briefing.forbidden[:2, 20] = True

    assert measure(scenario, record).coverable_m2 == coverable_m2


@pytest.mark.parametrize("by_cell", [True, False])
def test_a_small_teammate_brings_the_room_behind_a_narrow_door_within_reach(by_cell):
    drawing = """
        ...#...
        .......
        ...#...
    """
    wide = replace(BODY, radius=0.7)
    alone = measure(*drawn_run(drawing, [(1.5, 1.5)], bodies=[wide], by_cell=by_cell))
    both = measure(*drawn_run(drawing, [(1.5, 1.5)], [(0.5, 0.5)], bodies=[wide, BODY], by_cell=by_cell))

    assert alone.coverable_m2 < 9
    assert both.coverable_m2 == approx(19)


@pytest.mark.parametrize("by_cell", [True, False])
def test_floor_beyond_a_cropped_tiling_is_not_floor(by_cell):
    scenario, record = drawn_run("......", [(2.5, 0.5), (4.5, 0.5)], by_cell=by_cell)
    cropped, cropped_record = drawn_run("...", [(0.5, 0.5), (2.5, 0.5)], frame=Frame(2, 0, 0))
    scenario = replace(scenario, briefing=cropped.briefing)

    metrics = measure(scenario, replace(record, claimed=marked("***"), subareas=cropped_record.subareas))

    assert (metrics.coverable_m2, metrics.false_claims) == (approx(3), 0)
    assert areas_left(metrics)[_leftovers.IN_KEEP_OUT] == 3


def test_the_coordinators_reason_is_given_where_it_has_one():
    run = drawn_run("....", [(0.5, 0.5)], outcome="incomplete", left={"blocked": marked("...*")})

    assert areas_left(measure(*run)) == {"blocked": 1, _leftovers.NOT_REACHED: 2}


def test_floor_that_the_coordinator_wrongly_calls_out_of_reach_is_not_excused():
    run = drawn_run("...", [(0.5, 0.5)], outcome="aborted", left={"out of reach": marked("..*")})

    assert areas_left(measure(*run)) == {_leftovers.NO_WAY_FOUND: 1, _leftovers.NOT_REACHED: 1}


def test_floor_that_a_complete_run_overlooked_is_still_reported():
    assert areas_left(measure(*drawn_run("...", [(0.5, 0.5)]))) == {_leftovers.NO_WAY_FOUND: 2}


@pytest.mark.parametrize("by_cell", [True, False])
def test_a_robot_that_stopped_in_a_corridor_cuts_off_the_floor_behind_it(by_cell):
    run = drawn_run("......", [(0.5, 0.5), (2.5, 0.5)], [(3.5, 0.5)], by_cell=by_cell)

    metrics = measure(run[0], replace(run[1], out_of_work=("r2",), immobile=("r2",)))

    assert metrics.covered_fraction > 0.85 > measure(*run).covered_fraction
    assert 2 <= next(left.area_m2 for left in metrics.left if left.reason == _leftovers.BY_ROBOT) < 2.3


def test_a_parked_robot_that_can_make_way_excuses_nothing():
    run = drawn_run("......", [(0.5, 0.5), (2.5, 0.5)], [(3.5, 0.5)], out_of_work=("r2",))

    assert areas_left(measure(*run)) == {_leftovers.NO_WAY_FOUND: 2}


def test_only_the_working_robots_reach_counts():
    metrics = measure(*drawn_run("..#..", [(0.5, 0.5), (1.5, 0.5)], [(4.5, 0.5)], out_of_work=("r2",)))

    assert (metrics.covered_fraction, areas_left(metrics)) == (1, {_leftovers.NO_WORKER: 1})


def test_a_team_that_is_wiped_out_still_answers_for_all_the_floor():
    run = drawn_run("....", [(0.5, 0.5)], outcome="incomplete", out_of_work=("r1",), immobile=("r1",))

    assert (measure(*run).covered_fraction, areas_left(measure(*run))) == (0.25, {_leftovers.NOT_REACHED: 3})


def test_reach_is_judged_from_the_side_on_which_a_robot_ended():
    run = drawn_run("......", [(1.5, 0.5), (4.5, 0.5)], obstacles=((2.5, 0.5, 0.2),))

    assert areas_left(measure(*run)) == {_leftovers.NO_WAY_FOUND: 1, _leftovers.BY_OBSTACLE: 1}


@pytest.mark.parametrize(("gap", "coverable_m2"), [(0.31, 4), (0.21, 2)])
def test_an_obstacle_excuses_floor_only_if_it_leaves_less_than_the_clearance(gap, coverable_m2):
    run = drawn_run("....", [(0.5, 0.5)], obstacles=((2.0, 0.5 + gap + 0.05, 0.05),))

    assert measure(*run).coverable_m2 == coverable_m2


def test_a_robot_that_ends_too_near_an_obstacle_must_still_cover_what_lies_the_other_way():
    metrics = measure(*drawn_run(".....", [(1.5, 0.5)], obstacles=((1.93, 0.5, 0.2),)))

    assert areas_left(metrics) == {_leftovers.NO_WAY_FOUND: 1, _leftovers.BY_OBSTACLE: 3}


@pytest.mark.parametrize("by_cell", [True, False])
def test_each_piece_that_is_cut_off_is_listed_with_its_own_cause(by_cell):
    drawing = """
        ###.###
        ###.###
        .......
    """
    scenario, record = drawn_run(drawing, [(3.5, 0.5)], by_cell=by_cell, obstacles=((3.5, 1.3, 0.3),))
    free, forbidden = scenario.world.free.copy(), scenario.briefing.forbidden.copy()
    free[:, np.s_[2:3] if by_cell else np.s_[20:30]] = False
    forbidden[:10, 40:50] = True

    left = measure(scenario, replace(record, final_free=free, final_forbidden=forbidden)).left

    assert {part.reason: part.area_m2 for part in left if not part.coverable} == approx(
        {_leftovers.BY_OBSTACLE: 2, _leftovers.BY_DOOR: 3, _leftovers.BY_ZONE: 3}, abs=0.15
    )


def test_on_a_ros_map_a_round_tool_leaves_the_corners():
    run = drawn_run(".....", [(0.5, 0.5), (4.5, 0.5)], by_cell=False, claimed=marked("*****"))

    metrics = measure(*run)

    assert metrics.covered_m2 == approx(4 + math.pi / 4, abs=0.03)
    assert (metrics.bound_s, metrics.false_claims, metrics.overlap_ratio) == (approx(5), 0, 0)
    assert [(left.reason, left.patch_count) for left in metrics.left] == [(_leftovers.EDGES, 4)]


@pytest.mark.parametrize(("end", "false_claims"), [(0.7, 1), (0.8, 0)])
def test_on_a_ros_map_a_claim_needs_a_robot_within_a_quarter_cell_of_the_square(end, false_claims):
    run = drawn_run("..", [(0.5, 0.5), (end, 0.5)], by_cell=False, claimed=marked("**"))

    assert measure(*run).false_claims == false_claims


@pytest.mark.parametrize("by_cell", [True, False])
def test_only_the_zone_counts_though_robots_drive_through_the_rest(by_cell):
    scenario, record = drawn_run("......#.", [(0.5, 0.5), (3.5, 0.5)], by_cell=by_cell, outcome="aborted")
    zone = marked("..***...").repeat(10, axis=0).repeat(10, axis=1)

    metrics = measure(replace(scenario, briefing=replace(scenario.briefing, zone=zone)), record)

    assert (metrics.floor_m2, metrics.coverable_m2) == approx((3, 3))
    assert metrics.swept_m2 == metrics.covered_m2 == approx(2, abs=0.11)
    assert areas_left(metrics) == {_leftovers.NOT_REACHED: 3 - metrics.swept_m2}


def test_every_square_metre_is_swept_or_left_with_its_kind_of_reason():
    drawing = """
        ...#..#.
        ...#..##
        ......#x
        ...#####
        ...xx...
    """
    body = replace(BODY, radius=0.6, tool_width=1.6)
    route = [(0.8, 0.8), (0.8, 4.2), (2.2, 4.2), (2.2, 0.8)]
    metrics = measure(
        *drawn_run(drawing, route, bodies=[body], by_cell=False, claimed=marked("***..... " * 5))
    )

    def kind_at(x, y):
        return metrics.left[metrics.left_as[int(y * 10), int(x * 10)]].kind

    assert [kind_at(5, 4), kind_at(7.5, 4.5), kind_at(3.5, 0.5)] == ["too narrow", "unreachable", "kept out"]
    assert kind_at(1.5, 0.05) == "too small"
    assert metrics.swept_m2 + sum(left.area_m2 for left in metrics.left) == approx(metrics.floor_m2)
    assert metrics.floor_m2 == approx(29)


def test_a_patch_wider_than_the_tool_is_not_excused_as_a_scrap():
    run = drawn_run(
        "... ... ...", [(0.5, 0.5), (2.5, 0.5), (2.5, 2.5)], by_cell=False, claimed=marked("... ..* ..*")
    )

    assert {left.reason: left.kind for left in measure(*run).left}[_leftovers.PASSED_OVER] == "missed"


def test_measuring_in_bands_changes_nothing(monkeypatch):
    run = drawn_run("..#. .... #... ..#.", [(1.5, 2.5)], by_cell=False, obstacles=((2.5, 1.5, 0.2),))
    whole = measure(*run).coverable
    monkeypatch.setattr(_coverable, "_BAND_PIXELS", 1)

    assert whole.any() and np.array_equal(measure(*run).coverable, whole)


def test_a_start_close_to_a_wall_still_has_the_room_within_reach():
    assert measure(*drawn_run("...", [(0.21, 0.21)], by_cell=False)).coverable_m2 == approx(3)


def test_a_record_of_one_sample_in_a_map_of_one_cell_has_figures():
    metrics = measure(*drawn_run(".", [(0.5, 0.5)]))

    assert (metrics.covered_fraction, metrics.coverage_time_s, metrics.time_over_bound) == (1, 0, None)


def test_nothing_within_reach_is_not_full_coverage():
    metrics = measure(*drawn_run(".", [(0.5, 0.5)], by_cell=False, bodies=[replace(BODY, radius=0.45)]))

    assert (metrics.coverable_m2, metrics.covered_fraction) == (0, 0)


@settings(max_examples=60, deadline=None, derandomize=True)
@given(seed=st.integers(0, 10_000), stride=st.sampled_from([0.05, 1.0, 6.0]))
def test_sweeping_leading_edges_equals_testing_every_pixel_at_every_sample(seed, stride):
    random = np.random.default_rng(seed)
    tracks = 6 + np.cumsum(random.normal(0, stride, (30, 3, 2)) * (random.random((30, 3, 1)) < 0.8), axis=0)
    radii = random.uniform(0.1, 5, 3)
    centres = np.indices((12, 15))[::-1].transpose(1, 2, 0) + 0.5
    under = (np.linalg.norm(centres[:, :, None, None] - tracks, axis=-1) <= radii).reshape(12, 15, -1)

    first = first_under_tools(tracks, radii, (12, 15))

    sample, robot = np.where(under.any(axis=2), np.divmod(under.argmax(axis=2), 3), -1)
    assert np.array_equal(first.sample, sample)
    assert np.array_equal(first.robot, robot)
