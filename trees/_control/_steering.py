"""One tick of driving along the released path, by what the newest scans show round the robot."""

import math

import numpy as np

from multicap_bt.planners._arrays import Floats, Point
from multicap_bt.planners._control._guard import as_driven, clear_points, sidestep, uncorrected
from multicap_bt.trees._briefing import TICK
from multicap_bt.trees._coverage._tool import speed_for_tool
from multicap_bt.trees._robot._state import RobotState

# Shares of safety_margin. It steers to keep the first, slows within the second, and
# stops within the third. From there, noise may seem to take it as near as the last.
_KEPT, _SLOW, _GUARDED, _LEAST = 1.1, 0.7, 0.4, 0.2
_CREEP = 0.3  # of its top speed
_TOO_LITTLE = 0.05  # radii of room, which it would close in on for ever
_NOTICED_IN = 0.4  # s from somebody's step until a scan has shown it


def steer(robot: RobotState) -> str:
    """Set the intent, and say what it does."""
    course = robot.held.course
    room = min(_look_ahead(robot), _room_on_course(robot))
    if room <= 0 and course.speed == 0 and course.stop_short(robot.leeway):
        room = min(_look_ahead(robot), _room_on_course(robot))
    robot.intents.velocity = course.steer(robot.pose, room)
    if room > 0 or course.speed > 0:
        robot.intents.blocked_since = None
        if course.aside:
            return "driving beside its released path, to keep clear"
        return "at the end of its released path" if course.finished else "driving its released path"
    robot.intents.blocked_since = (
        robot.now if robot.intents.blocked_since is None else robot.intents.blocked_since
    )
    return "stopped by its own LiDAR"


def stopping_distance(robot: RobotState, speed: float) -> float:
    braking = 0.0 if robot.body.motion == "grid" else speed**2 / (1.8 * robot.body.max_accel)
    return braking + speed * TICK


def room_along(robot: RobotState, path: list[Point], spacing: float) -> float:
    """How far it can go along points that lie `spacing` apart."""
    return _room(robot, np.array([robot.pose[:2], *path]), spacing, _GUARDED)


def room_from_strangers(robot: RobotState, path: Floats) -> float:
    strangers, kept = robot.senses.strangers, robot.body.radius + _SLOW * robot.body.safety_margin
    return strangers.room_along(path, kept) if strangers else math.inf


def _look_ahead(robot: RobotState) -> float:
    """Set how fast, and how far beside its path, the robot is to drive. Returns the room to stop in."""
    course, body, around, leeway = robot.held.course, robot.body, robot.senses.surroundings, robot.leeway
    sight, spacing, (x, y, _), top = robot.senses.sight, body.radius / 4, robot.pose, robot.held.top_speed
    assert sight
    course.aside, course.top_speed = 0.0, min(top, _speed_for_drops(robot)) if robot.devices.cliff else top
    overrun = course.speed * robot.senses.motion.lag_doubt
    reach = stopping_distance(robot, top) + spacing + overrun
    course.top_speed = min(course.top_speed, speed_for_tool(robot, reach))
    if leeway and robot.senses.movers.are_near(
        robot.pose, body.radius + reach + top * _NOTICED_IN, body.radius
    ):
        course.top_speed = min(course.top_speed, _CREEP * top)
    ahead = max(reach, 2.5 * course.settling * (leeway > 0))
    margin = body.safety_margin * (_KEPT if leeway else _GUARDED) + leeway
    near = ahead + body.radius + margin + spacing + math.dist(sight.origin, (x, y))
    if course.finished or around.nearest >= near or not (path := course.preview(ahead, spacing)):
        return math.inf
    if not leeway:
        return max(room_along(robot, path, spacing) - overrun, 0.0)
    line = np.array([course.place, *path])
    course.aside = sidestep(around.hits, line, body.radius + _KEPT * body.safety_margin, leeway)
    points = as_driven(line, x, y, course.askew(robot.pose), course.aside, course.settling)
    ways = [points]
    if body.motion == "car":  # at full lock it cannot steer back onto its path
        ways.append(uncorrected(line, x, y, course.askew(robot.pose)))
    slow, guarded = (min(_room(robot, way, spacing, share) for way in ways) for share in (_SLOW, _GUARDED))
    if slow < stopping_distance(robot, course.speed) + overrun + spacing:
        course.top_speed = min(course.top_speed, _CREEP * top)
    return max(guarded - overrun, 0.0)


def _room_on_course(robot: RobotState) -> float:
    strangers, course, body = robot.senses.strangers, robot.held.course, robot.body
    if not strangers or not len(strangers.hits) or course.finished:
        return math.inf
    spacing, overrun = body.radius / 4, course.speed * robot.senses.motion.lag_doubt
    path = course.preview(stopping_distance(robot, robot.held.top_speed) + spacing + overrun, spacing)
    beside = np.subtract(robot.pose[:2], course.place)
    room = room_from_strangers(robot, np.array([course.place, *path]) + beside) - overrun
    return room if room > _TOO_LITTLE * body.radius else 0.0


def _room(robot: RobotState, points: Floats, spacing: float, margin: float) -> float:
    body, senses = robot.body, robot.senses
    radius, least = (body.radius + share * body.safety_margin for share in (margin, _LEAST))
    radius += min(senses.eye.noise, _LEAST * body.safety_margin) * (robot.leeway > 0)
    clear = clear_points(senses.surroundings.hits, points, radius, least, senses.eye.noise)
    return clear * spacing if clear < len(points) - 1 else math.inf


def _speed_for_drops(robot: RobotState) -> float:
    """From which it stops before its centre is where its rim was."""
    body, motion = robot.body, robot.senses.motion
    late = body.max_accel * (1.5 * TICK + motion.lag.driving + motion.lag_doubt)
    return math.sqrt(late**2 + 1.7 * body.max_accel * body.radius) - late
