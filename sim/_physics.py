"""The true robots: how they move within their limits, what they see and what they touch."""

import math
from collections import deque
from collections.abc import Container, Iterable, Iterator
from itertools import islice

import numpy as np

from multicap_bt.planners._arrays import Bools, Floats
from multicap_bt.planners._control._chassis import Chassis
from multicap_bt.planners._control._curves import LocalPose
from multicap_bt.planners._traffic._ground import point_gap
from multicap_bt.sim._geometry import cast, cast_moving, clearings, touches_wall
from multicap_bt.sim._hazards import Disc, Hazards
from multicap_bt.sim._motors import make_chassis
from multicap_bt.sim._scenario import DROP, OBSTACLE, PERSON, Contact, World
from multicap_bt.sim._site import IDEAL, SiteConditions
from multicap_bt.trees._briefing import TICK, Member

_REACTION = 0.6  # s that a robot is given to begin braking, besides its motors' lag

Touch = tuple[str, str | None]  # as a Contact's robot and other


class Arena:
    """The world with the robots in it. A contact is recorded, and has no effect on the motion."""

    def __init__(self, world: World, team: Iterable[Member], site: SiteConditions = IDEAL) -> None:
        self.world, self.site = world, site
        self.chassis = {member.name: make_chassis(member.body, member.start, site) for member in team}
        self.contacts: list[Contact] = []
        self.set_free(np.array(world.free, order="C"))
        self.walkable = self.free  # less the drops
        self.hazards = Hazards()
        self.things: list[Disc] = []  # the scripted obstacles
        self.people: list[Disc] = []
        bodies = [chassis.body for chassis in self.chassis.values()]
        self._widest = 2 * max(body.radius + body.max_speed * TICK for body in bodies)
        self._discs: tuple[list[Disc], Floats] | None = None  # what beams can hit, and the obstacles in that
        self._touching: set[Touch] = set()
        self._pixels = {name: self._in_pixels(chassis.pose) for name, chassis in self.chassis.items()}
        ticks = math.ceil(2 / site.scan_rate / TICK) + 1  # the newest whole sweep began within two periods
        self._trails = {name: deque([pose], maxlen=ticks) for name, pose in self._pixels.items()}

    @property
    def obstacles(self) -> list[Disc]:
        """All that a beam can hit, but for walls and robots."""
        return self.things + self.people

    def set_free(self, free: Bools) -> None:
        """The floor as doors leave it."""
        self.free, self._clear = free, clearings(free)

    def room_to_stop(self, chassis: Chassis) -> float:
        """How far from a robot's centre something may appear, and the robot still keep clear of it."""
        body, speed = chassis.body, abs(chassis.speed) + chassis.body.max_accel * TICK
        reaction = _REACTION + self.site.motor_lag
        return body.radius + 2 * body.safety_margin + speed * reaction + speed**2 / (2 * body.max_accel)

    def step(self, time: float, jammed: Container[str | None] = ()) -> None:
        """Move everything on to `time`, one tick later."""
        touching = self._move(time, jammed)
        for name, chassis in self.chassis.items():
            self._pixels[name] = self._in_pixels(chassis.pose)
            self._trails[name].append(self._pixels[name])
        self._discs = None
        self.contacts += [Contact(time, *pair) for pair in sorted(touching - self._touching, key=str)]
        self._touching = touching
        for pair in touching:
            if pair[1] != DROP:
                self.hazards.pressed_at |= {name: time for name in pair if name and name in self.chassis}

    def _move(self, time: float, jammed: Container[str | None]) -> set[Touch]:
        touching: set[Touch] = set()
        has_hazards = bool(self.hazards.low or self.hazards.drops or self.hazards.fallen)
        for name, chassis in self.chassis.items():
            if name in jammed or name in self.hazards.fallen:
                chassis.jam()
            else:
                chassis.step(TICK)
            if has_hazards:
                touching.update((name, other) for other in self.hazards.meet(name, chassis, time))
            if self.things and _runs_into(chassis, self.things):
                touching.add((name, OBSTACLE))
            # Somebody who walks into a robot that stands, or drives away, is not its doing.
            goes_on = (name, PERSON) in self._touching
            if self.people and _runs_into(
                chassis, self.people if goes_on else _approached(chassis, self.people)
            ):
                touching.add((name, PERSON))
            before, after = self._pixels[name], self._in_pixels(chassis.pose)
            if touches_wall(self.free, *before[:2], *after[:2], chassis.body.radius / self.world.resolution):
                touching.add((name, None))
        touching.update(self._meetings())
        return touching

    def ranges(self, name: str, beams: Floats) -> Floats:
        """`beams` are unit vectors in the robot's frame."""
        size, (x, y, yaw) = self.world.resolution, self._pixels[name]
        limit = self.chassis[name].body.lidar_range / size
        return cast(self._clear, x, y, yaw, beams, limit, self._discs_in_pixels(), size)

    def past_ranges(self, name: str, bearings: Floats, reach: float, began: float, ended: float) -> Floats:
        """Of a sweep that `began` and `ended` so many seconds ago. Only the robot's own motion smears it."""
        size, trail, discs = self.world.resolution, np.array(self._trails[name]), self._discs_in_pixels()
        first, last = (len(trail) - 1 - ago / TICK for ago in (began, ended))
        apart = np.hypot(discs[:, 0] - trail[-1, 0], discs[:, 1] - trail[-1, 1])
        limit, moved = reach / size, self.chassis[name].body.max_speed * began / size
        near = discs[(apart > 0) & (apart < limit + moved + discs[:, 2])]
        return cast_moving(self._clear, trail, first, last, bearings, limit, near) * size

    def _discs_in_pixels(self) -> Floats:
        size, obstacles = self.world.resolution, self.obstacles
        if self._discs is None or self._discs[0] != obstacles:
            discs = [(*self._pixels[n][:2], c.body.radius / size) for n, c in self.chassis.items()]
            discs += [(*self._in_pixels((x, y, 0.0))[:2], radius / size) for x, y, radius in obstacles]
            self._discs = obstacles, np.array(discs, float)
        return self._discs[1]

    def _meetings(self) -> Iterator[tuple[str, str]]:
        """The robots that touched in the last tick, each pair in the team's order."""
        robots = sorted(enumerate(self.chassis.items()), key=lambda entry: entry[1][1].pose[0])
        for place, (index, (name, a)) in enumerate(robots):
            for other_index, (other, b) in islice(robots, place + 1, None):
                if b.pose[0] - a.pose[0] > self._widest:
                    break
                if _met(a, b):
                    yield (name, other) if index < other_index else (other, name)

    def _in_pixels(self, pose: LocalPose) -> LocalPose:
        x, y, yaw = self.world.frame.local_pose(*pose)
        return x / self.world.resolution, y / self.world.resolution, yaw


def _runs_into(chassis: Chassis, discs: Iterable[Disc]) -> bool:
    start, end, own = chassis.previous[:2], chassis.pose[:2], chassis.body.radius
    return any(point_gap((x, y), start, end) < radius + own for x, y, radius in discs)


def _approached(chassis: Chassis, discs: Iterable[Disc]) -> list[Disc]:
    """Those that it drove towards in the last tick."""
    (x1, y1, _), (x2, y2, _) = chassis.previous, chassis.pose
    return [disc for disc in discs if (disc[0] - x1) * (x2 - x1) + (disc[1] - y1) * (y2 - y1) > 0]


def _met(a: Chassis, b: Chassis) -> bool:
    """Whether two robots overlapped at any moment of the last tick."""
    apart, reach = (a.pose[0] - b.pose[0], a.pose[1] - b.pose[1]), a.body.radius + b.body.radius
    if abs(apart[0]) + abs(apart[1]) > 2 * (reach + (abs(a.speed) + abs(b.speed)) * TICK):
        return False
    before = a.previous[0] - b.previous[0], a.previous[1] - b.previous[1]
    return point_gap((0.0, 0.0), before, apart) < reach - 1e-6
