"""The leaves that try to free a stuck robot."""

import math

from multicap_bt.planners._chassis import STILL
from multicap_bt.planners._ground import NO_CELL
from multicap_bt.trees._nodes import RUNNING, SUCCESS, Answer, Result, action, condition
from multicap_bt.trees._robot._driving import next_leg
from multicap_bt.trees._robot._routes import note_snag
from multicap_bt.trees._robot._state import Robot, Stall
from multicap_bt.trees._robot._steering import room_along

_TRIES = 3
_BACK_FOR = 0.5  # s


@condition("Resting after a stall?")
def is_resting(robot: Robot) -> Answer:
    resting = bool(robot.stall and robot.now < robot.stall.rest_until)
    return resting, f"it tries again every {robot.limits.retry:g} s" if resting else "no stall"


@condition("Stuck?")
def is_stuck(robot: Robot) -> Answer:
    stuck = robot.senses.motion.is_stuck or bool(robot.stall and robot.stall.backing_since is not None)
    return stuck, "it does not move when told to" if stuck else "it moves as told"


@condition("Tries left?")
def has_tries_left(robot: Robot) -> Answer:
    tries = robot.stall.tries if robot.stall else 0
    return tries < _TRIES, f"{tries} of {_TRIES} used"


@action("Back off")
def back_off(robot: Robot) -> Result:
    """Stop, reverse by less than its ground has to spare, and let the path be tried again."""
    stall = robot.stall = robot.stall or Stall(robot.pose[:2])
    distance = robot.body.safety_margin / 3
    if stall.backing_since is None:
        forward, sideways, _ = robot.sent
        scale = -distance / _BACK_FOR / (math.hypot(forward, sideways) or 1.0)
        stall.backing_since, stall.back_off = math.inf, (forward * scale, sideways * scale, 0.0)
    if stall.backing_since == math.inf:
        stall.backing_since = robot.now if robot.is_at_rest else math.inf
        return RUNNING, "stopping"
    if robot.now - stall.backing_since <= _BACK_FOR:
        (x, y, yaw), (forward, sideways, _) = robot.pose, stall.back_off
        heading = yaw + math.atan2(sideways, forward)
        behind = x + distance * math.cos(heading), y + distance * math.sin(heading)
        robot.intent = stall.back_off if room_along(robot, [behind], distance) > 0 else STILL
        return RUNNING, "reversing"
    stall.backing_since, stall.tries = None, stall.tries + 1
    robot.senses.motion.forget_effort()
    return SUCCESS, "trying again"


@action("Hand back and rest")
def hand_back_and_rest(robot: Robot) -> Result:
    assert robot.stall
    leg, is_first_rest = next_leg(robot), robot.stall.rest_until == -math.inf
    robot.shuns, robot.refused = leg[1] if leg else None, None
    if leg and NO_CELL not in leg and is_first_rest:
        # Stalling here again, after driving elsewhere, points to something that the LiDAR cannot see.
        robot.refused = leg if leg in robot.stalled_on else None
        robot.stalled_on.add(leg)
        note_snag(robot)
    robot.stall.rest_until, robot.stall.tries = robot.now + robot.limits.retry, _TRIES
    robot.senses.motion.forget_effort()
    robot.give_back()
    return RUNNING, "recovery failed"
