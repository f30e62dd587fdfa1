"""The leaves that move the robot, or keep it still, and the questions that choose between them."""

import math

from multicap_bt.hardware import Twist
from multicap_bt.planners._ground import NO_CELL
from multicap_bt.planners._guard import free_distance
from multicap_bt.trees._briefing import TICK
from multicap_bt.trees._nodes import RUNNING, SUCCESS, Answer, Result, action, condition
from multicap_bt.trees._robot._state import Robot

_BLOCKED_FOR = 1.0  # s before the ground is given back
_GUARDED_MARGIN = 0.4  # of safety_margin: less than paths keep, so that the guard only acts on surprises


@condition("Mission not running?")
def is_not_running(robot: Robot) -> Answer:
    orders = robot.link.orders
    if not orders:
        return True, "no word from the coordinator yet"
    return orders.phase != "running", f"the mission is {orders.phase}"


@condition("Device unhealthy?")
def is_unhealthy(robot: Robot) -> Answer:
    return robot.trouble is not None, robot.trouble or "all fresh"


@condition("Release expired?")
def has_release_expired(robot: Robot) -> Answer:
    expired = robot.link.age(robot.now) > robot.briefing.limits.release
    return expired, f"a release lasts {robot.briefing.limits.release:g} s"


@condition("Link lost?")
def is_link_lost(robot: Robot) -> Answer:
    limit = robot.briefing.limits.silent
    lost = robot.link.age(robot.now) > limit
    return lost, f"{'no' if lost else 'an'} answer within {limit:g} s"


@condition("Path blocked?")
def is_path_blocked(robot: Robot) -> Answer:
    if robot.blocked_since is None:
        return False, "the LiDAR shows it clear"
    return robot.now - robot.blocked_since >= _BLOCKED_FOR, "the LiDAR shows something on it"


@condition("In someone's way?")
def is_in_the_way(robot: Robot) -> Answer:
    asked = bool(robot.link.orders and robot.link.orders.making_way)
    return asked, "part of a passing manoeuvre" if asked else "nobody is waiting"


@action("Hold")
def hold(robot: Robot) -> Result:
    return RUNNING, "standing still"


@action("Give back ground")
def give_back_ground(robot: Robot) -> Result:
    cells = [step.cell for step in robot.held.steps[:2]]
    robot.take_ground_here((cells[0], cells[1]) if len(cells) == 2 and NO_CELL not in cells else None)
    return SUCCESS, "asking for another way"


@action("Follow path")
def follow_path(robot: Robot) -> Result:
    return SUCCESS, _drive(robot)


@action("Finish path")
def finish_path(robot: Robot) -> Result:
    return RUNNING, _drive(robot)


@action("Make way")
def make_way(robot: Robot) -> Result:
    return RUNNING, _drive(robot)


@action("Idle")
def idle(robot: Robot) -> Result:
    return RUNNING, "no work for it"


def stopping_distance(robot: Robot, speed: float) -> float:
    braking = 0.0 if robot.body.motion == "grid" else speed**2 / (1.8 * robot.body.max_accel)
    return braking + speed * TICK


def _drive(robot: Robot) -> str:
    course, room = robot.held.course, _room_ahead(robot)
    robot.intent = Twist(*course.steer(robot.pose, room))
    if room > 0 or course.speed > 0:
        robot.blocked_since = None
        return "at the end of its released path" if course.finished else "driving its released path"
    robot.blocked_since = robot.now if robot.blocked_since is None else robot.blocked_since
    return "stopped by its own LiDAR"


def _room_ahead(robot: Robot) -> float:
    body, spacing = robot.body, robot.body.radius / 4
    reach = stopping_distance(robot, robot.held.top_speed) + spacing
    radius = body.radius + _GUARDED_MARGIN * body.safety_margin
    if robot.held.course.finished or not len(hits := robot.senses.hits_within(reach + radius + spacing)):
        return math.inf
    return free_distance(hits, robot.pose[:2], robot.held.course.preview(reach, spacing), spacing, radius)
