import math

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from multicap_bt.planners._mapping._evidence import integrate
from multicap_bt.planners._mapping._occupancy import UNSEEN, is_free, is_occupied
from multicap_bt.planners._mapping._room import is_clear
from tests.planners.sensing.sights import (
    NOBODY,
    PIXEL,
    SENSOR,
    mapped,
    ranges_from,
    room,
    sight_from,
    sight_of,
)

HERE, BOX = (1.5, 2.0, 0.0), (2.3, 2.0, 0.2)


def phantoms(pixels):
    return np.count_nonzero(is_occupied(pixels) & room())


@given(st.integers(0, 10_000), st.sampled_from([0.5, 0.3]))
def test_scans_never_contradict_a_world_that_lines_up_with_the_pixels(seed, offset):
    cells = np.random.default_rng(seed).random((7, 7)) > 0.3
    cells[3, 3] = True
    free, pose = np.kron(cells, np.ones((8, 8), bool)), (0.4 * (3 + offset), 0.4 * (3 + offset), 0.0)
    pixels, sight = np.zeros(free.shape, np.int8), sight_from(pose, free=free)
    changed = integrate(pixels, PIXEL, (sight, sight), (0.0, 0.0), 0.6, NOBODY)
    assert not (is_occupied(pixels) & free).any()
    assert not (is_free(pixels) & ~free).any()
    assert set(changed) == set(np.flatnonzero(pixels))


def test_no_return_frees_up_to_the_reach_and_an_invalid_beam_says_nothing():
    ranges = np.where(np.arange(360) < 90, math.nan, math.inf)
    pixels = mapped(sight_of(ranges, HERE, sensor=SENSOR._replace(reach=1.0)))
    assert is_free(pixels[40, 30:49]).all() and not pixels[40, 50:].any()
    assert not pixels[:39, :29].any() and not is_occupied(pixels).any()


def test_what_stays_is_mapped_and_fades_when_it_has_gone():
    empty, blocked = sight_from(HERE), sight_from(HERE, discs=[BOX])
    assert phantoms(mapped(empty, *[blocked] * 3)) == 0
    assert phantoms(mapped(empty, *[blocked] * 4)) >= 7
    assert phantoms(mapped(empty, *[blocked] * 50, *[empty] * 5)) == 0


def test_someone_who_walks_by_is_never_on_the_map():
    pixels = mapped(sight_from(HERE))
    for y in np.arange(0.8, 3.2, 0.16):
        assert phantoms(mapped(sight_from(HERE, discs=[(2.3, y, 0.2)]), pixels=pixels)) == 0


@settings(max_examples=20)
@given(st.integers(0, 10_000))
def test_ghosts_leave_nothing_even_on_floor_that_has_not_been_seen(seed):
    rng, sights = np.random.default_rng(seed), []
    for first in range(0, 30, 10):
        ranges = ranges_from(HERE)
        ranges[first::30] *= rng.uniform(0.3, 0.7, 12)
        sights.append(sight_of(ranges, HERE))
    assert phantoms(mapped(sights[0])) == phantoms(mapped(*sights)) == 0


def test_a_post_that_one_beam_hits_is_mapped_when_it_stays():
    here = 1.5, 2.02, 0.0
    sight = sight_from(here, discs=[(2.52, 2.02, 0.008)])
    assert (phantoms(mapped(sight)), phantoms(mapped(*[sight] * 5))) == (0, 1)


def test_a_teammate_is_not_a_wall():
    pixels = mapped(sight_from(HERE, discs=[BOX]), teammates=np.array([[2.3, 1.0, 2.3, 3.0, 0.25]]))
    assert phantoms(pixels) == 0 and pixels[40, 45] == UNSEEN


def test_walls_seen_from_poses_10_cm_off_move_and_leave_the_door_open():
    door, pixels = (3.02, 2.0, 0.0), mapped(sight_from(HERE))
    for off in (0.1, -0.1, 0.1, 0.0):
        mapped(*[sight_from(door, (3.02, 2.0 + off, 0.0))] * 8, pixels=pixels)
        middle = (2.0 + off) / PIXEL
        assert is_clear(pixels, 45.0, middle, 75.0, middle, 0.25 / PIXEL)


def test_beams_that_may_pass_over_a_low_obstacle_do_not_clear_it():
    pixels = mapped(sight_from(HERE, discs=[BOX]))
    over, before = (
        sight_of(ranges_from(HERE), HERE, sensor=SENSOR._replace(clears_from=1.0)),
        phantoms(pixels),
    )
    assert phantoms(mapped(*[over] * 10, pixels=pixels)) == before > 0


def test_rings_clear_an_obstacle_only_from_where_it_cannot_stand_between_them():
    pixels = mapped(sight_from(HERE, discs=[BOX]))
    before = phantoms(pixels)
    apart, close = (
        sight_of(ranges_from(HERE), HERE, sensor=SENSOR._replace(ring_gap=gap)) for gap in (0.2, 0.035)
    )
    assert phantoms(mapped(*[apart] * 10, pixels=pixels)) == before > 0
    assert phantoms(mapped(*[close] * 10, pixels=pixels)) == 0
