import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from multicap_bt.planners._mapping._occupancy import (
    MOST_FREE,
    MOST_OCCUPIED,
    STALE,
    UNSEEN,
    is_occupied,
    sift,
)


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
