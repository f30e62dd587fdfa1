"""A robot's topics, spoilt in one way after another."""

import threading
from contextlib import contextmanager

import numpy as np
import pytest
from geometry_msgs.msg import PoseWithCovarianceStamped, Twist, TwistStamped
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import Imu
from std_msgs.msg import Bool, String

from multicap_bt._field._doctor import examine
from multicap_bt._mission import load
from multicap_bt.hardware._ros._inbox import best_effort, latched, reliable
from multicap_bt.trees._radio._bulletins import Status, encode
from tests.ros.bus import VELODYNE, cloud, header, laser_scan, odometry
from tests.ros.processes import SIM_TIME

MISSION = """
area: {boundary: [[0, 0], [10, 0], [10, 10], [0, 10]]}
robots: [{name: r1, start: [1, 1, 0]}]
ros: {battery: none, tool: none}
"""
SOUND_BASE = Twist, best_effort()


@pytest.fixture
def mission(site):
    site.mission.write_text(MISSION)
    return load(site.mission, field=True)


def status(mission_id, time):
    facts = {"reason": "", "is_held": False, "covered_cells": 0, "open_cells": 0, "robots": {}}
    return String(data=encode(Status(mission=mission_id, time=time, phase="ready", **facts)))


def ranges(nearest=2.0):
    return nearest + np.random.default_rng().uniform(0, 0.01, 90)


@contextmanager
def publishing(bus, mission, spoilt):
    """In simulated time, so that a busy machine makes nothing look slow or stale."""
    topics = {
        "/clock": lambda t: Clock(clock=header(t, "").stamp),
        "scan": lambda t: laser_scan(header(t, "base_link"), ranges()),
        "odom": lambda t: odometry(header(t, "map"), 1, 1, 0),
        "imu": lambda t: Imu(header=header(t, "imu")),
        "emergency_stop": lambda t: Bool(data=False),
        "/multicap/status": lambda t: status(mission.scenario.briefing.mission_id, t),
    } | spoilt
    is_over = threading.Event()

    def publish():
        tick = 10_000
        while not is_over.wait(0.05):
            tick += 1
            for topic, make in topics.items():
                if make and (message := make(tick / 20)):
                    bus.publisher(topic, type(message)).publish(message)

    thread = threading.Thread(target=publish)
    thread.start()
    try:
        yield
    finally:
        is_over.set()
        thread.join()


def complaints(bus, mission, spoilt, base=SOUND_BASE):
    drive = base and bus.listen("cmd_vel", *base)
    with publishing(bus, mission, spoilt):
        findings = examine(mission, mission.scenario.briefing.team[0], 1.5, SIM_TIME)
    assert not drive or drive.take() == []
    return {each.subject: f"{each.level}: {each.text}" for each in findings if each.level != "ok"}


def check(found, **expected):
    assert found.keys() == expected.keys(), found
    for subject, phrases in expected.items():
        assert all(phrase in found[subject] for phrase in phrases), found[subject]


def test_a_sound_robot_gets_no_complaint_and_no_command(bus, mission):
    assert complaints(bus, mission, {}) == {}


def test_it_names_missing_topics_and_an_unreachable_coordinator(bus, mission):
    spoilt = {
        "scan": None,
        "front/scan": lambda t: laser_scan(header(t, "base_link"), ranges()),
        "imu": None,
        "/multicap/status": None,
    }
    check(
        complaints(bus, mission, spoilt, base=None),
        scan=["problem: nothing publishes /r1/scan", "/r1/front/scan"],
        imu=["`imu: none`"],
        cmd_vel=["problem: nothing subscribes to /r1/cmd_vel"],
        coordinator=["problem", "Start `multicap coordinator`", "ROS_DOMAIN_ID"],
    )


def test_it_names_wrong_types_a_wrong_frame_and_another_mission(bus, mission):
    spoilt = {
        "odom": lambda t: odometry(header(t, "odom"), 1, 1, 0, child="camera"),
        "/multicap/status": lambda t: status("other", t),
    }
    other_type = {"scan": lambda t: cloud(header(t, "base_link"), np.ones(3, VELODYNE))}
    check(
        complaints(bus, mission, spoilt | other_type, base=(TwistStamped, reliable())),
        scan=["type mismatch", "ros.cloud"],
        cmd_vel=["type mismatch", "Set ros.cmd_vel_stamped to true"],
        odom=["problem", "'odom', not the team's 'map'", "ros.pose_source"],
        frame=["'camera', not 'base_link'"],
        coordinator=["runs the mission other", "Copy the same mission file"],
    )


