"""One simulated robot as the topics that its wiring names."""

from collections.abc import Callable
from importlib import import_module
from typing import Any

from geometry_msgs.msg import PoseWithCovarianceStamped
from nav_msgs.msg import Odometry
from sensor_msgs.msg import BatteryState, Imu, LaserScan, PointCloud2
from std_msgs.msg import Bool

from multicap_bt.hardware import Scan
from multicap_bt.hardware._ros._actuators import velocity_type
from multicap_bt.hardware._ros._frames import Placement, Planar, compose, invert
from multicap_bt.hardware._ros._inbox import best_effort, reliable
from multicap_bt.hardware._ros._wiring import Wiring
from multicap_bt.planners._control._chassis import STILL
from multicap_bt.sim._devices import Bench, SimBattery, SimEmergencyStop, SimImu, SimLidar, SimLocaliser
from multicap_bt.sim._ros import _messages as messages
from multicap_bt.trees._briefing import TICK

_BASE_TIMEOUT = 0.5  # s without a command, after which the base stops
_SLOW_EVERY = 5  # ticks between the messages of a slow topic


class SimBody:
    """`on_command` is called whenever its drive is commanded."""

    def __init__(
        self, node: Any, bench: Bench, wiring: Wiring, cell_size: float, on_command: Callable[[], None]
    ) -> None:
        self.name, self.is_powered = bench.member.name, True
        self._bench, self._wiring, self._on_command = bench, wiring, on_command
        self._lidar, self._localiser, self._imu = SimLidar(bench), SimLocaliser(bench), SimImu(bench)
        self._battery, self._stop = SimBattery(bench, cell_size), SimEmergencyStop(bench)
        self._placement = Placement.of_mount(wiring.lidar_mount or (0, 0, 0, 0, 0, 0))
        self._command, self._commanded_at = STILL, 0.0

        def publisher(kind: Any, topic: str | None) -> Any:
            return topic and node.create_publisher(kind, wiring.resolve(topic), best_effort())

        self._scan_out = publisher(PointCloud2 if wiring.cloud else LaserScan, wiring.cloud or wiring.scan)
        self._odom_out, self._imu_out = publisher(Odometry, wiring.odom), publisher(Imu, wiring.imu)
        self._wheels_out = publisher(Odometry, wiring.wheel_odom)
        self._battery_out = publisher(BatteryState, wiring.battery)
        # Reliable, so that it suits both of the ways in which a robot listens to these two.
        self._stop_out = wiring.emergency_stop and node.create_publisher(
            Bool, wiring.resolve(wiring.emergency_stop), reliable()
        )
        if wiring.pose_source == "pose":
            self._pose_out = node.create_publisher(
                PoseWithCovarianceStamped, wiring.resolve(wiring.pose), reliable()
            )
        elif wiring.pose_source == "tf":
            self._tf_kind = import_module("tf2_msgs.msg").TFMessage
            self._pose_out = node.create_publisher(self._tf_kind, wiring.resolve(wiring.tf), reliable(100))
        node.create_subscription(
            velocity_type(wiring), wiring.resolve(wiring.cmd_vel), self._take, reliable()
        )

    def sense(self, stamp: Any) -> None:
        """Publish this tick's readings. A device that a fault has silenced publishes nothing."""
        bench, wiring, now = self._bench, self._wiring, self._bench.clock.now()
        self._battery.step()
        was_powered, schedule = self.is_powered, bench.schedule
        self.is_powered = self._battery.level > 0 and not (
            schedule.on("robot_dead", self.name) or schedule.on("robot_restart", self.name)
        )
        if not self.is_powered:
            return
        if not was_powered:
            self._localiser = SimLocaliser(bench)
        self._publish_pose(stamp)
        if (scan := self._lidar.read()) and scan.stamp == now:
            self._scan_out.publish(self._scan_message(stamp, scan))
        base = messages.header(stamp, wiring.base_frame)
        if self._imu_out and (reading := self._imu.read()) and reading.stamp == now:
            imu = Imu(header=base)
            imu.angular_velocity.z = float(reading.turn_rate)
            imu.orientation_covariance[0] = imu.linear_acceleration_covariance[0] = -1.0
            self._imu_out.publish(imu)
        if self._battery_out and bench.clock.ticks % _SLOW_EVERY == 0:
            level = float(self._battery.level)
            self._battery_out.publish(
                BatteryState(header=base, percentage=level, charge=level, capacity=1.0, present=True)
            )
        if self._stop_out:
            self._stop_out.publish(Bool(data=self._stop.pressed()))

    def act(self) -> None:
        """Hand the chassis the command that stands."""
        is_fresh = self._bench.clock.now() - self._commanded_at < _BASE_TIMEOUT - TICK / 2
        self._bench.chassis.command = self._command if self.is_powered and is_fresh else STILL

    def _take(self, message: Any) -> None:
        twist = message.twist if self._wiring.cmd_vel_stamped else message
        command = twist.linear.x, twist.linear.y, twist.angular.z
        self._command = command if all(abs(part) < 1e6 for part in command) else STILL  # which NaN is not
        self._commanded_at = self._bench.clock.now()
        self._on_command()

    def _scan_message(self, stamp: Any, scan: Scan) -> Any:
        wiring = self._wiring
        header = messages.header(
            stamp, f"{wiring.base_frame}_lidar" if wiring.lidar_mount else wiring.base_frame
        )
        if wiring.cloud:
            return messages.cloud(header, scan, self._placement, wiring.lidar_heights)
        return messages.laser_scan(header, scan, self._placement)

    def _publish_pose(self, stamp: Any) -> None:
        wiring, chassis, fix = self._wiring, self._bench.chassis, self._localiser.read()
        pose, in_map = (fix.x, fix.y, fix.yaw), messages.header(stamp, wiring.map_frame)
        step = compose(invert(chassis.previous), chassis.pose)
        velocity: Planar = (
            step[0] / TICK,
            step[1] / TICK if chassis.body.motion == "grid" else 0.0,
            chassis.turn_rate,
        )
        is_odom_in_map = wiring.pose_source == "odometry"
        for out in filter(None, (self._wheels_out, None if is_odom_in_map else self._odom_out)):
            wheels = compose(invert(self._bench.member.start), chassis.pose)  # from where it was switched on
            out.publish(
                messages.odometry(messages.header(stamp, "odom"), wiring.base_frame, wheels, velocity)
            )
        if is_odom_in_map:
            self._odom_out.publish(messages.odometry(in_map, wiring.base_frame, pose, velocity))
            return
        if wiring.pose_source == "tf":
            self._pose_out.publish(
                self._tf_kind(transforms=[messages.transform(in_map, wiring.base_frame, pose)])
            )
        elif not self._odom_out or self._bench.clock.ticks % _SLOW_EVERY == 0:
            self._pose_out.publish(messages.pose_fix(in_map, pose))
