from itertools import pairwise, permutations

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import csgraph

from multicap_bt.planners._graph._subareas import State, SubareaGraph
from multicap_bt.planners._paths._joins import NO_WAY, distances, shortest_path
from multicap_bt.planners._patterns._boustrophedon import boustrophedon, visit
from multicap_bt.planners._patterns._tsp import order_cells
from multicap_bt.planners._tours._two_opt import length, two_opt
from multicap_bt.planners._tours._vrp import plan_tours
from tests.worlds import known_survey, parse, random_cells, reachable

seeds = st.integers(0, 100_000)


def slow_distances(tiling):
    joined = np.zeros((len(tiling.joins),) * 2)
    for cell in range(len(joined)):
        joined[cell, list(tiling.neighbours(cell))] = 1
    return np.nan_to_num(csgraph.shortest_path(joined), posinf=NO_WAY).astype(int)


def random_tiling(seed, robots):
    free, starts = random_cells(seed, robots, side_by_side=False)
    return free, known_survey(free), [row * free.shape[1] + col for row, col in starts]


@given(seeds)
def test_paths_and_distances_are_the_shortest(seed):
    free, survey, (start, *_) = random_tiling(seed, 1)
    tiling, cells = survey.tiling, np.flatnonzero(free).tolist()
    truth = slow_distances(tiling)
    assert (distances(tiling, cells) == truth[np.ix_(cells, cells)]).all()
    goals = cells[seed % 3 :: 7]
    path = shortest_path(tiling, start, goals)
    assert (len(path) - 1 if path else NO_WAY) == truth[start, goals].min(initial=NO_WAY)
    assert all(tiling.joined(a, b) for a, b in pairwise(path or []))


@given(seeds, st.integers(1, 10))
def test_tours_are_disjoint_and_hold_every_open_subarea_within_reach(seed, robots):
    free, survey, starts = random_tiling(seed, robots)
    survey.cover(np.flatnonzero(np.random.default_rng(seed).random(free.size) < 0.5))
    nodes = SubareaGraph(survey.tiling, 2).nodes.values()
    centres = [node.centre for node in nodes if node.state is not State.CLOSED]
    tours = plan_tours(survey.tiling, {f"r{i}": cell for i, cell in enumerate(starts)}, centres)
    within = reachable(free, [divmod(starts[0], free.shape[1])]).ravel()
    assert sorted(c for tour in tours.values() for c in tour) == sorted(c for c in centres if within[c])


def test_tours_follow_path_lengths_not_straight_lines():
    tiling = known_survey(parse(".....  ####.  .....")[0]).tiling
    assert plan_tours(tiling, {"below": 0, "far": 14}, [10, 1]) == {"below": [1], "far": [10]}


def test_two_opt_mends_what_nearest_neighbour_leaves_behind():
    tiling = known_survey(np.ones((1, 20), bool)).tiling
    assert plan_tours(tiling, {"r": 3}, [0, 5, 7, 19]) == {"r": [0, 5, 7, 19]}


@given(seeds, st.booleans())
def test_two_opt_keeps_its_ends_and_leaves_no_reversal_that_helps(seed, fixed_end):
    points = np.random.default_rng(seed).integers(0, 30, (9, 2))
    costs = np.abs(points[:, None] - points).sum(axis=2)
    order = two_opt(costs, list(range(9)), fixed_end)
    assert sorted(order) == list(range(9)) and order[0] == 0 and (order[-1] == 8 or not fixed_end)
    for i in range(1, 8):
        for j in range(i + 2, 10 - fixed_end):
            assert length(costs, order[:i] + order[i:j][::-1] + order[j:]) >= length(costs, order)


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


def test_a_covered_exit_cell_draws_the_route_but_is_not_visited():
    tiling = known_survey(np.ones((1, 5), bool)).tiling
    assert order_cells(tiling, 2, {1, 3}, 0) == [3, 1]
    assert order_cells(tiling, 2, {1, 3}, 4) == [1, 3]


def test_the_sweep_prefers_left_then_up_then_down_then_right():
    tiling = known_survey(np.ones((3, 3), bool)).tiling
    assert boustrophedon(tiling, 1, range(9), 20) == [0, 3, 6, 7, 4, 5, 8, 5, 2]


def test_a_route_skips_cells_that_it_has_already_crossed():
    tiling = known_survey(np.ones((1, 4), bool)).tiling
    assert visit(tiling, 0, [3, 1], 20) == [1, 2, 3]
