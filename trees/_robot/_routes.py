"""Keeping a free-form route ahead of a robot on a floor, while its map changes under it."""

import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from multicap_bt.planners._floor._plans import TRAVEL_CELLS, Plan, plan_travel
from multicap_bt.planners._floor._room import clear_legs
from multicap_bt.planners._floor._site import Chart, Departure, Kit, Site
from multicap_bt.planners._floor._survey import ROUNDING
from multicap_bt.planners._floor._swath import KEPT_OUT
from multicap_bt.planners._layout import Point
from multicap_bt.planners._occupancy import UNSEEN, is_occupied
from multicap_bt.trees._messages import Request
from multicap_bt.trees._robot._state import Journey, Robot, Route

_ASKED = 24  # points in a request: enough for teammates to be moved well out of the way
_THINKING = 0.3  # s of the old route that a robot keeps to drive while it plans
_CHECK_EVERY = 0.4  # s
_SETTLED = 1.5  # s for which a plan stands unless it is blocked
_NEW_WALLS, _NEW_FLOOR = 4, 200  # pixels near the path ahead that are worth a new plan
_MOST_SNAGS = 200

Planner = Callable[[Departure], tuple[Site, Callable[[], Plan]]]


def follow(robot: Robot, lease: int, purpose: object, planner: Planner) -> Route:
    """Ask for the route's next points. It is planned again when it is blocked, out of date or running out."""
    route, held = _in_step(robot), robot.held
    route.is_new = bool(route.job and route.job.done())
    if route.job and route.is_new:
        job, route.job = route.job, None
        route.plan = job.result()
        route.points += route.plan.points
    if not route.job and (route.purpose != purpose or (not route.is_new and _is_due(robot, route))):
        route.points = route.points[: _kept(robot, route) + 1]
        route.is_from_rest = len(route.points) == 1 and held.course.finished
        route.site, work = planner(_departure(robot, route))
        route.job, route.plan = robot.jobs.submit(work), None
        route.purpose, route.planned_at = purpose, robot.now
    robot.request = Request(lease, held.last, points=route.points[1 : _ASKED + 1])
    return route


def travel(robot: Robot, lease: int, purpose: object, find_path: Callable[[], list[int] | None]) -> None:
    """Go along a path over the tiling. On a floor that is smoothed, up to its last step."""
    if robot.journey.purpose != (lease, purpose):
        robot.journey = Journey((lease, purpose))
    if not robot.is_floor or robot.journey.is_by_cells:
        robot.ask(lease, purpose, lambda: (find_path() or [])[1:])
        return

    def planner(departure: Departure) -> tuple[Site, Callable[[], Plan]]:
        path = find_path() or [robot.held.end]
        site = site_for(robot, departure, path[:TRAVEL_CELLS])
        if len(path) <= 2:
            return site, partial(Plan, [])
        return site, partial(plan_travel, site, path[:TRAVEL_CELLS][-1], len(path) <= TRAVEL_CELLS)

    route = follow(robot, lease, (lease, purpose), planner)
    if route.plan and not route.plan.points and len(route.points) == 1:
        robot.ask(lease, purpose, lambda: (find_path() or [])[1:3])
        if robot.journey.is_on_plan and len(find_path() or []) > 2:
            _note_dead_end(robot.journey, robot.held.end)
    if route.plan:
        robot.journey.is_on_plan = bool(route.plan.points)


def _note_dead_end(journey: Journey, cell: int) -> None:
    """An obstacle may part the goal's cell, so that plans keep leading to the side without the waypoint."""
    journey.is_by_cells = cell in journey.dead_ends
    journey.dead_ends.add(cell)


def site_for(robot: Robot, departure: Departure, cells: Sequence[int]) -> Site:
    briefing, link = robot.briefing, robot.link
    assert briefing.sweep
    kit = Kit.of(robot.body, _clearance(robot), briefing.sweep, briefing.layout.resolution)
    # One snag may have been a passing fault. Two in one place are something that the LiDAR misses.
    snags = [
        a
        for i, a in enumerate(robot.snags)
        if any(math.dist(a, b) < robot.body.radius for b in robot.snags[:i])
    ]
    chart = Chart(briefing.layout, link.pixels, link.marks, briefing.zone, snags, robot.senses.pose_error)
    return Site(chart, kit, departure, cells)


