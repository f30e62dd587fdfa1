"""The leaves that take a robot where a user's branch asks, or where the coordinator's sends it."""

import math

from multicap_bt.planners._arrays import Point
from multicap_bt.planners._layout import wrap
from multicap_bt.planners._mapping._tiling import OBSTACLE
from multicap_bt.planners._paths._approach import Approach
from multicap_bt.planners._paths._errands import surest_path
from multicap_bt.planners._traffic._ground import NO_CELL
from multicap_bt.trees._branches._asks import Headway, Trip, Wish
from multicap_bt.trees._briefing import TICK
from multicap_bt.trees._nodes import RUNNING, SUCCESS, Answer, Result, action, condition
from multicap_bt.trees._radio._messages import ERRAND, MAX_PATH, Request
from multicap_bt.trees._robot._state import RobotState

_FACING = 0.03  # rad; a robot that cannot turn so finely is allowed more after each try
_BARRED = 0.5  # of limits.retry, for which it waits for a way to open
_DISPLACEMENTS = 3


@condition("Asked to move?", "errand")
def is_asked(robot: RobotState) -> Answer:
    if robot.asks.wish:
        return True, "one of your branches asks it to"
    return (True, "the coordinator sends it") if robot.call else (False, "nothing asks it to")


@action("Make the trip", "errand", "path")
def make_trip(robot: RobotState) -> Result:
    own, wish, call = robot.branches, robot.asks.wish, None
    if not wish:
        call, own.is_long = robot.call, True
        assert call and robot.link.orders and robot.link.orders.call
        if own.arrived == call:
            robot.asks.answer = ""
            return SUCCESS, "no branch has a task for it here"
        wish = Wish(robot.link.orders.call.place)
    if not (trip := own.trip) or trip.wish != wish or trip.outcome is not None:
        trip = own.trip = Trip(wish)
    robot.covering.start_pattern_again()
    trip.idle_for += TICK
    if wish.place and trip.is_there:
        _mind_the_place(robot, trip, wish.place)
    if wish.place and not trip.is_there:
        trip.says = _drive(robot, trip, wish.place)
        trip.missed_by = math.dist(robot.pose[:2], wish.place)
    if trip.is_there or not wish.place:
        trip.says = _turn(robot, trip)
    if trip.outcome is None and trip.idle_for > (robot.limits.retry if trip.turning else robot.limits.wait):
        trip.outcome = "it has no room to turn" if trip.turning else "something stays in its way"
    if call and trip.outcome is not None:
        own.arrived, robot.asks.answer = call, trip.outcome or None
    return RUNNING, trip.outcome or trip.says


def _mind_the_place(robot: RobotState, trip: Trip, goal: Point) -> None:
    """It may have had to make way before it faced as asked."""
    is_off = math.dist(robot.pose[:2], goal) > trip.missed_by + robot.body.radius / 2
    if is_off and not robot.held.course.is_turning:
        trip.is_there, trip.end, trip.turning, trip.turns = False, None, None, 0
        trip.headway, trip.idle_for, trip.displaced = Headway(), 0.0, trip.displaced + 1
        if trip.displaced > _DISPLACEMENTS:
            trip.outcome = "it is moved from the place again and again"


