"""The subtree Cover, which covers one subarea of the tour. It plans from the end of the released path."""

from py_trees.behaviour import Behaviour

from multicap_bt.planners._mapping._tiling import UNKNOWN
from multicap_bt.planners._paths._joins import shortest_path
from multicap_bt.planners._traffic._ground import NO_CELL
from multicap_bt.trees._nodes import (
    FAILURE,
    RUNNING,
    SUCCESS,
    Answer,
    Result,
    action,
    condition,
    selector,
    sequence,
)
from multicap_bt.trees._paths._errands import report_for_work
from multicap_bt.trees._robot._state import RobotState


def cover(robot: RobotState) -> Behaviour:
    return sequence(
        "Cover",
        report_for_work(robot),
        request_tour(robot),
        go_to_subarea(robot),
        selector(
            "Cover subarea",
            sequence("Cover exploring", is_exploring(robot), cover_as_revealed(robot)),
            sequence("Cover explored", is_explored(robot), cover_what_is_known(robot)),
        ),
        report_completion(robot),
    )


@action("Request tour", "lease", "cells to go", "path")
def request_tour(robot: RobotState) -> Result:
    link, task = robot.link, robot.covering.task
    assert link.orders
    if not task:
        return (
            (FAILURE, "nothing to share out") if link.orders.no_work else (RUNNING, "waiting for a subarea")
        )
    if robot.held.end == NO_CELL:
        return RUNNING, "waiting for a path to a waypoint"
    taken, cells = link.unconfirmed.union(robot.claims.promised()), task.lease.cells
    if (basis := (task.lease, link.tiling_version, taken)) != task.counted_for:
        task.todo, task.unknown = link.tiling.open_among(cells) - taken, link.tiling.count(UNKNOWN, cells)
        task.counted_for = basis
    return SUCCESS, f"holds lease {task.lease.id}"


@action("Go to subarea", "lease", "cells to go", "path")
def go_to_subarea(robot: RobotState) -> Result:
    task, tiling = robot.task, robot.link.tiling
    if task.pattern.takes_over() or not task.todo:
        return SUCCESS, "its path has entered the subarea"
    robot.navigator.travel(
        task.lease.id, "transit", lambda: shortest_path(tiling, robot.held.end, task.todo), task.todo
    )
    return RUNNING, f"on its way to lease {task.lease.id}"


@condition("Exploring?", "lease")
def is_exploring(robot: RobotState) -> Answer:
    return robot.task.unknown > 0, f"{robot.task.unknown} unknown cells in the subarea"


@action("Cover it as it is revealed", "lease", "cells to go", "path", "lanes")
def cover_as_revealed(robot: RobotState) -> Result:
    return robot.task.pattern.cover_exploring()


@condition("Explored?", "lease")
def is_explored(robot: RobotState) -> Answer:
    return robot.task.unknown == 0, f"{robot.task.unknown} unknown cells in the subarea"


@action("Cover it by a short path", "lease", "cells to go", "path", "lanes")
def cover_what_is_known(robot: RobotState) -> Result:
    return robot.task.pattern.cover_explored()


@action("Report completion", "lease")
def report_completion(robot: RobotState) -> Result:
    """Gives back the lease. The cells themselves are claimed one by one, as the tool passes."""
    robot.covering.finished, robot.covering.task = robot.task.lease.id, None
    return SUCCESS, f"all of lease {robot.covering.finished} is covered or on a released path"
