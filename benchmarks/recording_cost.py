"""What recording adds to a rehearsal's CPU time, from loading to the finished run folder.

    python benchmarks/recording_cost.py office warehouse --record auto light

Each setting, and `off`, gets a new process. They take turns of one simulated second, so that a busy
machine slows all alike. The status is 1 if recording adds 15% or more.
"""

import argparse
import multiprocessing
import tempfile
import time
from dataclasses import replace
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

LIMIT = 0.15


def rehearse(source: str, options: argparse.Namespace, detail: Any, turns: Connection) -> None:
    """It sends None at the end of each turn, and at last its CPU time, its robot-hours and its megabytes."""
    from multicap_bt._api import carry_out, claim_folder
    from multicap_bt._interrupts import Interrupts
    from multicap_bt._mission import load

    def wait_for_turn(_progress: object) -> None:
        turns.send(None)
        turns.recv()

    turns.recv()
    mission = load(source, robots=options.robots)
    briefing = mission.scenario.briefing
    briefing = replace(briefing, limits=replace(briefing.limits, mission=options.seconds))
    mission = replace(mission, scenario=replace(mission.scenario, briefing=briefing))
    with tempfile.TemporaryDirectory() as out, Interrupts() as interrupts:
        with claim_folder(mission, source, Path(out), False) as folder:
            run = carry_out(
                mission,
                folder,
                interrupts,
                on_progress=wait_for_turn,
                detail=None if detail == "off" else detail,
            )
        size = sum(path.stat().st_size for path in Path(out).glob("*.mcap"))
        turns.send((time.process_time(), len(briefing.team) * run.summary["duration_s"] / 3600, size / 1e6))


def side_by_side(source: str, options: argparse.Namespace, details: list[str]) -> dict[str, Any]:
    context, pipes, results = multiprocessing.get_context("spawn"), {}, {}
    for detail in details:
        pipes[detail], theirs = context.Pipe()
        context.Process(target=rehearse, args=(source, options, detail, theirs), daemon=True).start()
        theirs.close()
    while len(results) < len(pipes):
        for detail in [detail for detail in pipes if detail not in results]:
            pipes[detail].send("your turn")
            if result := pipes[detail].recv():
                results[detail] = result
    return results


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("missions", nargs="*", default=["office"], help="mission files, maps or scenes")
    parser.add_argument("--record", nargs="+", default=["auto"], choices=["auto", "full", "light"])
    parser.add_argument("--robots", type=int)
    parser.add_argument("--seconds", type=float, default=900, help="the most to simulate")
    options, worst = parser.parse_args(), 0.0
    print(f"{'mission':20} record  CPU s off  CPU s  added  MB a robot-hour")
    for source in options.missions:
        # Compiling the kernels would fall on whichever went first.
        side_by_side(source, argparse.Namespace(robots=options.robots, seconds=15.0), ["off"])
        results = side_by_side(source, options, ["off", *options.record])
        plain = results.pop("off")[0]
        for detail, (cpu, hours, megabytes) in results.items():
            worst = max(worst, added := cpu / plain - 1)
            print(
                f"{Path(source).stem:20.20} {detail:6} {plain:10.1f} {cpu:6.1f} {added:6.1%} "
                f"{megabytes / hours:16.0f}",
                flush=True,
            )
    return int(worst >= LIMIT)


if __name__ == "__main__":
    raise SystemExit(main())
