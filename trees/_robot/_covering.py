"""The leaves that cover one subarea. Each plans from the end of the released path, to avoid stops."""

from collections.abc import Callable
from functools import partial
from operator import attrgetter

from multicap_bt.planners._ground import NO_CELL
from multicap_bt.planners._paths import shortest_path
from multicap_bt.planners._sweep import sweep, visit
from multicap_bt.planners._tiling import UNKNOWN
from multicap_bt.planners._tsp import order_cells
from multicap_bt.trees._nodes import FAILURE, RUNNING, SUCCESS, Answer, Result, action, condition
from multicap_bt.trees._robot._routes import travel
from multicap_bt.trees._robot._state import Robot, Work

_STEPS_AHEAD = 8
_TAKE_OVER = 3  # cells
_CELL = attrgetter("cell")


@action("Request tour")
def request_tour(robot: Robot) -> Result:
    orders, work = robot.link.orders, robot.work
    assert orders
    if not work:
        return (FAILURE, "nothing to share out") if orders.no_work else (RUNNING, "waiting for a subarea")
    if robot.held.end == NO_CELL:
        return RUNNING, "waiting for a path to a waypoint"
    link, taken = robot.link, robot.link.unconfirmed.copy()
    if not robot.is_floor:
        for steps in (robot.held.steps, *[mate.steps[1:] for mate in orders.teammates]):
            taken.update(map(_CELL, steps))
    if (basis := (work.lease, link.tiling_version, taken)) != work.todo_for:
        work.todo, work.todo_for = link.tiling.open_among(work.lease.cells) - taken, basis
    return SUCCESS, f"holds lease {work.lease.id}"


@action("Go to subarea")
def go_to_subarea(robot: Robot) -> Result:
    work = _work(robot)
    work.entered = work.entered or _has_arrived(robot, work)
    if work.entered or not work.todo or (work.lease.in_order and not robot.is_floor):
        return SUCCESS, "its path has entered the subarea"
    tiling, purpose = robot.link.tiling, "transit" if robot.is_floor else ("transit", work.todo)
    travel(robot, work.lease.id, purpose, lambda: shortest_path(tiling, robot.held.end, work.todo))
    return RUNNING, f"on its way to lease {work.lease.id}"


@condition("Order given?")
def is_order_given(robot: Robot) -> Answer:
    given = _work(robot).lease.in_order
    return given, "the planner chose the order" if given else "the order is left to the robot"


@action("Follow the given order")
def follow_given_order(robot: Robot) -> Result:
    work = _work(robot)
    order = [cell for cell in work.lease.cells if cell in work.todo]
    robot.ask(work.lease.id, order, lambda: visit(robot.link.tiling, robot.held.end, order, _STEPS_AHEAD))
    return _progress(work)


@condition("Exploring?")
def is_exploring(robot: Robot) -> Answer:
    unknown = robot.link.tiling.count(UNKNOWN, _work(robot).lease.cells)
    return unknown > 0, f"{unknown} unknown cells in the subarea"


@action("Sweep back and forth")
def sweep_back_and_forth(robot: Robot) -> Result:
    work = _work(robot)
    work.order, work.ordered, work.ordering = [], set(), None
    _ask(robot, "sweep", lambda: sweep(robot.link.tiling, robot.held.end, work.todo, _STEPS_AHEAD))
    return _progress(work)


@action("Plan shortest route")
def plan_shortest_route(robot: Robot) -> Result:
    work = _work(robot)
    if not work.ordering and not work.todo <= work.ordered:
        work.ordered = set(work.todo)
        tiling = robot.link.tiling.copy()
        solve = partial(order_cells, tiling, robot.held.end, frozenset(work.todo), work.lease.exit)
        work.ordering = robot.jobs.submit(solve)
    if work.ordering:
        if not work.ordering.done():
            return RUNNING, "solving the TSP"
        job, work.ordering, robot.plan = work.ordering, None, None
        work.order = job.result()
    return SUCCESS, f"through {len(work.order)} cells"


@action("Follow shortest route")
def follow_shortest_route(robot: Robot) -> Result:
    work = _work(robot)
    # Cells that were cut off when the TSP ran come last, in case a way has opened.
    order = [cell for cell in work.order if cell in work.todo] or sorted(work.todo)
    _ask(robot, "route", lambda: visit(robot.link.tiling, robot.held.end, order, _STEPS_AHEAD))
    return _progress(work)


@action("Report completion")
def report_completion(robot: Robot) -> Result:
    """Gives back the lease. The cells themselves are claimed one by one, as the tool passes."""
    robot.finished, robot.work = _work(robot).lease.id, None
    return SUCCESS, f"all of lease {robot.finished} is covered or on a released path"


def _has_arrived(robot: Robot, work: Work) -> bool:
    """On a floor its strokes take over a little early, unless they have failed to reach what is left."""
    tiling, end = robot.link.tiling, robot.held.end
    if not robot.is_floor:
        return end in work.lease.cells
    if work.is_swept:
        return end in work.todo
    near = robot.briefing.layout.cells_around(robot.held.steps[-1].point, _TAKE_OVER)
    goals = set(work.lease.cells).intersection(near)
    return len(shortest_path(tiling, end, goals, near) or range(99)) <= _TAKE_OVER + 1


def _work(robot: Robot) -> Work:
    assert robot.work, "Request tour comes first"
    return robot.work


def _progress(work: Work) -> Result:
    return RUNNING if work.todo else SUCCESS, f"{len(work.todo)} cells to go"


def _ask(robot: Robot, pattern: str, plan: Callable[[], list[int]]) -> None:
    work = _work(robot)
    robot.ask(work.lease.id, (pattern, work.todo), plan)
