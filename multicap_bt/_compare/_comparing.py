"""Making a comparison's runs, in rounds if the size of the team is being searched for."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from multicap_bt._batch import Ledger, Workers, progress_display, run_batch
from multicap_bt._compare._cases import Case, Study
from multicap_bt._compare._files import MEANS, PLOTS, RUNS, write_files
from multicap_bt._compare._result import CaseResult, try_case
from multicap_bt._compare._sizing import next_size
from multicap_bt._compare._statistics import Group, gather
from multicap_bt._compare._tables import findings_text
from multicap_bt._interrupts import Interrupts


def compare(
    study: Study, folder: Path, overwrite: bool, workers: Workers, log: Callable[[str], None]
) -> tuple[str, bool]:
    """Returns the findings, and whether every run was made and counts.

    Ctrl-C or SIGTERM ends it early, with the runs that had finished.
    """
    cases: list[Case] = []
    due = [(name, p, size) for name, sizes in study.sizes.items() for size in sizes for p in study.planners]
    with Ledger(folder, b"compare", CaseResult, overwrite) as ledger:
        with Interrupts() as interrupts:
            while due:
                fresh = [case for group in due for case in study.cases(*group)]
                cases += fresh
                _run(fresh, ledger, workers, interrupts, log)
                groups = gather(cases, ledger.done)
                made = sum(len(group.runs) for group in groups)
                due = _next_teams(study, groups) if made == len(cases) else []
        write_files(folder, study, groups)
    is_whole = made == len(cases)
    parts = [findings_text(groups, study.planners, study.request.within, is_whole)] if groups else []
    if not is_whole:
        parts.append(f"Stopped after {made:,} of {len(cases):,} runs. Repeat the command to go on.")
    if groups:
        parts.append(f"Tables: {folder / MEANS}, {folder / RUNS}\nPlots:  {folder / PLOTS}")
    return "\n\n".join(parts), is_whole and not any(ledger.done[case.key].problem for case in cases)


def _run(
    cases: list[Case],
    ledger: Ledger[CaseResult],
    workers: Workers,
    interrupts: Interrupts,
    log: Callable[[str], None],
) -> None:
    # Seed by seed, so that a comparison that is stopped early has something to say of every planner.
    runs = {
        case.key: partial(try_case, case.mission.scenario, case.seed == 0)
        for case in sorted(cases, key=lambda case: case.seed)
    }
    if done := len(runs.keys() & ledger.done.keys()):
        log(f"Taking {done:,} of {len(runs):,} runs from {ledger.folder}.")
    if done == len(runs):
        return
    sizes = "robots: " + ", ".join(map(str, sorted({case.robots for case in cases})))
    with (
        workers.open(len(runs) - done, log) as (executor, at_once),
        progress_display(len(runs), done, sizes, log) as advance,
    ):
        run_batch(
            runs,
            ledger,
            executor,
            at_once=at_once,
            on_result=lambda *_: advance(sizes),
            should_stop=interrupts.should_stop,
        )


def _next_teams(study: Study, groups: Sequence[Group]) -> list[tuple[str, str, int]]:
    if study.request.sizes or (within := study.request.within) is None:
        return []
    due = []
    for name in study.sizes:
        for planner in study.planners:
            slowest = {g.robots: g.slowest for g in groups if (g.name, g.planner) == (name, planner)}
            if (size := next_size(slowest, within)) and study.has_room(name, size):
                due.append((name, planner, size))
    return due
