"""When a robot's tool runs, and the subtree that waits for it to come up to speed."""

import math

from py_trees.behaviour import Behaviour

from multicap_bt.trees._briefing import TICK
from multicap_bt.trees._nodes import RUNNING, Answer, Result, action, condition, sequence
from multicap_bt.trees._robot._state import RobotState

_RUNS_ON = 2.0  # s without work, which is longer than a robot waits for its next lease
_OVERRUN = 0.1  # of the tool's width, within which a robot stops once its tool has met a zone


def spin_up(robot: RobotState) -> Behaviour:
    return sequence("Spin up", is_tool_slow(robot), wait_for_tool(robot))


@condition("Tool not up to speed?", "tool on")
def is_tool_slow(robot: RobotState) -> Answer:
    if not robot.body.tool_spin_up or robot.is_tool_at_speed:
        return False, "it is up to speed" if robot.body.tool_spin_up else "it needs no time"
    is_wanted = robot.asks.tool or _is_wanted(robot)
    return is_wanted, f"it needs {robot.body.tool_spin_up:g} s" if is_wanted else "it is not wanted here"


@action("Stand while it spins up", "tool on", "commanded speed (m/s)")
def wait_for_tool(robot: RobotState) -> Result:
    robot.intents.velocity = robot.held.course.steer(robot.pose, 0.0)
    return RUNNING, "waiting for the tool"


def settle_tool(robot: RobotState, is_driving: bool, is_asked: bool) -> None:
    """After the tick. `is_asked` says that a user's branch wants it on, wherever the robot is."""
    intents = robot.intents
    if _has_work(robot):
        intents.had_work_at = robot.now
    is_on = is_asked or (is_driving and _is_wanted(robot))
    if is_on and not intents.tool_on:
        intents.switched_on_at = robot.now
    intents.tool_on = is_on


def speed_for_tool(robot: RobotState, ahead: float) -> float:
    """A robot creeps up to a zone at which it will have to wait for its tool, so as to miss none of it."""
    body = robot.body
    if not body.tool_spin_up or robot.intents.tool_on or body.motion == "grid" or not _is_at_work(robot):
        return math.inf
    path = robot.held.course.preview(ahead + body.tool_width / 4, body.tool_width / 4)
    if not any(robot.claims.is_tool_wanted_at(point, False) for point in path):
        return math.inf
    return math.sqrt(2 * body.max_accel * _OVERRUN * body.tool_width)


def _is_wanted(robot: RobotState) -> bool:
    """Over the zone now, and still at the end of this tick."""
    if not _is_at_work(robot):
        return False
    if robot.briefing.zone is None:
        return True
    (x, y, yaw), (forward, sideways, _) = robot.present_pose, robot.intents.sent
    cos, sin = TICK * math.cos(yaw), TICK * math.sin(yaw)
    places = (x, y), (x + forward * cos - sideways * sin, y + forward * sin + sideways * cos)
    return all(robot.claims.is_tool_wanted_at(place, robot.intents.tool_on) for place in places)


def _is_at_work(robot: RobotState) -> bool:
    """One that only moves aside to park still covers the place that it is going to block."""
    orders, errands, intents = robot.link.orders, robot.errands, robot.intents
    if not orders or orders.phase == "ready" or orders.go_to is not None or robot.branches.trip:
        return False
    if errands.duty != "working" and (errands.parking is None or errands.is_parked):
        return False
    return (intents.tool_on and robot.now - intents.had_work_at < _RUNS_ON) or _has_work(robot)


def _has_work(robot: RobotState) -> bool:
    return robot.road.ground is not None and (robot.covering.task is not None or robot.claims.has_promised)
