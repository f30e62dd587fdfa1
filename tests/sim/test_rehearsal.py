from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from multicap_bt.sim._rehearsal import rehearse
from tests.worlds import BODIES, CAR, CELL, assert_covered, cell_scenario, drawn, parse, random_cells


@pytest.mark.parametrize("planner", ["multicap", "balanced"])
@pytest.mark.parametrize("motion", BODIES)
@settings(max_examples=12)
@given(st.integers(0, 100_000), st.integers(1, 10), st.booleans(), st.sampled_from([2, 3, 6]))
def test_any_team_covers_any_map_without_contact_and_ends(
    motion, planner, seed, robots, side_by_side, subarea_cells
):
    scenario = cell_scenario(
        *random_cells(seed, robots, side_by_side, 8), motion, subarea_cells=subarea_cells, planner=planner
    )
    assert_covered(scenario, rehearse(scenario))


@pytest.mark.parametrize(
    "drawing",
    ["1", "123.......", "....#....  12..#..3.  .........", "1.#.  ..#.", "...  .#.  .1.  ###  .2."],
    ids=["one cell", "queue in a lane", "two rooms", "sealed room", "parted team"],
)
def test_awkward_places_are_covered(drawing):
    scenario = drawn(drawing)
    assert_covered(scenario, rehearse(scenario))


def test_a_mixed_team_with_a_coarse_short_lidar_covers_the_map():
    scenario = drawn("1..#...  ..##.#.  .....#2", "car")
    one, two = scenario.briefing.team
    slow = replace(BODIES["diff"], radius=0.8, max_speed=1.0)
    team = replace(one, body=replace(CAR, lidar_beams=90, lidar_range=5.0)), replace(two, body=slow)
    scenario = replace(scenario, briefing=replace(scenario.briefing, team=team))
    assert_covered(scenario, rehearse(scenario))


@pytest.mark.parametrize("planner", ["multicap", "balanced"])
def test_a_rehearsal_repeats_exactly(planner):
    scenario = cell_scenario(*random_cells(7, 5, side_by_side=True), "car", planner=planner)
    assert np.array_equal(rehearse(scenario).poses, rehearse(scenario).poses)


def test_robots_act_only_on_what_they_have_seen():
    free, starts = parse("1.............  ..#...#.......  2...#.........")
    other = free.copy()
    other[:2, -2] = False
    one, two = (rehearse(cell_scenario(world, starts)).poses for world in (free, other))
    in_sight = np.argmax(one[:, :, 0].max(axis=1) >= 12 * CELL - CAR.lidar_range)
    assert in_sight > 100
    assert np.array_equal(one[: in_sight + 1], two[: in_sight + 1])
    assert not np.array_equal(one, two)


def test_a_time_limit_ends_the_mission_and_says_what_was_left():
    record = rehearse(drawn("1.........", mission=4.0))
    assert record.outcome == "incomplete"
    assert "limits.mission" in record.reason
    assert record.left["not reached before the end"].any()


def test_a_robot_that_fits_nowhere_ends_the_mission_with_the_mend():
    record = rehearse(drawn("1..", body=replace(BODIES["diff"], radius=1.45)))
    assert record.outcome == "incomplete"
    assert "r1 found no room" in record.reason
