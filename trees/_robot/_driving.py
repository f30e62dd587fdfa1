"""The leaves that drive a robot along its released path, under the eye of its own LiDAR."""

import math

import numpy as np

from multicap_bt.planners._ground import NO_CELL
from multicap_bt.planners._layout import Floats, Point
from multicap_bt.planners._sensing._guard import as_driven, clear_points, sidestep
from multicap_bt.trees._briefing import TICK
from multicap_bt.trees._nodes import RUNNING, SUCCESS, Answer, Result, action, condition, phrase
from multicap_bt.trees._robot._routes import note_snag
from multicap_bt.trees._robot._state import Leg, Robot

_BLOCKED_FOR = 1.0  # s before it asks for another way
_GUARDED_MARGIN = 0.4  # of safety_margin: less than paths keep, so that the guard only acts on surprises
_KEPT_MARGIN, _LEAST_MARGIN = 0.9, 0.2  # likewise: by steering aside, and whatever the noise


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


def is_unanswered(robot: Robot, seconds: float) -> Answer:
    late = robot.link.age(robot.now) > seconds
    return late, phrase("{} answer within {:g} s", "no" if late else "an", seconds)


def next_leg(robot: Robot) -> Leg | None:
    steps = robot.held.steps
    return (steps[0].cell, steps[1].cell) if len(steps) > 1 else None


def stopping_distance(robot: Robot, speed: float) -> float:
    braking = 0.0 if robot.body.motion == "grid" else speed**2 / (1.8 * robot.body.max_accel)
    return braking + speed * TICK


def room_along(robot: Robot, path: list[Point], spacing: float) -> float:
    """How far it can go along points that lie `spacing` apart."""
    return _room(robot, np.array([robot.pose[:2], *path]), spacing)


def _drive(robot: Robot) -> str:
    course, room = robot.held.course, _room_ahead(robot)
    if room <= 0 and course.speed == 0 and course.stop_short(robot.leeway):
        room = _room_ahead(robot)
    robot.intent = course.steer(robot.pose, room)
    if room > 0 or course.speed > 0:
        robot.blocked_since = None
        if course.aside:
            return "driving beside its released path, to keep clear"
        return "at the end of its released path" if course.finished else "driving its released path"
    robot.blocked_since = robot.now if robot.blocked_since is None else robot.blocked_since
    return "stopped by its own LiDAR"


def _room_ahead(robot: Robot) -> float:
    """It also sets how far beside its path the robot is to drive."""
    course, body, around, leeway = robot.held.course, robot.body, robot.senses.surroundings, robot.leeway
    sight, spacing, (x, y, _) = robot.senses.sight, body.radius / 4, robot.pose
    assert sight
    reach = stopping_distance(robot, robot.held.top_speed) + spacing
    ahead, course.aside = max(reach, 2.5 * course.settling * (leeway > 0)), 0.0
    near = ahead + _guarded_radius(robot) + spacing + leeway + math.dist(sight.origin, (x, y))
    if course.finished or around.nearest >= near or not (path := course.preview(ahead, spacing)):
        return math.inf
    if not leeway:
        return room_along(robot, path, spacing)
    line = np.array([course.place, *path])
    course.aside = sidestep(around.hits, line, body.radius + _KEPT_MARGIN * body.safety_margin, leeway)
    return _room(robot, as_driven(line, x, y, course.aside, course.settling), spacing)


def _room(robot: Robot, points: Floats, spacing: float) -> float:
    least = robot.body.radius + _LEAST_MARGIN * robot.body.safety_margin
    hits, noise = robot.senses.surroundings.hits, robot.senses.eye.noise
    clear = clear_points(hits, points, _guarded_radius(robot), least, noise)
    return clear * spacing if clear < len(points) - 1 else math.inf


def _guarded_radius(robot: Robot) -> float:
    return robot.body.radius + _GUARDED_MARGIN * robot.body.safety_margin
