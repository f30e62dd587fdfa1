import math
from types import SimpleNamespace

import numpy as np
import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from multicap_bt._compare._result import CaseResult
from multicap_bt._compare._sizing import diminishing, enough, next_size
from multicap_bt._compare._statistics import Estimate, Group, against, geometric, share
from multicap_bt._compare._tables import runs_csv
from multicap_bt._mission import load
from multicap_bt._mission._scattering import scatter


def group(planner, times, name="hall"):
    """A time of None is a run that does not count."""
    runs = [
        (
            SimpleNamespace(name=name, planner=planner, robots=1, seed=seed),
            CaseResult("complete", "" if time else "=1+1", coverage_time_s=time or 1.0),
        )
        for seed, time in enumerate(times)
    ]
    return Group(name, planner, 1, runs)


def test_intervals_are_students_on_the_logarithms():
    times = [90.0, 100.0, 130.0, 105.0]
    low, high = np.exp(stats.ttest_1samp(np.log(times), 0).confidence_interval())
    found = geometric(times)
    assert (found.mean, found.low, found.high) == pytest.approx((stats.gmean(times), low, high))


def test_one_run_has_no_interval_and_a_share_keeps_within_its_range():
    assert geometric([2.0]) == Estimate(2.0)
    assert geometric([0.0, 0.0]) == Estimate(0.0, 0.0, 0.0)
    assert share([0.1, 0.9]) == Estimate(0.5, 0.0, 1.0)


def test_planners_are_compared_only_from_starts_at_which_both_count():
    ratio = against([group("a", [10, 1000, 50]), group("b", [20, None, 100])], "b", "a", "coverage_time_s")
    assert (ratio.mean, ratio.low, ratio.high) == pytest.approx((2, 2, 2))
    assert group("b", [20, None]).slowest == math.inf


def test_text_in_a_table_is_never_a_formula():
    assert runs_csv([group("@a", [None])]).splitlines()[1] == b"hall,'@a,1,0,complete,,,1.0,,,,'=1+1,1"


@given(st.integers(1, 16), st.floats(10, 2000), st.floats(0, 3))
def test_the_search_finds_the_smallest_team_in_few_tries(first, within, overhead):
    times = {size: overhead + 1000 / size for size in range(1, 257)}
    tried = {first: times[first]}
    while size := next_size(tried, within):
        assert size not in tried
        tried[size] = times[size]
    assert enough(tried, within) == enough(times, within)
    assert len(tried) <= 16


def test_the_search_gives_up_once_doubling_the_team_no_longer_helps():
    assert next_size({2: 100.0, 4: 60.0}, 10) == 8
    assert next_size({2: 100.0, 4: 60.0, 8: 58.0}, 10) is None
    assert diminishing({2: 100.0, 4: 60.0, 8: 58.0}) == 4


@pytest.mark.parametrize("motion", ["grid", "car"])
def test_a_seed_moves_each_robot_and_its_dock_to_a_valid_start_in_its_own_room(tmp_path, motion):
    (tmp_path / "rooms.map").write_text("type octile\nheight 2\nwidth 6\nmap\n..@...\n..@...\n")
    robots = [{"start": [x, 1.5, 0], "dock": "start"} for x in (1.5, 4.5, 10.5)]
    keys = {"world": "rooms.map", "robot": {"motion": motion}, "robots": robots}
    (path := tmp_path / "mission.yaml").write_text(yaml.safe_dump(keys))
    mission, teams = load(path), set()
    for seed in range(1, 6):
        path.write_text(scatter(mission, seed).to_yaml(tmp_path))
        team = load(path).scenario.briefing.team
        assert team == scatter(mission, seed).scenario.briefing.team
        assert [member.start[0] < 6 for member in team] == [True, True, False]
        assert all(member.dock == member.start[:2] for member in team)
        teams.add(team)
    assert len(teams) > 3
