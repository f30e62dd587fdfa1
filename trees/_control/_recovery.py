"""The subtree Recover, which gets a robot back onto a path that it can drive."""

import math

from py_trees.behaviour import Behaviour

from multicap_bt.planners._control._chassis import STILL
from multicap_bt.planners._traffic._ground import NO_CELL
from multicap_bt.trees._control._looking import look_round, should_look_round
from multicap_bt.trees._control._safety import stand_down
from multicap_bt.trees._control._steering import room_along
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
from multicap_bt.trees._robot._state import RobotState, Stall

_TRIES = 3
_BACK_FOR = 0.5  # s
_BLOCKED_FOR = 1.0  # s before it asks for another path


def recover(robot: RobotState) -> Behaviour:
    try_again = sequence("Try again", has_tries_left(robot), back_off(robot))
    return selector(
        "Recover",
        sequence("Rest the drive", is_resting(robot), stand_down(robot)),
        sequence("Join the traffic", is_without_ground(robot), take_ground(robot)),
        sequence(
            "Get unstuck", is_stuck(robot), selector("Try or rest", try_again, hand_back_and_rest(robot))
        ),
        sequence("Look round", should_look_round(robot), look_round(robot)),
        sequence("Get back on course", is_off_course(robot), leave_path(robot), start_again(robot)),
        sequence("Find another way", is_path_blocked(robot), start_again(robot)),
    )


@condition("Resting after a stall?", "recovery tries")
def is_resting(robot: RobotState) -> Answer:
    resting = bool(robot.recovery.stall and robot.now < robot.recovery.stall.rest_until)
    return resting, f"it tries again every {robot.limits.retry:g} s" if resting else "no stall"


@condition("Without ground?", "path")
def is_without_ground(robot: RobotState) -> Answer:
    without = not robot.road.ground or robot.road.ground.given_back
    return without, "it holds no ground" if without else "it holds ground"


@action("Take ground", "path", "last answer (s ago)", "commanded speed (m/s)")
def take_ground(robot: RobotState) -> Result:
    if robot.road.ground or not robot.is_at_rest:
        return RUNNING, "stopping first"
    if robot.link.is_unanswered(robot.now, robot.limits.silent)[0]:
        return RUNNING, "waiting for the link"
    robot.take_ground_here()
    return SUCCESS, "it holds the spot where it stands"


@condition("Stuck?", "troubles", "commanded speed (m/s)", "recovery tries")
def is_stuck(robot: RobotState) -> Answer:
    stall = robot.recovery.stall
    stuck = robot.senses.motion.is_stuck or bool(stall and stall.backing_since is not None)
    return stuck, "it does not move when told to" if stuck else "it moves as told"


@condition("Tries left?", "recovery tries")
def has_tries_left(robot: RobotState) -> Answer:
    tries = robot.recovery.stall.tries if robot.recovery.stall else 0
    return tries < _TRIES, f"{tries} of {_TRIES} used"


@action("Back off", "recovery tries", "commanded speed (m/s)")
def back_off(robot: RobotState) -> Result:
    """Stop, reverse by less than its ground has to spare, and let the path be tried again."""
    stall = robot.recovery.stall = robot.recovery.stall or Stall(robot.pose[:2])
    distance = robot.body.safety_margin / 3
    if stall.backing_since is None:
        forward, sideways, _ = robot.intents.sent
        scale = -distance / _BACK_FOR / (math.hypot(forward, sideways) or 1.0)
        stall.backing_since, stall.back_off = math.inf, (forward * scale, sideways * scale, 0.0)
    if stall.backing_since == math.inf:
        stall.backing_since = robot.now if robot.is_at_rest else math.inf
        return RUNNING, "stopping"
    if robot.now - stall.backing_since <= _BACK_FOR:
        (x, y, yaw), (forward, sideways, _) = robot.pose, stall.back_off
        heading = yaw + math.atan2(sideways, forward)
        behind = x + distance * math.cos(heading), y + distance * math.sin(heading)
        robot.intents.velocity = stall.back_off if room_along(robot, [behind], distance) > 0 else STILL
        return RUNNING, "reversing"
    stall.backing_since, stall.tries = None, stall.tries + 1
    robot.senses.motion.forget_effort()
    return SUCCESS, "trying again"


@action("Hand back and rest", "recovery tries", "path")
def hand_back_and_rest(robot: RobotState) -> Result:
    recovery, stall, leg = robot.recovery, robot.recovery.stall, robot.held.next_leg
    assert stall
    is_first_rest = stall.rest_until == -math.inf
    # Stalling here again, after driving elsewhere, points to something that the LiDAR cannot see.
    robot.road.shun(leg, is_first_rest and leg in recovery.stalled_on)
    if leg and NO_CELL not in leg and is_first_rest:
        recovery.stalled_on.add(leg)
        robot.navigator.note_snag()
    stall.rest_until, stall.tries = robot.now + robot.limits.retry, _TRIES
    robot.senses.motion.forget_effort()
    robot.give_back()
    return RUNNING, "recovery failed"


@condition("Off course?", "path")
def is_off_course(robot: RobotState) -> Answer:
    limit = robot.body.safety_margin + max(1.5 * robot.leeway, 6 * robot.senses.doubt)
    is_off = robot.held.is_left or robot.held.course.stray(robot.pose) > limit
    return is_off, phrase("it is {} {:.2f} m off its path", "over" if is_off else "within", limit)


@action("Leave the path", "path")
def leave_path(robot: RobotState) -> Result:
    robot.held.is_left = True
    return SUCCESS, "it will not drive on, even if braking brings it back"


@condition("Path blocked?", "blocked")
def is_path_blocked(robot: RobotState) -> Answer:
    if robot.intents.blocked_since is None:
        return False, "the LiDAR shows it clear"
    return robot.now - robot.intents.blocked_since >= _BLOCKED_FOR, "the LiDAR shows something on it"


@action("Start again from here", "blocked", "path", "commanded speed (m/s)")
def start_again(robot: RobotState) -> Result:
    if not robot.is_at_rest:
        return RUNNING, "stopping"
    leg = robot.held.next_leg if robot.intents.blocked_since is not None else None
    recovery, place = robot.recovery, robot.pose[:2]
    is_same = math.dist(place, recovery.snagged_at) < robot.body.radius / 2
    recovery.snags, recovery.snagged_at = 1 + recovery.snags * is_same, place
    robot.road.shun(leg, is_refused=True)
    if leg:
        robot.navigator.note_snag()
    robot.take_ground_here()
    return SUCCESS, "asking for another path"
