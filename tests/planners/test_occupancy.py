import math

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from multicap_bt.planners._occupancy import (
    MOST_FREE,
    MOST_OCCUPIED,
    STALE,
    UNSEEN,
    integrate,
    is_free,
    is_occupied,
    probability,
    sift,
)
from multicap_bt.sim._geometry import cast, unit_vectors

NOBODY = np.zeros((0, 5))
ALL_ROUND = np.linspace(-math.pi, math.pi, 360, endpoint=False)


def beam(pixels, distance, teammates=NOBODY):
    """Three beams close together, eastwards from the middle of pixel (1, 0)."""
    angles = np.array([-1e-3, 0.0, 1e-3])
    return integrate(pixels, 1.0, (0.5, 1.5), angles, np.full(3, distance), 6.0, 0.0, teammates)


def test_one_clear_pass_frees_a_pixel_and_a_hit_on_a_face_marks_the_far_side():
    pixels = np.zeros((3, 8), np.int8)
    changed = beam(pixels, 3.5)
    assert (probability(pixels[1, :4]) < 0.2).all()
    assert probability(pixels)[1, 4] > 0.9
    assert (probability(pixels[1, 5:]) == 0.5).all()
    assert sorted(changed) == [8, 9, 10, 11, 12]


def test_no_return_frees_up_to_the_range_and_an_invalid_beam_says_nothing():
    pixels = np.zeros((3, 8), np.int8)
    assert len(beam(pixels, math.nan)) == 0
    beam(pixels, math.inf)
    assert is_free(pixels[1]).tolist() == [True] * 6 + [False] * 2
    assert not is_occupied(pixels).any()


def test_an_obstacle_shows_at_once_and_fades_when_it_has_gone():
    pixels = np.zeros((3, 8), np.int8)
    for _ in range(20):
        beam(pixels, math.inf)
    assert beam(pixels, 2.0).tolist() == [10]
    assert is_occupied(pixels)[1, 2]
    assert 10 in beam(pixels, math.inf)
    assert not is_occupied(pixels).any()


def test_a_teammate_is_not_a_wall():
    pixels = np.zeros((3, 8), np.int8)
    beam(pixels, 3.5, teammates=np.array([[4.5, 0.0, 4.5, 3.0, 0.6]]))
    assert pixels[1, 4] == UNSEEN
    assert is_free(pixels[1, :4]).all()


@given(st.integers(0, 10_000), st.sampled_from([0.5, 0.3]))
def test_scans_never_contradict_a_world_that_lines_up_with_the_pixels(seed, offset):
    free = np.random.default_rng(seed).random((7, 7)) > 0.3
    free[3, 3] = True
    pixels, x = np.zeros((28, 28), np.int8), 3 + offset
    ranges = cast(free, x, x, 0.0, unit_vectors(ALL_ROUND), 5.0, np.zeros((0, 3)), 1.0)
    changed = integrate(pixels, 0.25, (x, x), ALL_ROUND, ranges, 5.0, 1.5, NOBODY)
    truth = np.kron(free, np.ones((4, 4), bool))
    assert not (is_occupied(pixels) & truth).any()
    assert not (is_free(pixels) & ~truth).any()
    assert set(changed) == set(np.flatnonzero(pixels))


@given(st.integers(0, 10_000), st.booleans())
def test_reports_are_sifted_by_what_they_change(seed, takes_stale):
    rng, kinds = np.random.default_rng(seed), np.array([UNSEEN, STALE, MOST_FREE, MOST_OCCUPIED], np.int8)
    pixels, forbidden = rng.choice(kinds, (4, 6)), rng.random((4, 6)) < 0.2
    ids, new = rng.permutation(24)[:16], rng.choice(kinds, 16)
    old = pixels.ravel()[ids]
    kept = ~forbidden.ravel()[ids] & ((new != STALE) | (old == UNSEEN) | takes_stale)
    rose, fell = kept & is_occupied(new) & ~is_occupied(old), kept & is_occupied(old) & ~is_occupied(new)
    expected = ids[kept], new[kept], ids[rose | fell], ids[rose & (old != STALE)], ids[fell]
    assert list(map(list, sift(pixels, forbidden, ids, new, takes_stale))) == list(map(list, expected))
