import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from multicap_bt.planners._control._curves import relative
from multicap_bt.planners._mapping._occupancy import is_occupied
from multicap_bt.planners._sensing._eye import Eye
from multicap_bt.planners._sensing._locator import Locator
from multicap_bt.planners._sensing._matching import match_map, match_sights
from multicap_bt.planners._sensing._sight import make_sight, measure_noise
from tests.planners.sensing.sights import (
    ALL_ROUND,
    PIXEL,
    SENSOR,
    ends,
    mapped,
    ranges_from,
    sight_from,
    sight_of,
)
from tests.worlds import CLEANER

HERE = (1.5, 2.0, 0.3)
HALL = np.pad(np.ones((70, 90), bool), 5)  # its walls are at 0.25 m, and at x = 4.75 and y = 3.75


def off_the_walls(points):
    x, y = points.T
    return np.min(np.abs([x - 0.25, x - 4.75, y - 0.25, y - 3.75]), axis=0).max()


@pytest.mark.parametrize("way", [1, -1], ids=["anticlockwise", "clockwise"])
def test_a_sweep_taken_on_the_move_is_laid_on_the_walls(way):
    first, last, bearings = (2.0, 2.0, 0.0), (2.1, 2.0, 0.3), ALL_ROUND[::way].copy()
    poses = np.linspace(first, last, 360)
    ranges = np.array(
        [ranges_from(p, HALL, bearings=b[None])[0] for p, b in zip(poses, bearings, strict=True)]
    )
    assert off_the_walls(ends(sight_of(ranges, np.linspace(first, last, 5), bearings))) < 1e-6
    assert off_the_walls(ends(sight_of(ranges, first, bearings))) > 0.3


def test_a_dropout_says_nothing_but_an_opening_is_open():
    ranges = ranges_from(HERE)
    ranges[[10, 50, 51]], ranges[100:120], ranges[200] = math.inf, math.inf, math.nan
    sight = sight_of(ranges, HERE)
    assert (len(sight.ranges), np.isinf(sight.ranges).sum()) == (356, 20)


@pytest.mark.parametrize("noise", [0.003, 0.01, 0.03])
def test_the_noise_of_a_lidar_is_measured_from_one_scan(noise):
    ranges, rng = ranges_from(HERE), np.random.default_rng(0)
    found = [measure_noise(ALL_ROUND, ranges + rng.normal(0, noise * (1 + ranges / 3))) for _ in range(8)]
    assert np.mean(found) == pytest.approx(noise, rel=0.2)


@given(st.floats(-0.06, 0.06), st.floats(-0.06, 0.06), st.floats(-0.02, 0.02))
def test_matching_finds_the_error_of_a_pose_though_a_person_has_moved(x, y, turn):
    key, there = sight_from(HERE, discs=[(2.0, 3.0, 0.2)]), (1.7, 2.1, 0.5)
    sight = sight_from(there, (1.7 + x, 2.1 + y, 0.5 + turn), discs=[(2.1, 3.0, 0.2)])
    assert match_sights(sight, key).move == pytest.approx((-x, -y, -turn), abs=0.004)


def test_matching_makes_no_guess_along_a_bare_corridor():
    corridor, here = np.pad(np.ones((30, 600), bool), 5), (15.0, 1.0, 0.0)
    match = match_sights(sight_from(here, (15.05, 1.04, 0.0), free=corridor), sight_from(here, free=corridor))
    assert match.move == pytest.approx((0.0, -0.04, 0.0), abs=0.002)
    assert match.loose == pytest.approx((1.0, 0.0, 0.0), abs=0.01)


def test_the_map_draws_a_wrong_pose_back_and_leaves_a_right_one():
    pixels = mapped(sight_from(HERE))
    assert match_map(sight_from(HERE), pixels, PIXEL, 0.01) == pytest.approx((0, 0, 0), abs=1e-3)
    x, y, _ = match_map(sight_from(HERE, (1.62, 1.88, 0.3)), pixels, PIXEL, 0.01)
    assert -0.13 < x < -0.07 and 0.07 < y < 0.13


@pytest.mark.parametrize("is_rendered", [False, True])
def test_a_lidar_that_errs_only_in_its_bearings_does_not_thicken_the_walls(is_rendered):
    """A renderer gives each beam the range of the nearest pixel of a picture."""
    bearings = np.round(ALL_ROUND * 80) / 80 if is_rendered else ALL_ROUND
    eye, sights = Eye(CLEANER), []
    for step in range(20):
        pose = 1 + 0.1 * step, 1.2, 0.07 * step
        eye.glance(ALL_ROUND, ranges_from(pose, HALL, bearings=bearings), 0.0, pose)
        sights.append(eye.look(np.array([pose]), SENSOR, (0.0, pose, 0.0), (mapped(), PIXEL)))
    assert (eye.noise > 0.001) == is_rendered
    assert (is_occupied(mapped(*sights)) & HALL).sum() < 20


def test_a_far_wall_alone_does_not_overrule_a_localiser_that_has_shown_no_error():
    body, sensor = replace(CLEANER, radius=0.4), SENSOR._replace(reach=12.0)
    face = np.round(ALL_ROUND / (math.pi / 2)) * math.pi / 2  # of a cube with 128 pixels a side
    rendered = face + np.arctan((np.floor(np.tan(ALL_ROUND - face) * 64) + 0.5) / 64)
    for away in np.linspace(11.0, 11.9, 10):
        locator = Locator(body, 0.0, (0.0, 0.0, 0.0), 0.0)
        for step in range(1, 60):
            pose = 0.8 * step, 0.0, 0.1 * math.sin(step)
            locator.advance(step, relative(locator.pose, pose), 0.0)
            locator.measure(step, pose)
            ranges = away / np.sin(rendered + pose[2]).clip(1e-9)
            locator.match(
                step, make_sight(ALL_ROUND, ranges, np.array([pose]), sensor, 0.005, 0.1), mapped(), 0.1
            )
            assert locator.pose == pytest.approx(pose, abs=1e-6)
