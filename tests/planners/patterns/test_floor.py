"""The two patterns on a floor."""

import math
from types import SimpleNamespace

import numpy as np
import pytest
import shapely

from multicap_bt.planners._layout import Frame, Layout
from multicap_bt.planners._mapping._occupancy import MOST_FREE, MOST_OCCUPIED
from multicap_bt.planners._mapping._tiling import UNCOVERED
from multicap_bt.planners._paths._window import Departure, FloorMap, Kit, Window
from multicap_bt.planners._patterns._floor import FloorLease, plan_boustrophedon, plan_tsp
from multicap_bt.planners._patterns._runs import boustrophedon_runs
from multicap_bt.planners._patterns._settings import StrokeSettings
from multicap_bt.planners._patterns._strokes import Stroke
from tests.worlds import CLEANER

LAYOUT = Layout(Frame(), 0.5, 12, 16, 10)


def plan(pattern, exit_cell=None, island=False, start=(0.5, 0.5)):
    pixels = np.pad(np.full((118, 158), MOST_FREE, np.int8), 1, constant_values=MOST_OCCUPIED)
    pixels[50:70, 70:90] = MOST_OCCUPIED if island else MOST_FREE
    floor = FloorMap(LAYOUT, pixels, np.zeros(pixels.shape, np.uint8), None, [])
    cells = range(LAYOUT.cell_count)
    window = Window(floor, Kit.of(CLEANER, 0.25, StrokeSettings(), 0.05), Departure([start], 0.0), cells)
    return pattern(
        window, FloorLease(cells, np.full((12, 16), UNCOVERED, np.uint8), exit_cell, 0.0, True, [])
    )


def lanes(*spans):
    return [
        [Stroke([(x1, 10.0 * row), (x2, 10.0 * row)], 1.0) for x1, x2 in lane]
        for row, lane in enumerate(spans)
    ]


def runs_of(patch, start=(0.0, 0.0)):
    window = SimpleNamespace(start=start, kit=SimpleNamespace(spacing=10.0), is_clear=lambda *leg: True)
    return [[stroke.points[0] for stroke in run] for run in boustrophedon_runs(window, patch)]


def test_lanes_are_driven_back_and_forth_from_the_nearest_corner():
    patch = lanes(*[[(0, 100)]] * 3)
    assert runs_of(patch) == [[(0, 0), (100, 10), (0, 20)]]
    assert runs_of(patch, (99.0, 30.0)) == [[(100, 20), (0, 10), (100, 0)]]


def test_an_obstacle_parts_the_lanes_into_runs():
    parted = [(0, 40), (60, 100)]
    assert list(map(len, runs_of(lanes([(0, 100)], [(0, 100)], parted, parted, [(0, 100)])))) == [2, 2, 2, 1]


def test_while_exploring_only_a_little_is_planned():
    path = plan(plan_boustrophedon)
    assert not path.is_whole and shapely.LineString(path.points).length < 35


@pytest.mark.parametrize(("exit_cell", "opposite"), [(15, 176), (176, 15), (191, 0)])
def test_once_explored_one_path_covers_all_and_ends_towards_the_next_subarea(exit_cell, opposite):
    path = plan(plan_tsp, exit_cell, island=True)
    assert path.is_whole and shapely.LineString(path.points).buffer(0.25).area > 0.97 * (7.9 * 5.9 - 1)
    near, far = (math.dist(path.points[-1], LAYOUT.centre(cell)) for cell in (exit_cell, opposite))
    assert near < far
