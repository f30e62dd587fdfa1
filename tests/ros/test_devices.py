import cmath
import math

import pytest
from geometry_msgs import msg as geometry
from sensor_msgs.msg import BatteryState, Imu, Range
from std_msgs.msg import Bool, String

from multicap_bt._errors import InputError
from multicap_bt.hardware import Twist
from multicap_bt.hardware._ros._actuators import Actuators
from multicap_bt.hardware._ros._inbox import best_effort, latched, reliable
from multicap_bt.hardware._ros._radio import RosRadio
from multicap_bt.hardware._ros._wiring import Wiring
from tests.ros.bus import Bus, header, laser_scan, odometry, pose_fix
from tests.ros.processes import until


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
    """The robot turns faster than its odometry's twist says, so the pose that is carried forward is wrong."""
    sensors = sim.sensors(lidar_mount=(0.2, 0, 0, 0, 0, 0))
    for time, yaw in ((99.86, 0.1), (99.91, 0.2)):
        sim.send("odom", odometry(header(time, "map"), 5, 5, yaw, turn=1.0))
    sim.send("scan", laser_scan(header(99.885, "laser"), [4.0, 4.0], first=0.0, step=1.0))
    pose, scan = sensors.localiser.read(), sensors.lidar.read()
    assert (scan.stamp, scan.as_of) == pytest.approx((99.885, pose.stamp))
    assert pose.yaw + scan.bearings == pytest.approx([0.15, 1.15])
    assert complex(*scan.origin) * cmath.exp(1j * pose.yaw) == pytest.approx(0.2 * cmath.exp(0.15j))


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


@pytest.mark.parametrize(
    ("sent", "meant"),
    [
        ([{"percentage": 0.25}, {"percentage": 1.0}, {"percentage": 0.0}], [0.25, 1, 0]),
        ([{"percentage": 80.0}, {"percentage": 1.0}, {"percentage": 0.5}], [0.8, 0.01, 0.005]),
        ([{"percentage": 1.0}, {"percentage": 111.0}], [None, 1]),
        ([{"percentage": 1.0, "charge": 0.022, "capacity": 2.2}], [0.01]),
        ([{"percentage": 1.0, "power_supply_status": BatteryState.POWER_SUPPLY_STATUS_FULL}], [1]),
        ([{"percentage": math.nan}, {"percentage": math.nan, "charge": 3.0, "capacity": 4.0}], [None, 0.75]),
        ([{"percentage": -1.0}, {"percentage": 255.0}, {"percentage": 0.5}], [None, None, 0.5]),
        (
            [{"present": False}, {"percentage": 60.0}, {"percentage": 5.0, "present": False}],
            [None, 0.6, None],
        ),
        ([{"percentage": 0.3, "present": False}, {"percentage": 0.0, "present": False}], [0.3, 0]),
    ],
    ids=[
        "0 to 1",
        "0 to 100",
        "either",
        "Kobuki",
        "full",
        "by charge",
        "nonsense",
        "absent",
        "never present",
    ],
)
def test_a_battery_gives_its_share_or_nothing(sim, sent, meant):
    battery = sim.sensors().battery
    for fields, share in zip(sent, meant, strict=True):
        sim.send("battery_state", BatteryState(**{"present": True} | fields))
        assert battery.read() == pytest.approx(share)
        assert bool(battery.problem) == (share is None)
    sim.set_time(200.0)
    assert battery.read() is None


@pytest.mark.parametrize(("scale", "share"), [("fraction", 1), ("percent", 0.01)])
def test_the_mission_may_say_what_a_battery_counts_to(bus, scale, share):
    battery = bus.sensors(battery_scale=scale).battery
    bus.send("battery_state", BatteryState(percentage=1.0, present=True))
    assert battery.read() == share


def test_wheel_odometry_a_bumper_and_a_cliff_sensor_reach_the_tree_only_if_they_are_named(sim):
    with Actuators(sim.ros, sim.clock.stamp, Wiring("/r1")) as actuators:
        plain = sim.sensors().devices(actuators, None)
        fitted = sim.sensors(wheel_odom="wheels", bumper="bumper", cliff="cliff").devices(actuators, None)
    assert (plain.wheel_odometry, plain.bumper, plain.cliff) == (None, None, None)
    sim.send("wheels", odometry(header(99.9, "odom"), 1, 2, 3, forward=1.0))
    assert place(fitted.wheel_odometry.read()) == (99.9, 1, 2, 3)
    for topic, is_felt in (("bumper", fitted.bumper.pressed), ("cliff", fitted.cliff.detected)):
        for state in (True, False):
            sim.send(topic, Bool(data=state), best_effort(5))
        assert (is_felt(), is_felt()) == (True, False)


def test_a_drop_stands_until_the_sensor_that_saw_it_sees_floor_again(bus):
    cliff = bus.sensors(cliff="cliff", cliff_range=0.08).cliff

    def read(side, distance):
        bus.send("cliff", Range(header=bus.header(side), range=distance))
        return cliff.detected()

    sent = [("left", 0.03), ("left", math.inf), ("right", 0.03), ("left", math.nan), ("left", 0.03)]
    assert [read(*each) for each in sent] == [False, True, True, True, False]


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
