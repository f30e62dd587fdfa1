import math
import time
from dataclasses import replace

import numpy as np
import pytest
from sensor_msgs.msg import LaserScan

from tests.ros.bus import VELODYNE, cloud, header, laser_scan, odometry
from tests.ros.processes import until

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
    assert scan.ranges == pytest.approx(ranges)


@pytest.mark.parametrize("meaning", ["no_return", "invalid"])
def test_each_odd_range_gets_its_meaning(bus, meaning):
    lidar = bus.sensors(lidar_zero=meaning, lidar_nan=meaning).lidar
    either = math.inf if meaning == "no_return" else math.nan
    sent = [math.inf, -math.inf, math.nan, 0.0, 0.05, -1.0, 12.0, 65.5, 0.25]
    meant = [math.inf, 0.1, either, either, math.nan, math.nan, math.inf, math.inf, 0.25]
    bus.send("scan", laser_scan(bus.header(), sent + [2.0] * 351))
    assert lidar.read().ranges[:9] == pytest.approx(meant, nan_ok=True)


@pytest.mark.parametrize("nothing", [math.nan, 0.0, 13.0])
def test_beams_with_no_return_are_open_in_a_hall_but_not_in_a_sector_that_the_driver_crops(bus, nothing):
    in_hall, cropped = bus.sensors(scan="hall").lidar, bus.sensors(scan="cropped").lidar
    angles = np.radians(np.arange(-180, 180))
    to_wall = BACK / np.minimum(np.cos(angles), -1e-9)
    bus.send("hall", laser_scan(bus.header(), np.where(to_wall < 12, to_wall, nothing)))
    assert np.isposinf(in_hall.read().ranges[to_wall >= 12]).all()

    room, is_behind = to_walls((0, 0), in_robot_frame(angles, [0] * 6)), np.abs(angles) > 2.3
    bus.send("cropped", laser_scan(bus.header(), np.where(is_behind, nothing, room)))
    assert (np.isnan(cropped.read().ranges) == is_behind).all()
    for ranges in (room, np.where(is_behind, nothing, room)):  # so it was a doorway
        bus.send("cropped", laser_scan(bus.header(), ranges))
        scan = cropped.read()
    assert np.isposinf(scan.ranges[is_behind]).all()


@pytest.mark.parametrize("nothing", [math.inf, math.nan, 0.0])
def test_a_lidar_that_has_seen_nothing_yet_is_taken_to_be_covered_unless_the_mission_says_so(bus, nothing):
    lidar, outdoors = bus.sensors().lidar, bus.sensors(lidar_open_start=True).lidar
    until(lambda: bus.publisher("scan", LaserScan).get_subscription_count() == 2, "both drivers")
    covered = [nothing] * 95 + [0.3] * 5
    bus.send("scan", laser_scan(bus.header(), covered))
    assert lidar.read() is None
    assert "covered" in lidar.problem
    assert np.isposinf(outdoors.read().ranges).sum() == 95
    for ranges in ([2.0] * 100, covered):
        bus.send("scan", laser_scan(bus.header(), ranges))
        scan = lidar.read()
    assert np.isposinf(scan.ranges).sum() == 95


def test_the_robots_own_body_is_masked_by_its_distance_from_the_centre(bus):
    lidar = bus.sensors(lidar_mount=(0.3, 0, 0, 0, 0, 0), lidar_blind=0.35).lidar
    bus.send("scan", laser_scan(bus.header("laser"), [0.5, 0.5, 0.2, math.inf]))
    assert lidar.read().ranges == pytest.approx([math.nan, 0.5, 0.2, math.inf], nan_ok=True)


@pytest.mark.parametrize(
    ("wiring", "stamp", "said", "first", "seconds"),
    [
        ({}, 99.78, 0.2, 99.78, 0.2),
        ({}, 99.98, 0.2, 99.78, 0.2),
        ({}, 99.6, 0.33, 99.6, 0.33),
        ({}, 99.98, 0.0, 99.98, 0.0),
        ({}, 99.98, math.nan, 99.98, 0.0),
        ({}, 99.98, 200.0, 99.98, 0.0),
        ({"lidar_stamp": "end"}, 99.7, 0.1, 99.6, 0.1),
        ({"lidar_stamp": "start"}, 99.98, 0.1, 99.98, 0.1),
        ({"lidar_sweep": 0.2}, 99.98, 0.0, 99.78, 0.2),
    ],
    ids=["start", "end", "3 Hz", "instant", "NaN", "in ms", "told end", "told start", "told its time"],
)
def test_a_sweep_is_dated_by_its_first_beam(sim, wiring, stamp, said, first, seconds):
    lidar = sim.sensors(**wiring).lidar
    sim.send("scan", laser_scan(header(stamp, "base_link"), [1.0] * 101, sweep=said))
    scan = lidar.read()
    assert (scan.stamp, scan.sweep_time) == pytest.approx((first, seconds), abs=1e-4)


