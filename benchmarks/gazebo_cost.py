"""The CPU that a whole rehearsal in Gazebo takes, against Gazebo stepping the same robots alone.

python -m benchmarks.gazebo_cost
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.bench.jobs import rehearse
from benchmarks.bench.tables import table
from benchmarks.floor_variants import save
from multicap_bt._mission import load
from multicap_bt.sim._gazebo._build import builds_of
from multicap_bt.sim._gazebo._process import environment, find_gazebo
from multicap_bt.sim._gazebo._world import STEPS, world_sdf
from multicap_bt.trees._briefing import TICK

# Each robot drives in a circle. A LiDAR is rendered only while something listens to it.
_ALONE = """
import json, os, sys
from gz import math, msgs, sim, transport
from gz.msgs import laserscan_pb2, twist_pb2
world, steps, topics = json.loads(sys.argv[1])
node, options, scans = transport.Node(), transport.SubscribeOptions(), []
for topic in topics:
    node.subscribe_raw(topic + "/scan", lambda *_: scans.append(1), "gz.msgs.LaserScan", options)
drives = [node.advertise(topic + "/cmd_vel", twist_pb2.Twist) for topic in topics]
fixture = sim.TestFixture(world)
fixture.finalize()
fixture.server().run(True, 1, False)
for drive in drives:
    drive.publish(twist_pb2.Twist(linear={"x": 0.5}, angular={"z": 0.5}))
fixture.server().run(True, steps, False)
print(len(scans), flush=True)
os._exit(0)
"""


def alone(mission: Path, seconds: float) -> float:
    scenario, world = load(mission).scenario, mission.with_name("world.sdf")
    builds, ticks = builds_of(scenario.briefing.team), round(seconds / TICK)
    world.write_text(world_sdf(scenario, builds))
    command = [
        find_gazebo().python,
        "-c",
        _ALONE,
        json.dumps([str(world), ticks * STEPS, [b.topic for b in builds]]),
    ]
    before = os.times()
    done = subprocess.run(
        command, env=environment(mission.parent), capture_output=True, text=True, check=True
    )
    if int(done.stdout) < 0.98 * ticks * len(builds):
        sys.exit(f"Gazebo alone rendered only {done.stdout.strip()} scans")
    return sum(os.times()[2:4]) - sum(before[2:4])


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder, keys = Path(name), {"world": "office", "robots": [{}, {}, {}]}
        warm = save(keys | {"limits": {"mission": 15}}, folder / "warm.yaml")
        rehearse(warm, "balanced", folder / "warm", "--gazebo")
        mission = save(keys, folder / "mission.yaml")
        whole = rehearse(mission, "balanced", folder / "run", "--gazebo")
        bare = alone(mission, whole["duration_s"])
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
