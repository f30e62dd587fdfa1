"""The subtree Back away, for a car that is alone and too close to something to steer away from it."""

import math

import numpy as np
from py_trees.behaviour import Behaviour

from multicap_bt.planners._control._chassis import STILL
from multicap_bt.planners._mapping._pixels import pixels_under
from multicap_bt.planners._traffic._ground import Strip
from multicap_bt.trees._control._steering import room_along, room_from_strangers, stopping_distance
from multicap_bt.trees._nodes import RUNNING, SUCCESS, Answer, Result, action, condition, sequence
from multicap_bt.trees._robot._state import Retreat, RobotState

_SNAGS = 3  # paths in a row that were blocked at one place
_STEPS = 4  # to a radius
_CREEP = 0.2  # of its top speed
_LONGEST = 5.0  # s


def back_away(robot: RobotState) -> Behaviour:
    return sequence("Back away", is_wedged(robot), make_room(robot))


@condition("Wedged, and alone?", "blocked", "alone")
def is_wedged(robot: RobotState) -> Answer:
    if not robot.link.is_alone or robot.body.motion != "car":
        return False, "only a car that is alone can be"
    recovery = robot.recovery
    is_there = math.dist(robot.pose[:2], recovery.snagged_at) < 2 * robot.body.radius
    is_stuck = is_there and recovery.snags >= _SNAGS
    return is_stuck, "every path is blocked at once" if is_stuck else "it has paths to try"


@action("Make room to steer", "commanded speed (m/s)")
def make_room(robot: RobotState) -> Result:
    """By up to a radius, straight back or ahead. No coordinator keeps ground for anyone here."""
    recovery, body = robot.recovery, robot.body
    if not recovery.retreat:
        robot.held.is_left = True
        sign = max(-1.0, 1.0, key=lambda sign: _room(robot, sign))
        recovery.retreat = Retreat(robot.pose[:2], sign, robot.now + _LONGEST)
    retreat, speed = recovery.retreat, _CREEP * body.max_speed
    left = min(body.radius - math.dist(robot.pose[:2], retreat.place), _room(robot, retreat.sign))
    if (
        left > stopping_distance(robot, speed) + speed * robot.senses.motion.lag_doubt
        and robot.now < retreat.until
    ):
        robot.intents.velocity = retreat.sign * speed, 0.0, 0.0
        return RUNNING, "reversing" if retreat.sign < 0 else "creeping ahead"
    robot.intents.velocity, retreat.until = STILL, -math.inf
    if not robot.is_at_rest:
        return RUNNING, "stopping"
    recovery.retreat, recovery.snags = None, 0
    robot.take_ground_here()
    return SUCCESS, "asking for another path"


def _room(robot: RobotState, sign: float) -> float:
    (x, y, yaw), radius, deputy = robot.pose, robot.body.radius, robot.alone.deputy
    spacing = radius / _STEPS
    line = (x, y) + sign * spacing * np.arange(_STEPS + 1)[:, None] * (math.cos(yaw), math.sin(yaw))
    path = [(a, b) for a, b in line.tolist()]
    swept = pixels_under(robot.layout, Strip(path, radius + robot.leeway))
    if not deputy or deputy.survey.forbidden.ravel()[swept].any():
        return 0.0
    return min(room_along(robot, path[1:], spacing), room_from_strangers(robot, line), radius)
