"""Tune the three reconstructions on generated maps, none of which is in the benchmark.

    python -m benchmarks.tune_baselines [PLANNER ...]

The planners are the real ones. The world is a quick model: four robots start in the corners, take a step
at a time, see four cells and never meet. From the starting values, the first two settings take their
best pair of candidates, then each other one its best, until nothing gains.
The score is the geometric mean of steps over the bound.
"""

import sys
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from itertools import count, product
from statistics import geometric_mean
from typing import Any

import numpy as np

from benchmarks.generated_maps import KINDS, TUNING_SEEDS, corners, generate
from multicap_bt.planners import Outlook, Planner, RobotOutlook
from multicap_bt.planners._arrays import Bools, Ints
from multicap_bt.planners._mapping._tiling import COVERED, OBSTACLE, UNCOVERED, UNKNOWN, Tiling
from multicap_bt.planners._tours._baselines._potential import Potential, PotentialField
from multicap_bt.planners._tours._baselines._rewards import Herd, PredatorPrey, Rewards
from multicap_bt.planners._tours._baselines._stepping import Stepper

SIGHT = 4  # cells
CRAWL = 1e-9  # cells a second, at which a planner looks no further ahead than it must
WEIGHTS = (0.0, 0.3, 0.7, 2.0, 8.0)
SEARCHES: dict[str, tuple[Callable[[Any], Planner], Any, dict[str, tuple[float, ...]]]] = {
    "predator-prey": (
        PredatorPrey,
        Rewards(straight=2.0, edge=0.5, others=1.0, reach=8.0),
        {"edge": WEIGHTS, "straight": WEIGHTS, "others": WEIGHTS[:4], "reach": (3.0, 8.0, 16.0)},
    ),
    "herd": (Herd, Rewards(straight=0.3, edge=0.5), {"edge": WEIGHTS, "straight": WEIGHTS}),
    "apf": (
        PotentialField,
        Potential(falloff=2.0, near=6.0, dread=8.0, reach=8.0),
        {
            "dread": (0.0, 8.0, 20.0, 50.0),
            "reach": (8.0, 16.0, 32.0),
            "near": (0.0, 3.0, 6.0, 12.0, 50.0),
            "falloff": (0.0, 1.0, 2.0, 3.0),
        },
    ),
}


def views(free: Bools) -> list[Ints]:
    """For each cell, those that a line from its centre reaches."""
    walled, ids = (
        np.pad(free, SIGHT),
        np.pad(np.arange(free.size).reshape(free.shape), SIGHT, constant_values=-1),
    )
    rows, cols = np.indices(free.shape).reshape(2, -1) + SIGHT
    seen = []
    for down, across in product(range(-SIGHT, SIGHT + 1), repeat=2):
        if np.hypot(down, across) <= SIGHT:
            line = {(round(down * t), round(across * t)) for t in np.linspace(0, 1, 12)} - {(down, across)}
            clear = np.all([walled[rows + r, cols + c] for r, c in line | {(0, 0)}], axis=0)
            seen.append(np.where(clear, ids[rows + down, cols + across], -1))
    return [view[view >= 0] for view in np.transpose(seen)]


def steps_over_bound(planner: Planner, free: Bools, seen: list[Ints]) -> float:
    tiling, is_free = Tiling.unknown(*free.shape), free.ravel()
    starts = [row * tiling.cols + col for row, col in corners(free)]
    robots = {f"r{i}": RobotOutlook(cell, None, cell, CRAWL, ()) for i, cell in enumerate(starts)}
    left, offsets = set(np.flatnonzero(is_free).tolist()), (-1, tiling.cols, -tiling.cols, 1)
    for step in count():
        for robot in robots.values():
            view = seen[robot.cell]
            for cell in view[tiling.symbols[view] == UNKNOWN].tolist():
                tiling.symbols[cell] = UNCOVERED if is_free[cell] else OBSTACLE
                if not is_free[cell]:
                    for other in tiling.neighbours(cell):
                        tiling.joins[other] &= 15 ^ 1 << offsets.index(cell - other)
                    tiling.joins[cell] = 0
            tiling.symbols[robot.cell] = COVERED
            left.discard(robot.cell)
        if not left:
            break
        outlook = Outlook(float(step), robots, tiling)
        for name, task in planner.plan(outlook).items():
            robot, work = robots[name], tuple(task)
            cell = work[0] if work else robot.cell
            if work and not tiling.joined(robot.cell, cell):
                cell = (outlook.path(robot.cell, [cell]) or [])[1]
            robots[name] = RobotOutlook(cell, robot.cell, robot.start, CRAWL, work[cell in work :])
    return step * len(robots) / (is_free.sum() - len(robots))


@cache
def worlds() -> list[tuple[Bools, list[Ints]]]:
    return [(free := generate(kind, seed), views(free)) for kind in KINDS for seed in TUNING_SEEDS]


@cache
def score(make: Callable[..., Planner], *settings: object) -> float:
    return geometric_mean(steps_over_bound(make(*settings), *world) for world in worlds())


def tune(name: str) -> None:
    make, best, candidates = SEARCHES[name]
    print(f"{name}: {score(make, best):.3f} at the start, with {best}", flush=True)
    before = None
    while best != before:
        before = best
        for keys in (list(candidates)[:2], *([key] for key in list(candidates)[2:])):
            choices = product(*(candidates[key] for key in keys))
            tries = (replace(best, **dict(zip(keys, values, strict=True))) for values in choices)
            best = min([best, *tries], key=lambda settings: score(make, settings))
        print(f"{name}: {score(make, best):.3f} with {best}", flush=True)


if __name__ == "__main__":
    print(f"nearest: {score(Stepper):.3f}, with nothing to tune", flush=True)
    for planner_name in sys.argv[1:] or SEARCHES:
        tune(planner_name)
