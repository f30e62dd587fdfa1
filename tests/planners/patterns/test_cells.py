from itertools import permutations

import numpy as np
from hypothesis import strategies as st

from multicap_bt.planners._patterns._boustrophedon import boustrophedon, visit
from multicap_bt.planners._patterns._tsp import order_cells
from multicap_bt.planners._tours._two_opt import length
from tests.planners.tilings import random_tiling, slow_distances
from tests.worlds import known_survey

seeds = st.integers(0, 100_000)


def test_small_tsps_are_near_the_brute_force_optimum():
    ratios = []
    for seed in range(80):
        _, survey, cells = random_tiling(seed, 8)
        if len(cells) < 4:
            continue
        start, todo, end = cells[0], cells[1:], [cells[-1]] if seed % 2 else []
        costs = slow_distances(survey.tiling)
        order = order_cells(survey.tiling, start, todo, end[0] if end else None)
        assert sorted(order) == sorted(todo) and (not end or order[-1:] == end)
        best = min(length(costs, [start, *p, *end]) for p in permutations(set(todo) - set(end)))
        ratios.append(length(costs, [start, *order]) / best)
    assert max(ratios) <= 1.2
    assert np.mean(ratios) <= 1.02


def test_a_covered_exit_cell_draws_the_path_but_is_not_visited():
    tiling = known_survey(np.ones((1, 5), bool)).tiling
    assert order_cells(tiling, 2, {1, 3}, 0) == [3, 1]
    assert order_cells(tiling, 2, {1, 3}, 4) == [1, 3]


def test_boustrophedon_prefers_left_then_up_then_down_then_right():
    tiling = known_survey(np.ones((3, 3), bool)).tiling
    assert boustrophedon(tiling, 1, range(9), 20) == [0, 3, 6, 7, 4, 5, 8, 5, 2]


def test_a_path_skips_cells_that_it_has_already_crossed():
    tiling = known_survey(np.ones((1, 4), bool)).tiling
    assert visit(tiling, 0, [3, 1], 20) == [1, 2, 3]
