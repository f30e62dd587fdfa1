"""The leaves that sweep the floor of one subarea."""

from collections.abc import Callable
from functools import partial

from multicap_bt.planners._floor._plans import Plan, Task, plan_sweep
from multicap_bt.planners._floor._site import Departure, Site
from multicap_bt.planners._layout import wrap
from multicap_bt.planners._tiling import UNCOVERED
from multicap_bt.trees._nodes import RUNNING, SUCCESS, Answer, Result, action, condition
from multicap_bt.trees._robot._routes import follow, site_for
from multicap_bt.trees._robot._state import Robot, Work


@condition("Sweeping square metres?")
def is_floor(robot: Robot) -> Answer:
    return robot.is_floor, "the mission is on a floor" if robot.is_floor else "the mission counts cells"


@action("Drive edges, lanes and scraps")
def drive_strokes(robot: Robot) -> Result:
    """It ends when a plan made from a standstill finds nothing, or no less than the last one did."""
    work = robot.work
    assert work
    route = follow(robot, work.lease.id, work.lease.id, partial(_planner, robot, work))
    if not (plan := route.plan):
        return RUNNING, "planning strokes"
    work.patterns = plan.patterns
    if route.is_from_rest and route.is_new and (not plan.points or plan.unswept >= work.unswept):
        robot.request = None
        return SUCCESS, "nothing more is worth the way"
    if route.is_from_rest and plan.is_whole and len(route.points) == 1 and robot.held.course.finished:
        work.unswept = plan.unswept
    return RUNNING, f"{plan.strokes} strokes in its plan"


@action("Leave the scraps")
def leave_scraps(robot: Robot) -> Result:
    """Claim the cells that the last plan could see into, and go to the rest."""
    work, route, link = robot.work, robot.route, robot.link
    assert work and route and route.plan
    done = set(route.plan.reached).difference(work.lease.visit) | {robot.held.end}
    for cell in sorted(done & work.todo):
        if link.tiling.symbols[cell] == UNCOVERED:
            link.cover(cell)
            work.todo.remove(cell)
    work.entered, work.is_swept, work.unswept, robot.route = False, True, float("inf"), None
    return RUNNING if work.todo else SUCCESS, f"{len(work.todo)} cells still to be seen"


def _planner(robot: Robot, work: Work, departure: Departure) -> tuple[Site, Callable[[], Plan]]:
    lease, layout, settings = work.lease, robot.briefing.layout, robot.briefing.sweep
    assert settings
    site, is_set = site_for(robot, departure, lease.cells), settings.lane_direction is not None
    direction = (
        lease.direction
        if settings.lane_direction is None
        else wrap(settings.lane_direction - layout.frame.yaw)
    )
    task = Task(
        lease.cells, robot.link.tiling.symbols[site.cell_ids], lease.exit, direction, is_set, work.patterns
    )
    return site, partial(plan_sweep, site, task)
