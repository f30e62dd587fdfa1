"""Missions in a folder, and the real commands run on them as processes."""

import csv
import json
import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import numpy as np

SHARED = Path(os.environ.get("MULTICAP_SHARED", Path(__file__).parents[3] / "shared")).absolute()
ISOLATED = Path(__file__).with_name("isolated")
SIM_TIME = ("--ros-args", "-p", "use_sim_time:=true")
PATIENCE = 240  # s; enough for a loaded machine to compile the planners

ROOMS = """
    ...@....
    ...@....
    ........
    ...@.@@.
    ...@....
"""
FLOOR = """
    ...@....
    ...@....
    ........
    ...@.@@.
    ...@....
    .@@@..@.
    ........
    ..@..@..
    ........
"""
THREE_CARS = """
area: {cell_size: 3.0}
robot: {motion: car, radius: 0.5, tool_width: 3.0, max_speed: 2.0, max_accel: 2.0,
        max_turn_rate: 2.0, min_turn_radius: 1.0, lidar_range: 12.0}
robots:
  - {name: r1, start: [1.5, 1.5, 0]}
  - {name: r2, start: [22.5, 13.5, 3.14]}
  - {name: r3, start: [22.5, 1.5, 3.14]}
"""


def until(is_done, what, seconds=60):
    deadline = time.monotonic() + seconds
    while not (result := is_done()):
        assert time.monotonic() < deadline, f"waited in vain for {what}"
        time.sleep(0.01)
    return result


class Site:
    """Leaving it kills whatever it started, and prints the logs for pytest to show on a failure."""

    def __init__(self, folder):
        self.folder, self.mission = folder, folder / "mission.yaml"
        self._started = []

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for process in self._started:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()
        for log in sorted(self.folder.rglob("*.log")):
            print(f"--- {log.relative_to(self.folder)}\n{log.read_text()[-3000:]}")

    def write(self, drawing, text):
        rows = drawing.split()
        head = f"type octile\nheight {len(rows)}\nwidth {len(rows[0])}\nmap\n"
        (self.folder / "site.map").write_text(head + "\n".join(rows) + "\n")
        self.mission.write_text(f"world: site.map\n{text}")

    def start(self, *arguments, prefix=()):
        log = self.folder / f"{len(self._started)}-{arguments[0]}.log"
        with log.open("wb") as output:
            process = subprocess.Popen(
                [*prefix, sys.executable, "-m", "multicap_bt", *map(str, arguments)],
                cwd=self.folder,
                env=os.environ | {"MULTICAP_TEST_SITE": str(self.folder)},
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                start_new_session=True,
                # A shell has its background jobs ignore Ctrl-C, and their children inherit that.
                preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
            )
        process.said = log.read_text
        self._started.append(process)
        return process

    def run(self, *arguments, **options):
        process = self.start(*arguments, **options)
        process.wait(PATIENCE)
        assert "Traceback" not in process.said()
        return process

    def summary(self, run="run"):
        return json.loads((self.folder / run / "summary.json").read_text())

    def track(self, robot, run="run"):
        """Rows of t, x and y."""
        with (self.folder / run / "trajectory.csv").open() as file:
            return np.array([(t, x, y) for t, name, x, y, _ in csv.reader(file) if name == robot], float)

    def audit(self, mission=None, run="run"):
        command = [sys.executable, SHARED / "tools/audit.py", mission or self.mission, self.folder / run]
        return json.loads(subprocess.run(command, stdout=subprocess.PIPE).stdout)

    def survivors(self):
        """Every living descendant of what it started, whichever session or parent it now has."""
        mark, found = f"MULTICAP_TEST_SITE={self.folder}\0".encode(), []
        for environment in Path("/proc").glob("[0-9]*/environ"):
            with suppress(OSError):
                if mark in environment.read_bytes():
                    found.append(int(environment.parent.name))
        return found

    @staticmethod
    def group_of(pid):
        with suppress(ProcessLookupError):
            return os.getpgid(pid)
