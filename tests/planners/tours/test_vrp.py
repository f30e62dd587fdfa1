import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from multicap_bt.planners._graph._subareas import State, SubareaGraph
from multicap_bt.planners._tours._two_opt import length, two_opt
from multicap_bt.planners._tours._vrp import plan_tours
from tests.planners.tilings import random_tiling
from tests.worlds import known_survey, parse, reachable

seeds = st.integers(0, 100_000)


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
