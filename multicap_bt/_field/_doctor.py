"""multicap doctor: listen to a robot's topics for a few seconds, and say what would spoil a mission.

It creates no publisher that a base or the coordinator reads, so it can move nothing.
"""

import math
import os
import time
from collections.abc import Iterator, Sequence

import numpy as np
from std_msgs.msg import Bool, String

from multicap_bt._field._bulletins import STATUS, Status, decode
from multicap_bt._field._node import Node
from multicap_bt._field._probes import Finding, Probe, check_listeners, check_stream, good, problem, warning
from multicap_bt._field._robot import open_sensors
from multicap_bt._mission import Mission
from multicap_bt.hardware import Pose, Scan
from multicap_bt.hardware._ros._actuators import velocity_type
from multicap_bt.hardware._ros._frames import is_same_frame
from multicap_bt.hardware._ros._inbox import Inbox, best_effort
from multicap_bt.hardware._ros._wiring import ros_name
from multicap_bt.trees._briefing import Member

_DISCOVERY = 10.0  # s, at most, for DDS to find what is there
_POLL = 0.02  # s
_MOST_SKEW = 1.0  # s between machines
_FRESH = 0.35  # s, as the tree has it


def examine(mission: Mission, member: Member, seconds: float, ros_args: Sequence[str]) -> list[Finding]:
    wiring = mission.network.wiring(member.name)
    with Node(f"multicap_doctor_{ros_name(member.name)}", wiring.namespace, ros_args) as node:
        patient = _Patient(node, mission, member)
        patient.listen(seconds)
        return list(patient.findings())


