"""Stress runs spread over the acceptance missions and seeded random maps, with teams of 1 to 10.

    python -m benchmarks.stress_campaign --runs 500

Repeat the command to go on after an interruption. The grid/ and car/ missions come from the folder that
MULTICAP_SHARED names (default ../shared); without it, only random maps are run.
"""

import argparse
import os
import sys
from dataclasses import asdict
from functools import partial
from pathlib import Path
from random import Random

import yaml

from benchmarks.generated_maps import write_map
from multicap_bt import InputError
from multicap_bt._batch import Ledger, Workers
from multicap_bt._maps import RosMap, write_ros_map
from multicap_bt._mission import Mission, load
from multicap_bt._stress import Trial, stress, tally_text
from tests.worlds import CELL, CLEANER, random_cells, random_floor

MOTIONS = ("grid", "car", "diff")
MOST_ROBOTS = 10
LARGEST_SIDE = 12  # cells
FLOORS = 0.2  # the share of the random maps


def write_cells(folder: Path, seed: int, robots: int) -> Path:
    """Scattered blocks or a maze, with the team together or apart."""
    random = Random(f"map {seed}")
    free, starts = random_cells(seed, robots, side_by_side=random.random() < 0.5, size=LARGEST_SIDE)
    motion = random.choice(MOTIONS)
    write_map(folder / f"{seed}.map", free)
    team = [{"start": [(col + 0.5) * CELL, (row + 0.5) * CELL, 0.0]} for row, col in starts]
    path = folder / f"random-{motion}-{seed}.yaml"
    path.write_text(yaml.safe_dump({"world": f"{seed}.map", "robot": {"motion": motion}, "robots": team}))
    return path


def write_floor(folder: Path, seed: int, robots: int) -> Path:
    """Furnished rooms as a ROS map, with cleaners side by side."""
    scenario = random_floor(seed, robots)
    world, team = scenario.world, scenario.briefing.team
    write_ros_map(folder / f"{seed}.yaml", RosMap(world.free, ~world.free, world.resolution, world.frame))
    keys = {
        "world": f"{seed}.yaml",
        "robot": asdict(CLEANER),
        "robots": [{"start": list(map(float, member.start))} for member in team],
    }
    path = folder / f"random-floor-{seed}.yaml"
    path.write_text(yaml.safe_dump(keys))
    return path


def cases(
    seeds: range, shared: list[Path], every: int, maps: Path, planner: str | None
) -> dict[str, tuple[Mission, int]]:
    chosen = {}
    maps.mkdir(exist_ok=True)
    for seed in seeds:
        robots = Random(f"team {seed}").randint(1, MOST_ROBOTS)
        if shared and seed % every == 0:
            path = shared[seed // every % len(shared)]
            name, mission = f"{path.parent.name}-{path.stem}", load(path, robots=robots, planner=planner)
        else:
            write = write_floor if Random(f"kind {seed}").random() < FLOORS else write_cells
            mission = load(write(maps, seed, robots), planner=planner)
            name = mission.name.rpartition("-")[0]
        chosen[f"{name}-{len(mission.scenario.briefing.team)}-robots-seed-{seed}"] = mission, seed
    return chosen


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--runs", type=int, default=500)
    parser.add_argument("--seed", type=int, default=0, help="of the first run")
    parser.add_argument("--jobs", type=int, help="default: one a core")
    parser.add_argument("--scheduler", help="the address of a Dask cluster to run on")
    parser.add_argument("--planner", help="default: the default planner")
    parser.add_argument("--every", type=int, default=5, help="one run in this many is an acceptance mission")
    parser.add_argument("--out", type=Path, default=Path("runs/stress-campaign"))
    parser.add_argument("--overwrite", action="store_true", help="discard earlier results in --out")
    options = parser.parse_args()
    root = Path(os.environ.get("MULTICAP_SHARED", Path(__file__).resolve().parents[2] / "shared"))
    shared = [path for kind in ("grid", "car") for path in sorted(root.glob(f"missions/{kind}/*.yaml"))]
    if not shared:
        print(f"Skipping the acceptance missions: none in {root}. Set MULTICAP_SHARED.")
    try:
        with Ledger(options.out, f"campaign {options.planner}".encode(), Trial, options.overwrite) as ledger:
            seeds = range(options.seed, options.seed + options.runs)
            chosen = cases(seeds, shared, options.every, options.out / "maps", options.planner)
            summary = stress(
                "campaign",
                chosen,
                ledger,
                Workers(options.jobs, options.scheduler),
                partial(print, flush=True),
            )
    except InputError as error:
        print(error, file=sys.stderr)
        return 2
    print(tally_text(summary, options.out))
    return int(summary["passed"] < options.runs)


if __name__ == "__main__":
    sys.exit(main())
