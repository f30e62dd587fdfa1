"""What many trials add up to, for programs and for people."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from multicap_bt import __version__
from multicap_bt._report._results import counted, duration, percent
from multicap_bt._stress._trial import Trial

SUMMARY = "stress.json"
FAILURES = "failures"

_VERSION = 1
_PERCENTILES = {"min": 0, "p10": 10, "median": 50, "p90": 90, "max": 100}
_FAILURES_SHOWN = 10


def failure_file(key: str) -> str:
    return f"{FAILURES}/{key}.yaml"


def tally(name: str, asked: int, trials: Mapping[str, Trial]) -> dict[str, Any]:
    """The content of stress.json."""
    results = trials.values()
    complete = [trial for trial in results if trial.outcome == "complete"]
    return {
        "version": _VERSION,
        "software": f"multicap-bt {__version__}",
        "mission": name,
        "runs_asked": asked,
        "runs": len(results),
        "passed": sum(not trial.failures for trial in results),
        "completed": len(complete),
        "completion_rate": len(complete) / len(results) if results else None,
        "contacts": sum(trial.contacts for trial in results),
        "coverage_time_s": _spread([trial.coverage_time_s or 0.0 for trial in complete]),
        "duration_s": _spread([trial.duration_s or 0.0 for trial in complete]),
        "faults": dict(sorted(Counter(kind for trial in results for kind in trial.faults).items())),
        "failures": dict(Counter(f.kind for trial in results for f in trial.failures).most_common()),
        "results": [
            asdict(trial) | {"name": key, "file": failure_file(key) if trial.failures else None}
            for key, trial in trials.items()
        ],
    }


def tally_text(summary: dict[str, Any], folder: Path) -> str:
    runs, asked = summary["runs"], summary["runs_asked"]
    lines = (
        [f"Stopped after {runs:,} of {asked:,} runs. Repeat the command to go on."] if runs < asked else []
    )
    if not runs:
        return "\n".join(lines)
    faults = summary["faults"]
    rows = [
        ("Passed", f"{summary['passed']:,} of {counted(runs, 'run')}"),
        ("Completed", percent(summary["completion_rate"])),
        ("Contacts", str(summary["contacts"])),
        ("Faults", f"{sum(faults.values()):,} of {counted(len(faults), 'kind')}"),
    ]
    for label, key in (("Coverage time", "coverage_time_s"), ("Mission time", "duration_s")):
        if spread := summary[key]:
            rows.append((label, ", ".join(f"{name} {duration(spread[name])}" for name in _PERCENTILES)))
    if summary["failures"]:
        rows.append(("Failures", ", ".join(f"{kind} in {n:,}" for kind, n in summary["failures"].items())))
    lines += [f"  {label:<14} {value}" for label, value in rows]
    failed = [result for result in summary["results"] if result["failures"]]
    lines += ["\nTo see a failure again, give its file to `multicap rehearse`."] if failed else []
    for result in failed[:_FAILURES_SHOWN]:
        lines.append(f"  {folder / result['file']}")
        lines += [f"    {failure['kind']}: {failure['detail']}" for failure in result["failures"]]
    lines += [f"  and {len(failed) - _FAILURES_SHOWN:,} more"] if len(failed) > _FAILURES_SHOWN else []
    return "\n".join([*lines, f"\nResults: {folder / SUMMARY}"])


def _spread(seconds: list[float]) -> dict[str, float] | None:
    if not seconds:
        return None
    return {name: round(float(np.percentile(seconds, at)), 1) for name, at in _PERCENTILES.items()}
