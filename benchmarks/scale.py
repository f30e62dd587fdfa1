"""How the cost of a rehearsal grows with the team and with the map.

    python -m benchmarks.scale

docs/results.md says where Berlin's map comes from. Its whole mission is
rehearsed, which takes a quarter of an hour.
"""

import math
import os
import subprocess
import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path

import numpy as np
import yaml

from benchmarks.bench import sources
from benchmarks.bench.jobs import ROUNDS
from benchmarks.bench.tables import measures, table
from multicap_bt._mission import load
from multicap_bt.sim._rehearsal import Rehearsal
from multicap_bt.trees._briefing import TICK

SHORT, LONG = 10.0, 310.0  # simulated s, of the generated maps; the difference leaves out starting up
SIDES = 70, 222  # cells; ten times as many on the second


def coordinator_load(mission: Path) -> tuple[float, float]:
    """Its CPU seconds for each simulated one, planning jobs included: in all, and in its busiest minute."""
    with closing(Rehearsal(load(mission).scenario)) as rehearsal:
        spent, tick = [], rehearsal.coordinator.tick

        def timed() -> None:
            began = time.process_time()
            tick()
            spent.append(time.process_time() - began)

        rehearsal.coordinator.tick = timed
        while not rehearsal.is_over:
            rehearsal.step()
        if rehearsal.fleet.mission.state != "complete":
            sys.exit(f"{mission.stem} ended {rehearsal.fleet.mission.state}.")
    return np.mean(spent) / TICK, np.convolve(spent, np.ones(round(60 / TICK))).max() / 60


def whole_command(folder: Path, side: int, seconds: float) -> tuple[int, float, float]:
    """Free cells, CPU seconds and peak megabytes, for four robots among scattered blocks."""
    free = np.random.default_rng(0).random((side, side)) > 0.1
    rows = "".join("".join("." if cell else "@" for cell in row) + "\n" for row in free)
    (folder / "world.map").write_text(f"type octile\nheight {side}\nwidth {side}\nmap\n{rows}")
    keys = {"world": "world.map", "robot": {"motion": "grid"}, "limits": {"mission": seconds}}
    (folder / "mission.yaml").write_text(yaml.safe_dump(keys))
    out = Path(tempfile.mkdtemp(dir=folder), "run")
    command = [sys.executable, "-m", "multicap_bt", "rehearse", folder / "mission.yaml", "--out", out]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    usage = os.wait4(process.pid, 0)[2]
    if not (out / "summary.json").exists():
        sys.exit(f"The rehearsal on {side} by {side} cells failed.")
    return int(free.sum()), usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def cost(folder: Path, side: int) -> tuple[int, float, float]:
    """Free cells, CPU milliseconds a simulated second, and peak megabytes."""
    short, (cells, cpu, megabytes) = (whole_command(folder, side, seconds) for seconds in (SHORT, LONG))
    return cells, 1000 * (cpu - short[1]) / (LONG - SHORT), megabytes


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        whole_command(Path(name), 10, SHORT)  # compiles the kernels
        figures = np.median([[cost(Path(name), side) for side in SIDES] for _ in range(ROUNDS)], axis=0)
    head = "Cells", "CPU ms a simulated second", "Peak MB"
    print(table(head, ([f"{value:,.0f}" for value in row] for row in figures)), end="\n\n", flush=True)
    berlin = sources.mission("large", "Berlin_1_256")
    overall, busiest = coordinator_load(berlin) if berlin.exists() else (math.nan, math.nan)
    print(
        measures(
            ("In Berlin, the coordinator's CPU s a simulated second", overall),
            ("In its busiest minute", busiest),
        )
    )


if __name__ == "__main__":
    main()
