"""The doctor's checks of a robot's sensors, which are the same for live topics and for a bag."""

import math
from collections.abc import Callable, Iterator
from statistics import median
from typing import Any

import numpy as np

from multicap_bt._field._remarks import Remark, good, problem, warning
from multicap_bt._field._timing import Timing, check_timing
from multicap_bt._field._view import View
from multicap_bt.hardware import Pose, Scan
from multicap_bt.hardware._ros import _topics as kinds
from multicap_bt.hardware._ros._drivers import Drivers
from multicap_bt.hardware._ros._frames import is_same_frame
from multicap_bt.hardware._ros._topics import StampClock, Topics, seconds_of
from multicap_bt.hardware._ros._wiring import Wiring
from multicap_bt.trees._briefing import Briefing, Member

_RARE = ("pose", "emergency_stop", "bumper", "cliff")
_DEPTH = 50  # messages


def inputs(wiring: Wiring) -> dict[str, tuple[str, str]]:
    """The type and the topic of each key that the robot listens to, apart from tf."""
    named = {
        "cloud": (kinds.CLOUD, wiring.cloud),
        "scan": (kinds.LASER_SCAN, None if wiring.cloud else wiring.scan),
        "odom": (kinds.ODOMETRY, wiring.odom),
        "wheel_odom": (kinds.ODOMETRY, wiring.wheel_odom),
        "pose": (kinds.POSE, wiring.pose if wiring.pose_source == "pose" else None),
        "imu": (kinds.IMU, wiring.imu),
        "battery": (kinds.BATTERY, wiring.battery),
        "emergency_stop": (kinds.BOOL, wiring.emergency_stop),
        "bumper": (kinds.BOOL, wiring.bumper),
        "cliff": (kinds.BOOL if wiring.cliff_range is None else kinds.RANGE, wiring.cliff),
    }
    return {key: (kind, topic) for key, (kind, topic) in named.items() if topic}


class Probe:
    """Listens beside a driver, with a deeper queue, to time the messages."""

    def __init__(self, topics: Topics, key: str, kind: str, topic: str) -> None:
        self.feed = topics.events(kind, topic) if key in _RARE else topics.stream(kind, topic, _DEPTH)
        self.key, self.kind, self.topic = key, kind, self.feed.topic
        self.last: Any = None
        self.timing = Timing()

    def poll(self, clock: StampClock) -> None:
        for message in self.feed.take():
            self.last = message
            if header := getattr(message, "header", None):
                self.timing.add(seconds_of(header.stamp), clock.now() - clock.time_of(header.stamp))


# What keeps a probe from hearing its topic, given whether the robot needs that.
IfMissing = Callable[[Probe, bool], Remark | None]


