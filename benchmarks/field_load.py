"""A robot's tick time and radio traffic, with the real nodes in real time on separate network namespaces.

    make .venv-ros/.installed
    tests/ros/isolated .venv-ros/bin/python -m benchmarks.field_load [MISSION ...] [--seconds 90]

Each figure is that of the worst robot. A tick includes its drivers and a full recording.
On a busy machine, put `chrt --rr 1` before python, or a tick's time is mostly other programs'.
"""

import argparse
import json
import shutil
import statistics
import sys
import tempfile
import time
from contextlib import redirect_stdout
from io import StringIO
from pathlib import Path

import numpy as np

from multicap_bt._field._robot import figures_file
from multicap_bt._mission import load
from tests.ros.bus import Bus, cloud
from tests.ros.hosts import Hosts
from tests.ros.processes import PATIENCE, Site, until
from tests.ros.test_lidar import vlp16

TICK_GOAL_MS, RADIO_GOAL_KB_PER_S = 10, 20


def measure(source: str, seconds: float, folder: Path) -> dict[str, float]:
    mission = load(source)
    team = [member.name for member in mission.scenario.briefing.team]
    with Hosts(folder, team) as hosts, Site(folder) as site:
        for name, file in mission.files_to_copy.items():
            shutil.copyfile(file, folder / name)
        site.mission.write_text(mission.to_yaml(folder))
        world = site.start("world", site.mission, "--out", "run", "--wall-clock", prefix=hosts.on("hub"))
        until(lambda: "Serving" in world.said(), "the world", PATIENCE)
        base = site.start("coordinator", site.mission, "--out", "nodes", prefix=hosts.on("base"))
        robots = [
            site.start("robot", site.mission, "--name", n, "--out", "nodes", prefix=hosts.on(n)) for n in team
        ]
        until(lambda: "is running" in base.said(), "the start", PATIENCE)
        began, before = time.monotonic(), np.array([hosts.radio_bytes(name) for name in team])
        until(
            lambda: time.sleep(0.5) or base.poll() is not None or time.monotonic() - began > seconds, "", 1e9
        )
        lasted = time.monotonic() - began
        sent, received = (
            (np.array([hosts.radio_bytes(name) for name in team]) - before).max(axis=0) / lasted / 1000
        )
        for robot in robots:
            robot.terminate()
        for robot in robots:
            robot.wait(PATIENCE)
    figures = [json.loads(figures_file(folder / "nodes", name).read_text()) for name in team]
    worst = {key: max(each[key] for each in figures) for key in figures[0]}
    recorded = max(path.stat().st_size for path in (folder / "nodes").glob("*.mcap")) / lasted / 1000
    return worst | {"robots": len(team), "wire_sent": sent, "wire_received": received, "recorded": recorded}


def cloud_milliseconds() -> float:
    """What reading a whole VLP-16 sweep adds to a tick."""
    with Bus() as bus:
        lidar = bus.sensors(cloud="points", lidar_mount=(0, 0, 0.4, 0, 0, 0)).lidar
        message, times = cloud(bus.header("velodyne"), vlp16(height=0.4)), []
        for _ in range(100):
            bus.send("points", message)
            began = time.thread_time()
            assert lidar.read()
            times.append(time.thread_time() - began)
    return 1000 * statistics.median(times)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("missions", nargs="*", default=["office"], help="missions, maps or scenes")
    parser.add_argument("--seconds", type=float, default=90, help="of each mission, at most")
    arguments, missed = parser.parse_args(), False
    print(
        "| Mission | Robots | Tick median (ms) | p99 | Longest | p99, processor time "
        "| Messages out, in (kB/s) | On the wire out, in (kB/s) | Recording (kB/s) |\n" + "|---" * 9 + "|"
    )
    for source in arguments.missions:
        with tempfile.TemporaryDirectory() as folder, redirect_stdout(StringIO()):
            run = measure(source, arguments.seconds, Path(folder))
        missed |= run["tick_p99_ms"] >= TICK_GOAL_MS
        missed |= max(run["wire_sent"], run["wire_received"]) >= RADIO_GOAL_KB_PER_S
        print(
            f"| {Path(source).stem} | {run['robots']} | {run['tick_median_ms']:.1f} "
            f"| {run['tick_p99_ms']:.1f} | {run['tick_max_ms']:.0f} | {run['tick_cpu_p99_ms']:.1f} "
            f"| {run['sent_kB_per_s']:.1f}, {run['received_kB_per_s']:.1f} "
            f"| {run['wire_sent']:.1f}, {run['wire_received']:.1f} | {run['recorded']:.0f} |",
            flush=True,
        )
    print(f"\nA VLP-16 sweep of 28,800 points takes {cloud_milliseconds():.1f} ms to read.")
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
