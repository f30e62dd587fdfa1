"""The CPU that a whole rehearsal in Gazebo takes, against Gazebo stepping the same robots alone.

python -m benchmarks.gazebo_cost
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.bench.jobs import rehearse
from benchmarks.bench.tables import table
from benchmarks.floor_variants import save
from multicap_bt._mission import load
from multicap_bt.sim._gazebo._build import builds_of
from multicap_bt.sim._gazebo._process import environment, find_gazebo
from multicap_bt.sim._gazebo._world import STEPS, world_sdf

_STAY = 100  # ticks at each place

# What a scan costs depends on what is in view, so the robots are put down along the run's paths, and creep on
# from there. A sensor works only while something listens to it. No Python runs between the steps.
_ALONE = """
import json, os, sys
from math import cos, sin
from gz import math, msgs, sim, transport
from gz.msgs import boolean_pb2, pose_pb2, twist_pb2
world, steps, robots, places = json.loads(sys.argv[1])
node, options, scans = transport.Node(), transport.SubscribeOptions(), []
for _, topic in robots:
    node.subscribe_raw(topic + "/scan", lambda *_: scans.append(1), "gz.msgs.LaserScan", options)
    node.subscribe_raw(topic + "/imu", lambda *_: None, "gz.msgs.IMU", options)
    node.subscribe_raw(topic + "/contact", lambda *_: None, "gz.msgs.Contacts", options)
drives = [node.advertise(topic + "/cmd_vel", twist_pb2.Twist) for _, topic in robots]
fixture = sim.TestFixture(world)
fixture.finalize()
fixture.server().run(True, 1, False)
for drive in drives:
    drive.publish(twist_pb2.Twist(linear={"x": 0.02}))
for poses in places:
    for (model, _), (x, y, yaw) in zip(robots, poses):
        turn = {"z": sin(yaw / 2), "w": cos(yaw / 2)}
        pose = pose_pb2.Pose(name=model, position={"x": x, "y": y}, orientation=turn)
        assert node.request("/world/multicap/set_pose", pose, pose_pb2.Pose, boolean_pb2.Boolean, 60000)[0]
    fixture.server().run(True, steps, False)
print(len(scans), flush=True)
os._exit(0)
"""


def alone(mission: Path, run: Path) -> float:
    """The CPU seconds for as many ticks as the run had."""
    scenario, world = load(mission).scenario, mission.with_name("world.sdf")
    builds = builds_of(scenario.briefing.team)
    poses = np.loadtxt(run / "trajectory.csv", delimiter=",", skiprows=1, usecols=(2, 3, 4))
    poses = poses.reshape(-1, len(builds), 3)
    places = poses[_STAY // 2 :: _STAY].tolist()
    world.write_text(world_sdf(scenario, builds))
    task = json.dumps([str(world), _STAY * STEPS, [(b.model, b.topic) for b in builds], places])
    before = os.times()
    done = subprocess.run(
        [find_gazebo().python, "-c", _ALONE, task],
        env=environment(mission.parent),
        capture_output=True,
        text=True,
        check=True,
    )
    if int(done.stdout) < 0.98 * _STAY * len(places) * len(builds):
        sys.exit(f"Gazebo alone rendered only {done.stdout.strip()} scans")
    return (sum(os.times()[2:4]) - sum(before[2:4])) * len(poses) / (_STAY * len(places))


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder, keys = Path(name), {"world": "office", "robots": [{}, {}, {}]}
        warm = save(keys | {"limits": {"mission": 15}}, folder / "warm.yaml")
        rehearse(warm, "balanced", folder / "warm", "--gazebo")
        mission = save(keys, folder / "mission.yaml")
        whole = rehearse(mission, "balanced", folder / "run", "--gazebo")
        bare = alone(mission, folder / "run")
    figures = [f"{value:.0f}" for value in (whole["duration_s"], whole["cpu_s"], bare)]
    head = [
        "Three cars, one ring",
        "Simulated s",
        "CPU s, whole run",
        "CPU s, Gazebo stepping alone",
        "Ratio",
    ]
    print(table(head, [["office", *figures, f"{whole['cpu_s'] / bare:.2f}"]]))


if __name__ == "__main__":
    main()
