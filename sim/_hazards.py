"""What lies under the LiDAR's plane, low obstacles and drops, and what bumpers and cliff sensors feel."""

import math
from collections import Counter
from collections.abc import Iterator

import shapely

from multicap_bt.planners._control._chassis import Chassis
from multicap_bt.planners._traffic._ground import point_gap
from multicap_bt.sim._scenario import DROP, LOW_OBSTACLE, Contact
from multicap_bt.trees._briefing import TICK

Disc = tuple[float, float, float]  # x, y, radius in the map frame

_GENTLE = 0.6  # m/s; a bumper cushions no more
_LONGEST_PUSH = 1.0  # s
_TRAVEL = 0.005  # m that a robot must back off before its bumper is released


class Hazards:
    """A low obstacle stops a robot that has a bumper. To any other it is a contact, which stops nothing."""

    def __init__(self) -> None:
        self.low: list[Disc] = []
        self.drops: list[shapely.Polygon] = []  # in the map frame
        self.bumps: list[Contact] = []
        self.fallen: set[str] = set()
        # By robot, the last time at which its bumper was pressed, and its rim over a drop.
        self.pressed_at: dict[str, float] = {}
        self.overhung_at: dict[str, float] = {}
        self._pressing: set[str] = set()
        self._pushed = Counter[str]()  # ticks of the present press

    def meet(self, name: str, chassis: Chassis, time: float) -> Iterator[str]:
        """Let them act on a robot that has just moved. Yields those with which it is in contact."""
        if self._hits_low(name, chassis, time):
            yield LOW_OBSTACLE
        if self.has_fallen(name, chassis, time):
            yield DROP

    def has_fallen(self, name: str, chassis: Chassis, time: float) -> bool:
        if self.drops:
            track = shapely.MultiPoint([chassis.previous[:2], chassis.pose[:2]]).convex_hull
            gap = shapely.distance(self.drops, track).min()
            if gap < chassis.body.radius:
                self.overhung_at[name] = time
            if gap == 0:
                self.fallen.add(name)
        return name in self.fallen

    def press(self, name: str, time: float, is_pressed: bool, speed: float, is_pushing: bool) -> bool:
        """Note how a bumper meets a low obstacle. Returns whether that is too hard or too long for a bump."""
        if not is_pressed:
            self._pressing.discard(name)
            del self._pushed[name]
            return False
        is_hard = abs(speed) > _GENTLE
        if name not in self._pressing and not is_hard:
            self.bumps.append(Contact(time, name, LOW_OBSTACLE))
        self._pressing.add(name)
        self.pressed_at[name] = time
        self._pushed[name] += is_pushing
        return is_hard or self._pushed[name] * TICK > _LONGEST_PUSH

    def _hits_low(self, name: str, chassis: Chassis, time: float) -> bool:
        start, end, own, speed = chassis.previous[:2], chassis.pose[:2], chassis.body.radius, chassis.speed
        met = [(x, y, r) for x, y, r in self.low if point_gap((x, y), start, end) < r + own]
        if not chassis.body.bumper:
            return bool(met)
        share = min((_share_before(disc, chassis) for disc in met), default=1.0)
        if share < 1:
            _stop_short(chassis, share)
        pressing = [
            disc for disc in self.low if math.dist(disc[:2], chassis.pose[:2]) < disc[2] + own + _TRAVEL
        ]
        is_pushing = any(_is_driven_at(disc, chassis) for disc in pressing)
        return self.press(name, time, bool(pressing), speed if share < 1 else 0.0, is_pushing)


def _share_before(disc: Disc, chassis: Chassis) -> float:
    """How much of its last step a robot took before its rim met a disc's. All of it, if it was leaving."""
    (x, y, _), (x2, y2, _) = chassis.previous, chassis.pose
    dx, dy, to_x, to_y = x2 - x, y2 - y, disc[0] - x, disc[1] - y
    closing, step = dx * to_x + dy * to_y, dx**2 + dy**2
    if closing <= 0:
        return 1.0
    outside = to_x**2 + to_y**2 - (disc[2] + chassis.body.radius) ** 2
    return max(closing - math.sqrt(max(closing**2 - step * outside, 0.0)), 0.0) / step


def _stop_short(chassis: Chassis, share: float) -> None:
    before, (x, y, yaw) = chassis.previous, chassis.pose
    chassis.jam()
    chassis.previous = before
    chassis.pose = before[0] + (x - before[0]) * share, before[1] + (y - before[1]) * share, yaw


def _is_driven_at(disc: Disc, chassis: Chassis) -> bool:
    (x, y, yaw), (forward, sideways, _) = chassis.pose, chassis.command
    bearing = math.atan2(disc[1] - y, disc[0] - x) - yaw
    return forward * math.cos(bearing) + sideways * math.sin(bearing) > 0
