import math
from dataclasses import replace

import pytest
from geometry_msgs import msg as geometry
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import BatteryState, Imu
from std_msgs.msg import Bool, String

from multicap_bt._errors import InputError
from multicap_bt.hardware import Twist
from multicap_bt.hardware._ros._actuators import Actuators
from multicap_bt.hardware._ros._inbox import best_effort, latched, reliable
from multicap_bt.hardware._ros._radio import RosRadio
from multicap_bt.hardware._ros._wiring import Wiring
from multicap_bt.planners._layout import Frame, Layout
from multicap_bt.trees._robot._senses import Senses
from tests.ros.bus import Bus, header, laser_scan, odometry, pose_fix
from tests.ros.processes import SIM_TIME, until
from tests.worlds import CAR


@pytest.fixture
def sim():
    """A bus whose clock stands still until it is set."""
    with Bus(ros_args=SIM_TIME) as bus:

        def set_time(seconds):
            bus.send("/clock", Clock(clock=header(seconds, "").stamp), reliable())
            until(lambda: bus.spin(0.01) or bus.clock.ros_seconds() == seconds, "the clock")

        bus.set_time = set_time
        set_time(100.0)
        yield bus


def place(pose):
    return pytest.approx((pose.stamp, pose.x, pose.y, pose.yaw), abs=1e-3)


def test_the_clock_follows_simulated_time_but_never_goes_back(sim):
    assert sim.clock.now() == 100
    sim.set_time(3.0)
    assert sim.clock.now() == 100
    sim.set_time(5.0)
    assert (sim.clock.now(), sim.clock.time_of(header(4.5, "").stamp)) == (102, 101.5)


def test_a_late_pose_is_carried_on_along_its_twist_in_the_robots_own_frame(sim):
    localiser = sim.sensors().localiser
    sim.send("odom", odometry(header(99.8, "/map"), 1, 2, math.pi / 2, forward=1.0))
    assert place(localiser.read()) == (100, 1, 2.2, math.pi / 2)
    sim.send("odom", odometry(header(99.0, "map"), 1, 2, 0, forward=1.0))
    assert place(localiser.read()) == (99, 1, 2, 0)


def test_without_odometry_a_late_pose_is_carried_on_along_the_earlier_ones(sim):
    localiser = sim.sensors(pose_source="pose", odom=None).localiser
    for time in (99.7, 99.8, 99.9):
        sim.send("pose", pose_fix(header(time, "map"), 3, 4 + time - 100, math.pi / 2))
        pose = localiser.read()
    assert place(pose) == (100, 3, 4, math.pi / 2)


def test_a_late_scan_is_placed_by_where_the_robot_was_at_its_stamp(sim):
    """The robot has just begun to turn, so the poses that were carried forward were wrong."""
    sensors, body = sim.sensors(lidar_mount=(0.2, 0, 0, 0, 0, 0)), replace(CAR, motion="diff")
    with Actuators(sim.ros, sim.clock.stamp, Wiring("/r1")) as actuators:
        senses = Senses(sensors.devices(actuators, None), Layout(Frame(), 3.0, 4, 4, 6), body)
        sim.send("odom", odometry(header(99.91, "map"), 5, 5, 0))
        senses.read(100.0, None)
        sim.set_time(100.1)
        senses.odometry.drive((0, 0, 2), 0.1)
        for time, yaw in ((99.96, 0.1), (100.01, 0.2)):
            sim.send("odom", odometry(header(time, "map"), 5, 5, yaw, turn=2.0))
        sim.send("scan", laser_scan(header(99.985, "laser"), [4.0, 4.0], first=0.0, step=1.0))
        senses.read(100.1, None)
    assert senses.scan.stamp == pytest.approx(99.985)
    assert senses.scan_angles == pytest.approx([0.15, 1.15])
    assert senses.scan_origin == pytest.approx((5 + 0.2 * math.cos(0.15), 5 + 0.2 * math.sin(0.15)))


@pytest.mark.parametrize(
    ("frame", "x", "w", "mend"),
    [
        ("odom", 1.0, 1.0, "not the team's 'map'"),
        ("map", math.nan, 1.0, "not a number"),
        ("map", 1.0, 0.0, "unit"),
    ],
)
def test_a_pose_that_is_not_in_the_teams_frame_or_not_a_pose_is_refused(bus, frame, x, w, mend):
    localiser, message = bus.sensors().localiser, odometry(bus.header(frame), x, 0, 0)
    message.pose.pose.orientation.w = w
    bus.send("odom", message)
    assert localiser.read() is None
    assert mend in localiser.problem


def test_wheel_odometry_fills_the_gaps_of_a_slow_pose_topic_until_the_slam_seems_dead(sim):
    localiser = sim.sensors(pose_source="pose").localiser

    def drive(time, x):
        sim.set_time(time)
        sim.send("odom", odometry(header(time, "odom"), x, 0, 0))
        return localiser.read()

    assert drive(101.0, 0.0) is None
    assert drive(102.0, 0.5) is None
    sim.send("pose", pose_fix(header(101.0, "map"), 10, 20, math.pi / 2))
    assert place(drive(103.0, 1.0)) == (103, 10, 21, math.pi / 2)
    assert place(drive(104.0, 2.5)) == (104, 10, 22.5, math.pi / 2)
    assert drive(105.0, 3.5).stamp == 104
    assert "Restart the SLAM" in localiser.problem


