import json

import numpy as np
import pytest
import shapely
from pytest import approx

from multicap_bt._maps import Datum, read_ros_map, read_yaml
from multicap_bt._report._outputs import write_outputs
from multicap_bt._report._results import Results, summarise
from multicap_bt.planners._layout import Frame
from multicap_bt.planners._mapping._occupancy import (
    MOST_FREE,
    MOST_OCCUPIED,
    STALE,
    UNSEEN,
    is_free,
    is_occupied,
)
from multicap_bt.sim._judging._metrics import measure
from tests.drawings import regions
from tests.sim.drawn_runs import drawn_run, marked

FRAME, DATUM = Frame(-7.25, 1e-5, 2.0), Datum(-33.9, 151.2, 0.3)
DRAWING = """
    ...#...
    ...#.#.
    ..x#...
"""
ROUTE = [(0.5, 0.5), (0.5, 2.5), (2.5, 2.5)]
FINE_MAP = np.random.default_rng(0).choice([MOST_FREE, STALE, UNSEEN, MOST_OCCUPIED, -3], (30, 70))


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    scenario, record = drawn_run(
        DRAWING,
        ROUTE,
        [(1.5, 0.5)],
        by_cell=False,
        frame=FRAME,
        names=['a "b" é', "idle"],
        claimed=marked("***.... *...... *......"),
        fine_map=FINE_MAP.astype(np.int8),
    )
    results = Results("hall", (), scenario, record, measure(scenario, record), DATUM)
    folder, summary = tmp_path_factory.mktemp("run"), summarise(results)
    write_outputs(folder, results, summary)
    return folder, summary


def features(path):
    content = json.loads(path.read_text())["features"]
    return [(shapely.geometry.shape(each["geometry"]), each["properties"]) for each in content]


def test_the_discovered_map_reads_back_the_same_but_for_what_was_forbidden(run):
    notes = []
    found = read_ros_map(read_yaml(run[0] / "discovered.yaml"), notes)
    allowed = np.ones(FINE_MAP.shape, bool)
    allowed[:10, 20:30] = False

    assert (found.frame, found.resolution, notes) == (FRAME, 0.1, [])
    assert np.array_equal(found.free, is_free(FINE_MAP) & allowed)
    assert np.array_equal(found.occupied, is_occupied(FINE_MAP) & allowed)


def test_paths_keep_their_corners_and_a_robot_that_never_moved_is_a_point(run):
    (line, driven), (point, _) = features(run[0] / "paths.geojson")

    assert driven == {"name": 'a "b" é', "path_length_m": 4}
    assert shapely.get_coordinates(line) == approx(FRAME.to_map(ROUTE), abs=1e-4)
    assert (point.x, point.y) == approx(FRAME.to_map((1.5, 0.5)), abs=1e-4)


def test_every_patch_of_the_summary_has_its_outline_and_reason(run):
    folder, summary = run
    patches = features(folder / "left.geojson")

    for left in summary["left"]:
        own = [(shape, facts) for shape, facts in patches if facts["reason"] == left["reason"]]
        assert len(own) == left["patch_count"]
        assert sum(shape.area for shape, _ in own) == approx(left["area_m2"], abs=0.01)
        assert own[0][1]["name"] == left["kind"]
        assert own[0][0].contains(shapely.Point(left["patches"][0]["x"], left["patches"][0]["y"]))
    (ring,) = next(shape for shape, facts in patches if facts["name"] == "unreachable").geoms
    assert ring.exterior.is_ccw and not ring.interiors[0].is_ccw


@pytest.mark.parametrize("name", ["left.geojson", "left.wgs84.geojson"])
def test_the_patches_left_can_be_the_zone_of_another_mission(run, name):
    zone = regions(run[0] / name, "zone", DATUM, name="kept out").zone[0].shape
    expected = shapely.Polygon(FRAME.to_map([(2, 0), (3, 0), (3, 1), (2, 1)]))

    assert zone.contains(expected.buffer(-0.001)) and zone.area < 1.2


def test_degrees_put_longitude_first(run):
    line, _ = features(run[0] / "paths.wgs84.geojson")[0]

    assert line.coords[0] == approx((151.2, -33.9), abs=2e-4)
