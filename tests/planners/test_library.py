import math
import re
from pathlib import Path

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage

from multicap_bt import planners
from tests.worlds import random_cells, reachable

SEEDS = st.integers(0, 10_000)
OPEN = np.ones((3, 3), bool)


def test_the_example_in_the_docs_runs():
    page = (Path(__file__).parents[2] / "docs/planners.md").read_text("utf-8")
    exec(re.search(r"```python\n(.*?)```", page, re.S)[1], made := {})
    assert len(made["graph"].centres) == 5 and tuple(made["short"][-1]) == tuple(made["tours"][0][1])


@given(SEEDS, st.integers(1, 5))
def test_subareas_are_the_connected_parts_of_squares_and_edges_join_those_that_touch(seed, size):
    free, _ = random_cells(seed, 1, False)
    graph = planners.subarea_graph(free, size)
    labels = graph.labels
    assert ((labels >= 0) == free).all()
    for number, centre in enumerate(graph.centres):
        assert labels[tuple(centre)] == number and ndimage.label(labels == number)[1] == 1
        assert len(np.unique(np.argwhere(labels == number) // size, axis=0)) == 1
    pairs = [
        *zip(labels[1:].flat, labels[:-1].flat, strict=True),
        *zip(labels[:, 1:].flat, labels[:, :-1].flat, strict=True),
    ]
    assert graph.edges.keys() == {(min(pair), max(pair)) for pair in pairs if 0 <= min(pair) < max(pair)}


@given(SEEDS, st.integers(1, 12))
def test_each_stop_within_reach_is_in_one_tour(seed, robots):
    free, starts = random_cells(seed, robots, False)
    tours = planners.vrp(free, starts, np.argwhere(free))
    assert len(tours) == len(starts)
    assert sorted(np.concatenate(tours).tolist()) == np.argwhere(reachable(free, starts)).tolist()


@pytest.mark.parametrize("pattern", [planners.boustrophedon, planners.tsp])
@given(SEEDS)
def test_a_pattern_steps_over_all_that_can_be_reached(pattern, seed):
    free, (start,) = random_cells(seed, 1, False)
    path = pattern(free, start)
    assert tuple(path[0]) == start and (abs(np.diff(path, axis=0)).sum(axis=1) == 1).all()
    assert np.unique(path, axis=0).tolist() == np.argwhere(reachable(free, [start])).tolist()


def test_a_tsp_goes_only_to_the_cells_given_and_then_to_its_end():
    assert planners.tsp(np.ones((1, 6)), (0, 2), [(0, 3), (0, 1)], end=(0, 0))[:, 1].tolist() == [
        2,
        3,
        2,
        1,
        0,
    ]


def test_lanes_run_back_and_forth_along_a_rectangle():
    ends = np.array([lane.coords for lane in planners.lanes(shapely.box(0, 0, 10, 3), 1.0)])
    expected = [[(0.5, 0.5), (9.5, 0.5)], [(9.5, 1.5), (0.5, 1.5)], [(0.5, 2.5), (9.5, 2.5)]]
    assert ends == pytest.approx(np.array(expected), abs=1e-4)
    assert planners.lanes(shapely.box(0, 0, 10, 0.9), 1.0) == []


@given(SEEDS, st.none() | st.floats(-7, 7))
def test_the_tool_stays_inside_and_misses_only_the_rim(seed, direction):
    points = np.random.default_rng(seed).uniform(0, 30, (12, 2)) + 500_000
    area = shapely.MultiPoint(points).convex_hull - shapely.Point(points.mean(axis=0)).buffer(2)
    swept = shapely.union_all([lane.buffer(0.5) for lane in planners.lanes(area, 1.0, direction)])
    assert area.buffer(0.01).contains(swept) and swept.buffer(0.01).contains(area.buffer(-1.01))


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: planners.subarea_graph(OPEN, 0), "at least 1"),
        (lambda: planners.subarea_graph([True], 2), "2-D"),
        (lambda: planners.vrp(OPEN, [(0, 0)], [(-1, 0)]), r"stops: \(-1, 0\) is not a free cell"),
        (lambda: planners.boustrophedon(~OPEN, (0, 0)), "start: .* not a free cell"),
        (lambda: planners.tsp(OPEN, (0.5, 0)), "whole numbers"),
        (lambda: planners.tsp(np.ones((50, 50)), (0, 0)), "over 2,000"),
        (lambda: planners.lanes(shapely.Polygon([(0, 0), (1, 1), (1, 0), (0, 1)]), 1), "not a valid"),
        (lambda: planners.lanes(shapely.box(0, 0, 9, 9), math.nan), "finite"),
        (lambda: planners.lanes(shapely.box(0, 0, 9, 9), 1e-6), "100,000 lanes"),
    ],
)
def test_bad_input_is_refused_with_its_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
