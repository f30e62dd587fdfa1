import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from multicap_bt.planners._coverage._recheck import Look, _is_seen_from, seen_looks
from tests.worlds import known_survey


@given(st.integers(0, 10_000))
def test_passing_over_far_looks_loses_none_that_is_in_sight(seed):
    rng, survey = np.random.default_rng(seed), known_survey(np.ones((3, 5), bool))
    looks = [Look(int(rng.integers(15)), int(pixel)) for pixel in rng.integers(survey.pixels.size, size=200)]
    eyes = [(survey.waypoint(int(cell)), rng.uniform(2, 8)) for cell in rng.integers(15, size=2)]
    seen = {look for look in looks if any(_is_seen_from(survey, look, *eye) for eye in eyes)}
    assert seen_looks(survey, looks, eyes) == seen != set()