def note_snag(robot: Robot) -> None:
    """The robot cannot go on along its path. Unless its map says why, remember the place in front of it."""
    ahead = [robot.pose[:2], *(step.point for step in robot.held.steps[1:])]
    if robot.is_floor and len(ahead) > 1 and _clear_legs(robot, ahead) == len(ahead) - 1:
        (x, y), (dx, dy) = ahead[0], np.subtract(ahead[1], ahead[0]).tolist()
        scale = (_clearance(robot) + 2 * robot.briefing.layout.resolution) / (math.hypot(dx, dy) or 1.0)
        robot.snags = [*robot.snags[-_MOST_SNAGS:], (x + dx * scale, y + dy * scale)]


def _in_step(robot: Robot) -> Route:
    """The route from the end of the released path. A release that left it, as to make way, ends it."""
    route, held = robot.route, robot.held
    passed = held.last - route.first if route else 0
    if not route or route.points[passed : passed + 1] != [held.steps[-1].point]:
        route = robot.route = Route(held.last, [held.steps[-1].point])
    elif passed:
        route.first, route.points = held.last, route.points[passed:]
    return route


def _is_due(robot: Robot, route: Route) -> bool:
    if not route.plan or robot.now - route.checked_at < _CHECK_EVERY - 1e-6:
        return not route.plan
    route.checked_at, ahead = (
        robot.now,
        route.points[: _legs_within(route, 5 * robot.briefing.layout.cell_size) + 1],
    )
    if len(route.points) == 1 and robot.held.course.finished:
        return bool(route.plan.points) or not route.is_from_rest or robot.now - route.planned_at > _SETTLED
    if _clear_legs(robot, ahead) < len(ahead) - 1 or (
        len(ahead) == len(route.points) and not route.plan.is_whole
    ):
        return True
    return robot.now - route.planned_at > _SETTLED and _has_map_changed(robot, route, ahead)


def _has_map_changed(robot: Robot, route: Route, ahead: list[Point]) -> bool:
    site, link = route.site, robot.link
    assert site
    points, rim = site.to_pixels(ahead), site.kit.edging + site.kit.tool
    (left, bottom), (right, top) = (
        (points.min(axis=0) - rim).clip(0).astype(int),
        (points.max(axis=0) + rim).astype(int),
    )
    near = np.s_[bottom:top, left:right]
    then, now = site.pixels[near], link.pixels[site.window][near]
    is_solid = is_occupied(now) | (link.marks[site.window][near] == KEPT_OUT)
    new_walls = np.count_nonzero(is_solid != site.was_solid[near])
    new_floor = np.count_nonzero((then == UNSEEN) & (now != UNSEEN))
    return bool(new_walls >= _NEW_WALLS or new_floor >= _NEW_FLOOR)


def _kept(robot: Robot, route: Route) -> int:
    """How many legs to keep: those that the coordinator may release before it hears of a new plan."""
    legs = _legs_within(route, robot.held.top_speed * (_THINKING + robot.link.round_trip))
    return _clear_legs(robot, route.points[: legs + 1])


def _legs_within(route: Route, distance: float) -> int:
    """The first legs, up to the one on which this distance is reached."""
    legs = 0
    while distance > 0 and legs + 1 < len(route.points):
        distance -= math.dist(route.points[legs], route.points[legs + 1])
        legs += 1
    return legs


def _departure(robot: Robot, route: Route) -> Departure:
    heading = robot.held.course.heading
    for (x1, y1), (x2, y2) in zip(route.points, route.points[1:], strict=False):
        way = math.atan2(y2 - y1, x2 - x1)
        is_reversing = robot.body.motion == "car" and math.cos(way - heading) < math.cos(0.75 * math.pi)
        heading = way + math.pi * is_reversing
    promised = [robot.pose[:2], *(step.point for step in robot.held.steps[1:])]
    return Departure([*promised, *route.points], heading)


def _clear_legs(robot: Robot, points: list[Point]) -> int:
    size = robot.briefing.layout.resolution
    return clear_legs(robot.link.pixels, np.array(points) / size, _clearance(robot) / size, ROUNDING / size)


def _clearance(robot: Robot) -> float:
    """The team's, since one tiling serves it all."""
    return max(member.body.clearance(robot.briefing.layout.cell_size) for member in robot.briefing.team)
