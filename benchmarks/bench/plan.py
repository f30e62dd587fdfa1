"""What each section measures."""

from functools import partial
from pathlib import Path

import numpy as np

from benchmarks import floor_variants, generated_maps, ir_sim_speed
from benchmarks.bench.jobs import SHARED, Job, Race, Rehearsal, Script, altered, finishing_times
from multicap_bt.planners._arrays import Bools
from multicap_bt.trees._briefing import DEFAULT_PLANNER

OURS, PAPER = "balanced", "multicap"
ABLATIONS = ("multicap-no-ca", "multicap-no-gt")
RECONSTRUCTIONS = ("predator-prey", "apf", "herd")
EVERY = (OURS, PAPER, *ABLATIONS, "nearest", *RECONSTRUCTIONS)
TWO, KNOWN = ", subarea_cells 2", ", prior map"  # after a mission's name
_CELL = 3.0


def sections() -> dict[str, list[Job]]:
    house, room = SHARED / "missions/floor/house.yaml", SHARED / "missions/grid/room-32-32-4.yaml"
    variants = {
        "house-turned": partial(floor_variants.write_turned, house, degrees=30),
        "house-prior": partial(floor_variants.write_house_with_prior, house),
    }
    two = [
        Rehearsal(path.stem + TWO, PAPER, altered(path, lambda keys: keys.update(subarea_cells=2)))
        for path in _missions("grid")
    ]
    known = [
        Rehearsal(path.stem + KNOWN, OURS, altered(path, lambda k: k["area"].update(prior_map=k["world"])))
        for path in _missions("peers")
    ]
    return {
        "grid": [*_as_written("grid", *EVERY), *two],
        "generated": [
            Rehearsal(f"{kind}-{seed}", planner, partial(_from_corners, generated_maps.generate(kind, seed)))
            for kind in generated_maps.KINDS
            for seed in generated_maps.UNSEEN_SEEDS
            for planner in (OURS, PAPER, "apf")
        ],
        "peers": [*_as_written("peers", OURS), *known],
        "uneven": [Rehearsal("open", OURS, _uneven_team, after=finishing_times)],
        "car": _as_written("car", OURS, PAPER),
        "floor": [
            *_as_written("floor", OURS, PAPER, is_timed=True),
            *(Rehearsal(name, p, write, True) for name, write in variants.items() for p in (OURS, PAPER)),
        ],
        "faults": [
            *_as_written("faults", DEFAULT_PLANNER),
            Script("benchmarks.fault_costs", DEFAULT_PLANNER),
        ],
        "large": _as_written("large", OURS, is_timed=True),
        "scale": [Script("benchmarks.scale", OURS)],
        "speed": [Race(room.stem, p, lambda _: room, True, ir_sim_speed.measure) for p in (PAPER, OURS)],
    }


def _missions(kind: str) -> list[Path]:
    return sorted(SHARED.glob(f"missions/{kind}/*.yaml"))


def _as_written(kind: str, *planners: str, is_timed: bool = False) -> list[Job]:
    return [
        Rehearsal(path.stem, planner, lambda _, path=path: path, is_timed)
        for planner in planners
        for path in _missions(kind)
    ]


def _from_corners(free: Bools, folder: Path, speeds: tuple[float, ...] = (2.0,) * 4) -> Path:
    """The audit knows of one top speed, so the fastest is the default."""
    generated_maps.write_map(folder / "world.map", free)
    robots = [
        {
            "name": f"r{i + 1}",
            "start": [(col + 0.5) * _CELL, (row + 0.5) * _CELL, 0.0],
            "max_speed": speeds[i],
        }
        for i, (row, col) in enumerate(generated_maps.corners(free))
    ]
    body = {
        "motion": "grid",
        "radius": 0.5,
        "tool_width": _CELL,
        "max_speed": max(speeds),
        "lidar_range": 12.0,
    }
    keys = {"version": 1, "world": "world.map", "area": {"cell_size": _CELL}, "robot": body, "robots": robots}
    return floor_variants.save(keys, folder / "mission.yaml")


def _uneven_team(folder: Path) -> Path:
    return _from_corners(np.ones((30, 30), bool), folder, (4.0, 2.0, 2.0, 2.0))
