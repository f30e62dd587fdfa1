"""Playing a bag twice: for the doctor's checks, and then for the map and the site's figures."""

import math
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from multicap_bt._bags._chart import MOST_PIXELS, BuiltMap, layout_around
from multicap_bt._bags._file import Bag
from multicap_bt._bags._motion_figures import Corrections, motor_lag
from multicap_bt._bags._pairing import Pairing
from multicap_bt._bags._playback import BagPlayer
from multicap_bt._bags._site import site_yaml
from multicap_bt._bags._stand_ins import commands_topic, fit_wiring, other_poses
from multicap_bt._field._checkup import Checkup, Probe
from multicap_bt._field._remarks import Remark, good, problem, warning
from multicap_bt._mission import Mission
from multicap_bt.hardware._freshness import SLOWEST_SCAN
from multicap_bt.hardware._ros._drivers import Drivers
from multicap_bt.hardware._ros._topics import ODOMETRY
from multicap_bt.hardware._ros._track import Fix
from multicap_bt.hardware._ros._wiring import Wiring
from multicap_bt.planners._layout import Layout
from multicap_bt.sim._lidar_figures import LidarFigures
from multicap_bt.trees._briefing import Member
from multicap_bt.trees._mapping._onlooker import Onlooker

_MOST_PLACED = 0.5  # of the scans that it could, below which another source of pose is tried
_LEAST_DRIVEN = 1.0  # m from the first pose, over which the localiser's error shows


@dataclass(frozen=True)
class Diagnosis:
    remarks: list[Remark]
    chart: BuiltMap | None = None  # None if no scan could be placed
    site: str = ""  # YAML


def examine_bag(mission: Mission, member: Member, path: Path) -> Diagnosis:
    """Raises InputError if the bag cannot be read, or has no LiDAR."""
    briefing = mission.scenario.briefing
    with closing(Bag(path)) as bag:
        wiring, remarks = fit_wiring(bag, mission.network.wiring(member.name))
        hearing = _Hearing(bag, wiring, member)
        remarks += [hearing.clock(), *hearing.checkup.remarks(hearing.absence)]
        # A bag need not begin where a mission would.
        remarks += [
            warning("place", each.text) for each in hearing.checkup.place(briefing) if each.level != "ok"
        ]
        for other, source in other_poses(bag, wiring) if hearing.checkup.scan else ():
            if len(hearing.track) > _MOST_PLACED * hearing.scans:
                break
            if len((second := _Hearing(bag, other, member)).track) > _MOST_PLACED * second.scans:
                hearing = second
                remarks.append(
                    problem("map", f"the mission's pose did not serve, so it is drawn by {source}.")
                )
        if not hearing.track:
            return Diagnosis([*remarks, problem("map", "no scan had a fresh pose, so there is no map.")])
        reach = min(member.body.lidar_range, hearing.reach) + member.body.radius
        layout = layout_around(np.array(hearing.track), reach, briefing.layout)
        if math.prod(layout.fine_shape) > MOST_PIXELS:
            span = f"{layout.cols * layout.cell_size:,.0f} × {layout.rows * layout.cell_size:,.0f} m"
            mend = "Record a smaller part, or mend the localiser if it leapt."
            return Diagnosis([*remarks, problem("map", f"{span} is too much to draw. {mend}")])
        chart, keys = _survey(bag, hearing, layout, member)
        if keys["reach"] < min(member.body.lidar_range, hearing.reach):
            text = (
                f"no return is longer than {keys['reach']:.1f} m, and the robot takes floor beyond for open."
            )
            remarks.append(warning("reach", f"{text} If that is its limit, set robot.lidar_range to it."))
        return Diagnosis([*remarks, chart.remark()], chart, site_yaml(keys))


class _Hearing:
    """One playing of a bag to the checks."""

    def __init__(self, bag: Bag, wiring: Wiring, member: Member) -> None:
        self._bag, self._playback = bag, BagPlayer(bag, wiring)
        drivers = _drivers(self._playback, wiring, member)
        self.checkup = checkup = Checkup(self._playback, self._playback, drivers, wiring, member)
        self.track: list[tuple[float, float]] = []  # where each scan was taken
        pairing = Pairing(drivers, wiring.pose_jitter)
        for is_due in self._playback.play():
            checkup.hear()
            if is_due:
                checkup.read()
                self.track += [(poses[-1].x, poses[-1].y) for poses, _ in pairing.read()]
        self.scans, self.reach = pairing.offered, checkup.scan.range_max if checkup.scan else 0.0
        self.wiring = replace(wiring, lidar_order=drivers.lidar.order.found)

    def clock(self) -> Remark:
        if self._playback.has_arrival_times:
            return good("clock", "the recorder's agrees with the stamps")
        return warning(
            "clock",
            "the bag does not say when its messages came, so their ages are not checked. "
            "If the LiDAR stamps the end of a sweep, set ros.lidar_stamp to end.",
        )

    def absence(self, probe: Probe, _is_needed: bool) -> Remark | None:
        if probe.feed.has_publisher:
            return None
        key, topic, source = probe.key, probe.topic, self.wiring.pose_source
        if kind := self._bag.kinds.get(topic):
            return problem(
                key, f"type mismatch: {topic} is {kind}, not {probe.kind}. Set ros.{key} to another."
            )
        if key == "pose" or (key == "odom" and source != "tf"):
            return problem(key, f"{topic} is not in the bag. Record it, or set ros.{key} or ros.pose_source.")
        return warning(key, f"{topic} is not in the bag. If the robot has none, write `{key}: none`.")


def _drivers(playback: BagPlayer, wiring: Wiring, member: Member) -> Drivers:
    body = member.body
    return Drivers(playback, playback, wiring, body.lidar_beams, body.lidar_range, is_recorded=True)


def _survey(bag: Bag, hearing: _Hearing, layout: Layout, member: Member) -> tuple[BuiltMap, dict[str, float]]:
    wiring, body, track = hearing.wiring, member.body, np.array(hearing.track)
    drivers = _drivers(playback := BagPlayer(bag, wiring), wiring, member)
    pairing, onlooker = Pairing(drivers, wiring.pose_jitter), Onlooker(layout, body)
    lidar, corrections, wheels = LidarFigures(), Corrections(), drivers.wheels
    for _ in filter(None, playback.play()):
        has_wheels = wheels and wheels.read()
        for poses, scan in pairing.read():
            onlooker.see(poses, scan)
            lidar.see(poses[0], last := poses[-1], scan)
            if wheels and has_wheels:
                corrections.see(Fix(last.stamp, (last.x, last.y, last.yaw)), wheels.track)
    chart = BuiltMap(layout, onlooker.pixels, track, body)
    period = hearing.checkup.lidar.timing.period
    keys = {"scan_rate": 1 / period, "rolling": lidar.is_rolling} | lidar.keys(
        body.lidar_range, chart.is_clear
    )
    if period <= SLOWEST_SCAN and np.hypot(*(track - track[0]).T).max() >= _LEAST_DRIVEN:
        keys |= {
            "pose_drift": onlooker.pose_error,
            "yaw_drift": onlooker.yaw_error,
        }
    keys |= corrections.keys()
    odom = wiring.resolve(wiring.wheel_odom or wiring.odom or "")
    if bag.kinds.get(odom) == ODOMETRY and (commands := commands_topic(bag, wiring)):
        keys |= motor_lag(bag, commands, odom, body)
    return chart, keys