class _Patient:
    def __init__(self, node: Node, mission: Mission, member: Member) -> None:
        self._node, self._mission, self._member = node, mission, member
        self._wiring = wiring = mission.network.wiring(member.name)
        self._sensors = sensors = open_sensors(node, wiring, member)
        self._status_in = Inbox(node.ros, String, f"{mission.network.fleet}/{STATUS}", best_effort(10))
        self._status: Status | None = None
        self._skew = math.inf
        streams = {
            "cloud" if wiring.cloud else "scan": sensors.lidar.inbox,
            "odom": sensors.localiser.odom,
            "pose": sensors.localiser.fixes,
            "imu": sensors.imu and sensors.imu.inbox,
            "battery": sensors.battery and sensors.battery.inbox,
            "emergency_stop": sensors.emergency_stop and sensors.emergency_stop.inbox,
        }
        self._probes = {key: Probe(node, key, inbox) for key, inbox in streams.items() if inbox}
        self._scans: list[Scan] = []
        self._pose: Pose | None = None
        self._is_stopped = False

    def listen(self, seconds: float) -> None:
        """For so long after everything needed has been heard, or after DDS has had time to find it."""
        began = time.monotonic()
        while time.monotonic() - began < min(_DISCOVERY, 2 * seconds) and not (
            self._scans and self._pose and self._status
        ):
            self._poll()
        for probe in self._probes.values():
            probe.forget_times()
        began = time.monotonic()
        while time.monotonic() - began < seconds:
            self._poll()

    def findings(self) -> Iterator[Finding]:
        node, wiring, probes, sensors = self._node, self._wiring, self._probes, self._sensors
        yield self._time()
        yield check_stream(probes["cloud" if wiring.cloud else "scan"], sensors.lidar.problem)
        if self._scans:
            yield self._view()
        if "odom" in probes:
            yield check_stream(
                probes["odom"], sensors.localiser.problem if wiring.pose_source == "odometry" else ""
            )
            yield from self._odometry_frame()
        if "pose" in probes:
            yield check_stream(probes["pose"], sensors.localiser.problem, is_fast="odom" not in probes)
        yield from self._place()
        if sensors.imu:
            yield check_stream(probes["imu"], sensors.imu.problem)
        if sensors.battery:
            yield check_stream(probes["battery"], sensors.battery.problem, is_fast=False, is_needed=False)
        if sensors.emergency_stop:
            stop, needed = probes["emergency_stop"], wiring.emergency_stop_required
            found = check_stream(stop, sensors.emergency_stop.problem, is_fast=False, is_needed=needed)
            is_pressed = self._is_stopped and found.level == "ok"
            yield warning(stop.key, f"{stop.topic} is pressed. Release it to start.") if is_pressed else found
        yield from check_listeners(node, "cmd_vel", wiring.cmd_vel, velocity_type(wiring), is_needed=True)
        if wiring.tool:
            yield from check_listeners(node, "tool", wiring.tool, Bool, is_needed=False)
        yield from self._coordinator()

    def _poll(self) -> None:
        sensors, until = self._sensors, time.monotonic() + _POLL
        while time.monotonic() < until:
            self._node.spin(until - time.monotonic())
        for probe in self._probes.values():
            probe.poll()
        self._pose, scan = sensors.localiser.read(), sensors.lidar.read()
        if scan and (not self._scans or scan is not self._scans[-1]):
            self._scans = [*self._scans[-2:], scan]
        if sensors.imu:
            sensors.imu.read()
        if sensors.battery:
            sensors.battery.read()
        self._is_stopped = bool(sensors.emergency_stop and sensors.emergency_stop.pressed())
        for message in self._status_in.take():
            if status := decode(Status, message):
                self._status = status
                self._skew = min(self._skew, status.time - self._node.clock.ros_seconds(), key=abs)

    def _time(self) -> Finding:
        clock, has_topic = self._node.clock, self._node.ros.count_publishers("/clock") > 0
        if clock.is_simulated and not clock.ros_seconds():
            return problem(
                "clock", "use_sim_time is set, but /clock is silent. Start the simulator, or unset it."
            )
        if has_topic and not clock.is_simulated:
            return warning(
                "clock", "something publishes /clock. In a simulator, add --ros-args -p use_sim_time:=true."
            )
        return good("clock", "simulated, from /clock" if clock.is_simulated else "the system's")

    def _view(self) -> Finding:
        scan, body = self._scans[-1], self._member.body
        ranges = scan.ranges
        if np.count_nonzero(ranges > 0) <= 0.1 * len(ranges):
            return problem("view", "nine in ten beams are invalid. Uncover the LiDAR, and check its driver.")
        if (
            len(self._scans) > 2
            and np.isfinite(ranges).any()
            and len({s.ranges.tobytes() for s in self._scans}) == 1
        ):
            return problem(
                "view", "its scans are identical, as from a frozen driver. Restart it, or simulate noise."
            )
        hit = np.isfinite(ranges)
        x, y = ranges[hit] * np.array([np.cos(scan.bearings[hit]), np.sin(scan.bearings[hit])])
        nearest = np.hypot(x + scan.origin[0], y + scan.origin[1]).min(initial=math.inf)
        if nearest < body.radius:
            return problem(
                "view",
                f"it sees something {nearest:.2f} m from the centre, within its radius. If that is the "
                f"robot itself, set ros.lidar_blind to {body.radius:g}; otherwise move the robot.",
            )
        degrees = 10 * len(np.unique(np.degrees(scan.bearings[ranges > 0]) % 360 // 10))
        if degrees < 300:
            return warning(
                "view",
                f"it sees about {degrees}° around it. Robots enter only floor that has been seen, and "
                "back off when stuck, so keep people from behind it. "
                "If its driver sends 0 for no return, set ros.lidar_zero to no_return.",
            )
        return good("view", f"about {degrees}°, and nothing within its radius")

    def _odometry_frame(self) -> Iterator[Finding]:
        probe, base = self._probes["odom"], self._wiring.base_frame
        if probe.last and (child := probe.last.child_frame_id) and not is_same_frame(child, base):
            yield warning(
                "frame",
                f"{probe.topic} follows {child!r}, not {base!r}. If that frame is at the robot's centre, "
                "set ros.base_frame to it; if it is a sensor's, take the pose from tf.",
            )

    def _place(self) -> Iterator[Finding]:
        pose, briefing = self._pose, self._mission.scenario.briefing
        if self._wiring.pose_source == "tf" and self._sensors.localiser.problem:
            yield problem("tf", self._sensors.localiser.problem)
        if not pose:
            return
        if self._wiring.pose_source == "tf" and abs(age := self._node.clock.now() - pose.stamp) > _FRESH:
            yield problem("tf", f"the chain is {age:.2f} s old. Have the SLAM and odometry publish at 10 Hz.")
        layout, at = briefing.layout, f"({pose.x:.2f}, {pose.y:.2f})"
        col, row = np.floor(layout.frame.to_local((pose.x, pose.y)) / layout.resolution).astype(int).tolist()
        rows, cols = layout.fine_shape
        away = math.dist((pose.x, pose.y), self._member.start[:2])
        if not (0 <= row < rows and 0 <= col < cols) or briefing.forbidden[row, col]:
            mend = "Move it, or check that the mission and the SLAM share one frame."
            yield problem("place", f"it is at {at}, beyond the boundary or in a keep-out zone. {mend}")
        elif away > 2 * layout.cell_size:
            mend = "If it does stand there, its SLAM's frame is not the team's."
            yield warning("place", f"it is at {at}, {away:.1f} m from its start. {mend}")
        else:
            yield good("place", f"at {at}, {away:.2f} m from its start")

    def _coordinator(self) -> Iterator[Finding]:
        status, own = self._status, self._mission.scenario.briefing.mission_id
        if not status:
            yield problem(
                "coordinator",
                f"nothing is heard on {self._status_in.topic}. Start `multicap coordinator`, on a "
                f"network that passes DDS, with ROS_DOMAIN_ID={os.environ.get('ROS_DOMAIN_ID', 0)} and the "
                "same ros.fleet as here.",
            )
            return
        if status.mission != own:
            mend = "Copy the same mission file to every machine."
            yield problem("coordinator", f"it runs the mission {status.mission}, and this is {own}. {mend}")
        else:
            yield good("coordinator", f"it runs this mission, which is {status.phase}")
        if abs(self._skew) > _MOST_SKEW:
            yield warning(
                "skew",
                f"the coordinator's clock is {abs(self._skew):.1f} s "
                f"{'ahead of' if self._skew > 0 else 'behind'} this one. "
                "The trees do not mind, but tf and recordings do. Synchronise them with chrony.",
            )
