import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from multicap_bt.planners._guard import free_distance, hits_nearer, summarise

RANGES = st.lists(st.sampled_from([math.nan, math.inf, 0.0, -1.0, 0.5, 2.0]), max_size=3).map(np.array)


def test_the_guard_stops_short_of_a_hit_but_lets_a_robot_back_away_from_one():
    ahead = [(0.1 * i, 0.0) for i in range(1, 11)]
    assert free_distance(np.array([[1.05, 0.0]]), (0, 0), ahead, 0.1, 0.5) == pytest.approx(0.5)
    assert free_distance(np.array([[0.5, 0.6]]), (0, 0), ahead, 0.1, 0.5) == math.inf
    assert free_distance(np.array([[-0.3, 0.0]]), (0, 0), ahead, 0.1, 0.5) == math.inf


@given(st.integers(0, 10_000), st.integers(0, 8), st.integers(0, 12))
def test_the_free_distance_ends_at_the_first_point_that_comes_too_near(seed, count, length):
    rng = np.random.default_rng(seed)
    hits, path = rng.uniform(-1.5, 1.5, (count, 2)), np.cumsum(rng.normal(0, 0.2, (length, 2)), axis=0)

    def gap(point):
        return min((math.dist(point, hit) for hit in hits), default=math.inf)

    limit = min(0.5, gap((0, 0)) - 1e-4)
    expected = next((index * 0.1 for index, point in enumerate(path) if gap(point) < limit), math.inf)
    assert free_distance(hits, (0, 0), list(map(tuple, path)), 0.1, 0.5) == expected


def test_only_beams_that_ended_nearby_give_hits():
    ranges, angles = np.array([1.0, math.inf, math.nan, 2.0, 3.0]), np.arange(5) * math.pi / 2
    assert hits_nearer(ranges, angles, 10.0, 20.0, 2.5) == pytest.approx(np.array([[11, 20], [10, 18]]))


@given(RANGES, RANGES, st.booleans())
def test_a_sweep_is_a_repeat_only_if_it_has_a_return(ranges, earlier, is_same):
    earlier = ranges.copy() if is_same else earlier
    is_repeat = np.array_equal(ranges, earlier, equal_nan=True) and np.isfinite(ranges).any()
    least = np.min(ranges[~np.isnan(ranges)], initial=math.inf)
    assert summarise(ranges, earlier) == ((ranges > 0).sum(), is_repeat, least)
