import math

import numpy as np
import pytest
import shapely
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from multicap_bt._mission import describe
from multicap_bt.planners._mapping._outline import polygon_outline, rasterise

SMALL = "robot: {radius: 0.1}\nrobots: [{}]\n"


def forbidden(mission):
    return ["".join(row) for row in np.where(mission.scenario.briefing.forbidden, "x", ".")[::-1]]


def in_half_metres(files, keys, origin=(0, 0, 0)):
    """A floor of 4 by 2 m, with fine pixels of 0.5 m."""
    files.ros(".... ....", origin=origin)
    return files.load(f"{SMALL}area: {{cell_size: 1, map_resolution: 0.5, {keys}}}")


QUARTERS = st.integers(-8, 32).map(lambda quarters: quarters / 4)


@settings(derandomize=True, max_examples=150, deadline=None)
@given(st.lists(st.lists(st.tuples(QUARTERS, QUARTERS), min_size=3, max_size=3), min_size=1, max_size=3))
def test_rasterising_agrees_with_intersecting_every_pixel(triangles):
    polygons = [polygon for polygon in map(shapely.Polygon, triangles) if polygon.is_valid]
    assume(polygons)
    region = shapely.union_all(polygons, grid_size=1 / 64)
    row, col = np.indices((5, 6))
    shared = shapely.area(shapely.intersection(region, shapely.box(col, row, col + 1, row + 1)))
    enclosed, cut = rasterise(polygon_outline(region), (5, 6))
    assert np.array_equal(enclosed | cut, shared > 1e-12)
    assert np.array_equal(enclosed & ~cut, shared > 1 - 1e-12)


def test_a_zone_forbids_the_pixels_it_overlaps_but_not_those_it_touches(files):
    mission = in_half_metres(files, "keep_out: [[[2, 0.5], [3.01, 0.5], [3.01, 1.5], [2, 1.5]]]")
    assert forbidden(mission) == ["........", "....xxx.", "....xxx.", "........"]


def test_a_zone_smaller_than_a_pixel_still_forbids_it(files):
    mission = in_half_metres(files, "keep_out: [[[3.6, 0.1], [3.61, 0.1], [3.6, 0.11]]]")
    assert forbidden(mission) == ["........", "........", "........", ".......x"]


def test_a_pixel_partly_beyond_the_boundary_is_forbidden(files):
    mission = in_half_metres(files, "boundary: [[0, 0], [4, 0], [2, 2], [0, 2]]")
    assert forbidden(mission) == ["....xxxx", ".....xxx", "......xx", ".......x"]


def test_zones_are_in_the_map_frame_of_a_turned_world(files):
    zone = "keep_out: [[[10, 23], [10, 24], [9.5, 24], [9.5, 23]]]"
    mission = in_half_metres(files, zone, origin=(10, 20, math.pi / 2))
    assert forbidden(mission) == ["........", "........", "........", "......xx"]


def test_a_mask_has_its_own_place_and_scale_and_only_its_occupied_pixels_forbid(files):
    files.mask("@? .@", resolution=1, origin=(4, 0, math.pi / 2))
    assert forbidden(in_half_metres(files, "keep_out: [mask.yaml]")) == [
        "......xx",
        "......xx",
        "....xx..",
        "....xx..",
    ]


def test_cells_that_overhang_the_map_are_forbidden_beyond_its_edge(files):
    files.ros("......." + " ......." * 3, resolution=0.25, scale=1)
    mission = files.load(SMALL + "area: {cell_size: 1, map_resolution: 0.5}")
    assert forbidden(mission) == ["...x", "...x"]


def test_a_boundary_crops_the_tiling_by_whole_cells(files):
    mission = in_half_metres(files, "boundary: [[11.5, 1], [13, 1], [13, 2], [11.5, 2]]", origin=(10, 0, 0))
    layout = mission.scenario.briefing.layout
    assert (layout.frame.x, layout.frame.y, layout.rows, layout.cols) == (11, 1, 1, 2)
    assert forbidden(mission) == ["x...", "x..."]


def test_on_a_grid_map_a_cell_whose_centre_is_kept_out_is_forbidden_whole(files):
    files.grid("...")
    mission = files.load(SMALL + "area: {map_resolution: 1, keep_out: [[[4, 1], [7, 1], [7, 2], [4, 2]]]}")
    assert forbidden(mission) == ["...xxx...", "...xxxx..", "...xxx..."]


@pytest.mark.parametrize(("left", "right", "expected"), [(0, 7.5, "....xx"), (1.5, 9, "xx....")])
def test_a_cell_whose_centre_is_on_the_boundary_is_outside(files, left, right, expected):
    files.grid("...")
    boundary = [[left, 0], [right, 0], [right, 3], [left, 3]]
    assert (
        forbidden(files.load(SMALL + f"area: {{map_resolution: 1.5, boundary: {boundary}}}"))
        == [expected] * 2
    )


def test_free_area_leaves_out_walls_and_zones(files):
    files.ros("...@ ...?")
    facts = describe(files.load("area: {keep_out: [[[0, 0], [1, 0], [1, 1], [0, 1]]]}"))
    assert (facts["free_area_m2"], facts["map_free_area_m2"]) == (5, 6)


def test_a_zone_off_the_map_is_noted(files):
    mission = files.load("area: {keep_out: [[[100, 0], [101, 0], [101, 1]]]}")
    assert any("keep_out[0] forbids nothing" in note for note in mission.notes)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("keep_out: [[[0, 0], [3, 3], [3, 0], [0, 3]]]", "keep_out[0] is not a valid polygon (Self-inter"),
        ("boundary: [[0, 0], [1, 1], [2, 2]]", "boundary is not a valid polygon"),
        ("boundary: [[0, 0], [1, 1], [0, 0]]", "boundary is not a valid polygon"),
        ("boundary: [[0, 0], [1, 1]]", "3 to 10,000 corners"),
        ("boundary: [[50, 0], [60, 0], [60, 9]]", "the map spans x 0.00 to 18.00"),
        (
            "boundary: [[[0, 0], [9, 0], [9, 9]], [[5, 1], [8, 1], [8, 4]]]",
            "{corners: [...], holes: [[...]]}",
        ),
        ("keep_out: [[[0, 0], [3, 0], [3, x]]]", "keep_out[0][2][1] is 'x'"),
        ("keep_out: [absent.yaml]", "there is no file 'absent.yaml'"),
    ],
)
def test_a_bad_zone_is_refused_with_its_mend(files, keys, message):
    assert message in files.refusal(f"area: {{{keys}}}")
