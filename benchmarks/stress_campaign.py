"""Stress runs spread over the acceptance missions and seeded random maps, with teams of 1 to 10.

    python -m benchmarks.stress_campaign --runs 500
    python -m benchmarks.stress_campaign --runs 200 --small-floors --site ordinary
    python -m benchmarks.stress_campaign --runs 300 --short-radio

Repeat the command to go on after an interruption. The grid/ and car/ missions come from the folder that
MULTICAP_SHARED names (default ../shared); without it, only random maps are run.
"""

import argparse
import math
import os
import sys
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path
from random import Random

import numpy as np
import yaml

from benchmarks.generated_maps import write_map
from multicap_bt import InputError
from multicap_bt._batch import Ledger, Workers
from multicap_bt._maps import RosMap, write_ros_map
from multicap_bt._mission import Mission, load
from multicap_bt._stress import Trial, stress, tally_text
from multicap_bt.planners._body import Body
from multicap_bt.sim._scenario import Scenario
from multicap_bt.sim._site import SITES
from tests.worlds import CELL, CLEANER, random_cells, random_floor

MOTIONS = ("grid", "car", "diff")
MOST_ROBOTS = 10
LARGEST_SIDE = 12  # cells
FLOORS = 0.2  # the share of the random maps
SMALL_SIDES, SMALL_DOORS = (70, 100), (18, 24)  # pixels: 3 to 4.3 m, and 0.77 to 1 m
MOST_ON_SMALL_FLOORS = 2
CAR_EVERY = 4  # of the small floors
ALONE = (60, 120, 240)  # s
MOST_ALONE = 4  # robots
SMALL_CAR = replace(CLEANER, motion="car", min_turn_radius=0.4)


def write_cells(folder: Path, seed: int, robots: int, together: float = 0.5) -> Path:
    """Scattered blocks or a maze, with the team together or apart."""
    random = Random(f"map {seed}")
    free, starts = random_cells(seed, robots, side_by_side=random.random() < together, size=LARGEST_SIDE)
    motion = random.choice(MOTIONS)
    write_map(folder / f"{seed}.map", free)
    team = [{"start": [(col + 0.5) * CELL, (row + 0.5) * CELL, 0.0]} for row, col in starts]
    path = folder / f"random-{motion}-{seed}.yaml"
    path.write_text(yaml.safe_dump({"world": f"{seed}.map", "robot": {"motion": motion}, "robots": team}))
    return path


def write_floor(folder: Path, seed: int, robots: int) -> Path:
    """Furnished rooms as a ROS map, with cleaners side by side."""
    return _write_scenario(folder, "random-floor", seed, random_floor(seed, robots), CLEANER)


def write_small_floor(folder: Path, seed: int) -> Path:
    robots = Random(f"team {seed}").randint(1, MOST_ON_SMALL_FLOORS)
    scenario = random_floor(seed, robots, SMALL_SIDES, SMALL_DOORS)
    body = SMALL_CAR if seed % CAR_EVERY == CAR_EVERY - 1 else CLEANER
    return _write_scenario(folder, f"small-floor-{body.motion}", seed, scenario, body)


def _write_scenario(folder: Path, name: str, seed: int, scenario: Scenario, body: Body) -> Path:
    world, team = scenario.world, scenario.briefing.team
    write_ros_map(folder / f"{seed}.yaml", RosMap(world.free, ~world.free, world.resolution, world.frame))
    keys = {
        "world": f"{seed}.yaml",
        "robot": asdict(body),
        "robots": [{"start": list(map(float, member.start))} for member in team],
    }
    path = folder / f"{name}-{seed}.yaml"
    path.write_text(yaml.safe_dump(keys))
    return path


def with_short_radio(mission: Mission, seed: int) -> Mission:
    """It reaches all the starts, but only a part of the way to the furthest floor."""
    scenario, random = mission.scenario, Random(f"radio {seed}")
    briefing, world = scenario.briefing, scenario.world
    hub = briefing.team[0].start[:2]
    floor = world.frame.to_map((np.argwhere(world.free)[:, ::-1] + 0.5) * world.resolution)
    starts = max(math.dist(hub, member.start[:2]) for member in briefing.team) + briefing.layout.cell_size
    reach = max(random.uniform(0.25, 0.7) * np.hypot(*(floor - hub).T).max(), starts)
    limits = replace(briefing.limits, alone=float(random.choice(ALONE)))
    site = replace(scenario.site, radio_range=round(float(reach), 2))
    return replace(mission, scenario=replace(scenario, site=site, briefing=replace(briefing, limits=limits)))


def cases(options: argparse.Namespace, shared: list[Path]) -> dict[str, tuple[Mission, int]]:
    chosen, maps, every = {}, options.out / "maps", options.every
    read = partial(load, planner=options.planner, site=options.site)
    maps.mkdir(exist_ok=True)
    for seed in range(options.seed, options.seed + options.runs):
        robots = Random(f"team {seed}").randint(1, MOST_ROBOTS)
        if options.small_floors:
            mission = read(write_small_floor(maps, seed))
            name = mission.name.rpartition("-")[0]
        elif options.short_radio:
            robots = Random(f"team {seed}").randint(2, MOST_ALONE)
            is_floor = Random(f"kind {seed}").random() < FLOORS
            mission = read(
                write_floor(maps, seed, robots) if is_floor else write_cells(maps, seed, robots, 1.0)
            )
            name = mission.name.rpartition("-")[0]
        elif shared and seed % every == 0:
            path = shared[seed // every % len(shared)]
            name, mission = f"{path.parent.name}-{path.stem}", read(path, robots=robots)
        else:
            write = write_floor if Random(f"kind {seed}").random() < FLOORS else write_cells
            mission = read(write(maps, seed, robots))
            name = mission.name.rpartition("-")[0]
        mission = with_short_radio(mission, seed) if options.short_radio else mission
        chosen[f"{name}-{len(mission.scenario.briefing.team)}-robots-seed-{seed}"] = mission, seed
    return chosen


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--runs", type=int, default=500)
    parser.add_argument("--seed", type=int, default=0, help="of the first run")
    parser.add_argument("--jobs", type=int, help="default: one a core")
    parser.add_argument("--scheduler", help="the address of a Dask cluster to run on")
    parser.add_argument("--planner", help="default: the default planner")
    parser.add_argument("--site", choices=SITES, default="ideal")
    parser.add_argument("--small-floors", action="store_true", help="only small floors, a quarter with cars")
    parser.add_argument("--short-radio", action="store_true", help="teams of 2 to 4 that must work alone")
    parser.add_argument("--every", type=int, default=5, help="one run in this many is an acceptance mission")
    parser.add_argument("--out", type=Path, default=Path("runs/stress-campaign"))
    parser.add_argument("--overwrite", action="store_true", help="discard earlier results in --out")
    options = parser.parse_args()
    root = Path(os.environ.get("MULTICAP_SHARED", Path(__file__).resolve().parents[2] / "shared"))
    shared = [path for kind in ("grid", "car") for path in sorted(root.glob(f"missions/{kind}/*.yaml"))]
    if not shared and not (options.small_floors or options.short_radio):
        print(f"Skipping the acceptance missions: none in {root}. Set MULTICAP_SHARED.")
    batch = f"campaign {options.planner} {options.site} {options.small_floors} {options.short_radio}".encode()
    try:
        with Ledger(options.out, batch, Trial, options.overwrite) as ledger:
            chosen = cases(options, shared)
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
