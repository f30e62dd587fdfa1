"""Pose topics as slam_toolbox and AMCL publish them: only after the robot has moved."""

import math
from types import SimpleNamespace

import pytest
from geometry_msgs.msg import PoseWithCovarianceStamped, TransformStamped

from multicap_bt.hardware._ros import _inbox
from multicap_bt.hardware._ros._inbox import latched, reliable
from multicap_bt.sim._ros._messages import transform
from tests.ros.bus import header, odometry, pose_fix
from tests.ros.processes import until

START = (10.0, 20.0, math.pi / 2)


class Base:
    def __init__(self, sim, **wiring):
        self.sim, self.localiser = sim, sim.sensors(pose_source="pose", start=START, **wiring).localiser

    def place(self, time, x):
        self.sim.set_time(time)
        self.sim.send("odom", odometry(header(time, "odom"), x, 0, 0))
        pose = self.localiser.read()
        return pose and pose.stamp == time and pytest.approx((pose.x, pose.y), abs=1e-3)


def test_a_robot_whose_slam_waits_for_it_to_move_sets_off_from_its_start_but_not_far(sim):
    sim.publisher("pose", PoseWithCovarianceStamped, reliable())
    base = Base(sim)
    assert not base.place(100.0, 0.0)
    assert base.place(102.0, 0.0) == (10, 20)
    assert base.place(103.0, 1.5) == (10, 21.5)
    assert not base.place(104.0, 2.5)
    sim.send("pose", pose_fix(header(104.0, "map"), 10.1, 22.5, math.pi / 2))
    assert base.place(105.0, 3.0) == (10.1, 23)


@pytest.mark.parametrize(
    ("qos", "driven", "mend"),
    [(None, 0.0, ""), (reliable(), 4.0, "has moved since"), (latched(), 0.0, "initial pose")],
    ids=["no SLAM", "restarted on the way", "AMCL with no initial pose"],
)
def test_the_start_is_not_assumed_where_it_may_be_wrong(sim, qos, driven, mend):
    if qos:
        sim.publisher("pose", PoseWithCovarianceStamped, qos)
    base = Base(sim)
    assert not any(base.place(time, driven) for time in (100.0, 102.0, 120.0))
    assert mend in base.localiser.problem


@pytest.mark.parametrize(
    ("y", "usable_at"), [(20.1, 102.0), (25.0, 111.0)], ids=["at the start", "elsewhere"]
)
def test_an_old_latched_pose_is_taken_once_no_new_one_has_come(sim, y, usable_at):
    sim.publisher("pose", PoseWithCovarianceStamped, latched()).publish(
        pose_fix(header(5, "map"), 10, y, 1.6)
    )
    base = Base(sim)
    until(lambda: base.place(100.0, 7.0) or base.localiser.fixes._pending, "the latched pose")
    assert not base.place(usable_at - 1.5, 7.0)
    assert base.place(usable_at, 7.0) == (10, y)


def test_an_old_latched_pose_never_stands_before_or_after_a_new_one(sim):
    sim.publisher("pose", PoseWithCovarianceStamped, latched()).publish(pose_fix(header(5, "map"), 1, 1, 0))
    base = Base(sim)
    until(lambda: base.place(100.0, 0.0) or base.localiser.fixes._pending, "the latched pose")
    assert not base.place(104.0, 0.0)
    sim.send("pose", pose_fix(header(104.0, "map"), *START))
    assert base.place(104.1, 0.0) == (10, 20)
    sim.send("pose", pose_fix(header(5, "map"), 1, 1, 0))
    assert base.place(104.2, 0.0) == (10, 20)


@pytest.fixture
def tf(sim, monkeypatch):
    """The wheels lack TFMessage, so each transform travels alone."""
    monkeypatch.setattr(TransformStamped, "transforms", property(lambda self: [self]), raising=False)
    package, real = SimpleNamespace(TFMessage=TransformStamped), _inbox.import_module
    monkeypatch.setattr(_inbox, "import_module", lambda name: package if "tf2" in name else real(name))
    return lambda time, parent, child, pose: sim.send(
        "/tf", transform(header(time, parent), child, pose), reliable(100)
    )


def test_the_localisers_correction_in_tf_stands_in_for_a_pose_before_all_else(sim, tf):
    sim.publisher("pose", PoseWithCovarianceStamped, reliable())
    base = Base(sim)
    tf(100.2, "map", "odom", (3, 4, math.pi / 2))
    assert base.place(100.0, 7.0) == (3, 11)


def test_a_chain_in_tf_is_read_at_the_newest_time_that_all_of_it_has_reached(sim, tf):
    localiser = sim.sensors(pose_source="tf").localiser
    tf(100.0, "odom", "base_link", (1, 0, 0.1))
    assert localiser.read() is None
    assert "no chain from 'map' to 'base_link'" in localiser.problem
    for time, x in ((99.0, 10), (100.5, 13), (101.0, math.nan)):  # a SLAM dates its correction ahead
        tf(time, "/map", "odom", (x, 20, math.pi / 2))
    pose = localiser.read()
    assert (pose.stamp, pose.x, pose.y, pose.yaw) == pytest.approx((100, 12, 21, math.pi / 2 + 0.1))


def test_without_odometry_an_old_pose_is_no_reading(sim):
    localiser = sim.sensors(pose_source="pose", odom=None).localiser
    sim.send("pose", pose_fix(header(5, "map"), 1, 1, 0))
    assert localiser.read() is None
