"""Central traffic control: releases ground so that robots neither touch nor deadlock.

No contact: a leg is released only if it is seen to be clear and enters nobody else's ground.

No deadlock: when robots wait for each other, or for one that has nowhere to go, the most senior
gets a manoeuvre. Where there is no room to pass, the robot ahead is nearer to its work, so the
two exchange their work instead. Either way the most senior piece of work comes closer.
"""

import math
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Literal, NamedTuple

from multicap_bt.planners._arrays import Point
from multicap_bt.planners._mapping._fit import BLOCKED, CLEAR
from multicap_bt.planners._traffic._ground import NO_CELL, Step, Strip
from multicap_bt.planners._traffic._jams import Jam, Move
from multicap_bt.planners._traffic._roads import Roads

_PATIENCE = 4.0  # s to wait for a robot that means to move on, or for a leg to be seen
_RETRY = 1.0  # s between searches for a manoeuvre
_WORTH_PASSING = 4  # extra steps; beyond this, exchanging work is quicker
_SEARCH_BUDGET = 1500  # cells


class Holdup(NamedTuple):
    """Why the next leg was not released."""

    kind: Literal["teammate", "manoeuvre", "unseen", "obstacle", "keep-out"]
    place: Point  # the leg's end
    robot: str | None = None


@dataclass
class Driver:
    """One robot, as traffic control sees it."""

    radius: float
    position: Point
    steps: list[Step]  # its ground, from the last step that it passed
    first: int = 0  # the number of steps[0], counted from when it took ground
    on_lines: bool = False  # grid motion
    horizon: float = 0.0  # m that it needs ahead of it to keep its speed
    asked: list[Step] = field(default_factory=list)  # what it asks for after its last step
    seniority: float = math.inf  # lower goes first; infinite when it has nowhere to go
    takes_work: bool = True  # its work may be exchanged
    responsive: bool = True  # it will drive what it is released
    shuns: int = NO_CELL  # a waypoint that its own LiDAR would not let it reach
    gives_way_until: int = 0  # the number of the last step released to it for another's sake
    waiting_since: float | None = None
    holdup: Holdup | None = None
    searched_at: float = -math.inf

    @property
    def ground(self) -> Strip:
        return Strip([step.point for step in self.steps], self.radius)

    @property
    def ahead(self) -> float:
        total, here = 0.0, self.position
        for _, point in self.steps[1:]:
            total, here = total + math.dist(here, point), point
        return total

    @property
    def spread(self) -> float:
        """No point of its path lies further than this from the robot."""
        return max(self.ahead, math.dist(self.position, self.steps[0].point))

    def passed(self, number: int) -> None:
        """Give back the ground behind a step."""
        behind = min(number - self.first, len(self.steps) - 1)
        if behind > 0:
            del self.steps[:behind]
            self.first += behind


