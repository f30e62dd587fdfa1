"""Simulated devices behind the hardware Protocols. Faults break them without telling the trees."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from multicap_bt.hardware import Devices, ImuReading, Pose, Radio, Scan, Twist
from multicap_bt.planners._arrays import Floats
from multicap_bt.planners._control._chassis import Chassis
from multicap_bt.planners._layout import wrap
from multicap_bt.sim._computing import SimClock
from multicap_bt.sim._drift import Drift
from multicap_bt.sim._geometry import unit_vectors
from multicap_bt.sim._physics import Arena
from multicap_bt.sim._returns import spoil
from multicap_bt.sim._scenario import Scenario
from multicap_bt.sim._schedule import Schedule
from multicap_bt.sim._script import Fault, Noise
from multicap_bt.sim._site import SiteConditions, is_in_spell
from multicap_bt.trees._briefing import TICK, Member

_GYRO_NOISE = 0.002  # rad/s, on any site but the ideal
_ON_DOCK = 0.5  # cells from the dock's cell's edge, at most


@dataclass(frozen=True)
class Bench:
    """What one robot's devices are wired to."""

    arena: Arena
    member: Member
    clock: SimClock
    schedule: Schedule
    noise: Noise
    rng: np.random.Generator
    lidar: "Callable[[Bench], SimLidar] | None" = None  # another simulator's

    @property
    def chassis(self) -> Chassis:
        return self.arena.chassis[self.member.name]

    @property
    def site(self) -> SiteConditions:
        return self.arena.site


class SimLidar:
    """It gives the newest whole sweep. Sweeps end at the site's scan rate, on a tick or between two."""

    def __init__(self, bench: Bench) -> None:
        body, site = bench.member.body, bench.site
        self._bench, self._reach = bench, min(body.lidar_range, site.reach or math.inf)
        count = max(round(body.lidar_beams * site.view / math.tau), 2)
        self._bearings = np.linspace(-site.view / 2, site.view / 2, count, endpoint=False)
        self._beams = unit_vectors(self._bearings)
        self._is_ideal = site.is_ideal
        self._sweep = -1  # the number of the last one taken
        self._last: Scan | None = None

    def read(self) -> Scan | None:
        bench, site = self._bench, self._bench.site
        began = ended = bench.clock.now()
        if not self._is_ideal:
            sweep = math.floor(ended * site.scan_rate + 1e-9)
            if sweep == self._sweep:
                return self._last
            self._sweep, (began, ended) = sweep, self._period(sweep)
        fault = bench.schedule.on("lidar_loss", bench.member.name)
        if not fault:
            self._last = self._measure(began, ended)
        elif fault.mode == "invalid":
            self._last = self._scan(began, ended, np.full(len(self._bearings), np.nan))
        elif fault.mode == "frozen" and self._last:
            self._last = replace(self._last, stamp=began, sweep_time=ended - began)
        return self._last

    def _period(self, sweep: int) -> tuple[float, float]:
        """When it began and ended. The LiDAR was turning before the clock started, so before 0 too."""
        site = self._bench.site
        ended = min(sweep / site.scan_rate, self._bench.clock.now())
        return (sweep - 1) / site.scan_rate if site.rolling else ended, ended

    def _measure(self, began: float, ended: float) -> Scan:
        bench, name, now = self._bench, self._bench.member.name, self._bench.clock.now()
        if self._is_ideal:
            ranges = bench.arena.ranges(name, self._beams)
        elif is_in_spell(ended, bench.site.blinded):
            return self._scan(began, ended, np.full(len(self._bearings), np.inf))
        else:
            ranges = bench.arena.past_ranges(name, self._bearings, self._reach, now - began, now - ended)
            ranges = spoil(ranges, self._reach, bench.site, bench.rng)
        return self._scan(began, ended, self._noisy(ranges))

    def _noisy(self, ranges: Floats) -> Floats:
        noise, rng = self._bench.noise.range, self._bench.rng
        return np.maximum(ranges + rng.normal(0, noise, len(ranges)), 1e-3) if noise else ranges

    def _scan(self, began: float, ended: float, ranges: Floats) -> Scan:
        ranges = ranges.astype(np.float32).astype(float)  # as in a LaserScan
        return Scan(began, self._bearings, ranges, self._reach, sweep_time=ended - began)


