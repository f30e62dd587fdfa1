import math

import numpy as np
import pytest

from tests.ros.bus import VELODYNE, cloud, laser_scan

# The robot stands at the origin of a room that has no symmetry to hide a mirrored or turned scan.
LEFT, RIGHT, BACK, FRONT = 2.0, -3.5, -1.5, 5.0
TURNED, UPSIDE_DOWN = (0, 0, 0.2, 0, 0, math.pi / 2), (0, 0, 0.2, math.pi, 0, 0)


def to_walls(origin, directions):
    with np.errstate(divide="ignore"):
        across = (np.where(directions[0] >= 0, FRONT, BACK) - origin[0]) / (directions[0] + 0.0)
        along = (np.where(directions[1] >= 0, LEFT, RIGHT) - origin[1]) / (directions[1] + 0.0)
    return np.minimum(across, along)


def off_the_walls(scan):
    x, y = np.array(scan.origin)[:, None] + scan.ranges * [np.cos(scan.bearings), np.sin(scan.bearings)]
    return np.abs([x - FRONT, x - BACK, y - LEFT, y - RIGHT]).min(axis=0)


def in_robot_frame(angles, mount):
    """Written out for a mount that is level or upside down, so that it shares nothing with the driver."""
    bearings = mount[5] + (-angles if mount[3] else angles)
    return np.array([np.cos(bearings), np.sin(bearings)])


def vlp16(height):
    """Sixteen rings over a floor, organised, with gaps."""
    elevations, azimuths = np.meshgrid(
        np.radians(np.arange(-15, 16, 2)), np.radians(np.arange(0, 360, 0.2)), indexing="ij"
    )
    reach = to_walls((0, 0), np.array([np.cos(azimuths), np.sin(azimuths)]))
    reach = np.where(elevations < 0, np.minimum(reach, height / np.tan(-elevations)), reach)
    points = np.zeros(reach.shape, VELODYNE)
    points["x"], points["y"] = reach * np.cos(azimuths), reach * np.sin(azimuths)
    points["z"] = reach * np.tan(elevations)
    for axis in "xyz":
        points[axis][:, ::7] = np.nan
    return points


@pytest.mark.parametrize(
    ("mount", "first", "step"),
    [
        ((0, 0, 0.2, 0, 0, 0), -math.pi, 0.02),
        (TURNED, -math.pi, 0.02),
        ((0.4, -0.25, 0.2, 0, 0, 0), -math.pi, 0.02),
        (UPSIDE_DOWN, -math.pi, 0.02),
        ((0.4, -0.25, 0.2, math.pi, 0, math.pi / 2), -2.0, 0.0125),
        ((0, 0, 0.2, 0, 0, 0), math.pi, -0.02),
        ((0, 0, 0.2, 0, 0, 0), 0.0, 0.02),
    ],
    ids=["plain", "turned", "off centre", "upside down", "all three", "clockwise", "from 0 to 2 pi"],
)
def test_a_scan_lies_on_the_walls_however_the_lidar_is_mounted_and_counts(bus, mount, first, step):
    lidar = bus.sensors(lidar_mount=mount).lidar
    ranges = to_walls(mount, in_robot_frame(first + step * np.arange(314), mount))
    bus.send("scan", laser_scan(bus.header("laser"), ranges, first, step))
    scan = lidar.read()
    assert off_the_walls(scan).max() < 1e-4
    assert (np.diff(np.unwrap(scan.bearings)) > 0).all()


def test_each_odd_range_gets_its_meaning(bus):
    lidar = bus.sensors().lidar
    sent = [math.inf, -math.inf, math.nan, 0.05, 12.5, -1.0, 0.0, 0.25, 12.0]
    meant = [math.inf, 0.1, math.nan, math.nan, math.nan, math.nan, math.nan, 0.25, 12.0]
    bus.send("scan", laser_scan(bus.header(), sent))
    assert lidar.read().ranges == pytest.approx(meant, nan_ok=True)


@pytest.mark.parametrize(("returns", "meant"), [(50, math.inf), (1, math.nan)])
def test_zeros_are_open_space_if_the_mission_says_so_unless_the_lidar_is_covered(bus, returns, meant):
    lidar = bus.sensors(lidar_zero="no_return").lidar
    bus.send("scan", laser_scan(bus.header(), [2.0] * returns + [0.0] * (100 - returns)))
    assert lidar.read().ranges[returns:] == pytest.approx(meant, nan_ok=True)


