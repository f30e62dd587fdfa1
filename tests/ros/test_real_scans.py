"""Public recordings of real LiDARs, sent over DDS to the drivers. Each test leaves its map as a PNG."""

import gzip
import math
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

from multicap_bt.hardware import Pose
from multicap_bt.planners._layout import Frame, Layout
from multicap_bt.planners._mapping._occupancy import is_free, is_occupied
from multicap_bt.trees._mapping._onlooker import Onlooker
from tests.ros.bus import VELODYNE, cloud, laser_scan, odometry
from tests.ros.processes import SHARED
from tests.worlds import CLEANER

pytestmark = pytest.mark.shared

PIXEL = 0.05
PCD_POINT = np.dtype(
    {
        "names": ["x", "y", "z", "channel"],
        "formats": ["<f4"] * 3 + ["<u2"],
        "offsets": [0, 4, 8, 14],
        "itemsize": 32,
    }
)


def onlooker(metres):
    return Onlooker(
        Layout(Frame(), 1.0, metres, metres, round(1 / PIXEL)), replace(CLEANER, lidar_range=12.0)
    )


def at(pixels, x, y):
    return pixels[(y // PIXEL).astype(int), (x // PIXEL).astype(int)]


def draw(pixels, path):
    greys = np.where(is_occupied(pixels), 0, np.where(is_free(pixels), 255, 190))
    Image.fromarray(greys[::-1].astype(np.uint8)).save(path)


def test_the_intel_lab_is_mapped_and_the_robots_track_is_free(sim, tmp_path):
    with gzip.open(SHARED / "data/scans/intel-corrected.log.gz", "rt") as log:
        rows = np.array([line.split()[2:185] for line in log if line.startswith("FLASER")], float)
    sensors, robot = sim.sensors(), onlooker(40)
    for number, (*ranges, x, y, yaw) in enumerate(rows.tolist()):
        sim.set_time(101.0 + number)
        sim.send("odom", odometry(sim.header("map"), x + 16, y + 28, yaw))
        sim.send("scan", laser_scan(sim.header(), ranges, -math.pi / 2, math.pi / 180, 0.02, 81.0))
        robot.see([sensors.localiser.read()], sensors.lidar.read())
    draw(robot.pixels, tmp_path / "intel.png")

    assert len(rows) == 910
    assert is_free(at(robot.pixels, rows[:, 180] + 16, rows[:, 181] + 28)).all()
    assert 400 < is_free(robot.pixels).sum() * PIXEL**2 < 28**2  # the building is about that square


@pytest.mark.parametrize("is_repacked", [False, True], ids=["as recorded", "as a Velodyne driver packs it"])
def test_a_real_vlp16_sweep_has_obstacles_only_within_the_height_band(bus, tmp_path, is_repacked):
    data = (SHARED / "data/scans/vlp16.pcd").read_bytes().split(b"DATA binary\n")[1]
    recorded = points = np.frombuffer(data, PCD_POINT, 14_831)
    if is_repacked:
        points = np.zeros((16, 1600), VELODYNE)
        points["x"] = points["y"] = points["z"] = np.nan
        for ring, row in enumerate(points):
            own = recorded[recorded["channel"] == ring]
            for axis in "xyz":
                row[axis][: len(own)] = own[axis]
    height = -float(recorded["z"].min())  # its lowest returns are taken for the floor
    x, y, z = recorded["x"], recorded["y"], recorded["z"] + height
    # It stands on a cluttered desk, which the blind radius leaves out.
    lidar = bus.sensors(cloud="points", lidar_mount=(0, 0, height, 0, 0, 0), lidar_blind=1.3).lidar
    bus.send("points", cloud(bus.header("velodyne"), points))
    scan, robot = lidar.read(), onlooker(25)
    for later in (0.0, 0.1, 0.2):
        robot.see([Pose(scan.stamp + later, 12.5, 12.5, 0.0)], replace(scan, stamp=scan.stamp + later))
    pixels = robot.pixels
    draw(pixels, tmp_path / "vlp16.png")

    hit = np.isfinite(scan.ranges)
    ends = scan.ranges[hit] * np.exp(1j * scan.bearings[hit])
    in_band, on_floor = (z >= 0.1) & (z <= 1.0), z < 0.1
    assert hit.sum() > 150
    assert np.abs(ends[:, None] - (x + 1j * y)[in_band]).min(axis=1).max() < 1e-4
    assert not is_free(pixels[:, : int((12.5 - 5.5) / PIXEL)]).any()  # beyond the wall of the room
    assert on_floor.any()
    assert not is_occupied(at(pixels, x[on_floor] + 12.5, y[on_floor] + 12.5)).any()
