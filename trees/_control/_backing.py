"""The subtree Get clear, for a robot that is alone and too close to something to steer away from it."""

import math

import numpy as np
from py_trees.behaviour import Behaviour

from multicap_bt.planners._arrays import Point
from multicap_bt.planners._control._chassis import STILL
from multicap_bt.planners._mapping._pixels import pixels_under
from multicap_bt.planners._traffic._ground import NO_CELL, Strip
from multicap_bt.trees._control._looking import has_blind_sector
from multicap_bt.trees._control._steering import room_along, room_from_strangers, stopping_distance
from multicap_bt.trees._nodes import RUNNING, SUCCESS, Answer, Result, action, condition, sequence
from multicap_bt.trees._robot._state import Retreat, RobotState

_SNAGS = 3  # paths in a row that were blocked at one place
_STEPS = 4  # to a radius
_CREEP = 0.2  # of its top speed
_LONGEST = 5.0  # s to wait, to move, and to stop


def get_clear(robot: RobotState) -> Behaviour:
    return sequence("Get clear", is_wedged(robot), make_room(robot))


@condition("Wedged, and alone?", "blocked", "alone")
def is_wedged(robot: RobotState) -> Answer:
    recovery, senses, body = robot.recovery, robot.senses, robot.body
    if not robot.link.is_alone or not robot.road.ground:
        return False, "it is not alone"
    if recovery.retreat and robot.now < recovery.retreat.until + _LONGEST:
        return True, "it is making room"
    is_there = math.dist(robot.pose[:2], recovery.snagged_at) < body.radius / 2
    if body.motion == "car" and is_there and recovery.snags >= _SNAGS:
        return True, "every path is blocked at once"
    is_close = senses.surroundings.nearest < body.radius + body.safety_margin + 2 * robot.layout.resolution
    is_adrift = robot.held.end == NO_CELL and senses.motion.still_for > _LONGEST
    return is_close and is_adrift, "it is on no waypoint" if is_adrift else "it has paths to try"


@action("Make room", "commanded speed (m/s)")
def make_room(robot: RobotState) -> Result:
    """By up to a radius, in a straight line. No coordinator keeps ground for anyone here."""
    recovery, body = robot.recovery, robot.body
    if not (retreat := recovery.retreat) or robot.now >= retreat.until + _LONGEST:
        way = max(_ways(robot), key=lambda way: _room(robot, way))
        retreat = recovery.retreat = Retreat(robot.pose[:2], way, robot.now + _LONGEST)
        robot.held.is_left = True
    left = min(body.radius - math.dist(robot.pose[:2], retreat.place), _room(robot, retreat.way))
    speed = _CREEP * body.max_speed
    needed = stopping_distance(robot, speed) + speed * robot.senses.motion.lag_doubt
    if left > needed and robot.now < retreat.until:
        robot.intents.velocity = speed * retreat.way[0], speed * retreat.way[1], 0.0
        return RUNNING, "creeping away"
    robot.intents.velocity, retreat.until = STILL, min(retreat.until, robot.now)
    if not robot.is_at_rest:
        return RUNNING, "stopping"
    recovery.retreat, recovery.snags = None, 0
    robot.take_ground_here()
    return SUCCESS, "asking for another path"


def _ways(robot: RobotState) -> list[Point]:
    """Forward and sideways. `grid` motion keeps to the line between centres that it is on."""
    if robot.body.motion != "grid":
        return [(1.0, 0.0)] if has_blind_sector(robot) else [(-1.0, 0.0), (1.0, 0.0)]
    (x, y, yaw), centre = robot.pose, robot.layout.centre(robot.layout.cell_at(robot.pose[:2]))
    along = 0.0 if abs(x - centre[0]) >= abs(y - centre[1]) else math.pi / 2
    return [(sign * math.cos(along - yaw), sign * math.sin(along - yaw)) for sign in (-1, 1)]


def _room(robot: RobotState, way: Point) -> float:
    (x, y, yaw), radius, deputy = robot.pose, robot.body.radius, robot.alone.deputy
    spacing, heading = radius / _STEPS, yaw + math.atan2(way[1], way[0])
    line = (x, y) + spacing * np.arange(_STEPS + 1)[:, None] * (math.cos(heading), math.sin(heading))
    path = [(a, b) for a, b in line.tolist()]
    swept = pixels_under(robot.layout, Strip(path, radius + robot.leeway))
    if not deputy or deputy.survey.forbidden.ravel()[swept].any():
        return 0.0
    return min(room_along(robot, path[1:], spacing), room_from_strangers(robot, line), radius)
