from benchmarks.bench.jobs import Race, Rehearsal
from benchmarks.bench.page import page
from benchmarks.bench.plan import EVERY


def grid_page(times):
    jobs = [Rehearsal(mission, planner, None) for mission in "ab" for planner in EVERY]
    stored = {
        f"{mission} | {planner}": dict.fromkeys(("coverage_time_s", "time_over_bound"), time)
        | {"faults": ["touches a wall"] * (time > 5), "hardware": "abacus", "commit": "abc"}
        for planner, pair in times.items()
        for mission, time in zip("ab", pair, strict=False)
    }
    return page({"grid": jobs, "car": []}, {"grid": stored, "car": {}})


def row(text, start):
    return next(line for line in text.splitlines() if line.startswith(f"| {start}"))


def test_verdicts_follow_from_the_figures():
    text = grid_page(dict.fromkeys(EVERY, (2, 2)) | {"balanced": (1, 1.44), "multicap": (1, 1.96)})
    assert row(text, "`balanced`: time").endswith("| 1.200 | at most 1.32 | met |")
    assert row(text, "Its time ÷ `multicap`").endswith("| 0.857 | at most 0.85 | **missed** |")
    assert row(text, "At least 13% less").endswith("| 0.70 | 1 of 2 | in part |")
    assert row(text, "Connectivity-aware").endswith("| 2 of 2 | holds |")


def test_nothing_is_concluded_from_missing_runs_and_a_failed_audit_shows():
    text = grid_page({"balanced": (1,), "apf": (9, 1)})
    assert row(text, "`balanced`: time").endswith("| not run |")
    assert "3 of 16 runs made; **1 fail**" in text
    assert "- a, apf: touches a wall" in text
    assert "Not yet run: `make bench ONLY=car`" in text


def test_a_race_is_judged_by_its_median_round_and_the_worse_clock_and_keeps_every_fault(monkeypatch):
    usual = {"duration_s": 600, "cpu_s": 12.5, "ir_sim_by_wall": 10, "ir_sim_by_cpu": 10}
    rounds = (usual | {"wall_s": wall, "faults": ["slips"] * (wall == 20)} for wall in (6, 20, 12, 10, 8))
    monkeypatch.setattr(Rehearsal, "measure", lambda _: next(rounds))
    race = Race("a", "multicap", None)
    text = page({"speed": [race]}, {"speed": {race.key: race.measure() | {"hardware": "", "commit": ""}}})
    assert row(text, "`multicap` |").endswith("| 60.0 | 10.0 | 48.0 | 10.0 | 3.0 to 10.0 |")
    assert row(text, "`multicap` ÷").endswith("| 4.800 | at least 5 | **missed** |")
    assert "- a, multicap: slips" in text
