"""Things that come, go and walk about in the true world.

Like people, they keep out of a robot's stopping distance, so any contact is the robot's doing.
"""

import math
from dataclasses import dataclass

import numpy as np
import shapely

from multicap_bt.planners._arrays import Bools, Floats, Point
from multicap_bt.sim._hazards import Disc
from multicap_bt.sim._physics import Arena
from multicap_bt.sim._schedule import Schedule
from multicap_bt.sim._script import DISCS, RECTANGLES, Fault, Kind
from multicap_bt.trees._briefing import TICK

_TURN_BACK_AFTER = 2.0  # s of waiting for a robot


@dataclass
class _Walker:
    place: Point
    heading_for: int = 0  # index into its route
    direction: int = 1
    waited: float = 0.0


class Obstacles:
    def __init__(self, arena: Arena, schedule: Schedule) -> None:
        self._arena, self._schedule = arena, schedule
        self._walkers: dict[Fault, _Walker] = {}
        self._rectangles: list[Fault] = []
        self._gone: list[tuple[float, Fault, Point]] = []  # when, what, and where it last was

    def step(self, time: float) -> None:
        walking, shut = (
            [f for kind in kinds for f in self._schedule.all(kind)] for kinds in (DISCS, RECTANGLES)
        )
        if not (walking or shut or self._walkers or self._rectangles):
            return
        for fault in [fault for fault in self._walkers if fault not in walking]:
            self._gone.append((time, fault, self._walkers.pop(fault).place))
        for fault in walking:
            if fault in self._walkers:
                self._walk(fault, self._walkers[fault])
            elif time == 0 or self._room(fault.position) > fault.radius:
                self._walkers[fault] = _Walker(fault.position)
        arena = self._arena
        arena.things, arena.hazards.low = self._discs("obstacle"), self._discs("low_obstacle")
        laid = [fault for fault in shut if self._may_be_shut(fault, time)]
        if laid != self._rectangles:
            self._gone += [(time, fault, fault.position) for fault in self._rectangles if fault not in laid]
            self._rectangles, arena.walkable = laid, self._free_with(laid)
            arena.set_free(self._free_with([fault for fault in laid if fault.kind == "door"]))
            arena.hazards.drops = [self._outline(fault) for fault in laid if fault.kind == "drop"]

    def standing_since(self, time: float) -> tuple[tuple[Disc, ...], Bools | None]:
        """The still obstacles, and the floor less the doors, that were there at any moment from `time` on."""
        recent = [(fault, place) for when, fault, place in self._gone if when >= time]
        recent += [(fault, walker.place) for fault, walker in self._walkers.items()]
        discs = tuple((*place, fault.radius) for fault, place in recent if fault.kind in DISCS)
        doors = self._laid_since("door", time)
        return discs, self._free_with(doors) if doors else None

    def drops_since(self, time: float) -> Bools | None:
        """The world's pixels that had no floor at any moment from `time` on."""
        drops = self._laid_since("drop", time)
        return self._arena.world.free & ~self._free_with(drops) if drops else None

    def _laid_since(self, kind: Kind, time: float) -> list[Fault]:
        recent = [*self._rectangles, *(fault for when, fault, _ in self._gone if when >= time)]
        return [fault for fault in recent if fault.kind == kind]

    def _discs(self, kind: Kind) -> list[Disc]:
        return [(*each.place, fault.radius) for fault, each in self._walkers.items() if fault.kind == kind]

    def _walk(self, fault: Fault, walker: _Walker) -> None:
        route = (fault.position, *fault.path)
        if len(route) == 1:
            return
        if walker.place == route[walker.heading_for] or walker.waited > _TURN_BACK_AFTER:
            if walker.waited > _TURN_BACK_AFTER or not 0 <= walker.heading_for + walker.direction < len(
                route
            ):
                walker.direction = -walker.direction
            walker.heading_for = min(max(walker.heading_for + walker.direction, 0), len(route) - 1)
            walker.waited = 0.0
        (x, y), target = walker.place, route[walker.heading_for]
        share = fault.speed * TICK / (math.dist((x, y), target) or 1e-9)
        ahead = target if share >= 1 else (x + (target[0] - x) * share, y + (target[1] - y) * share)
        if self._room(ahead) > fault.radius or self._leaves_every_robot(walker.place, ahead, fault.radius):
            walker.place, walker.waited = ahead, 0.0
        else:
            walker.waited += TICK

    def _room(self, place: Point) -> float:
        return min(self._gaps(place))

    def _leaves_every_robot(self, place: Point, ahead: Point, radius: float) -> bool:
        gaps = zip(self._gaps(place), self._gaps(ahead), strict=True)
        return all(after > radius or after > before for before, after in gaps)

    def _gaps(self, place: Point) -> list[float]:
        """From a place to the room that each robot needs in which to stop."""
        arena = self._arena
        return [math.dist(place, each.pose[:2]) - arena.room_to_stop(each) for each in arena.chassis.values()]

    def _may_be_shut(self, fault: Fault, time: float) -> bool:
        if time == 0 or fault in self._rectangles:
            return True
        (rows, cols), world = self._window(fault), self._arena.world
        corners: Floats = world.frame.to_map(
            np.array([[cols.start, rows.start], [cols.stop, rows.stop]]) * world.resolution
        )
        return self._room(tuple(corners.mean(axis=0))) > math.dist(*corners) / 2

    def _outline(self, fault: Fault) -> shapely.Polygon:
        (rows, cols), world = self._window(fault), self._arena.world
        pixels = shapely.box(cols.start, rows.start, cols.stop, rows.stop)
        return shapely.transform(pixels, lambda corners: world.frame.to_map(corners * world.resolution))

    def _window(self, fault: Fault) -> tuple[slice, slice]:
        world = self._arena.world
        centre, half = world.frame.to_local(fault.position), np.array(fault.size) / 2
        left, bottom = np.ceil((centre - half) / world.resolution - 0.5).clip(0).astype(int).tolist()
        right, top = (np.floor((centre + half) / world.resolution - 0.5) + 1).clip(0).astype(int).tolist()
        return slice(bottom, top), slice(left, right)

    def _free_with(self, rectangles: list[Fault]) -> Bools:
        free = np.array(self._arena.world.free, order="C")
        for fault in rectangles:
            free[self._window(fault)] = False
        return free
