"""Recorded runs for the tests of the recorder, of explain and of the viewer."""

from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from PIL import Image

from multicap_bt._mission import load
from multicap_bt._recording._recorder import Recorder
from multicap_bt.sim._rehearsal import Rehearsal
from multicap_bt.sim._stations import Host
from multicap_bt.trees._briefing import COORDINATOR

ROOMS = """\
type octile
height 7
width 10
map
....@.....
....@.....
..........
.@@.@.....
....@@.@@.
....@.....
..........
"""
TEAM = """\
version: 1
world: rooms.map
area: {cell_size: 3.0}
robot: {motion: grid, radius: 0.5, tool_width: 3.0, max_speed: 2.0, lidar_range: 9.0}
robots:
  - {name: r1, start: [1.5, 1.5, 0.0]}
  - {name: r2, start: [28.5, 19.5, 3.14]}
"""
ONE_ROOM = """\
world: flat.yaml
area: {zone: [[0.1, -1], [4, -1], [4, 2], [0.1, 2]]}
robot: {battery_range: 500}
robots:
  - {name: r1, start: [-1.0, 0.5, 0.0]}
  - {name: r2, start: [-1.6, 0.5, 0.0]}
"""
FAULTS = """\
faults:
  - {at: 5, for: 4, kind: lidar_loss, robot: r1}
  - {at: 6, for: 4, kind: imu_loss, robot: r2}
  - {at: 13, for: 3, kind: drive_stuck, robot: r1}
  - {at: 20, for: 2, kind: emergency_stop}
  - {at: 25, for: 7, kind: radio_loss, robot: r1}
  - {at: 26, for: 3, kind: robot_restart, robot: r2}
  - {at: 36, for: 2, kind: coordinator_restart}
  - {at: 48, kind: battery_low, robot: r2}
"""


def write_mission(folder, more=""):
    (folder / "rooms.map").write_text(ROOMS)
    (folder / "rooms.yaml").write_text(TEAM + more)
    return folder / "rooms.yaml"


def write_flat(folder):
    """A ROS map of two rooms, x -3 to 0 and 0.1 to 4, y -1 to 2, with a door between and a table."""
    grey = np.full((100, 180), 205, np.uint8)
    grey[18:82, 18:162] = 0
    grey[20:80, 20:160] = 254
    grey[20:80, 80:82], grey[40:58, 80:82] = 0, 254
    grey[45:55, 120:130] = 0
    Image.fromarray(grey[::-1]).save(folder / "flat.png")
    (folder / "flat.yaml").write_text(
        "image: flat.png\nresolution: 0.05\norigin: [-4, -2, 0]\n"
        "negate: 0\noccupied_thresh: 0.65\nfree_thresh: 0.196\n"
    )
    return folder / "flat.yaml"


def cut_off(source, target, share):
    data = Path(source).read_bytes()
    target.write_bytes(data[: int(len(data) * share)])
    return target


@dataclass
class Shifted:
    clock: object
    by: float

    def now(self):
        return self.clock.now() + self.by


class Nodes(Host):
    """Each station has a recorder and a file of its own, as in the field.

    The coordinator's clock is off, unless they all know that they share a simulated one.
    """

    def __init__(self, folder, stack, simulated):
        super().__init__(self._robot, self._coordinator)
        self.folder, self.recorders, self._stack, self._simulated = folder, {}, stack, simulated

    def _robot(self, briefing, name, *rest):
        return self._recorder(name, briefing).robot(briefing, name, *rest)

    def _coordinator(self, briefing, radio, clock, *rest):
        clock = clock if self._simulated else Shifted(clock, 5000)
        return self._recorder(COORDINATOR, briefing).coordinator(briefing, radio, clock, *rest)

    def _recorder(self, station, briefing):
        if station in self.recorders:
            self.recorders[station].close()
        recorder = Recorder.in_folder(
            self.folder / station, station, briefing, "rooms", "full", self._simulated
        )
        self.recorders[station] = self._stack.enter_context(recorder)
        return recorder


@contextmanager
def field_day(folder, more="", simulated=False):
    """Gives the rehearsal, to be stepped, and its nodes. Each records into a folder named after it."""
    with ExitStack() as stack:
        nodes = Nodes(folder, stack, simulated)
        scenario = load(str(write_mission(folder, more))).scenario
        yield stack.enter_context(closing(Rehearsal(scenario, host=nodes))), nodes
