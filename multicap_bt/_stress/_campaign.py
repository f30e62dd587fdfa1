"""Many trials, and the folder that keeps their results."""

import json
import shutil
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from multicap_bt._batch import Ledger, Workers, explained, progress_display, run_batch
from multicap_bt._interrupts import Interrupts
from multicap_bt._mission import Mission
from multicap_bt._stress._plan import plan
from multicap_bt._stress._tally import FAILURES, SUMMARY, failure_file, tally
from multicap_bt._stress._trial import Trial, try_out
from multicap_bt.sim._scenario import Scenario


def stress(
    name: str,
    cases: Mapping[str, tuple[Mission, int]],
    ledger: Ledger[Trial],
    workers: Workers,
    log: Callable[[str], None],
) -> dict[str, Any]:
    """Try each mission under the plan of its seed, and write and return stress.json. Keys name files.

    Ctrl-C or SIGTERM ends it early, with the runs that had finished.
    """
    folder = ledger.folder
    with explained(folder):
        (folder / SUMMARY).unlink(missing_ok=True)
        for earlier in (folder / FAILURES).glob("*seed-*.yaml") if ledger.replaced else ():
            earlier.unlink()
    done = [key for key in cases if key in ledger.done]
    failed = sum(bool(ledger.done[key].failures) for key in done)

    def on_result(key: str, trial: Trial) -> None:
        nonlocal failed
        if trial.failures:
            failed += 1
            _write_failure(folder / failure_file(key), *cases[key], trial)
        advance(f"{failed} failed")

    runs = {key: partial(_try_seed, mission.scenario, seed) for key, (mission, seed) in cases.items()}
    with Interrupts() as interrupts:
        with (
            workers.open(len(cases) - len(done), log) as (pool, at_once),
            progress_display(len(cases), len(done), f"{failed} failed", log) as advance,
        ):
            run_batch(
                runs, ledger, pool, at_once=at_once, on_result=on_result, should_stop=interrupts.should_stop
            )
        summary = tally(name, len(cases), {key: ledger.done[key] for key in cases if key in ledger.done})
        with explained(folder):
            unfinished = folder / f".{SUMMARY}"
            unfinished.write_text(json.dumps(summary, indent=2) + "\n", "ascii")
            unfinished.replace(folder / SUMMARY)
    return summary


def _try_seed(scenario: Scenario, seed: int) -> Trial:
    return try_out(plan(scenario, seed))


def _write_failure(path: Path, mission: Mission, seed: int, trial: Trial) -> None:
    remarks = [f"{failure.kind}: {failure.detail}" for failure in trial.failures]
    lines = ("# " + "".join(c if c.isprintable() else " " for c in remark) + "\n" for remark in remarks)
    text = replace(mission, scenario=plan(mission.scenario, seed)).to_yaml(path.parent)
    with explained(path.parent):
        path.parent.mkdir(exist_ok=True)
        for name, source in mission.files_to_copy.items():
            shutil.copyfile(source, path.parent / name)
        path.write_text("".join(lines) + text, encoding="utf-8", errors="surrogateescape")
