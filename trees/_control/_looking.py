"""The leaves that turn a robot on the spot when its LiDAR does not see all round it.

No leg is released until its whole width has been seen, and the sector behind such a robot never is.
"""

import math

import numpy as np

from multicap_bt.planners._layout import wrap
from multicap_bt.planners._mapping._occupancy import MOST_FREE, is_occupied
from multicap_bt.planners._mapping._pixels import pixels_under
from multicap_bt.planners._traffic._ground import NO_CELL, Strip
from multicap_bt.trees._nodes import RUNNING, SUCCESS, Answer, Result, action, condition
from multicap_bt.trees._robot._state import LookRound, RobotState

_KEPT_WAITING = 1.0  # s
_BLIND = math.radians(10)  # the narrowest sector that counts
_OVERLAP = math.radians(40)


@condition("Kept waiting with a blind sector?", "path")
def should_look_round(robot: RobotState) -> Answer:
    if robot.recovery.look_round and robot.recovery.look_round.left > 0:
        return True, "it is looking round"
    held, last = robot.held, robot.recovery.look_round
    is_waiting = robot.senses.motion.still_for >= _KEPT_WAITING and held.course.finished
    if robot.body.motion != "diff" or not is_waiting or not (held.end == NO_CELL or robot.intents.has_asked):
        return False, "it is not waiting for a path"
    is_new = (
        not last or last.coordinator != robot.link.coordinator or robot.now - last.time > robot.limits.retry
    )
    if last and not is_new and math.dist(last.place, robot.pose[:2]) < robot.body.radius:
        return False, "it has just looked round here"
    blind = _blind_sector(robot)
    return blind > _BLIND, f"its LiDAR misses {math.degrees(blind):.0f}°"


@action("Turn on the spot")
def look_round(robot: RobotState) -> Result:
    look, (x, y, yaw) = robot.recovery.look_round, robot.pose
    if not look or look.left <= 0:
        look = LookRound((x, y), robot.now, robot.link.coordinator, yaw, _blind_sector(robot) + _OVERLAP)
        robot.recovery.look_round = look
        _clear_own_place(robot)
    turned = wrap(yaw - look.yaw)
    look.yaw, look.left = yaw, max(look.left - turned, 1e-9)
    if look.left > 1e-9:
        robot.intents.velocity = 0.0, 0.0, robot.body.max_turn_rate
        return RUNNING, "turning"
    robot.intents.velocity = 0.0, 0.0, 0.0
    if not robot.is_at_rest:
        return RUNNING, "stopping"
    look.left = 0.0
    robot.take_ground_here()  # its course began with the old heading
    return SUCCESS, "it has seen all round"


def has_blind_sector(robot: RobotState) -> bool:
    return _blind_sector(robot) > _BLIND


def _blind_sector(robot: RobotState) -> float:
    scan = robot.senses.scan
    assert scan
    bearings = np.sort(scan.bearings[scan.ranges > 0] % math.tau)
    return float(np.diff(bearings, append=bearings[0] + math.tau).max())


def _clear_own_place(robot: RobotState) -> None:
    """No beam of a LiDAR that sits off centre crosses the floor under the robot."""
    under = pixels_under(robot.layout, Strip([robot.pose[:2]], robot.body.radius))
    under = under[~is_occupied(robot.link.pixels.ravel()[under])]
    robot.link.pixels.ravel()[under] = MOST_FREE
    robot.link.tell_pixels(under)
