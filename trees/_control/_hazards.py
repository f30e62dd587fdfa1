"""The leaves that answer a bumper or a cliff sensor: stop at once, mark the place, and back away."""

import math

from multicap_bt.planners._control._chassis import STILL
from multicap_bt.planners._traffic._ground import Strip
from multicap_bt.trees._control._steering import room_along
from multicap_bt.trees._nodes import RUNNING, SUCCESS, Answer, Result, action, condition
from multicap_bt.trees._radio._messages import HAZARD_RADIUS, MAX_HAZARDS, Hazard
from multicap_bt.trees._robot._state import Recoil, RobotState

_DROVE_WITHIN = 1.0  # s; after that, whatever it feels came to the robot
_BACK_BY = 0.5  # radii behind where it felt it
_SPEED = 0.2  # of its top speed
_GIVE_UP_AFTER = 3.0  # s beyond what the way should take


@action("Feel for hazards", "troubles", "commanded speed (m/s)")
def feel_for_hazards(robot: RobotState) -> Result:
    """Neither sensor says where on the rim it was set off, so the place is taken to be straight ahead."""
    safety, code, (forward, sideways, _) = robot.safety, robot.senses.hazard, robot.intents.sent
    if not robot.senses.locator or safety.recoil:
        robot.intents.cut = safety.recoil is not None
        return SUCCESS, "it is backing away" if safety.recoil else "it has no pose"
    if forward or sideways:
        safety.last_drove = robot.now, math.atan2(sideways, forward)
    if not code:
        return SUCCESS, "it feels nothing"
    robot.intents.cut, (time, way) = True, safety.last_drove
    if robot.now - time <= _DROVE_WITHIN:
        (x, y, yaw), radius = robot.present_pose, robot.body.radius
        away = (1 + HAZARD_RADIUS) * radius
        place = x + away * math.cos(yaw + way), y + away * math.sin(yaw + way)
        number = safety.hazards[-1].number + 1 if safety.hazards else 1
        safety.hazards = [*safety.hazards[1 - MAX_HAZARDS :], Hazard(number, code, place)]
        safety.recoil, safety.last_drove = Recoil((x, y), way), (-math.inf, 0.0)
        robot.claims.keep_out(Strip([place], HAZARD_RADIUS * radius))
    return SUCCESS, code


@condition("Bumped, or at a drop?", "troubles")
def has_met_hazard(robot: RobotState) -> Answer:
    if robot.safety.recoil:
        return True, robot.safety.hazards[-1].code
    return robot.senses.hazard is not None, robot.senses.hazard or "it feels nothing"


@action("Reverse the way it came", "commanded speed (m/s)")
def back_away(robot: RobotState) -> Result:
    """Only once: behind it, it has no sensor but its LiDAR."""
    recoil, body = robot.safety.recoil, robot.body
    if not recoil:
        return RUNNING, "standing until it feels nothing"
    if recoil.until is None and not robot.is_at_rest:
        return RUNNING, "stopping"
    (x, y, yaw), speed = robot.pose, _SPEED * body.max_speed
    dx, dy = math.cos(yaw + recoil.way), math.sin(yaw + recoil.way)
    left = _BACK_BY * body.radius + (x - recoil.place[0]) * dx + (y - recoil.place[1]) * dy
    recoil.until = robot.now + left / speed + _GIVE_UP_AFTER if recoil.until is None else recoil.until
    step = body.radius / 4 + speed**2 / body.max_accel
    if (
        left > 0
        and robot.now < recoil.until
        and room_along(robot, [(x - step * dx, y - step * dy)], step) > 0
    ):
        sideways = -speed * math.sin(recoil.way) * (body.motion == "grid")
        robot.intents.velocity = -speed * math.cos(recoil.way), sideways, 0.0
        return RUNNING, "reversing"
    recoil.until, robot.intents.velocity = -math.inf, STILL
    if not robot.is_at_rest:
        return RUNNING, "stopping"
    robot.safety.recoil = None
    if robot.road.ground and not robot.road.ground.given_back:
        robot.take_ground_here()
    return SUCCESS, "asking for another way"
