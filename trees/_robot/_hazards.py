"""The leaves that answer a bumper or a cliff sensor: stop at once, mark the place, and back away."""

import math

from multicap_bt.planners._chassis import STILL
from multicap_bt.planners._floor._swath import KEPT_OUT
from multicap_bt.planners._ground import Strip
from multicap_bt.planners._regions import pixels_under
from multicap_bt.trees._messages import HAZARD_RADIUS, MAX_HAZARDS, Hazard
from multicap_bt.trees._nodes import RUNNING, SUCCESS, Answer, Result, action, condition
from multicap_bt.trees._robot._state import Recoil, Robot
from multicap_bt.trees._robot._steering import room_along

_DROVE_WITHIN = 1.0  # s; after that, whatever it feels came to the robot
_BACK_BY = 0.5  # radii behind where it felt it
_SPEED = 0.2  # of its top speed
_GIVE_UP_AFTER = 3.0  # s beyond what the way should take


@action("Feel for hazards")
def feel_for_hazards(robot: Robot) -> Result:
    """Neither sensor says where on the rim it was set off, so the place is taken to be straight ahead."""
    code, (forward, sideways, _) = robot.senses.hazard, robot.sent
    if not robot.senses.locator or robot.recoil:
        robot.cut = robot.recoil is not None
        return SUCCESS, "it is backing away" if robot.recoil else "it has no pose"
    if forward or sideways:
        robot.last_drove = robot.now, math.atan2(sideways, forward)
    if not code:
        return SUCCESS, "it feels nothing"
    robot.cut, (time, way) = True, robot.last_drove
    if robot.now - time <= _DROVE_WITHIN:
        (x, y, yaw), radius = robot.present_pose, robot.body.radius
        away = (1 + HAZARD_RADIUS) * radius
        place = x + away * math.cos(yaw + way), y + away * math.sin(yaw + way)
        number = robot.hazards[-1].number + 1 if robot.hazards else 1
        robot.hazards = [*robot.hazards[1 - MAX_HAZARDS :], Hazard(number, code, place)]
        robot.recoil, robot.last_drove = Recoil((x, y), way), (-math.inf, 0.0)
        if robot.is_floor:
            under = pixels_under(robot.briefing.layout, Strip([place], HAZARD_RADIUS * radius))
            robot.link.marks.ravel()[under] = KEPT_OUT
    return SUCCESS, code


@condition("Bumped, or at a drop?")
def has_met_hazard(robot: Robot) -> Answer:
    if robot.recoil:
        return True, robot.hazards[-1].code
    return robot.senses.hazard is not None, robot.senses.hazard or "it feels nothing"


@action("Reverse the way it came")
def back_away(robot: Robot) -> Result:
    """Only once: behind it, it has no sensor but its LiDAR."""
    recoil, body = robot.recoil, robot.body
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
        robot.intent = (
            -speed * math.cos(recoil.way),
            -speed * math.sin(recoil.way) * (body.motion == "grid"),
            0.0,
        )
        return RUNNING, "reversing"
    recoil.until, robot.intent = -math.inf, STILL
    if not robot.is_at_rest:
        return RUNNING, "stopping"
    robot.recoil = None
    if robot.ground and not robot.ground.given_back:
        robot.take_ground_here()
    return SUCCESS, "asking for another way"