def test_a_pose_topic_serves_without_odometry(sim):
    localiser = sim.sensors(pose_source="pose", odom=None).localiser
    sim.send("pose", pose_fix(header(100.0, "map"), 3, 4, -1))
    assert place(localiser.read()) == (100, 3, 4, -1)


def test_an_imu_without_a_gyro_gives_the_rate_of_its_yaw_and_one_with_neither_is_refused(sim):
    imu = sim.sensors().imu

    def read(time, yaw, absent):
        message = Imu(header=header(time, "imu"))
        message.angular_velocity.z = 0.7
        message.orientation.z, message.orientation.w = math.sin(yaw / 2), math.cos(yaw / 2)
        for field in absent:
            getattr(message, f"{field}_covariance")[0] = -1.0
        sim.send("imu", message)
        return imu.read()

    assert read(99.7, 0, ["orientation"]).turn_rate == 0.7
    read(99.8, 3.1, ["angular_velocity"])
    assert read(99.9, 3.2, ["angular_velocity"]).turn_rate == pytest.approx(1.0)
    assert read(100.0, 0, ["orientation", "angular_velocity"]).stamp == pytest.approx(99.9)
    assert "imu: none" in imu.problem


def test_a_battery_gives_its_share_or_nothing(sim):
    battery = sim.sensors().battery

    def read(**fields):
        sim.send("battery_state", BatteryState(**fields))
        return battery.read()

    assert read(percentage=math.nan) is None
    assert read(percentage=80.0) is None
    assert "not 0 to 1" in battery.problem
    assert read(percentage=math.nan, charge=3.0, capacity=4.0) == 0.75
    assert read(percentage=0.25) == 0.25
    sim.set_time(200.0)
    assert battery.read() is None


def test_a_stop_that_was_latched_before_the_robot_started_is_obeyed(bus):
    bus.publisher("emergency_stop", Bool, latched()).publish(Bool(data=True))
    stop = bus.sensors().emergency_stop
    until(stop.pressed, "the latched stop", 30)
    bus.send("emergency_stop", Bool(data=False))
    until(lambda: not stop.pressed(), "its release", 30)


@pytest.mark.parametrize("qos", [best_effort(5), reliable(5)], ids=["best effort", "reliable"])
def test_a_press_between_two_ticks_counts_for_one_tick(bus, qos):
    stop = bus.sensors().emergency_stop
    bus.publisher("emergency_stop", Bool, qos)
    assert not stop.pressed()
    for state in (True, False):
        bus.send("emergency_stop", Bool(data=state))
    assert (stop.pressed(), stop.pressed()) == (True, False)


def test_a_required_stop_is_pressed_until_it_is_heard_and_after_it_has_gone(bus):
    stop = bus.sensors(emergency_stop_required=True).emergency_stop
    assert stop.pressed()
    assert "counts as pressed" in stop.problem
    bus.send("emergency_stop", Bool(data=False))
    assert not stop.pressed()
    bus.ros.destroy_publisher(bus.publisher("emergency_stop", Bool))
    until(stop.pressed, "the loss to be noticed", 30)


@pytest.mark.parametrize("is_stamped", [False, True])
def test_the_drive_follows_remapping_sends_no_nan_and_is_stopped_by_an_error(is_stamped):
    with Bus(ros_args=["--ros-args", "-r", "cmd_vel:=/base/go"]) as bus:
        base = bus.listen("/base/go", geometry.TwistStamped if is_stamped else geometry.Twist)
        tool = bus.listen("/r1/tool", Bool)
        actuators = Actuators(bus.ros, bus.clock.stamp, Wiring("/r1", cmd_vel_stamped=is_stamped))
        with pytest.raises(MemoryError), actuators:
            for twist in (Twist(0.5, 0, -1), Twist(math.nan, 0, 1), Twist(1, 0, 0)):
                actuators.drive.command(twist)
            actuators.tool.switch(True)
            raise MemoryError
        sent = base.take()
        assert actuators.topics == ("/base/go", "/r1/tool")
        assert [message.data for message in tool.take()] == [True, False]
    twists = [message.twist if is_stamped else message for message in sent]
    assert [(each.linear.x, each.angular.z) for each in twists] == [(0.5, -1), (0, 0), (1, 0), (0, 0)]
    assert not is_stamped or all(m.header.stamp.sec and m.header.frame_id == "base_link" for m in sent)


def test_the_radio_reaches_only_the_station_named_and_a_flood_is_cut_short(bus):
    hub = RosRadio(bus.ros, "/fleet", "coordinator", ["Zoë 1", "2nd"])
    one, other = (RosRadio(bus.ros, "/fleet", name, ["coordinator"]) for name in ("Zoë 1", "2nd"))
    hub.send("Zoë 1", '"é"'.encode())
    assert (one.receive(), other.receive()) == (['"é"'.encode()], [])
    for number in range(1000):
        bus.send("/fleet/radio/coordinator", String(data=str(number)))
    arrived = hub.receive()
    assert (len(arrived), arrived[-1]) == (32, b"999")


def test_wrong_ros_arguments_get_one_clear_error():
    with pytest.raises(InputError, match="Check what follows --ros-args"):
        Bus(ros_args=["--ros-args", "-r", "nonsense"])