def _drive(robot: RobotState, trip: Trip, goal: Point) -> str:
    layout, held, tiling = robot.layout, robot.held, robot.link.tiling
    row, col = int(goal[1] // layout.resolution), int(goal[0] // layout.resolution)
    if min(row, col) < 0 or row >= layout.fine_shape[0] or col >= layout.fine_shape[1]:
        return _fail(trip, "the place is outside the area")
    if robot.briefing.forbidden[row, col]:
        return _fail(trip, "the place is in a keep-out zone, or beyond the boundary")
    if held.steps[-1].point == trip.end:
        trip.is_there = held.course.finished
        return "arriving"
    if held.end == NO_CELL:
        return "waiting for a path to a waypoint"
    near = layout.cells_around(goal, robot.navigator.leg_cells - 1)
    near = [cell for cell in near if tiling.symbols[cell] != OBSTACLE and cell not in trip.spent]
    basis = robot.link.tiling_version, held.end, near
    if not (path := trip.path.get(basis, lambda: surest_path(tiling, held.end, *near))):
        return _barred(robot, trip, "there is no way to the place" if near else "it has no room at the place")
    _note_headway(robot, trip, layout.cell_at(goal), len(path))
    if len(path) == 1:
        return _come_close(robot, trip, goal)
    trip.barred_for, way = 0.0, (len(path) - 1) * layout.cell_size
    robot.branches.is_long |= 2 * way / robot.body.max_speed > robot.limits.hand_back
    robot.navigator.travel(_lease(robot), goal, lambda: path)
    return f"{way:.0f} m to go"


def _come_close(robot: RobotState, trip: Trip, goal: Point) -> str:
    """It is there when it stands over the place. `grid` motion cannot leave the lines between centres."""
    held, size, body = robot.held, robot.layout.resolution, robot.body
    start = held.steps[-1].point

    def plan() -> list[Point] | None:
        room = max(member.body.clearance(robot.layout.cell_size) for member in robot.briefing.team) / size
        known, reach = (robot.link.pixels, robot.briefing.forbidden), 3 * robot.layout.pixels_per_cell
        approach = Approach(*known, (goal[0] / size, goal[1] / size), room, reach)
        if not (place := approach.place(body.radius / size)):
            return None
        corners = approach.path((start[0] / size, start[1] / size), place) or []
        return [(x * size, y * size) for x, y in corners[:MAX_PATH]]

    is_near = body.motion == "grid" or math.dist(start, goal) <= body.radius / 8
    points = None if is_near else trip.last_stretch.get((held.epoch, held.last, robot.now // 1), plan)
    is_refused = trip.idle_for > _BARRED * robot.limits.retry
    if is_near or ((is_refused or not points) and math.dist(start, goal) <= body.radius):
        trip.end = start
    elif points is None:
        return _barred(robot, trip, "it has no room at the place")
    elif not points:
        trip.spent.add(held.end)
    else:
        trip.end, robot.intents.request = points[-1], Request(_lease(robot), held.last, points=points)
    return "arriving"


def _turn(robot: RobotState, trip: Trip) -> str:
    wish, yaw = trip.wish, robot.pose[2]
    if trip.turning:
        left = trip.turning[1] - wrap(yaw - trip.turning[0])
    else:
        left = (wish.angle or 0.0) if wish.yaw is None else wrap(wish.yaw - yaw)
    if not trip.turning or abs(left) < trip.headway.nearest - _FACING:
        trip.idle_for, trip.headway.nearest = 0.0, abs(left)
    trip.turning, trip.halted_at = (yaw, left), robot.now
    if robot.held.course.is_turning:
        return f"{abs(math.degrees(left)):.0f}° to turn"
    if not robot.is_at_rest:
        return "stopping"
    if abs(left) <= _FACING * min(max(trip.turns, 1), 4) or (wish.yaw, wish.angle) == (None, None):
        trip.outcome = ""
        return "arrived" if wish.place else "turned"
    if not robot.held.course.finished:
        robot.take_ground_here()
    robot.held.course.turn(yaw, left)
    trip.turns += 1
    return "turning"


def _lease(robot: RobotState) -> int:
    """It keeps its lease through a short errand. Asking for a path without it hands it back."""
    lease = robot.link.orders and robot.link.orders.lease
    return (
        lease.id if lease and lease.id != robot.covering.finished and not robot.branches.is_long else ERRAND
    )


def _note_headway(robot: RobotState, trip: Trip, goal: int, left: int) -> None:
    own, cell = robot.branches, robot.held.end
    if own.covered_then != robot.progress:
        own.covered_then, own.tried = robot.progress, {}
    if trip.headway.note(cell, left):
        trip.idle_for = 0.0
        own.headway += own.tried.setdefault(goal, Headway()).note(cell, left)


def _barred(robot: RobotState, trip: Trip, reason: str) -> str:
    trip.barred_for += TICK
    return _fail(trip, reason) if trip.barred_for >= _BARRED * robot.limits.retry else f"waiting: {reason}"


def _fail(trip: Trip, reason: str) -> str:
    trip.outcome = reason
    return reason
