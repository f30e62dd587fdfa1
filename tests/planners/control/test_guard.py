import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from multicap_bt.planners._control._curves import advance
from multicap_bt.planners._control._guard import as_driven, clear_points, sidestep, uncorrected
from multicap_bt.planners._control._surroundings import Surroundings
from tests.planners.sensing.sights import ALL_ROUND, SENSOR, ranges_from, sight_from, sight_of

AHEAD = np.array([(0.1 * i, 0.0) for i in range(11)])
HERE, BOX = (1.5, 2.0, 0.0), (2.1, 2.0, 0.2)


def wall(y):
    return [(0.02 * i, y) for i in range(60)]


def test_the_guard_stops_short_of_a_hit_but_lets_a_robot_back_away_from_one():
    hits = [(1.05, 0.0), (0.5, 0.6), (-0.3, 0.0)]
    assert [clear_points(np.array([hit]), AHEAD, 0.5, 0.4, 0.0) for hit in hits] == [5, 10, 10]


@given(st.integers(0, 10_000), st.integers(0, 8), st.integers(1, 12), st.sampled_from([0.0, 0.05]))
def test_no_clear_point_is_both_too_near_and_nearer_than_the_robot_is(seed, count, length, noise):
    rng = np.random.default_rng(seed)
    hits, points = rng.uniform(-1.5, 1.5, (count, 2)), np.cumsum(rng.normal(0, 0.2, (length, 2)), axis=0)
    gaps = [min((math.dist(point, hit) for hit in hits), default=math.inf) for point in points]
    clear = clear_points(hits, points, 0.5, 0.4, noise)
    assert all(gap >= min(0.4, gaps[0] - 1e-4) for gap in gaps[: clear + 1])
    assert clear == length - 1 or gaps[clear + 1] < min(0.5, gaps[0])


@pytest.mark.parametrize(
    ("hits", "aside"),
    [(wall(0.4), 0.0), (wall(0.2), -0.05), (wall(-0.1), 0.1), (wall(0.26) + wall(-0.2), 0.03)],
    ids=["far enough", "too near", "as far as it may", "the middle of a door"],
)
def test_a_robot_steps_aside_from_what_is_beside_its_path(hits, aside):
    assert sidestep(np.array(hits), AHEAD, 0.25, 0.1) == pytest.approx(aside)
    driven = as_driven(AHEAD, 0.0, 0.02, 0.1, aside, 0.1)
    assert driven[[0, -1], 1] == pytest.approx([0.02, aside], abs=1e-3)


def nearest_after(*sights):
    around = Surroundings(1.0)
    for tick, sight in enumerate(sights):
        around.see(0.1 * tick, sight)
    return around.nearest


def test_the_local_map_ignores_a_ghost_and_keeps_a_thin_post_that_beams_miss():
    empty, post = sight_from(HERE), sight_from(HERE, discs=[(2.0, 2.0, 0.004)])
    assert nearest_after(empty, post, empty) == math.inf
    assert nearest_after(post, post, empty) == pytest.approx(0.496)


def test_the_local_map_forgets_what_has_gone_but_not_what_it_cannot_see():
    box, turned, front = sight_from(HERE, discs=[BOX]), (1.5, 2.0, math.pi), ALL_ROUND[90:270].copy()
    looking_away = sight_of(ranges_from(turned, bearings=front), turned, front)
    looking_over = sight_of(ranges_from(HERE), HERE, sensor=SENSOR._replace(clears_from=1.0))
    assert nearest_after(box, *[sight_from(HERE)] * 6) == math.inf
    assert nearest_after(box, *[looking_away] * 20) == pytest.approx(0.4)
    assert nearest_after(box, *[looking_over] * 20) == pytest.approx(0.4)


@pytest.mark.parametrize("gear", [1, -1])
def test_a_car_at_full_lock_keeps_its_error_of_heading(gear):
    path, driven = (
        np.array([advance(start, gear * 0.05 * step, 0.125 * step)[:2] for step in range(8)])
        for start in ((1.0, 1.0, 0.5), (1.02, 0.99, 0.7))
    )
    assert uncorrected(path, 1.02, 0.99, 0.2) == pytest.approx(driven)