class Checkup:
    def __init__(
        self, topics: Topics, clock: StampClock, drivers: Drivers, wiring: Wiring, member: Member
    ) -> None:
        self.probes = {key: Probe(topics, key, *named) for key, named in inputs(wiring).items()}
        self.lidar = self.probes["cloud" if wiring.cloud else "scan"]
        self.scan: Scan | None = None
        self.pose: Pose | None = None
        self._clock, self._drivers, self._wiring, self._member = clock, drivers, wiring, member
        self._view, self._chain = View(member.body, wiring.lidar_open_start), Timing()
        self._first_pose: Pose | None = None
        self._last_beams: list[float] = []  # s after their message's stamp
        self._pressed: dict[str, bool] = {}

    def hear(self) -> None:
        for probe in self.probes.values():
            probe.poll(self._clock)

    def read(self) -> None:
        """As the robot does on each tick."""
        drivers, clock, before = self._drivers, self._clock, self._drivers.localiser.in_map.last
        self.pose, scan = drivers.localiser.read(), drivers.lidar.read()
        self._first_pose = self._first_pose or self.pose
        if (fix := drivers.localiser.in_map.last) and fix is not before:
            self._chain.add(fix.stamp, clock.now() - fix.stamp)
        if scan and scan is not self.scan:
            self.scan = scan
            self._view.see(scan, self.pose)
            self._last_beams.append(scan.stamp + scan.sweep_time - drivers.lidar.stamped)
        for driver in (drivers.wheels, drivers.imu, drivers.battery):
            if driver:
                driver.read()
        for key, switch in (("emergency_stop", drivers.emergency_stop), ("bumper", drivers.bumper)):
            self._pressed[key] = bool(switch and switch.pressed())
        self._pressed["cliff"] = bool(drivers.cliff and drivers.cliff.detected())

    def forget_times(self) -> None:
        self._chain = Timing()
        for probe in self.probes.values():
            probe.timing = Timing()

    def remarks(self, absence: IfMissing) -> Iterator[Remark]:
        for probe in self.probes.values():
            yield self._stream(probe, absence)
            if probe is self.lidar:
                yield from filter(None, (self._view.remark(self._clock.is_simulated), self._sweep()))
            elif probe.key == "odom" and probe.last:
                yield from self._odometry_frame(probe)
        if self._wiring.pose_source == "tf":
            refusal = self._drivers.localiser.problem
            yield problem("tf", refusal) if refusal else check_timing("tf", "the chain", self._chain)

    def place(self, briefing: Briefing) -> Iterator[Remark]:
        if not (pose := self._first_pose):
            return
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

    def _stream(self, probe: Probe, absence: IfMissing) -> Remark:
        key, topic, wiring, drivers = probe.key, probe.topic, self._wiring, self._drivers
        fixes = drivers.localiser.fixes
        if key == "pose" and fixes and fixes.stand_in and not drivers.localiser.problem:
            return warning(
                key,
                f"{topic} has no new pose while the robot stands, so it sets off by {fixes.stand_in}. "
                "Check that it stands there.",
            )
        driver = {
            "scan": drivers.lidar,
            "cloud": drivers.lidar,
            "odom": drivers.localiser.odom,
            "wheel_odom": drivers.wheels,
            "pose": drivers.localiser,
        }.get(key) or getattr(drivers, key)
        is_needed = {"battery": False, "emergency_stop": wiring.emergency_stop_required}.get(key, True)
        bad = problem if is_needed else warning
        if key == "pose" and probe.last is None and driver.problem:
            return problem(key, driver.problem)
        if found := absence(probe, is_needed):
            return found
        if probe.last is None and key in ("bumper", "cliff") and probe.kind == kinds.BOOL:
            return warning(key, f"{topic} has been silent. Set it off by hand, to see that it is heard.")
        if probe.last is None:
            return bad(key, f"{topic} has a publisher, but no message came. Check its node and the firewall.")
        if driver.problem:
            return bad(key, driver.problem)
        if self._pressed.get(key):
            state = "sees a drop. Move the robot" if key == "cliff" else "is pressed. Release it"
            return warning(key, f"{topic} {state} to start.")
        if key == "battery" or (key in _RARE and (key != "pose" or wiring.odom)):
            return good(key, f"{topic} is heard")
        last_beam = median(self._last_beams or [0.0]) if probe is self.lidar else None
        return check_timing(key, topic, probe.timing, last_beam)

    def _sweep(self) -> Remark | None:
        scan, lidar = self.scan, self._drivers.lidar
        if not scan:
            return None
        if self._wiring.cloud:
            timed = f"{scan.sweep_time:.2f} s" if scan.sweep_time else "taken as instant"
            return good("sweep", f"{timed}; within {scan.clears_from:.2f} m it may look over a low obstacle")
        if not scan.sweep_time:
            return good(
                "sweep", "taken as instant. If the LiDAR spins, set ros.lidar_sweep to a turn's seconds"
            )
        order = {
            "auto": "the order of its beams shows once the robot turns",
            "as_sent": "first beam first (lidar_order: as_sent)",
            "reversed": "last beam first (lidar_order: reversed)",
        }[lidar.order.found]
        end = "end" if lidar.stamps.is_at_end else "start"
        return good("sweep", f"{scan.sweep_time:.2f} s, stamped at its {end}; {order}")

    def _odometry_frame(self, probe: Probe) -> Iterator[Remark]:
        child, base = probe.last.child_frame_id, self._wiring.base_frame
        if child and not is_same_frame(child, base):
            yield warning(
                "frame",
                f"{probe.topic} follows {child!r}, not {base!r}. If that frame is at the robot's centre, "
                "set ros.base_frame to it; if it is a sensor's, take the pose from tf.",
            )
