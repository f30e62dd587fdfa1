"""The leaves that keep a robot still, and that take and give back its ground."""

from multicap_bt.trees._nodes import RUNNING, SUCCESS, Answer, Result, action, condition, phrase
from multicap_bt.trees._robot._driving import is_unanswered
from multicap_bt.trees._robot._state import Robot

_MOST_FAILURES = 3


@condition("Release void?")
def is_release_void(robot: Robot) -> Answer:
    if not robot.ground:
        return False, "it holds no ground"
    if robot.ground.given_back:
        return True, "its ground is given back"
    if robot.ground.coordinator != robot.link.coordinator:
        return True, "the coordinator restarted"
    return is_unanswered(robot, robot.limits.release)


@condition("Held too long?")
def is_held_too_long(robot: Robot) -> Answer:
    if not robot.ground or (robot.link.orders and robot.link.orders.phase != "running"):
        robot.drove_at = robot.now
    too_long = robot.now - robot.drove_at > robot.limits.hand_back
    return too_long, phrase("held for {} {:g} s", "over" if too_long else "under", robot.limits.hand_back)


@action("Give back work and ground")
def give_back(robot: Robot) -> Result:
    robot.give_back()
    if robot.is_at_rest:
        robot.ground = None
    return SUCCESS, "stopping first" if robot.ground else "given back"


@action("Keep them")
def keep_ground(robot: Robot) -> Result:
    return SUCCESS, ""


@condition("Emergency stop?")
def is_emergency_stopped(robot: Robot) -> Answer:
    pressed = robot.senses.emergency_stop
    return pressed, f"the stop is {'pressed' if pressed else 'released'}"


@action("Cut the drive")
def cut_drive(robot: Robot) -> Result:
    robot.cut = True
    return RUNNING, "commanding zero speed"


@condition("Stopped or paused?")
def is_stopped_or_paused(robot: Robot) -> Answer:
    orders = robot.link.orders
    if not orders:
        return True, "no word from the coordinator yet"
    if orders.stop:
        return True, "the operator stopped it"
    return orders.phase not in ("ready", "running"), f"the mission is {orders.phase}"


@condition("Behaviour failed?")
def has_failed(robot: Robot) -> Answer:
    if not (failure := robot.failure):
        return False, "no error"
    return robot.now - failure.time < robot.limits.retry or failure.count > _MOST_FAILURES, failure.detail


@condition("Device unhealthy?")
def is_unhealthy(robot: Robot) -> Answer:
    troubles = robot.senses.troubles
    if not troubles:
        return False, "all fresh"
    return True, ", ".join(f"{code}: {detail}" for code, detail in troubles.items())


@action("Hold")
def hold(robot: Robot) -> Result:
    return RUNNING, "standing still"


@action("Stand down")
def stand_down(robot: Robot) -> Result:
    robot.give_back()
    return RUNNING, "it has no work or ground, and its teammates treat it as an obstacle"


@condition("Without ground?")
def is_without_ground(robot: Robot) -> Answer:
    without = not robot.ground or robot.ground.given_back
    return without, "it holds no ground" if without else "it holds ground"


@action("Take ground")
def take_ground(robot: Robot) -> Result:
    if robot.ground or not robot.is_at_rest:
        return RUNNING, "stopping first"
    if robot.link.age(robot.now) > robot.limits.silent:
        return RUNNING, "waiting for the link"
    robot.take_ground_here()
    return SUCCESS, "it holds the spot where it stands"