def test_a_sweep_that_was_stamped_at_its_end_is_known_for_one_however_late_it_is_read(bus):
    lidar, message = bus.sensors().lidar, laser_scan(bus.header(), [1.0] * 101, sweep=0.9)
    bus.send("scan", message)
    time.sleep(0.9)
    assert lidar.read().stamp == pytest.approx(bus.clock.time_of(message.header.stamp) - 0.9, abs=0.1)


@pytest.mark.parametrize(("wiring", "sweep"), [({}, -0.1), ({"lidar_order": "reversed"}, 0.1)])
def test_beams_that_are_said_to_be_listed_last_first_are_turned_round(sim, wiring, sweep):
    lidar = sim.sensors(**wiring).lidar
    sim.send("scan", laser_scan(header(99.9, "base_link"), [1.0, 2.0, 3.0], 0.0, 0.5, sweep=sweep))
    scan = lidar.read()
    assert [*scan.ranges, *scan.bearings, scan.sweep_time] == pytest.approx([3, 2, 1, 1, 0.5, 0, 0.1])


@pytest.mark.parametrize("is_clockwise", [False, True], ids=["Hokuyo", "RPLIDAR, LD06 and LDS-01"])
def test_the_order_in_which_beams_were_taken_is_learned_in_the_first_turn(sim, is_clockwise):
    sensors, noise = sim.sensors(), np.random.default_rng(0)
    angles, shares = np.radians(np.arange(-180, 180)), np.linspace(0, 1, 360)

    def yaw(time):
        return np.clip(time - 100.6, 0, None)

    for step in range(1, 41):
        sim.set_time(now := 100 + step / 20)
        sim.send("odom", odometry(header(now, "map"), 0, 0, yaw(now)))
        sensors.localiser.read()
        if step % 4 == 0:
            true = angles + yaw(now - 0.2 + 0.2 * (shares[::-1] if is_clockwise else shares))
            ranges = to_walls((0, 0), np.array([np.cos(true), np.sin(true)])) + noise.normal(0, 0.01, 360)
            sim.send("scan", laser_scan(header(now - 0.2, "base_link"), ranges, sweep=0.2))
            scan = sensors.lidar.read()
    unskewed = replace(scan, bearings=scan.bearings + yaw(scan.stamp + scan.sweep_time * shares))
    assert off_the_walls(unskewed).max() < 0.05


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


@pytest.mark.parametrize(("height", "meant"), [(0.4, 0.3 / math.tan(math.radians(15))), (0.1, 0)])
def test_a_cloud_says_within_what_range_its_lowest_ring_may_pass_over_an_obstacle(bus, height, meant):
    lidar = bus.sensors(cloud="points", lidar_mount=(0, 0, height, 0, 0, 0)).lidar
    bus.send("points", cloud(bus.header("velodyne"), vlp16(height)))
    scan = lidar.read()
    assert scan.clears_from == pytest.approx(meant, abs=0.01)
    assert scan.ring_gap == pytest.approx(math.radians(2), rel=0.01)


@pytest.mark.parametrize(
    ("field", "stamp", "count", "way"),
    [
        (("time", "<f4"), 100.0, lambda t: t - 0.1, -1),
        (("t", "<u4"), 99.9, lambda t: t * 1e9, -1),
        (("timestamp", "<f8"), 99.9, lambda t: t + 99.9, 1),
        (("timestamp", "<f8"), 99.9, lambda t: (t + 99.9) * 1e9, 0),
    ],
    ids=["Velodyne", "Ouster", "Hesai", "Livox"],
)
def test_a_cloud_is_dated_and_ordered_by_the_times_of_its_points(sim, field, stamp, count, way):
    sweep, points = vlp16(0.4), np.zeros((16, 1800), [("x", "<f4"), ("y", "<f4"), ("z", "<f4"), field])
    points["x"], points["y"], points["z"] = sweep["x"], sweep["y"], sweep["z"]
    azimuths = np.radians(np.arange(0, 360, 0.2))
    shares = way * (azimuths - 1) / math.tau % 1 if way else np.random.default_rng(0).random(1800)
    points[field[0]] = count(0.1 * shares)
    lidar = sim.sensors(cloud="points", lidar_mount=(0, 0, 0.4, 0, 0, 0)).lidar
    sim.send("points", cloud(header(stamp, "lidar"), points))
    scan = lidar.read()
    assert (scan.stamp, scan.sweep_time) == pytest.approx((99.9, 0.1) if way else (99.95, 0), abs=0.002)
    assert not way or np.unwrap(scan.bearings) == pytest.approx(1 + way * np.radians(range(360)), abs=0.05)
    assert off_the_walls(scan).max() < 1e-4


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
