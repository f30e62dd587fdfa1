"""People who stroll about the site. They keep out of a robot's way, so any contact is the robot's doing."""

import math
from collections import deque
from dataclasses import dataclass, field
from random import Random

import numpy as np

from multicap_bt.planners._arrays import Bools, Point
from multicap_bt.sim._geometry import touches_wall
from multicap_bt.sim._judging._reach import first_reach
from multicap_bt.sim._physics import Arena
from multicap_bt.sim._scenario import Scenario
from multicap_bt.sim._script import DISCS
from multicap_bt.trees._briefing import TICK

RADIUS = 0.2  # m
SPEED = 0.8  # m/s
_FROM_WALLS = RADIUS + 0.1  # m from a person's centre
_PERSONAL_SPACE = 0.6  # m from a person's rim to that of a robot, an obstacle or another person
_PENNED_FOR, _PENNED_WITHIN = 30.0, 1.0  # s and m
_MOST_PLACES = 20_000  # that are tried as starts


@dataclass
class _Person:
    place: Point
    heading: float
    trail: deque[Point] = field(default_factory=lambda: deque(maxlen=round(_PENNED_FOR / TICK)))


class People:
    """Each walks straight on, and when something is in the way stops and turns at random."""

    def __init__(self, scenario: Scenario, arena: Arena) -> None:
        self._arena, self._chance = arena, Random(f"people {scenario.seed}")
        self._people: list[_Person] = []
        self._open = arena.free  # before any door shuts
        if scenario.site.people:
            self._place(scenario)
            self._show()

    def step(self) -> None:
        if not self._people:
            return
        for person in self._people:
            x, y = here = person.place
            ahead = x + SPEED * TICK * math.cos(person.heading), y + SPEED * TICK * math.sin(person.heading)
            crowds = any(
                math.dist(ahead, centre) < min(distance, math.dist(here, centre))
                for centre, distance in self._shunned(person)
            )
            if crowds or self._meets_wall(here, ahead):
                person.heading = self._chance.uniform(0, math.tau)
            else:
                person.place = ahead
            person.trail.append(person.place)
        self._show()

    def penned(self) -> tuple[tuple[float, float, float], ...]:
        """Discs for those who have not got away from one place for long, and so count as obstacles."""
        return tuple(
            (*place, RADIUS)
            for person in self._people
            if len(person.trail) == person.trail.maxlen
            and all(math.dist(place, person.place) < _PENNED_WITHIN for place in person.trail)
            for place in sorted(set(list(person.trail)[::-30]))
        )

    def _place(self, scenario: Scenario) -> None:
        """As many as fit, on the floor that the team can cover."""
        world, starts = scenario.world, np.array([member.start[:2] for member in scenario.briefing.team])
        pixels = np.argwhere(first_reach(scenario, starts).coverable)
        chosen = pixels[self._chance.sample(range(len(pixels)), min(len(pixels), _MOST_PLACES))]
        standing = [(f.position, f.radius) for f in scenario.faults if f.kind in DISCS and f.at == 0]
        shunned = self._shunned(None) + [(at, radius + RADIUS) for at, radius in standing]
        for x, y in world.frame.to_map((chosen[:, ::-1] + 0.5) * world.resolution).tolist():
            has_space = all(math.dist((x, y), centre) >= distance for centre, distance in shunned)
            if has_space and not self._touches(self._open, (x, y), (x, y)):
                self._people.append(_Person((x, y), self._chance.uniform(0, math.tau)))
                if len(self._people) == scenario.site.people:
                    return
                shunned.append(((x, y), 2 * RADIUS + _PERSONAL_SPACE))

    def _shunned(self, person: _Person | None) -> list[tuple[Point, float]]:
        """Centres, and how far from each a person's own is to stay."""
        arena = self._arena
        robots = [
            (
                chassis.pose[:2],
                RADIUS + max(arena.room_to_stop(chassis), chassis.body.radius + _PERSONAL_SPACE),
            )
            for chassis in arena.chassis.values()
        ]
        things = [((x, y), radius + _FROM_WALLS) for x, y, radius in arena.things + arena.hazards.low]
        others = [(each.place, 2 * RADIUS + _PERSONAL_SPACE) for each in self._people if each is not person]
        return robots + things + others

    def _meets_wall(self, here: Point, ahead: Point) -> bool:
        """Somebody on whom a door has shut, or under whom a drop has opened, may walk out of it."""
        free = self._arena.walkable
        if not self._touches(free, here, ahead):
            return False
        return not self._touches(free, here, here) or self._touches(self._open, here, ahead)

    def _touches(self, free: Bools, start: Point, end: Point) -> bool:
        frame, size = self._arena.world.frame, self._arena.world.resolution
        (x1, y1, _), (x2, y2, _) = frame.local_pose(*start, 0.0), frame.local_pose(*end, 0.0)
        return touches_wall(free, x1 / size, y1 / size, x2 / size, y2 / size, _FROM_WALLS / size)

    def _show(self) -> None:
        self._arena.people = [(*person.place, RADIUS) for person in self._people]
