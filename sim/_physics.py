"""The true robots: how they move within their limits, what they see and what they touch."""

from collections.abc import Container, Iterable, Iterator
from itertools import islice

import numpy as np

from multicap_bt.planners._chassis import Chassis
from multicap_bt.planners._curves import Pose
from multicap_bt.planners._ground import point_gap
from multicap_bt.planners._layout import Floats
from multicap_bt.sim._geometry import cast, touches_wall
from multicap_bt.sim._scenario import Contact, World
from multicap_bt.trees._briefing import TICK, Member

Disc = tuple[float, float, float]  # x, y, radius in the map frame


class Arena:
    """The world with the robots in it. A contact is recorded, and has no effect on the motion."""

    def __init__(self, world: World, team: Iterable[Member]) -> None:
        self.world = world
        self.chassis = {member.name: Chassis(member.body, member.start) for member in team}
        self.contacts: list[Contact] = []
        self.free = np.array(world.free, order="C")  # as doors leave it
        self.obstacles: list[Disc] = []
        bodies = [chassis.body for chassis in self.chassis.values()]
        self._widest = 2 * max(body.radius + body.max_speed * TICK for body in bodies)
        self._discs: tuple[list[Disc], Floats] | None = None  # what beams can hit, and the obstacles in that
        self._touching: set[tuple[str, str | None]] = set()
        self._pixels = {name: self._in_pixels(chassis.pose) for name, chassis in self.chassis.items()}

    def step(self, time: float, jammed: Container[str | None] = ()) -> None:
        """Move everything on to `time`, one tick later."""
        touching: set[tuple[str, str | None]] = set()
        for name, chassis in self.chassis.items():
            if name in jammed:
                chassis.jam()
            else:
                chassis.step(TICK)
            for x, y, radius in self.obstacles:
                if point_gap((x, y), chassis.previous[:2], chassis.pose[:2]) < radius + chassis.body.radius:
                    touching.add((name, "(obstacle)"))
            before, after = self._pixels[name], self._in_pixels(chassis.pose)
            self._pixels[name] = after
            if touches_wall(self.free, *before[:2], *after[:2], chassis.body.radius / self.world.resolution):
                touching.add((name, None))
        self._discs = None
        touching.update(self._meetings())
        self.contacts += [Contact(time, *pair) for pair in sorted(touching - self._touching, key=str)]
        self._touching = touching

    def ranges(self, name: str, beams: Floats) -> Floats:
        """`beams` are unit vectors in the robot's frame."""
        size, (x, y, yaw) = self.world.resolution, self._pixels[name]
        if self._discs is None or self._discs[0] != self.obstacles:
            discs = [(*self._pixels[n][:2], c.body.radius / size) for n, c in self.chassis.items()]
            discs += [(*self._in_pixels((x, y, 0.0))[:2], radius / size) for x, y, radius in self.obstacles]
            self._discs = list(self.obstacles), np.array(discs, float)
        limit = self.chassis[name].body.lidar_range / size
        return cast(self.free, x, y, yaw, beams, limit, self._discs[1], size)

    def _meetings(self) -> Iterator[tuple[str, str]]:
        """The robots that touched in the last tick, each pair in the team's order."""
        robots = sorted(enumerate(self.chassis.items()), key=lambda entry: entry[1][1].pose[0])
        for place, (index, (name, a)) in enumerate(robots):
            for other_index, (other, b) in islice(robots, place + 1, None):
                if b.pose[0] - a.pose[0] > self._widest:
                    break
                if _met(a, b):
                    yield (name, other) if index < other_index else (other, name)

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
