"""How fast IR-SIM merely steps a rehearsal's robots and LiDARs among the same walls. It needs `.[examples]`.

    python -m benchmarks.ir_sim_speed MISSION RUN

The robots retrace the run's first minute. Loading IR-SIM and building its world are not timed.
"""

import csv
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
import shapely
import yaml

from multicap_bt._mission import load
from multicap_bt.sim._scenario import Scenario
from multicap_bt.trees._briefing import TICK

_STEPS = 600


def measure(mission: Path, run: Path) -> dict[str, float]:
    import irsim

    scenario = load(mission).scenario
    with (run / "trajectory.csv").open() as file:
        places = [(float(row["x"]), float(row["y"])) for row in csv.DictReader(file)]
    tracks = np.reshape(places, (-1, len(scenario.briefing.team), 2))[: _STEPS + 1]
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "world.yaml")).write_text(yaml.safe_dump(_world(scenario)))
        env = irsim.make(str(path), display=False, disable_all_plot=True, log_level="ERROR")
    wall, cpu = time.perf_counter(), time.thread_time()
    for velocities in np.diff(tracks, axis=0) / TICK:
        env.step([velocity[:, None] for velocity in velocities], list(range(len(velocities))))
    wall, cpu = time.perf_counter() - wall, time.thread_time() - cpu
    if not np.allclose([robot.state[:2, 0] for robot in env.robot_list], tracks[-1], atol=0.05):
        raise RuntimeError("IR-SIM's robots did not retrace the run")
    if not all(np.ptp(robot.get_lidar_scan()["ranges"]) for robot in env.robot_list):
        raise RuntimeError("IR-SIM's LiDARs saw no walls")
    simulated = (len(tracks) - 1) * TICK
    return {"ir_sim_by_cpu": round(simulated / cpu, 3), "ir_sim_by_wall": round(simulated / wall, 3)}


def _world(scenario: Scenario) -> dict[str, Any]:
    """Walls are merged into as few outlines as can be, which spares IR-SIM an object for each cell."""
    free, size = scenario.world.free, scenario.world.resolution
    rows, cols = np.nonzero(free)
    floor = shapely.union_all(shapely.box(cols * size, rows * size, (cols + 1) * size, (rows + 1) * size))
    outlines = [shapely.get_coordinates(line) for line in shapely.get_parts(floor.simplify(0).boundary)]
    robots = [
        {
            "kinematics": {"name": "omni"},
            "shape": {"name": "circle", "radius": member.body.radius},
            "state": [*member.start[:2], 0],
            "goal": None,
            "vel_min": [-2 * member.body.max_speed] * 2,
            "vel_max": [2 * member.body.max_speed] * 2,
            "sensors": [
                {
                    "name": "lidar2d",
                    "number": 360,
                    "angle_range": 6.2657,
                    "range_max": member.body.lidar_range,
                }
            ],
        }
        for member in scenario.briefing.team
    ]
    return {
        "world": {"width": free.shape[1] * size, "height": len(free) * size, "step_time": TICK},
        "robot": robots,
        "obstacle": [
            {"shape": {"name": "linestring", "vertices": line.tolist()}, "state": [0, 0, 0]}
            for line in outlines
        ],
    }


if __name__ == "__main__":
    print(measure(*map(Path, sys.argv[1:3])))
