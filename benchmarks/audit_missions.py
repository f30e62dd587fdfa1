"""Rehearse acceptance missions as a user would, and have the independent audit judge each run.

    python benchmarks/audit_missions.py grid car floor/depot --min-covered-floor 0.85

The missions and the audit come from the folder that MULTICAP_SHARED names (default ../shared).
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import geometric_mean
from typing import Any


def judge(mission: Path, audit: Path, audit_options: list[str]) -> dict[str, Any]:
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "multicap_bt", "rehearse", str(mission), "--out", folder]
        began = time.perf_counter()
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        usage = os.wait4(process.pid, 0)[2]
        wall = time.perf_counter() - began
        summary = json.loads((Path(folder) / "summary.json").read_text())
        verdict = subprocess.run(
            [sys.executable, audit, mission, folder, *audit_options], capture_output=True
        )
    return json.loads(verdict.stdout) | {
        "outcome": summary["outcome"],
        "speed": summary["duration_s"] / wall,
        "megabytes": usage.ru_maxrss / 1024,
    }


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("names", nargs="+", help="folders or missions under missions/")
    parser.add_argument("--min-covered-floor", help="passed to the audit for floor/ missions")
    arguments = parser.parse_args()
    shared = Path(os.environ.get("MULTICAP_SHARED", Path(__file__).resolve().parents[2] / "shared"))
    if not shared.is_dir():
        print(f"Skipped: no folder {shared}. Set MULTICAP_SHARED.")
        return 0
    failed = False
    print(
        "| Mission | Outcome | Covered | Time (s) | ÷ bound | × real time | MB | Audit |\n" + "|---" * 8 + "|"
    )
    for name in arguments.names:
        place, ratios = shared / "missions" / name, []
        for mission in sorted(place.glob("*.yaml")) if place.is_dir() else [place.with_suffix(".yaml")]:
            lenient = mission.parent.name == "floor" and arguments.min_covered_floor
            run = judge(mission, shared / "tools/audit.py", ["--min-covered", lenient] if lenient else [])
            failed |= bool(run["faults"])
            ratios.append(run["time_over_bound"])
            print(
                f"| {mission.parent.name}/{mission.stem} | {run['outcome']} | {run['covered_fraction']:.1%} "
                f"| {run['coverage_time_s']:.0f} | {ratios[-1]:.2f} | {run['speed']:.0f} "
                f"| {run['megabytes']:.0f} | {'; '.join(run['faults']) or 'passes'} |",
                flush=True,
            )
        if len(ratios) > 1:
            print(f"| {name}, geometric mean | | | | {geometric_mean(ratios):.2f} | | | |")
    return failed


if __name__ == "__main__":
    sys.exit(main())
