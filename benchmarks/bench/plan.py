"""What each section measures."""

import shutil
from functools import cache, partial
from pathlib import Path

import numpy as np

from benchmarks import floor_variants, generated_maps, ir_sim_speed
from benchmarks.bench import sources
from benchmarks.bench.jobs import SHARED, Job, Race, Rehearsal, Script, altered, finishing_times
from multicap_bt._mission import load
from multicap_bt._mission._source import SCENES
from multicap_bt.planners._arrays import Bools
from multicap_bt.sim._gazebo._process import find_gazebo
from multicap_bt.sim._simulator import SimulatorError
from multicap_bt.trees._briefing import DEFAULT_PLANNER

OURS, PAPER = "balanced", "multicap"
ABLATIONS = ("multicap-no-ca", "multicap-no-gt")
RECONSTRUCTIONS = ("predator-prey", "apf", "herd")
EVERY = (OURS, PAPER, *ABLATIONS, "nearest", *RECONSTRUCTIONS)
TWO, KNOWN = ", subarea_cells 2", ", prior map"  # after a mission's name
BEST, BUILT_IN = "apf", ", built-in"
RESEEDED = {seed: f"{BUILT_IN}, seed {seed}" for seed in (1, 2, 3)}
_GAZEBO_FLOORS = "missions/floor/house.yaml", "missions/field/mower.yaml"
_CELL = 3.0


def sections() -> dict[str, list[Job]]:
    house, room = SHARED / "missions/floor/house.yaml", sources.mission("grid", "room-32-32-4")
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
        "gazebo": _in_gazebo(),
        "floor": [
            *_as_written("floor", OURS, PAPER, is_timed=True),
            *(Rehearsal(name, p, write, True) for name, write in variants.items() for p in (OURS, PAPER)),
        ],
        "faults": [
            *_as_written("faults", DEFAULT_PLANNER),
            Script("benchmarks.fault_costs", DEFAULT_PLANNER, SHARED / "missions"),
        ],
        "large": _as_written("large", OURS, is_timed=True),
        "scale": [Script("benchmarks.scale", OURS)],
        "speed": [Race(room.stem, p, lambda _: room, True, ir_sim_speed.measure) for p in (PAPER, OURS)],
    }


def _in_gazebo() -> list[Job]:
    """Each mission in Gazebo and in the built-in simulator, where other seeds show what is only chance."""
    jobs: list[Job] = []
    missions = [(name, OURS, partial(_papers_robots, name)) for name in SCENES]
    missions += [
        (path.stem, OURS, lambda _, path=path: path) for path in map(SHARED.joinpath, _GAZEBO_FLOORS)
    ]
    missions += [(name, p, partial(_papers_robots, name)) for p in (PAPER, BEST) for name in SCENES]
    for name, planner, write in missions:
        audit = () if name in SCENES else ("--min-covered", "0.96")
        jobs += [
            _GazeboRehearsal(name, planner, write, options=("--gazebo",), audit_options=audit),
            Rehearsal(name + BUILT_IN, planner, write, audit_options=audit),
        ]
        if planner == OURS and name in SCENES:
            jobs += [
                Rehearsal(name + v, OURS, write, options=("--seed", str(s))) for s, v in RESEEDED.items()
            ]
    return [*jobs, _GazeboScript("benchmarks.gazebo_cost", OURS)]


class _GazeboRehearsal(Rehearsal):
    def can_run(self) -> bool:
        return _has_gazebo() and super().can_run()


class _GazeboScript(Script):
    def can_run(self) -> bool:
        return _has_gazebo()


@cache
def _has_gazebo() -> bool:
    try:
        return bool(find_gazebo())
    except SimulatorError as error:
        print(error)
        return False


def _papers_robots(scene: str, folder: Path) -> Path:
    """With every key spelled out, for the audit."""
    keys = {"world": scene, "robot": {"lidar_rings": 16}, "noise": {"range": 0.01}}
    path = floor_variants.save(keys, folder / "mission.yaml")
    mission = load(path)
    for name, source in mission.files_to_copy.items():
        shutil.copy(source, folder / name)
    path.write_text(mission.to_yaml(folder))
    return path


def _missions(kind: str) -> list[Path]:
    return [sources.mission(kind, name) for name in sorted(sources.TEAMS[kind])]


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
