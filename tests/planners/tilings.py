"""Random tilings, and their distances found the slow way."""

import numpy as np
from hypothesis import strategies as st
from scipy.sparse import csgraph

from multicap_bt.planners._paths._joins import NO_WAY
from tests.worlds import known_survey, random_cells

seeds = st.integers(0, 100_000)


def slow_distances(tiling):
    joined = np.zeros((len(tiling.joins),) * 2)
    for cell in range(len(joined)):
        joined[cell, list(tiling.neighbours(cell))] = 1
    return np.nan_to_num(csgraph.shortest_path(joined), posinf=NO_WAY).astype(int)


def random_tiling(seed, robots):
    free, starts = random_cells(seed, robots, side_by_side=False)
    return free, known_survey(free), [row * free.shape[1] + col for row, col in starts]
