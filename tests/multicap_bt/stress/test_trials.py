from dataclasses import replace

import pytest

from multicap_bt._stress import Breach, Trial, _trial, plan, tally_text, try_out
from multicap_bt._stress._tally import tally
from multicap_bt.sim._rehearsal import Rehearsal
from tests.worlds import cell_scenario, drawn, random_cells


@pytest.mark.parametrize(("seed", "motion"), list(enumerate(["grid", "car", "diff"] * 2)))
def test_the_team_keeps_its_promise_under_overlapping_faults(seed, motion):
    scenario = cell_scenario(*random_cells(seed, 1 + seed % 3, seed % 2, size=6), motion, wait=40.0)

    trial = try_out(plan(scenario, seed))

    assert (trial.failures, trial.outcome, trial.covered_fraction) == ([], "complete", 1)
    assert len(trial.faults) >= 2


def test_a_run_that_never_ends_is_stopped_and_called_a_hang(monkeypatch):
    monkeypatch.setattr(Rehearsal, "is_over", False)
    scenario = drawn("1.", wait=0.1, stall=2.0)

    assert [failure.kind for failure in try_out(scenario).failures] == ["hang"]


def test_a_tick_that_never_returns_is_a_hang_too(monkeypatch):
    def spin(_):
        while True:
            pass

    monkeypatch.setattr(Rehearsal, "step", spin)
    monkeypatch.setattr(_trial, "_FROZEN_AFTER", 0.1)

    assert [failure.kind for failure in try_out(drawn("1.")).failures] == ["hang"]


def test_an_exception_fails_the_run_and_not_the_batch(monkeypatch):
    monkeypatch.setattr(Rehearsal, "step", lambda _: {}["lost"])

    (failure,) = try_out(drawn("1.")).failures

    assert failure.kind == "exception" and "KeyError: 'lost'" in failure.detail


def test_times_are_spread_over_complete_runs_and_rates_over_all(tmp_path):
    passed = Trial(0, ["door"], [], "complete", 0, 1.0, 10.0, 12.0)
    touched = replace(passed, failures=[Breach("contact", "r1 touched r2")], contacts=2, coverage_time_s=30.0)
    gave_up = replace(passed, failures=[Breach("incomplete", "")], outcome="incomplete", coverage_time_s=1.0)

    summary = tally("test", 3, {"a": passed, "b": touched, "c": gave_up})

    assert (summary["passed"], summary["completion_rate"], summary["contacts"]) == (1, 2 / 3, 2)
    assert summary["coverage_time_s"] == {"min": 10, "p10": 12, "median": 20, "p90": 28, "max": 30}
    assert "contact: r1 touched r2" in tally_text(summary, tmp_path)