class SimLocaliser:
    """It localises afresh when the robot starts, so a jump from before then is gone."""

    def __init__(self, bench: Bench, drift: Drift | None = None) -> None:
        self._bench, self._drift, self._started_at = bench, drift, bench.clock.now()

    def read(self) -> Pose:
        bench, noise = self._bench, self._bench.noise
        x, y, yaw = bench.chassis.pose
        if self._drift and any(error := self._drift.error):
            x, y, yaw = x + error[0], y + error[1], wrap(yaw + error[2])
        jump = bench.schedule.on("pose_jump", bench.member.name)
        if jump and jump.at > self._started_at:
            x, y, yaw = x + jump.offset[0], y + jump.offset[1], yaw + jump.offset[2]
        if noise.pose or noise.yaw:
            dx, dy, turn = bench.rng.standard_normal(3).tolist()
            x, y, yaw = x + dx * noise.pose, y + dy * noise.pose, yaw + turn * noise.yaw
        return Pose(bench.clock.now(), x, y, yaw, noise.pose)


class SimImu:
    def __init__(self, bench: Bench) -> None:
        self._bench, self._noise = bench, 0.0 if bench.site.is_ideal else _GYRO_NOISE
        self._last: ImuReading | None = None

    def read(self) -> ImuReading | None:
        bench = self._bench
        if not bench.schedule.on("imu_loss", bench.member.name):
            rate = bench.chassis.turn_rate
            self._last = ImuReading(
                bench.clock.now(), bench.rng.normal(rate, self._noise) if self._noise else rate
            )
        return self._last


@dataclass(frozen=True)
class SimDrive:
    chassis: Chassis

    def command(self, twist: Twist) -> None:
        self.chassis.command = twist.forward, twist.sideways, twist.turn


@dataclass(frozen=True)
class SimEmergencyStop:
    """Only the signal: the motors stay live, so that a rehearsal shows whether the tree obeys it."""

    bench: Bench

    def pressed(self) -> bool:
        return self.bench.schedule.on("emergency_stop", self.bench.member.name) is not None


class SimSwitch:
    """A bumper or a cliff sensor. It holds what it felt until it is next asked."""

    def __init__(self, bench: Bench, felt_at: Mapping[str, float]) -> None:
        self._bench, self._felt_at, self._asked_at = bench, felt_at, bench.clock.now()

    def pressed(self) -> bool:
        felt, now = self._felt_at.get(self._bench.member.name, -math.inf), self._bench.clock.now()
        asked, self._asked_at = self._asked_at, now
        return felt > asked or felt == now

    detected = pressed


class SimBattery:
    """It drains with distance, and charges while the robot stands in or beside its dock's cell."""

    def __init__(self, bench: Bench, cell_size: float) -> None:
        self.level = 1.0
        self._bench, self._dock_reach = bench, cell_size * (_ON_DOCK + 1 / math.sqrt(2))
        self._fault: Fault | None = None

    def read(self) -> float:
        return self.level

    def step(self) -> None:
        member, chassis = self._bench.member, self._bench.chassis
        fault = self._bench.schedule.on("battery_low", member.name)
        if fault is not self._fault:
            self.level, self._fault = min(self.level, fault.level) if fault else 1.0, fault
        if member.body.battery_range:
            self.level = max(self.level - abs(chassis.speed) * TICK / member.body.battery_range, 0.0)
        if member.dock and chassis.is_still and math.dist(member.dock, chassis.pose[:2]) <= self._dock_reach:
            self.level = min(self.level + TICK / member.body.charge_time, 1.0)


def robot_devices(bench: Bench, radio: Radio, battery: SimBattery, drift: Drift) -> Devices:
    body, hazards = bench.member.body, bench.arena.hazards
    return Devices(
        clock=bench.clock,
        radio=radio,
        lidar=(bench.lidar or SimLidar)(bench),
        localiser=SimLocaliser(bench, drift),
        imu=SimImu(bench),
        drive=SimDrive(bench.chassis),
        battery=battery,
        emergency_stop=SimEmergencyStop(bench),
        bumper=SimSwitch(bench, hazards.pressed_at) if body.bumper else None,
        cliff=SimSwitch(bench, hazards.overhung_at) if body.cliff else None,
    )


def make_benches(scenario: Scenario, arena: Arena, clock: SimClock, schedule: Schedule) -> list[Bench]:
    return [
        Bench(arena, member, clock, schedule, scenario.noise, np.random.default_rng([scenario.seed, index]))
        for index, member in enumerate(scenario.briefing.team)
    ]
