"""How the cost of a rehearsal grows with the team and with the map.

    python -m benchmarks.scale

Berlin comes from the folder that MULTICAP_SHARED names (default ../shared). Both figures are for the start
of a mission, when tours are longest and the map changes most.
"""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path

import numpy as np
import yaml

from multicap_bt._mission import load
from multicap_bt.sim._rehearsal import Rehearsal

WARM_UP, MEASURED = 5.0, 40.0  # simulated s, of Berlin
SHORT, LONG = 10.0, 310.0  # of the generated maps; the difference leaves out starting up
SIDES = 70, 222  # cells; ten times as many on the second


def coordinator_load(mission: Path) -> float:
    """Its CPU seconds for each simulated one, planning jobs included."""
    with closing(Rehearsal(load(mission).scenario)) as rehearsal:
        spent, tick = 0.0, rehearsal.coordinator.tick

        def timed() -> None:
            nonlocal spent
            began = time.process_time()
            tick()
            spent += (time.process_time() - began) * (rehearsal.clock.now() >= WARM_UP)

        rehearsal.coordinator.tick = timed
        while rehearsal.clock.now() < WARM_UP + MEASURED:
            rehearsal.step()
    return spent / MEASURED


def whole_command(folder: Path, side: int, seconds: float) -> tuple[int, float, float]:
    """Free cells, CPU seconds and peak megabytes, for four robots among scattered blocks."""
    free = np.random.default_rng(0).random((side, side)) > 0.1
    rows = "".join("".join("." if cell else "@" for cell in row) + "\n" for row in free)
    (folder / "world.map").write_text(f"type octile\nheight {side}\nwidth {side}\nmap\n{rows}")
    keys = {"world": "world.map", "robot": {"motion": "grid"}, "limits": {"mission": seconds}}
    (folder / "mission.yaml").write_text(yaml.safe_dump(keys))
    out = folder / f"run-{side}-{seconds:g}"
    command = [sys.executable, "-m", "multicap_bt", "rehearse", folder / "mission.yaml", "--out", out]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    usage = os.wait4(process.pid, 0)[2]
    if not (out / "summary.json").exists():
        sys.exit(f"The rehearsal on {side} by {side} cells failed.")
    return int(free.sum()), usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def main() -> None:
    print("| Measure | Value |\n|---|---|")
    with tempfile.TemporaryDirectory() as name:
        whole_command(Path(name), 10, SHORT)  # compiles the kernels
        figures = []
        for side in SIDES:
            short, (cells, cpu, megabytes) = (whole_command(Path(name), side, t) for t in (SHORT, LONG))
            figures.append((cells, (cpu - short[1]) / (LONG - SHORT), megabytes))
            milliseconds = figures[-1][1] * 1e3
            print(f"| Four robots on {cells:,} cells: CPU a simulated second | {milliseconds:.0f} ms |")
            print(f"| The same: peak memory | {megabytes:.0f} MB |", flush=True)
    cells, cpu, memory = np.divide(figures[1], figures[0])
    print(f"| Growth with {cells:.1f} times the cells: CPU, memory | {cpu:.2f} times, {memory:.2f} times |")
    shared = Path(os.environ.get("MULTICAP_SHARED", Path(__file__).resolve().parents[2] / "shared"))
    berlin = shared / "missions/large/Berlin_1_256.yaml"
    if berlin.exists():
        seconds = coordinator_load(berlin)
        print(f"| Berlin, 64 robots: the coordinator's CPU a simulated second | {seconds:.2f} s |")


if __name__ == "__main__":
    main()
