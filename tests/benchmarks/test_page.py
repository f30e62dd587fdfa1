from benchmarks.bench import jobs, plan, sources
from benchmarks.bench.__main__ import PAGE, read
from benchmarks.bench.jobs import Race, Rehearsal
from benchmarks.bench.page import page
from benchmarks.bench.plan import EVERY


def grid_page(times):
    runs = [Rehearsal(mission, planner, None) for mission in "ab" for planner in EVERY]
    stored = {
        f"{mission} | {planner}": dict.fromkeys(("coverage_time_s", "time_over_bound"), time)
        | {"faults": ["touches a wall"] * (time > 5), "hardware": "abacus", "commit": "abc"}
        for planner, pair in times.items()
        for mission, time in zip("ab", pair, strict=False)
    }
    return page({"grid": runs, "car": []}, {"grid": stored, "car": {}})


def row(text, start):
    return next(line for line in text.splitlines() if line.startswith(f"| {start}"))


def test_ratios_and_claims_follow_from_the_figures():
    text = grid_page(dict.fromkeys(EVERY, (2, 2)) | {"balanced": (1, 1.44), "multicap": (1, 1.96)})
    assert "÷ `multicap`'s: 0.86. Its time ÷ the best reconstruction's: 0.60." in text
    assert row(text, "At least 13% less").endswith("| 0.70 | 1 of 2 |")
    assert row(text, "Connectivity-aware").endswith("| 2 of 2 |")


def test_nothing_is_concluded_from_missing_runs_and_a_failed_audit_shows():
    text = grid_page({"balanced": (1,), "apf": (9, 1)})
    assert "÷ `multicap`'s: –." in text
    assert "3 of 16 runs made. **1 fail.**" in text
    assert "- a, apf: touches a wall" in text
    assert "Not yet run: `make bench ONLY=car`" in text


def test_a_bare_clone_writes_the_same_page_and_measures_on_the_maps_that_it_is_given(tmp_path, monkeypatch):
    for module in sources, plan:
        monkeypatch.setattr(module, "SHARED", tmp_path / "absent")
    monkeypatch.setattr(sources, "MAPS", tmp_path)
    monkeypatch.setattr(jobs, "_AUDIT", tmp_path / "absent")
    (tmp_path / "room-32-32-4.map").write_text("type octile\nheight 3\nwidth 4\nmap\n" + "....\n" * 3)

    sections = plan.sections()
    able = [job for job in sections["grid"] if job.can_run()]
    figures = able[0].measure()

    assert page(sections, {name: read(name) for name in sections}) == PAGE.read_text("utf-8")
    assert {job.mission.partition(",")[0] for job in able} == {"room-32-32-4"}
    assert not any(job.can_run() for job in sections["faults"] + sections["floor"] + sections["peers"])
    assert (figures["covered_fraction"], figures["faults"], figures["unaudited"]) == (1, [], True)


def test_a_race_is_judged_by_its_median_round_and_the_worse_clock_and_keeps_every_fault(monkeypatch):
    usual = {"duration_s": 600, "cpu_s": 12.5, "ir_sim_by_wall": 10, "ir_sim_by_cpu": 10}
    rounds = (usual | {"wall_s": wall, "faults": ["slips"] * (wall == 20)} for wall in (6, 20, 12, 10, 8))
    monkeypatch.setattr(Rehearsal, "measure", lambda _: next(rounds))
    race = Race("a", "multicap", None)
    text = page({"speed": [race]}, {"speed": {race.key: race.measure() | {"hardware": "", "commit": ""}}})
    assert row(text, "`multicap` |").endswith("| 60.0 | 10.0 | 48.0 | 10.0 | 3.0 to 10.0 |")
    assert "`multicap` ÷ IR-SIM, by the worse clock: 4.80." in text
    assert "- a, multicap: slips" in text
