"""The true robots: how they move within their limits, what they see and what they touch."""

import math
from collections.abc import Iterable
from itertools import combinations

import numpy as np

from multicap_bt.hardware import Twist
from multicap_bt.planners._body import Body
from multicap_bt.planners._curves import Pose, advance
from multicap_bt.planners._ground import point_gap
from multicap_bt.planners._layout import Floats, wrap
from multicap_bt.sim._geometry import cast, touches_wall
from multicap_bt.sim._scenario import Contact, World
from multicap_bt.trees._briefing import TICK, Member


class Chassis:
    """A base that does what it is told as far as it can."""

    def __init__(self, body: Body, pose: Pose) -> None:
        self.body, self.pose, self.previous = body, pose, pose
        self.command = Twist()
        self.speed = self.turn_rate = 0.0
        self._curvature = 0.0  # a car's wheels stay as they were last steered

    def step(self) -> None:
        self.previous = self.pose
        x, y, yaw = self._slide() if self.body.motion == "grid" else self._roll()
        self.pose = x, y, wrap(yaw)

    def _slide(self) -> Pose:
        (x, y, yaw), wanted = self.pose, math.hypot(self.command.forward, self.command.sideways)
        self.speed = min(wanted, self.body.max_speed)
        heading = yaw + math.atan2(self.command.sideways, self.command.forward)
        return x + self.speed * TICK * math.cos(heading), y + self.speed * TICK * math.sin(heading), yaw

    def _roll(self) -> Pose:
        body, command = self.body, self.command
        wanted = _within(command.forward, body.max_speed)
        self.speed += _within(wanted - self.speed, body.max_accel * TICK)
        if body.motion == "car" and command.forward:
            self._curvature = _within(command.turn / command.forward, 1 / body.min_turn_radius)
        rate = self._curvature * self.speed if body.motion == "car" else command.turn
        self.turn_rate = _within(rate, body.max_turn_rate)
        return advance(self.pose, self.speed * TICK, self.turn_rate * TICK)


class Arena:
    """The world with the robots in it. A contact is recorded, and has no effect on the motion."""

    def __init__(self, world: World, team: Iterable[Member]) -> None:
        self.world = world
        self.chassis = {member.name: Chassis(member.body, member.start) for member in team}
        self.contacts: list[Contact] = []
        self._free = np.ascontiguousarray(world.free)
        self._touching: set[tuple[str, str | None]] = set()
        self._pixels = {name: self._in_pixels(chassis.pose) for name, chassis in self.chassis.items()}

    def step(self, time: float) -> None:
        """Move everything on to `time`, one tick later."""
        touching: set[tuple[str, str | None]] = set()
        for name, chassis in self.chassis.items():
            chassis.step()
            before, after = self._pixels[name], self._in_pixels(chassis.pose)
            self._pixels[name] = after
            if touches_wall(self._free, *before[:2], *after[:2], chassis.body.radius / self.world.resolution):
                touching.add((name, None))
        pairs = combinations(self.chassis.items(), 2)
        touching.update((name, other) for (name, a), (other, b) in pairs if _met(a, b))
        self.contacts += [Contact(time, *pair) for pair in sorted(touching - self._touching, key=str)]
        self._touching = touching

    def ranges(self, name: str, bearings: Floats) -> Floats:
        size, (x, y, yaw) = self.world.resolution, self._pixels[name]
        discs = [(*self._pixels[n][:2], c.body.radius / size) for n, c in self.chassis.items() if n != name]
        limit = self.chassis[name].body.lidar_range / size
        return cast(self._free, x, y, bearings + yaw, limit, np.array(discs, float).reshape(-1, 3)) * size

    def _in_pixels(self, pose: Pose) -> Pose:
        x, y, yaw = self.world.frame.local_pose(*pose)
        return x / self.world.resolution, y / self.world.resolution, yaw


def _met(a: Chassis, b: Chassis) -> bool:
    """Whether two robots overlapped at any moment of the last tick."""
    apart, reach = (a.pose[0] - b.pose[0], a.pose[1] - b.pose[1]), a.body.radius + b.body.radius
    if abs(apart[0]) + abs(apart[1]) > 2 * (reach + (abs(a.speed) + abs(b.speed)) * TICK):
        return False
    before = a.previous[0] - b.previous[0], a.previous[1] - b.previous[1]
    return point_gap((0.0, 0.0), before, apart) < reach - 1e-6


def _within(value: float, limit: float) -> float:
    return min(max(value, -limit), limit)
