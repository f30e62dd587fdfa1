"""What needs tf2_msgs and py_trees_ros, which the wheels lack. With a ROS 2 distribution sourced, run:

tests/ros/isolated python -m pytest tests/ros -m distribution
"""

import math
import subprocess
from contextlib import suppress
from importlib import import_module

import pytest

from multicap_bt.hardware._ros._inbox import latched, reliable
from multicap_bt.sim._ros._messages import transform
from tests.ros.bus import Bus, laser_scan
from tests.ros.fleet import Fleet
from tests.ros.processes import SIM_TIME, until

pytestmark = pytest.mark.distribution


def tf(*transforms):
    return import_module("tf2_msgs.msg").TFMessage(transforms=list(transforms))


def test_the_pose_and_the_lidars_mount_come_from_tf(bus):
    mount = transform(bus.header("base_link"), "laser", (0.3, 0.1, 0))
    mount.transform.rotation.x, mount.transform.rotation.w = 1.0, 0.0  # upside down
    bus.publisher("/tf_static", type(tf()), latched()).publish(tf(mount))
    sensors = bus.sensors(pose_source="tf")
    assert sensors.localiser.read() is None
    assert "no chain from 'map' to 'base_link'" in sensors.localiser.problem

    # As SLAMs do, it dates its correction ahead, so that the odometry sets the chain's time.
    for age in (1.0, -0.5):
        bus.send("/tf", tf(transform(bus.header("map", age), "odom", (10, 20, math.pi / 2))), reliable(100))
    bus.send("/tf", tf(transform(bus.header("odom"), "base_link", (1, 0, 0.1))))
    bus.send("scan", laser_scan(bus.header("laser"), [1.0, 2.0], first=0.0, step=0.5))
    pose, scan = sensors.localiser.read(), sensors.lidar.read()
    assert (pose.x, pose.y, pose.yaw) == pytest.approx((10, 21, math.pi / 2 + 0.1))
    assert (*scan.origin, *scan.bearings, *scan.ranges) == pytest.approx((0.3, 0.1, 0, -0.5, 1, 2))
    assert sensors.problems == []


def test_py_trees_tree_watcher_finds_each_tree(site):
    def shown(node):
        with suppress(subprocess.TimeoutExpired):
            command = ["py-trees-tree-watcher", "--namespace", node, "--statistics"]
            subprocess.run(command, stdout=(site.folder / "watcher.log").open("w"), timeout=15)
        return (site.folder / "watcher.log").read_text()

    with Bus() as bus:
        fleet = Fleet(site, bus, *SIM_TIME)
        fleet.drive()
        until(lambda: "driving its released path" in shown("/r1/multicap_r1/snapshot_streams"), "the robot")
        until(lambda: "Gather reports" in shown("/multicap/coordinator/snapshot_streams"), "the coordinator")
        assert "not available" not in fleet.robot.said()
