"""The subtrees that mind a robot's ground: Review ground, and Share the road."""

from py_trees.behaviour import Behaviour

from multicap_bt.trees._control._steering import steer
from multicap_bt.trees._nodes import (
    RUNNING,
    SUCCESS,
    Answer,
    Result,
    action,
    condition,
    phrase,
    selector,
    sequence,
)
from multicap_bt.trees._robot._state import RobotState

_HALTS_FOR = 0.5  # s; by then, something has outranked the trip


def review_ground(robot: RobotState) -> Behaviour:
    return selector(
        "Review ground",
        sequence("Let a void release go", is_release_void(robot), give_back(robot)),
        sequence("Hand back if it lasts", is_held_too_long(robot), give_back(robot)),
        keep_ground(robot),
    )


def share_the_road(robot: RobotState) -> Behaviour:
    return selector(
        "Share the road",
        sequence("Ride out link loss", is_link_lost(robot), finish_path(robot)),
        sequence("Let others pass", is_in_the_way(robot), make_way(robot)),
    )


@condition("Release void?", "path", "last answer (s ago)")
def is_release_void(robot: RobotState) -> Answer:
    if not robot.road.ground:
        return False, "it holds no ground"
    if robot.road.ground.given_back:
        return True, "its ground is given back"
    if robot.road.ground.coordinator != robot.link.coordinator:
        return True, "the coordinator restarted"
    return robot.link.is_unanswered(robot.now, robot.limits.release)


@condition("Held too long?", "path", "mission", "commanded speed (m/s)")
def is_held_too_long(robot: RobotState) -> Answer:
    is_due = robot.road.ground and robot.link.orders and robot.link.orders.phase == "running"
    too_long = bool(is_due) and robot.now - robot.intents.drove_at > robot.limits.hand_back
    return too_long, phrase("held for {} {:g} s", "over" if too_long else "under", robot.limits.hand_back)


@action("Give back work and ground", "path", "lease", "commanded speed (m/s)")
def give_back(robot: RobotState) -> Result:
    robot.give_back()
    if robot.is_at_rest:
        robot.road.ground = None
    return SUCCESS, "stopping first" if robot.road.ground else "given back"


@action("Keep them")
def keep_ground(robot: RobotState) -> Result:
    return SUCCESS, ""


@condition("Link lost?", "last answer (s ago)")
def is_link_lost(robot: RobotState) -> Answer:
    return robot.link.is_unanswered(robot.now, robot.limits.silent)


@condition("In someone's way?", "making way")
def is_in_the_way(robot: RobotState) -> Answer:
    asked = bool(robot.link.orders and robot.link.orders.making_way)
    return asked, "part of a passing manoeuvre" if asked else "nobody is waiting"


@action("Follow path", "path", "blocked", "commanded speed (m/s)")
def follow_path(robot: RobotState) -> Result:
    trip, course = robot.branches.trip, robot.held.course
    if (
        trip
        and robot.asks.wish == trip.wish
        and robot.now - trip.halted_at < _HALTS_FOR
        and not course.is_turning
    ):
        robot.intents.velocity = course.steer(robot.pose, 0.0)
        return SUCCESS, "stopping here, as asked"
    return SUCCESS, steer(robot)


@action("Finish path", "path", "blocked", "commanded speed (m/s)")
def finish_path(robot: RobotState) -> Result:
    return RUNNING, steer(robot)


@action("Make way", "path", "blocked", "commanded speed (m/s)")
def make_way(robot: RobotState) -> Result:
    return RUNNING, steer(robot)


@action("Idle")
def idle(robot: RobotState) -> Result:
    return RUNNING, "no work for it"