class Traffic:
    def __init__(self, roads: Roads) -> None:
        self.drivers: dict[str, Driver] = {}
        self.closed: set[int] = set()  # cells that only a robot on an errand may enter
        self.roads, self._survey = roads, roads.survey
        self._moves: list[Move] = []  # of manoeuvres, in the order in which they cannot jam

    def enter(self, name: str, driver: Driver) -> None:
        """Add a robot, or start its ground afresh."""
        self.drivers[name] = driver
        self._moves.clear()

    def leave(self, name: str) -> None:
        del self.drivers[name]
        self._moves.clear()

    def manoeuvring(self, name: str) -> bool:
        return any(move.robot == name for move in self._moves)

    def is_giving_way(self, name: str) -> bool:
        """Whether it is to drive where it did not ask to. It plans on for itself over the last leg."""
        driver = self.drivers[name]
        if self._moves and any(move.robot == name and not move.leads for move in self._moves):
            return True
        return driver.first + (driver.seniority < math.inf) < driver.gives_way_until

    def is_held_up(self, name: str) -> bool:
        """Whether it waits or gives way for another robot."""
        is_waiting = self.drivers[name].waiting_since is not None and self._blocker(name) is not None
        return is_waiting or self.is_giving_way(name)

    def release(self, now: float) -> list[tuple[str, str]]:
        """Extend everyone's ground. Returns the pairs of robots that should exchange their work."""
        if self._moves and not all(self.drivers[move.robot].responsive for move in self._moves):
            self._moves.clear()
        queue = sorted(self.drivers, key=lambda name: self.drivers[name].seniority)
        for name in queue:
            driver = self.drivers[name]
            driver.holdup = None
            while driver.responsive and driver.ahead < driver.horizon and self._extend(name, now):
                driver.waiting_since = None
        exchanges: list[tuple[str, str]] = []
        for name in queue:
            if self._is_jammed(name, now) and (other := self._resolve(name, now)):
                exchanges.append((name, other))
                self.drivers[name].asked, self.drivers[other].asked = [], []
                break
        return exchanges

    def _extend(self, name: str, now: float) -> bool:
        driver = self.drivers[name]
        end = driver.steps[-1]
        move = next((move for move in self._moves if move.robot == name), None)
        if move is None and self.roads.is_adrift(end, driver.asked):
            return self._join_tiling(name)
        step = move.steps[1] if move else self.roads.next_step(end, driver.asked[0]) if driver.asked else None
        if step is None:
            driver.asked, driver.waiting_since = [], None
            return False
        if step.cell in self.closed and driver.takes_work and not move:
            driver.holdup = Holdup("keep-out", step.point)
            return False
        if driver.waiting_since is None:
            driver.waiting_since = now
        driver.holdup = self._taker(name, end.point, step.point, move)
        if driver.holdup:
            return False
        if (state := self._survey.leg_state(end.point, step.point)) != CLEAR:
            driver.holdup = Holdup("obstacle" if state == BLOCKED else "unseen", step.point)
            return self._not_clear(name, step, move, now)
        self._grant(driver, step)
        if move:
            if not move.leads:
                driver.gives_way_until = driver.first + len(driver.steps) - 1
            del move.steps[0]
            if len(move.steps) == 1:
                self._moves = [other for other in self._moves if other is not move]
        return True

    def _grant(self, driver: Driver, step: Step) -> None:
        driver.steps.append(step)
        driver.holdup = None
        driver.asked = driver.asked[1:] if driver.asked and self.roads.are_same(driver.asked[0], step) else []

    def _not_clear(self, name: str, step: Step, move: Move | None, now: float) -> bool:
        driver = self.drivers[name]
        end = driver.steps[-1]
        if len(driver.steps) > 1:  # it may yet see the leg on its way
            driver.waiting_since = now
            return False
        if self.roads.has_shifted(end) and self._join_tiling(name):
            self._moves.clear()
            return True
        if driver.waiting_since is not None and now - driver.waiting_since > _PATIENCE:
            if move:
                self._moves.clear()
            self.roads.refuse(end, step)
            driver.waiting_since = None
        return False

    def _join_tiling(self, name: str) -> bool:
        """Release the way from wherever the robot stands to a waypoint near by."""
        driver, survey = self.drivers[name], self._survey
        start, tiling = driver.steps[-1].point, survey.tiling
        room = survey.room_at(start)
        cells = [cell for cell in survey.layout.cells_around(start, 2) if tiling.is_free(cell)]
        cells.sort(
            key=lambda c: (not tiling.joins[c], c == driver.shuns, math.dist(start, survey.waypoint(c)))
        )
        for cell in cells:
            point = survey.waypoint(cell)
            if (
                driver.on_lines
                and min(abs(point[0] - start[0]), abs(point[1] - start[1])) > driver.radius / 2
            ):
                continue
            steps = self.roads.steps_to(start, cell) or [Step(cell, point)]
            for leg in pairwise([start, *(step.point for step in steps)]):
                if (state := survey.leg_state(*leg, room)) != CLEAR:
                    holdup: Holdup | None = Holdup("obstacle" if state == BLOCKED else "unseen", leg[1])
                elif not (holdup := self._taker(name, *leg, None)):
                    continue
                driver.holdup = driver.holdup or holdup
                break
            else:
                for step in steps:
                    self._grant(driver, step)
                return True
        return False

    def _taker(self, name: str, start: Point, end: Point, own: Move | None) -> Holdup | None:
        """Whose ground the leg enters, or whose move that comes before the robot's own."""
        radius = self.drivers[name].radius
        for move in self._moves:
            if move is own:
                break
            if Strip([s.point for s in move.steps], self.drivers[move.robot].radius).blocks(
                start, end, radius
            ):
                return Holdup("manoeuvre", end, move.robot)
        holders = (o for o, d in self.drivers.items() if o != name and d.ground.blocks(start, end, radius))
        return next((Holdup("teammate", end, other) for other in holders), None)

    def _blocker(self, name: str) -> str | None:
        """The robot that will come to rest on this one's next leg."""
        driver = self.drivers[name]
        if not driver.asked or self.manoeuvring(name):
            return None
        leg = driver.steps[-1].point, driver.asked[0].point
        for other, rest in self._rests().items():
            if other != name and Strip([rest.point], self.drivers[other].radius).blocks(*leg, driver.radius):
                return other
        return None

    def _rests(self) -> dict[str, Step]:
        """Where each robot will stand once everything released and planned has been driven."""
        rests = {name: driver.steps[-1] for name, driver in self.drivers.items()}
        return rests | {move.robot: move.steps[-1] for move in self._moves}

    def _is_jammed(self, name: str, now: float) -> bool:
        driver = self.drivers[name]
        if driver.waiting_since is None or now - driver.searched_at < _RETRY or not driver.responsive:
            return False
        blocker = self._blocker(name)
        if blocker is None:
            return False
        standing = self.drivers[blocker].seniority == math.inf or not self.drivers[blocker].responsive
        if standing or now - driver.waiting_since > _PATIENCE:
            return True
        chain = [name]
        while blocker is not None and blocker not in chain:
            chain.append(blocker)
            blocker = self._blocker(blocker)
        return blocker == name and all(driver.seniority <= self.drivers[other].seniority for other in chain)

    def _resolve(self, name: str, now: float) -> str | None:
        """Plan a manoeuvre, or name the robot with which to exchange work."""
        drivers, leader, rests = self.drivers, self.drivers[name], self._rests()
        leader.searched_at = now
        pushable = frozenset(
            other
            for other, driver in drivers.items()
            if driver.responsive and driver.seniority > leader.seniority and rests[other].cell != NO_CELL
        )
        blocker = self._blocker(name)
        exchangeable = blocker in pushable and leader.takes_work and drivers[blocker].takes_work
        radii = {other: driver.radius for other, driver in drivers.items()}
        asked = {other: driver.asked for other, driver in drivers.items()}
        budget = _SEARCH_BUDGET if exchangeable else 4 * _SEARCH_BUDGET
        best = Jam(self.roads, rests, radii, asked, name, pushable, budget).best()
        if exchangeable and blocker is not None:
            is_nearer = self.roads.stands_for(rests[blocker], leader.asked[0])
            if best is None or (best.cost > _WORTH_PASSING and is_nearer):
                return None if self.manoeuvring(blocker) else blocker
        if best is None and blocker in pushable:  # with nowhere to step aside, it is herded along
            asked[name] = leader.asked[:1]
            best = Jam(self.roads, rests, radii, asked, name, pushable, budget).best()
        if best:
            self._moves += [Move(move.robot, list(move.steps), move.leads) for move in best.moves]
        return None
