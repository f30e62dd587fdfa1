"""The leaves that drive a robot along its released path, under the eye of its own LiDAR."""

from multicap_bt.planners._ground import NO_CELL
from multicap_bt.trees._nodes import RUNNING, SUCCESS, Answer, Result, action, condition, phrase
from multicap_bt.trees._robot._routes import note_snag
from multicap_bt.trees._robot._state import Leg, Robot
from multicap_bt.trees._robot._steering import steer

_BLOCKED_FOR = 1.0  # s before it asks for another way


@condition("Path blocked?")
def is_path_blocked(robot: Robot) -> Answer:
    if robot.blocked_since is None:
        return False, "the LiDAR shows it clear"
    return robot.now - robot.blocked_since >= _BLOCKED_FOR, "the LiDAR shows something on it"


@condition("Off course?")
def is_off_course(robot: Robot) -> Answer:
    held, limit = robot.held, robot.body.safety_margin + max(1.5 * robot.leeway, 6 * robot.senses.doubt)
    held.is_left |= held.course.stray(robot.pose) > limit
    return held.is_left, phrase("it is {} {:.2f} m off its path", "over" if held.is_left else "within", limit)


@action("Start again from here")
def start_again_from_here(robot: Robot) -> Result:
    if not robot.is_at_rest:
        return RUNNING, "stopping"
    leg = next_leg(robot) if robot.blocked_since is not None else None
    robot.refused, robot.shuns = leg if leg and NO_CELL not in leg else None, leg[1] if leg else None
    if leg:
        note_snag(robot)
    robot.take_ground_here()
    return SUCCESS, "asking for another way"


@condition("Link lost?")
def is_link_lost(robot: Robot) -> Answer:
    return is_unanswered(robot, robot.limits.silent)


@condition("In someone's way?")
def is_in_the_way(robot: Robot) -> Answer:
    asked = bool(robot.link.orders and robot.link.orders.making_way)
    return asked, "part of a passing manoeuvre" if asked else "nobody is waiting"


@action("Follow path")
def follow_path(robot: Robot) -> Result:
    return SUCCESS, steer(robot)


@action("Finish path")
def finish_path(robot: Robot) -> Result:
    return RUNNING, steer(robot)


@action("Make way")
def make_way(robot: Robot) -> Result:
    return RUNNING, steer(robot)


@action("Idle")
def idle(robot: Robot) -> Result:
    return RUNNING, "no work for it"


def is_unanswered(robot: Robot, seconds: float) -> Answer:
    late = robot.link.age(robot.now) > seconds
    return late, phrase("{} answer within {:g} s", "no" if late else "an", seconds)


def next_leg(robot: Robot) -> Leg | None:
    steps = robot.held.steps
    return (steps[0].cell, steps[1].cell) if len(steps) > 1 else None