def test_the_robots_own_body_is_masked_by_its_distance_from_the_centre(bus):
    lidar = bus.sensors(lidar_mount=(0.3, 0, 0, 0, 0, 0), lidar_blind=0.35).lidar
    bus.send("scan", laser_scan(bus.header("laser"), [0.5, 0.5, 0.2, math.inf]))
    assert lidar.read().ranges == pytest.approx([math.nan, 0.5, 0.2, math.inf], nan_ok=True)


def test_a_scan_keeps_its_age_and_is_dated_by_the_middle_of_its_sweep(bus):
    lidar, message = bus.sensors().lidar, laser_scan(bus.header(age=5.0), [1.0] * 101)
    message.time_increment = 0.002
    sent = message.header.stamp.sec + message.header.stamp.nanosec / 1e9
    bus.send("scan", message)
    assert lidar.read().stamp == pytest.approx(sent + 0.1, abs=0.05)


@pytest.mark.parametrize(
    ("wiring", "change", "mend"),
    [
        ({}, {}, "Set ros.lidar_mount"),
        ({"lidar_mount": (0, 0, 0, 0, 0.5, 0)}, {}, "not level"),
        ({"lidar_mount": TURNED}, {"range_max": 0.0}, "Mend the driver's settings"),
        ({"lidar_mount": TURNED}, {"angle_increment": math.nan}, "Mend the driver's settings"),
        ({"lidar_mount": TURNED}, {"ranges": []}, "0 beams"),
        ({"lidar_mount": TURNED}, {"ranges": [1.0] * 20_001}, "20,001 beams"),
    ],
)
def test_a_scan_that_cannot_be_placed_is_refused_with_its_mend(bus, wiring, change, mend):
    lidar, message = bus.sensors(**wiring).lidar, laser_scan(bus.header("laser"), [1.0] * 10)
    for key, value in change.items():
        setattr(message, key, value)
    bus.send("scan", message)
    assert lidar.read() is None
    assert mend in lidar.problem


@pytest.mark.parametrize("is_upside_down", [False, True])
@pytest.mark.parametrize("layout", [VELODYNE, [("i", ">u2"), ("z", ">f8"), ("x", ">f8"), ("y", ">f8")]])
def test_the_floor_of_a_cloud_is_not_a_wall(bus, layout, is_upside_down):
    sweep, points = vlp16(height=0.4), np.zeros((16, 1800), layout)
    assert (np.abs(sweep["z"] + 0.4) < 1e-3).mean() > 0.15
    sign = -1 if is_upside_down else 1
    points["x"], points["y"], points["z"] = sweep["x"], sign * sweep["y"], sign * sweep["z"]
    lidar = bus.sensors(cloud="points", lidar_mount=(0, 0, 0.4, math.pi * is_upside_down, 0, 0)).lidar
    bus.send("points", cloud(bus.header("velodyne"), points))
    assert off_the_walls(lidar.read()).max() < 1e-4


@pytest.mark.parametrize(
    ("seen", "meant"),
    [
        ([(3, 0, 0)], math.inf),
        ([(40, 0, 2)], math.inf),
        ([(4, 0, 2)], math.nan),
        ([(0, 0, 0)], math.nan),
        ([(1, 0, 0), (1, 0, 1.8), (2, 0, 0.5), (3, 0, 0.5)], 2),
    ],
    ids=["floor", "a far wall", "only over the band", "no return", "the nearest in the band"],
)
def test_a_sector_of_a_cloud_is_open_only_if_a_beam_went_through_the_band(bus, seen, meant):
    points = np.array(seen, [("x", "<f4"), ("y", "<f4"), ("z", "<f4")])
    lidar = bus.sensors(beams=4, cloud="points").lidar
    bus.send("points", cloud(bus.header(), points))
    assert lidar.read().ranges == pytest.approx([math.nan, math.nan, meant, math.nan], nan_ok=True)


@pytest.mark.parametrize(
    ("change", "mend"),
    [({"width": 11}, "shorter"), ({"fields": []}, "x, y and z"), ({"height": 10**6}, "over the limit")],
)
def test_a_damaged_cloud_is_refused_with_its_mend(bus, change, mend):
    lidar, message = bus.sensors(cloud="points").lidar, cloud(bus.header(), np.ones(10, VELODYNE))
    for key, value in change.items():
        setattr(message, key, value)
    bus.send("points", message)
    assert lidar.read() is None
    assert mend in lidar.problem