def test_it_names_slow_stale_and_skewed_sensors_and_a_qos_mismatch(bus, mission):
    spoilt = {
        "scan": lambda t: t % 0.5 < 0.01 and laser_scan(header(t, "base_link"), ranges()),
        "odom": lambda t: odometry(header(t - 0.8, "map"), 1, 1, 0),
        "imu": lambda t: Imu(header=header(t + 37, "imu")),
        "/multicap/status": lambda t: status(mission.scenario.briefing.mission_id, t - 60),
    }
    check(
        complaints(bus, mission, spoilt, base=(Twist, latched())),
        scan=["problem", "is slow", "Raise its rate"],
        odom=["problem", "is stale"],
        imu=["problem: clock skew", "ahead of", "synchronise"],
        cmd_vel=["problem: QoS mismatch", "volatile"],
        skew=["behind", "chrony"],
    )


def test_it_names_a_lidar_that_sees_the_robot_a_robot_out_of_bounds_and_a_pressed_stop(bus, mission):
    spoilt = {
        "scan": lambda t: laser_scan(header(t, "base_link"), ranges(0.12)),
        "odom": lambda t: odometry(header(t, "map"), -3, 1, 0),
        "emergency_stop": lambda t: Bool(data=True),
    }
    check(
        complaints(bus, mission, spoilt),
        view=["problem", "ros.lidar_blind"],
        place=["problem", "beyond the boundary"],
        emergency_stop=["is pressed"],
    )


@pytest.mark.parametrize(
    ("age", "expected"), [(0.5, {}), (0.65, {"scan": ["problem", "is stale", "0.35 s"]})]
)
def test_a_slow_lidar_is_held_to_the_robots_own_limit_from_its_last_beam(bus, mission, age, expected):
    def scan(t):
        return round(t * 20) % 4 == 0 and laser_scan(header(t - age, "base_link"), ranges(), sweep=0.2)

    check(complaints(bus, mission, {"scan": scan}), **expected)


@pytest.mark.parametrize(
    ("nothing", "returns", "sweep", "expected"),
    [
        (np.inf, 0, 0.04, {"scan": ["problem", "covered"]}),
        (np.nan, 5, 0.0, {"view": ["problem", "covered"]}),
        (np.inf, 20, 0.04, {"view": ["warning", "22%", "uncover"]}),
    ],
)
def test_it_names_a_lidar_that_is_covered(bus, mission, nothing, returns, sweep, expected):
    def scan(t):
        sent = np.where(np.arange(90) < returns, ranges(), nothing)
        return laser_scan(header(t - sweep, "base_link"), sent, sweep=sweep)

    check(complaints(bus, mission, {"scan": scan}), **expected)


@pytest.mark.parametrize(("turn", "expected"), [(0, {}), (1, {"view": ["problem", "stay the same"]})])
def test_scans_may_repeat_only_while_the_robot_stands(bus, mission, turn, expected):
    spoilt = {
        "scan": lambda t: laser_scan(header(t, "base_link"), np.linspace(2, 3, 90)),
        "odom": lambda t: odometry(header(t, "map"), 1, 1, turn * t),
    }
    check(complaints(bus, mission, spoilt), **expected)


def test_it_passes_a_slam_that_waits_for_the_robot_to_move_and_names_a_missing_bumper(bus, site):
    site.mission.write_text(MISSION.replace("tool:", "pose_source: pose, bumper: bump, cliff: drop, tool:"))
    bus.publisher("pose", PoseWithCovarianceStamped, reliable())
    spoilt = {"odom": lambda t: odometry(header(t, "odom"), 0, 0, 0), "drop": lambda t: Bool(data=True)}
    check(
        complaints(bus, load(site.mission, field=True), spoilt),
        pose=["warning", "sets off by its start"],
        bumper=["problem: nothing publishes /r1/bump"],
        cliff=["warning", "sees a drop"],
    )


def test_the_command_fails_when_it_finds_a_problem(site, mission):
    run = site.run("doctor", "mission.yaml", "--name", "r1", "--seconds", 0.5, *SIM_TIME)
    assert run.returncode == 1
    assert "/clock is silent" in run.said()
    assert "r1 is not ready" in run.said()
