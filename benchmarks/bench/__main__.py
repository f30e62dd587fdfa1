"""Measure whatever benchmarks/results/ lacks, and write docs/results.md from what it holds.

    python -m benchmarks.bench [--only grid,car] [--planners balanced] [--discard balanced|all] [--jobs N]

Each result is saved as it ends. One whose map or mission is not on this machine is neither discarded nor run.
docs/results.md says where those come from.

`make bench` takes the options as ONLY=, PLANNERS=, DISCARD= and JOBS=.
"""

import argparse
import json
import sys
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path

from benchmarks.bench.jobs import ROOT, Figures, commit, hardware
from benchmarks.bench.page import page
from benchmarks.bench.plan import EVERY, sections

STORE, PAGE = ROOT / "benchmarks/results", ROOT / "docs/results.md"
_VERSION = 1


def read(section: str) -> dict[str, Figures]:
    path = STORE / f"{section}.json"
    stored = json.loads(path.read_text()) if path.exists() else {}
    return stored["results"] if stored.get("version") == _VERSION else {}


def store(section: str, results: dict[str, Figures]) -> None:
    """A line for each result."""
    lines = ",\n".join(f"{json.dumps(key)}: {json.dumps(results[key])}" for key in sorted(results))
    _replace(STORE / f"{section}.json", f'{{"version": {_VERSION}, "results": {{\n{lines}\n}}}}\n')


def _replace(path: Path, text: str) -> None:
    path.parent.mkdir(exist_ok=True)
    (unfinished := path.with_name(f".{path.name}")).write_text(text, "utf-8")
    unfinished.replace(path)


def main() -> int:
    plan = sections()
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--only", default="", help=f"of the sections: {', '.join(plan)}; or none")
    parser.add_argument("--planners", default="", help="run only these")
    parser.add_argument("--discard", default="", help="these planners' results, or all, in those sections")
    parser.add_argument("--jobs", type=int, default=1, help="more than one spoils wall-clock figures")
    options = parser.parse_args()

    def chosen(text: str, known: list[str]) -> list[str]:
        names = text.replace(",", " ").split()
        if unknown := set(names).difference(known):
            parser.error(f"{', '.join(sorted(unknown))}: choose from {', '.join(known)}")
        return names

    only = [name for name in chosen(options.only, [*plan, "none"]) or plan if name in plan]
    planners, discarded = (
        chosen(options.planners, [*EVERY]) or EVERY,
        chosen(options.discard, [*EVERY, "all"]),
    )
    for section in only if discarded else ():
        kept = {
            job.key
            for job in plan[section]
            if not ({job.planner, "all"}.intersection(discarded) and job.can_run())
        }
        store(section, {key: figures for key, figures in read(section).items() if key in kept})
    wanted = [(s, job) for s in only for job in plan[s] if job.planner in planners and job.key not in read(s)]
    due = [(section, job) for section, job in wanted if job.can_run()]
    if len(due) < len(wanted):
        print(f"Skipping {len(wanted) - len(due)} runs whose maps are absent. See {PAGE}.")
    if not due:
        print(
            "Nothing to measure. To measure afresh what this machine can, discard the results: DISCARD=all."
        )
    stamp, failed, pool = (
        {"commit": commit(), "hardware": hardware()},
        False,
        ThreadPoolExecutor(options.jobs),
    )
    try:
        futures = {pool.submit(job.measure): (section, job) for section, job in due}
        for number, future in enumerate(as_completed(futures), 1):
            section, job = futures[future]
            if error := future.exception():
                failed, verdict = True, f"not measured: {error}"
            else:
                store(section, read(section) | {job.key: future.result() | stamp})
                verdict = "; ".join(future.result()["faults"]) or "passes"
            print(f"{number} of {len(due)}. {section}: {job.key}: {verdict}", flush=True)
    except KeyboardInterrupt:
        failed = True
        print("Stopped. Repeat the command, without discarding, to go on.")
    finally:
        pool.shutdown(cancel_futures=True)
    _replace(PAGE, page(plan, {section: read(section) for section in plan}))
    print(f"Wrote {PAGE}")
    return int(failed or any(figures["faults"] for section in only for figures in read(section).values()))


if __name__ == "__main__":
    sys.exit(main())
