"""Rehearsals in which each reading crosses DDS as a real driver would send it, and is read by ours."""

import math
from dataclasses import replace

import numpy as np
import pytest
from geometry_msgs.msg import PoseWithCovarianceStamped
from sensor_msgs.msg import BatteryState

from multicap_bt.hardware._ros._drivers import Drivers
from multicap_bt.hardware._ros._frames import compose, invert
from multicap_bt.hardware._ros._inbox import LiveTopics, latched, reliable
from multicap_bt.hardware._ros._topics import seconds_of
from multicap_bt.hardware._ros._wiring import Wiring
from multicap_bt.sim._judging._metrics import measure
from multicap_bt.sim._rehearsal import rehearse
from multicap_bt.sim._script import Fault
from multicap_bt.sim._site import IDEAL, SiteConditions
from multicap_bt.sim._stations import Host
from multicap_bt.trees._robot._runner import RobotRunner
from tests.ros.bus import VELODYNE, cloud, header, laser_scan, odometry, pose_fix
from tests.worlds import CLEANER, floor_scenario

EPOCH = 1000.0
START = (0.8, 0.8)
SPINNING = SiteConditions(scan_rate=5.0, rolling=True, range_noise=0.005)


def room(width=4.0, height=3.0, is_divided=True):
    free = np.zeros((round(height * 20), round(width * 20)), bool)
    free[2:-2, 2:-2] = True
    free[:35, 40:43] &= not is_divided
    return free


class Robot(Host):
    """Its methods are the drivers of a robot with no quirks."""

    is_simulated = False

    def __init__(self, bus, **wiring):
        super().__init__(self._start)
        self.bus, self._wiring = bus, Wiring("/r1", imu=None, start=(*START, 0.0), **wiring)
        self._sent = None

    def now(self):
        return self.true.clock.now()

    def time_of(self, stamp):
        return seconds_of(stamp) - EPOCH

    def stamped(self, time, frame="base_link"):
        return header(EPOCH + time, frame)

    def begin(self, rehearsal):
        self.arena, self.chassis = rehearsal.arena, rehearsal.arena.chassis["r1"]
        self.after_step(rehearsal)

    def after_step(self, rehearsal):
        self.send_pose(self.chassis.pose)
        if (scan := self.true.lidar.read()) is not self._sent:
            self._sent = scan
            self.send_scan(scan)

    def send_pose(self, pose):
        self.bus.send("odom", odometry(self.stamped(self.now(), "map"), *pose))

    def send_scan(self, scan):
        first, step = scan.bearings[0], scan.bearings[1] - scan.bearings[0]
        self.bus.send(
            "scan",
            laser_scan(
                self.stamped(scan.stamp), scan.ranges, first, step, 0.1, scan.range_max, scan.sweep_time
            ),
        )

    def run(self, free, site=IDEAL, body=CLEANER, faults=(), seconds=600):
        scenario = replace(floor_scenario(free, [START], body), site=site, faults=faults)
        record = rehearse(scenario, host=self, should_stop=lambda: self.now() > seconds)
        return record, measure(scenario, record).covered_fraction

    def assert_sweeps(self, free, **options):
        record, swept = self.run(free, **options)
        assert (record.outcome, record.contacts) == ("complete", ())
        assert swept > 0.96
        return record

    def _start(self, briefing, name, devices, *rest):
        body, self.true = briefing.member(name).body, devices
        ours = Drivers(LiveTopics(self.bus.ros), self, self._wiring, body.lidar_beams, body.lidar_range)
        fitted = {"lidar": ours.lidar, "localiser": ours.localiser, "battery": ours.battery}
        return RobotRunner(briefing, name, replace(devices, wheel_odometry=ours.wheels, **fitted), *rest)


def codes(record):
    return {each.code for each in record.incidents}


@pytest.mark.parametrize("covered", [(0, 10), (8, 18)], ids=["from the start", "on the move"])
@pytest.mark.parametrize("nothing", [math.inf, math.nan], ids=["sllidar", "ldlidar"])
def test_a_robot_stands_while_its_lidar_is_covered_and_then_finishes(bus, nothing, covered):
    class Covered(Robot):
        def send_scan(self, scan):
            is_hidden = (covered[0] <= self.now() < covered[1]) & (np.arange(len(scan.ranges)) % 50 > 0)
            super().send_scan(replace(scan, ranges=np.where(is_hidden, nothing, scan.ranges)))

    record = Covered(bus).assert_sweeps(room(), site=SPINNING)
    assert "lidar_failed" in codes(record)
    assert np.ptp(record.poses[10 * covered[0] + 15 : 10 * covered[1]], axis=0).max() < 1e-3


@pytest.mark.parametrize(
    "nothing", [math.nan, 0.0], ids=["ldlidar, LDS-02 and urg_node", "LDS-01, from a bay"]
)
def test_a_hall_whose_walls_are_out_of_range_is_swept(bus, nothing):
    class Terse(Robot):
        def send_scan(self, scan):
            super().send_scan(replace(scan, ranges=np.where(np.isinf(scan.ranges), nothing, scan.ranges)))

    hall, body = room(6, 6, is_divided=False), replace(CLEANER, lidar_range=2.0)
    if nothing == 0:  # from a bay, whose opening looks like a cropped sector at first
        hall[:8, :24] = hall[25:30, :24] = False
    record = Terse(bus).assert_sweeps(hall, site=SPINNING, body=body)
    assert "lidar_failed" not in codes(record)


