"""The navigator on a floor, which keeps a free-form path ahead of a robot while its map changes under it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from multicap_bt.planners._arrays import Bytes, Point
from multicap_bt.planners._layout import bearing
from multicap_bt.planners._mapping._floor_survey import ROUNDING
from multicap_bt.planners._mapping._room import clear_legs
from multicap_bt.planners._paths._errands import cell_for
from multicap_bt.planners._paths._window import Departure, FloorMap, Kit, Window
from multicap_bt.planners._patterns._floor import TRAVEL_CELLS, FloorPath, plan_travel
from multicap_bt.trees._jobs import JobSlot, Memo
from multicap_bt.trees._paths._along_joins import AlongJoins
from multicap_bt.trees._radio._messages import ERRAND, Request
from multicap_bt.trees._robot._state import RobotState

_ASKED = 24  # points in a request: enough for teammates to be moved well out of the way
_THINKING = 0.3  # s of the old path that a robot keeps to drive while it plans
_CHECK_EVERY = 0.4  # s
_SETTLED = 1.5  # s for which a plan stands unless it is blocked
_NEW_WALLS, _NEW_FLOOR = 4, 200  # pixels near the path ahead that are worth a new plan
_MOST_SNAGS = 200
_PULL_IN = 1.5  # cells from its home, within which a robot drives straight there

# From where a plan is to take over, the window that it is made on and the job that makes it.
Planning = Callable[[Departure], tuple[Window, Callable[[], FloorPath]]]


@dataclass
class PathAhead:
    """The points that a robot asks for, numbered like the steps of its ground."""

    first: int  # the number of points[0], which has been released
    points: list[Point]
    job: JobSlot[FloorPath]
    purpose: object = None
    plan: FloorPath | None = None  # the last one that was added
    is_new: bool = False  # that plan came on this tick
    is_from_rest: bool = False  # nothing was still to be driven when that plan was begun
    window: Window | None = None  # what it was planned on
    planned_at: float = -math.inf
    checked_at: float = -math.inf

    def within(self, distance: float) -> list[Point]:
        """The first points, up to the end of the leg on which this distance is reached."""
        legs = 0
        while distance > 0 and legs + 1 < len(self.points):
            distance -= math.dist(self.points[legs], self.points[legs + 1])
            legs += 1
        return self.points[: legs + 1]


@dataclass
class _Trip:
    goal: object = None
    dead_ends: set[int] = field(default_factory=set)  # cells at which a plan ended short of the goal
    is_on_plan: bool = False
    is_by_cells: bool = False  # from waypoint to waypoint, for the rest of the way


class FreeForm:
    lead, leg_cells = 0.3, 2  # a corner is rounded only if the leg after it is known in time

    def __init__(self, robot: RobotState, marks: Bytes) -> None:
        self.ahead: PathAhead | None = None
        self.snags: list[Point] = []  # where something that is not on its map has stopped it
        self._robot, self._marks, self._joins, self._trip = robot, marks, AlongJoins(robot), _Trip()
        self._last_leg = Memo[bool]()
        # The team's, since one tiling serves it all.
        self._clearance = max(member.body.clearance(robot.layout.cell_size) for member in robot.briefing.team)

    def travel(
        self, lease: int, goal: object, find_path: Callable[[], list[int] | None], ends: object = None
    ) -> None:
        """The path is smoothed, up to its last step."""
        trip = self._trip = self._trip if self._trip.goal == (lease, goal) else _Trip((lease, goal))
        end = self._robot.held.end
        if trip.is_by_cells:
            self._joins.travel(lease, goal, find_path)
            return

        def planning(departure: Departure) -> tuple[Window, Callable[[], FloorPath]]:
            path = find_path() or [end]
            window = self.window(departure, path[:TRAVEL_CELLS])
            if len(path) <= 2:
                return window, partial(FloorPath, [])
            return window, partial(plan_travel, window, path[:TRAVEL_CELLS][-1], len(path) <= TRAVEL_CELLS)

        ahead = self.follow(lease, (lease, goal), planning)
        if ahead.plan and not ahead.plan.points and len(ahead.points) == 1:
            self._joins.travel(lease, goal, lambda: (find_path() or [])[:3])
            # An obstacle may part the goal's cell, so that plans keep leading to the wrong side.
            if trip.is_on_plan and len(find_path() or []) > 2:
                trip.is_by_cells = end in trip.dead_ends
                trip.dead_ends.add(end)
        if ahead.plan:
            trip.is_on_plan = bool(ahead.plan.points)

    def pull_in(self, goal: int) -> bool:
        robot, held, layout = self._robot, self._robot.held, self._robot.layout
        home, end = robot.member.home(layout), held.steps[-1].point
        if math.dist(end, home) > _PULL_IN * layout.cell_size or goal != cell_for(
            robot.link.tiling, layout, home
        ):
            return False
        if end == home:
            return True

        def is_open() -> bool:
            window = self.window(Departure([end], 0.0), [goal])
            leg, room = window.to_pixels([end, home]), window.kit.room
            return clear_legs(window.pixels, leg, room, ROUNDING / layout.resolution) == 1

        may_pull_in = not self._is_snagged_near(home) and self._last_leg.get((end, robot.now // 1), is_open)
        if may_pull_in:
            robot.intents.request = Request(ERRAND, held.last, points=[home])
        return may_pull_in

    def follow(self, lease: int, purpose: object, planning: Planning) -> PathAhead:
        """Ask for the next points. They are planned again when blocked, out of date or running out."""
        robot, held, ahead = self._robot, self._robot.held, self._in_step()
        plan = ahead.job.poll()
        ahead.is_new = plan is not None
        if plan:
            ahead.plan, ahead.points = plan, ahead.points + plan.points
        if not ahead.job.is_busy and (ahead.purpose != purpose or (not plan and self._is_due(ahead))):
            # It keeps what the coordinator may release before it hears of a new plan.
            kept = ahead.within(held.top_speed * (_THINKING + robot.link.round_trip))
            ahead.points = kept[: self._clear_legs(kept) + 1]
            ahead.is_from_rest = len(ahead.points) == 1 and held.course.finished
            ahead.window, work = planning(self._departure(ahead.points))
            ahead.job.start(work)
            ahead.plan, ahead.purpose, ahead.planned_at = None, purpose, robot.now
        robot.intents.request = Request(lease, held.last, points=ahead.points[1 : _ASKED + 1])
        return ahead

    def window(self, departure: Departure, cells: Sequence[int]) -> Window:
        robot, snags = self._robot, self.snags
        assert robot.briefing.sweep
        kit = Kit.of(robot.body, self._clearance, robot.briefing.sweep, robot.layout.resolution)
        # One snag may have been a passing fault. Two in one place are something that the LiDAR misses.
        twice = [
            a for i, a in enumerate(snags) if any(math.dist(a, b) < robot.body.radius for b in snags[:i])
        ]
        known = robot.layout, robot.link.pixels, self._marks, robot.briefing.zone
        return Window(FloorMap(*known, twice, robot.senses.pose_error), kit, departure, cells)

    def note_snag(self) -> None:
        """Unless its map says why, it remembers the place in front of it."""
        if len(path := self._released()) > 1 and self._clear_legs(path) == len(path) - 1:
            (x, y), (dx, dy) = path[0], np.subtract(path[1], path[0]).tolist()
            scale = (self._clearance + 2 * self._robot.layout.resolution) / (math.hypot(dx, dy) or 1.0)
            self.snags = [*self.snags[-_MOST_SNAGS:], (x + dx * scale, y + dy * scale)]

    def start_afresh(self) -> None:
        self.ahead = None
        self._joins.start_afresh()

    def _is_snagged_near(self, place: Point) -> bool:
        """A dock itself may stop the robot short, and then it does not try again."""
        return any(math.dist(snag, place) < _PULL_IN * self._robot.layout.cell_size for snag in self.snags)

    def _released(self) -> list[Point]:
        return [self._robot.pose[:2], *(step.point for step in self._robot.held.steps[1:])]

    def _in_step(self) -> PathAhead:
        """From the end of the released path. A release that left it, as to make way, ends it."""
        ahead, held = self.ahead, self._robot.held
        passed = held.last - ahead.first if ahead else 0
        if not ahead or ahead.points[passed : passed + 1] != [held.steps[-1].point]:
            ahead = self.ahead = PathAhead(held.last, [held.steps[-1].point], JobSlot(self._robot.jobs))
        elif passed:
            ahead.first, ahead.points = held.last, ahead.points[passed:]
        return ahead

    def _is_due(self, ahead: PathAhead) -> bool:
        robot, plan = self._robot, ahead.plan
        if not plan or robot.now - ahead.checked_at < _CHECK_EVERY - 1e-6:
            return not plan
        ahead.checked_at, near = robot.now, ahead.within(5 * robot.layout.cell_size)
        is_settled = robot.now - ahead.planned_at > _SETTLED
        if len(ahead.points) == 1 and robot.held.course.finished:
            return bool(plan.points) or not ahead.is_from_rest or is_settled
        if self._clear_legs(near) < len(near) - 1 or (len(near) == len(ahead.points) and not plan.is_whole):
            return True
        if not is_settled or not ahead.window:
            return False
        new_walls, new_floor = ahead.window.changes_near(near, robot.link.pixels, self._marks)
        return new_walls >= _NEW_WALLS or new_floor >= _NEW_FLOOR

    def _departure(self, points: list[Point]) -> Departure:
        heading, is_car = self._robot.held.course.heading, self._robot.body.motion == "car"
        for way in map(bearing, points, points[1:]):
            heading = way + math.pi * (is_car and math.cos(way - heading) < math.cos(0.75 * math.pi))
        return Departure([*self._released(), *points], heading)

    def _clear_legs(self, points: list[Point]) -> int:
        size = self._robot.layout.resolution
        return clear_legs(
            self._robot.link.pixels, np.array(points) / size, self._clearance / size, ROUNDING / size
        )
