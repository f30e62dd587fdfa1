"""Simulated devices behind the hardware Protocols."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic

import numpy as np

from multicap_bt.hardware import Devices, ImuReading, Pose, Radio, Scan, Twist
from multicap_bt.sim._physics import Arena, Chassis
from multicap_bt.trees._briefing import TICK
from multicap_bt.trees._jobs import Value

PLANNING_TICKS = 1  # what every planning job takes


class SimClock:
    def __init__(self) -> None:
        self.ticks = 0

    def now(self) -> float:
        return round(self.ticks * TICK, 6)


@dataclass(frozen=True)
class _SimJob(Generic[Value]):
    clock: SimClock
    due: int
    work: Callable[[], Value]

    def done(self) -> bool:
        return self.clock.ticks >= self.due

    def result(self) -> Value:
        return self.work()


@dataclass(frozen=True)
class SimJobs:
    """Jobs take a fixed simulated time, so that a rehearsal does not depend on the machine."""

    clock: SimClock

    def submit(self, work: Callable[[], Value], /) -> _SimJob[Value]:
        return _SimJob(self.clock, self.clock.ticks + PLANNING_TICKS, work)


class SimLidar:
    def __init__(self, arena: Arena, name: str, clock: SimClock) -> None:
        self._arena, self._name, self._clock = arena, name, clock
        self._body = arena.chassis[name].body
        self._bearings = np.linspace(-math.pi, math.pi, self._body.lidar_beams, endpoint=False)

    def read(self) -> Scan:
        ranges = self._arena.ranges(self._name, self._bearings)
        return Scan(self._clock.now(), self._bearings, ranges, self._body.lidar_range)


@dataclass(frozen=True)
class SimLocaliser:
    chassis: Chassis
    clock: SimClock

    def read(self) -> Pose:
        return Pose(self.clock.now(), *self.chassis.pose)


@dataclass(frozen=True)
class SimImu:
    chassis: Chassis
    clock: SimClock

    def read(self) -> ImuReading:
        return ImuReading(self.clock.now(), self.chassis.turn_rate)


@dataclass(frozen=True)
class SimDrive:
    chassis: Chassis

    def command(self, twist: Twist) -> None:
        self.chassis.command = twist


def robot_devices(arena: Arena, name: str, clock: SimClock, radio: Radio) -> Devices:
    chassis = arena.chassis[name]
    return Devices(
        clock=clock,
        radio=radio,
        lidar=SimLidar(arena, name, clock),
        localiser=SimLocaliser(chassis, clock),
        imu=SimImu(chassis, clock),
        drive=SimDrive(chassis),
    )
