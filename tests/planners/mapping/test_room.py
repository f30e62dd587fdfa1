import math
from itertools import pairwise, product

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from multicap_bt.planners._coverage._swath import gains, sweep
from multicap_bt.planners._layout import Frame, Layout
from multicap_bt.planners._mapping._direction import main_direction
from multicap_bt.planners._mapping._floor_survey import FloorSurvey
from multicap_bt.planners._mapping._occupancy import MOST_FREE, MOST_OCCUPIED
from multicap_bt.planners._mapping._room import room_at, room_at_corners
from multicap_bt.planners._paths._joins import shortest_path
from multicap_bt.planners._patterns._strokes import best_runs
from multicap_bt.planners._traffic._roads import FloorRoads
from tests.worlds import CLEANER

seeds = st.integers(0, 10_000)


def as_pixels(walls):
    return np.where(walls, MOST_OCCUPIED, MOST_FREE).astype(np.int8)


def as_shape(walls):
    rows, cols = walls.shape
    boxes = [shapely.box(col, row, col + 1, row + 1) for row, col in np.argwhere(walls)]
    return shapely.union_all([*boxes, shapely.box(0, 0, cols, rows).exterior])


def survey_of(walls):
    layout = Layout(Frame(), 0.5, walls.shape[0] // 10, walls.shape[1] // 10, 10)
    survey = FloorSurvey(layout, np.zeros(walls.shape, bool), [CLEANER])
    survey.merge(np.arange(walls.size), as_pixels(walls).ravel())
    return survey


@given(seeds)
def test_room_is_the_distance_that_shapely_finds(seed):
    rng = np.random.default_rng(seed)
    walls = rng.random((14, 17)) < 0.02
    corners = shapely.points(np.indices((15, 18))[::-1].transpose(1, 2, 0))
    assert np.allclose(
        room_at_corners(as_pixels(walls), 5), shapely.distance(corners, as_shape(walls)).clip(0, 5)
    )
    x, y = rng.uniform(0, 14, 2)
    assert room_at(as_pixels(walls), x, y, 5.0) == pytest.approx(
        min(shapely.Point(x, y).distance(as_shape(walls)), 5)
    )


@given(seeds, st.floats(0.8, 6))
def test_a_swath_holds_the_pixels_whose_centres_are_under_the_tool(seed, radius):
    points, marks = np.random.default_rng(seed).uniform(-3, 23, (3, 2)), np.zeros((20, 20), np.uint8)
    centres = shapely.points(np.indices((20, 20))[::-1].transpose(1, 2, 0) + 0.5)
    assert (
        gains(marks, points, radius).sum()
        == (shapely.distance(centres, shapely.MultiPoint(points)) <= radius).sum()
    )
    new = sweep(marks, points, radius)
    assert (
        sorted(new)
        == np.flatnonzero(shapely.distance(centres, shapely.LineString(points)) <= radius).tolist()
    )


@given(st.lists(st.integers(-5, 5), min_size=1, max_size=9), st.integers(0, 6))
def test_the_best_runs_are_as_good_as_any_choice(profits, fee):
    def worth(taken):
        return np.dot(taken, profits) - fee * (np.diff([0, *taken]) == 1).sum()

    best, runs = best_runs(np.array(profits, float), float(fee))
    assert best == max(map(worth, product((0, 1), repeat=len(profits))))
    assert best == sum(sum(profits[first:stop]) - fee for first, stop in runs)


@pytest.mark.parametrize("degrees", [0, 7, 30, -41])
def test_the_buildings_direction_is_read_through_clutter(degrees):
    rng, along = np.random.default_rng(0), np.arange(150.0)
    walls = np.vstack([*(np.c_[along, 0 * along + y] for y in (0, 60)), np.c_[0 * along, along]])
    cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    points = np.vstack([walls @ [[cos, sin], [-sin, cos]], rng.uniform(0, 100, (300, 2))]).round()
    assert math.degrees(main_direction(points)) == pytest.approx(degrees, abs=0.5)


@pytest.mark.parametrize(("width", "is_open"), [(9, False), (10, True), (11, True)])
def test_a_door_is_open_just_when_the_robot_fits_with_its_margin_wherever_the_grid_falls(width, is_open):
    for wall, door in product(range(25, 35, 3), range(10, 20)):
        walls = np.zeros((40, 60), bool)
        walls[:door, wall] = walls[door + width :, wall] = True
        assert bool(shortest_path(survey_of(walls).tiling, 6, [11])) == is_open, (wall, door)


@given(seeds)
def test_every_join_has_a_way_that_keeps_the_clearance(seed):
    walls = np.random.default_rng(seed).random((40, 50)) < 0.006
    survey, solid = survey_of(walls), as_shape(walls)
    for cell in range(20):
        for other in survey.tiling.neighbours(cell):
            way = [
                survey.waypoint(cell),
                *(step.point for step in FloorRoads(survey).steps_to(survey.waypoint(cell), other)),
            ]
            assert (
                min(shapely.LineString(np.divide(leg, 0.05)).distance(solid) for leg in pairwise(way))
                > 5 - 1e-4
            )
