from itertools import pairwise

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from multicap_bt.planners._paths._joins import NO_WAY, distances, shortest_path
from tests.planners.tilings import random_tiling, slow_distances

seeds = st.integers(0, 100_000)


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
