"""Simulated devices behind the hardware Protocols. Faults break them without telling the trees."""

import math
from dataclasses import dataclass

import numpy as np
from numba import njit

from multicap_bt.hardware import Devices, ImuReading, Pose, Radio, Scan, Twist
from multicap_bt.planners._chassis import Chassis
from multicap_bt.planners._layout import Floats
from multicap_bt.sim._computing import SimClock
from multicap_bt.sim._geometry import unit_vectors
from multicap_bt.sim._physics import Arena
from multicap_bt.sim._schedule import Schedule
from multicap_bt.sim._script import Fault, Noise
from multicap_bt.trees._briefing import TICK, Member

_JITTER = 2e-6  # m; even a perfect LiDAR never repeats a sweep to the last bit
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

    @property
    def chassis(self) -> Chassis:
        return self.arena.chassis[self.member.name]


class SimLidar:
    def __init__(self, bench: Bench) -> None:
        self._bench, self._body = bench, bench.member.body
        self._bearings = np.linspace(-math.pi, math.pi, self._body.lidar_beams, endpoint=False)
        self._beams = unit_vectors(self._bearings)
        self._last: Scan | None = None

    def read(self) -> Scan | None:
        bench, name = self._bench, self._bench.member.name
        fault = bench.schedule.on("lidar_loss", name)
        if not fault:
            ranges = bench.arena.ranges(name, self._beams)
            if bench.noise.range:
                ranges = np.maximum(ranges + bench.rng.normal(0, bench.noise.range, len(ranges)), 1e-3)
            _as_in_a_laser_scan(ranges, _JITTER * (bench.clock.ticks % 7))
        elif fault.mode == "invalid":
            ranges = np.full(len(self._bearings), np.nan)
        elif fault.mode == "frozen" and self._last:
            ranges = self._last.ranges
        else:
            return self._last
        self._last = Scan(bench.clock.now(), self._bearings, ranges, self._body.lidar_range)
        return self._last


@njit(cache=True)
def _as_in_a_laser_scan(ranges: Floats, offset: float) -> None:
    for beam in range(len(ranges)):
        ranges[beam] = np.float32(ranges[beam] + offset)


class SimLocaliser:
    """It localises afresh when the robot starts, so a jump from before then is gone."""

    def __init__(self, bench: Bench) -> None:
        self._bench, self._started_at = bench, bench.clock.now()

    def read(self) -> Pose:
        bench, noise = self._bench, self._bench.noise
        x, y, yaw = bench.chassis.pose
        jump = bench.schedule.on("pose_jump", bench.member.name)
        if jump and jump.at > self._started_at:
            x, y, yaw = x + jump.offset[0], y + jump.offset[1], yaw + jump.offset[2]
        if noise.pose or noise.yaw:
            dx, dy, turn = bench.rng.standard_normal(3).tolist()
            x, y, yaw = x + dx * noise.pose, y + dy * noise.pose, yaw + turn * noise.yaw
        return Pose(bench.clock.now(), x, y, yaw, noise.pose)


class SimImu:
    def __init__(self, bench: Bench) -> None:
        self._bench = bench
        self._last: ImuReading | None = None

    def read(self) -> ImuReading | None:
        if not self._bench.schedule.on("imu_loss", self._bench.member.name):
            self._last = ImuReading(self._bench.clock.now(), self._bench.chassis.turn_rate)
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


def robot_devices(bench: Bench, radio: Radio, battery: SimBattery) -> Devices:
    return Devices(
        clock=bench.clock,
        radio=radio,
        lidar=SimLidar(bench),
        localiser=SimLocaliser(bench),
        imu=SimImu(bench),
        drive=SimDrive(bench.chassis),
        battery=battery,
        emergency_stop=SimEmergencyStop(bench),
    )