@pytest.mark.parametrize("nothing", [math.nan, math.inf], ids=["cropped", "behind a mast"])
def test_a_sector_that_never_has_a_return_is_neither_open_floor_nor_a_failure(bus, nothing):
    class Cropped(Robot):
        def send_scan(self, scan):
            super().send_scan(replace(scan, ranges=np.where(abs(scan.bearings) > 1.9, nothing, scan.ranges)))

    assert "lidar_failed" not in codes(Cropped(bus).assert_sweeps(room(), site=SPINNING))


@pytest.mark.parametrize("is_at_end", [False, True], ids=["sllidar", "LDS-01 and ldlidar"])
def test_a_sweep_of_a_fifth_of_a_second_that_comes_late_and_backwards_serves(bus, is_at_end):
    class Spinning(Robot):
        waiting = None

        def send_scan(self, scan):
            stamp = scan.stamp + scan.sweep_time * is_at_end
            self.waiting = replace(scan, stamp=stamp, bearings=scan.bearings[::-1], ranges=scan.ranges[::-1])

        def after_step(self, rehearsal):
            if scan := self.waiting:
                self.waiting = None
                super().send_scan(scan)
            super().after_step(rehearsal)

    assert "lidar_failed" not in codes(Spinning(bus).assert_sweeps(room(), site=SPINNING))


def test_a_simulator_may_repeat_its_ranges_exactly_at_rest(bus):
    class Exact(Robot):
        def send_scan(self, scan):
            beams = np.column_stack([np.cos(scan.bearings), np.sin(scan.bearings)])
            super().send_scan(replace(scan, ranges=self.arena.ranges("r1", beams)))

    assert "lidar_failed" not in codes(Exact(bus).assert_sweeps(room()))


def test_a_low_obstacle_is_not_forgotten_once_a_3d_lidar_looks_over_it(bus):
    height, top, slopes = 0.5, 0.25, np.tan(np.radians(np.arange(-15, 16, 2)))[:, None]

    class Velodyne(Robot):
        def send_scan(self, scan):
            beams, things = np.column_stack([np.cos(scan.bearings), np.sin(scan.bearings)]), self.arena.things
            self.arena.things = []
            walls, self.arena.things = self.arena.ranges("r1", beams), things
            reach = np.where(height + slopes * scan.ranges < top, scan.ranges, walls)
            reach = np.where(slopes < 0, np.minimum(reach, -height / slopes), reach)
            points = np.zeros(reach.shape, VELODYNE)
            points["x"], points["y"], points["z"] = reach * beams[:, 0], reach * beams[:, 1], reach * slopes
            self.bus.send("points", cloud(self.stamped(scan.stamp, "velodyne"), points))

    box = Fault("obstacle", at=0.0, position=(2.6, 1.5), radius=0.2)
    robot = Velodyne(bus, cloud="points", lidar_mount=(0, 0, height, 0, 0, 0))
    robot.assert_sweeps(room(is_divided=False), faults=(box,))


@pytest.mark.parametrize(
    ("old", "first_at"),
    [(None, math.inf), ((0.9, 0.7, 0.1), math.inf), ((3.0, 2.0, 2.0), 5.0)],
    ids=["slam_toolbox", "AMCL", "AMCL that is given an initial pose"],
)
def test_a_localiser_that_publishes_only_after_a_move_serves(bus, old, first_at):
    publisher = bus.publisher("pose", PoseWithCovarianceStamped, latched() if old else reliable())
    if old:
        publisher.publish(pose_fix(header(1.0, "map"), *old))

    class Sparing(Robot):
        told = (*START, 0.0)

        def send_pose(self, pose):
            self.bus.send(
                "odom", odometry(self.stamped(self.now(), "odom"), *compose(invert((*START, 0)), pose))
            )
            if math.dist(self.told[:2], pose[:2]) > (0.25 if old else 0.5) or math.isclose(
                self.now(), first_at
            ):
                self.told = pose
                self.bus.send("pose", pose_fix(self.stamped(self.now(), "map"), *pose))

    Sparing(bus, pose_source="pose").assert_sweeps(room(), site=SPINNING)


@pytest.mark.parametrize(
    ("later", "is_low"), [({"percentage": 1.0, "present": True}, True), ({"present": False}, False)]
)
def test_one_per_cent_is_a_low_battery_and_an_absent_one_is_not(bus, later, is_low):
    class Turtlebot(Robot):
        def send_pose(self, pose):
            super().send_pose(pose)
            fields = later if self.now() > 5 else {"percentage": 90.0, "present": True}
            self.bus.send("battery_state", BatteryState(**fields))

    record, _ = Turtlebot(bus).run(room(), seconds=15)
    assert ("battery_low" in codes(record)) == is_low
