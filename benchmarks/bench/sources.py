"""The public maps that the benchmarks run on, and the missions made of them."""

import os
from dataclasses import dataclass
from pathlib import Path

from benchmarks.floor_variants import save

ROOT = Path(__file__).resolve().parents[2]
SHARED = Path(os.environ.get("MULTICAP_SHARED", ROOT.parent / "shared")).resolve()
MAPS = ROOT / "benchmarks/maps"


@dataclass(frozen=True)
class Source:
    repository: str  # on GitHub
    path: str


GRIDS = Source("Kei18/lacam3", "scripts/map")
FLOORS = {
    "depot": Source("ros-navigation/navigation2", "nav2_bringup/maps/depot.yaml"),
    "fetch-office": Source("fetchrobotics/fetch_ros", "fetch_maps/maps/3_1_16_localization.yaml"),
    "house": Source("aws-robotics/aws-robomaker-small-house-world", "maps/turtlebot3_waffle_pi/map.yaml"),
    "intel-lab": Source("utexas-bwi/bwi_common", "bwi_mapper/maps/intel.yaml"),
    "stata-basement": Source("f1tenth/f1tenth_simulator", "maps/stata_basement.yaml"),
    "willow": Source("turtlebot/turtlebot_apps", "turtlebot_navigation/maps/willow-2010-02-18-0.10.yaml"),
}

# By kind and name, the size of the team. 0 marks a mission that is more than a team on a map.
TEAMS = {
    "grid": dict.fromkeys(("maze-32-32-2", "maze-32-32-4", "random-32-32-10", "room-32-32-4"), 4),
    "car": dict.fromkeys(("maze-32-32-4", "random-32-32-10"), 4),
    "floor": dict.fromkeys(FLOORS, 4) | {"depot": 3, "depot-keep-out": 0, "house": 2},
    "large": {"Berlin_1_256": 64, "room-64-64-8": 8, "warehouse-10-20-10-2-1": 16},
    "faults": dict.fromkeys(("hardware", "last-one-standing", "radio", "restarts", "robot-dies"), 0),
    "peers": {
        "floor_large-k4": 0,
        "floor_medium-k8": 0,
        "floor_small-k4": 0,
        "maze_large-k8": 0,
        "maze_medium-k6": 0,
        "terrain_small-k8": 0,
    },
}
_MOTION = {"car": "car", "floor": "diff"}


def mission(kind: str, name: str) -> Path:
    """That of the stored results; else one with chosen starts on a map in MAPS; else an absent file."""
    stored = SHARED / "missions" / kind / f"{name}.yaml"
    world = MAPS / (Path(FLOORS[name].path).name if name in FLOORS else f"{name}.map")
    if stored.exists() or not (TEAMS[kind][name] and world.exists()):
        return stored
    (folder := MAPS / "missions" / kind).mkdir(parents=True, exist_ok=True)
    team = [{"name": f"r{number + 1}"} for number in range(TEAMS[kind][name])]
    keys = {"world": str(world), "robot": {"motion": _MOTION.get(kind, "grid")}, "robots": team}
    return save(keys, folder / stored.name)
