"""The subtree Stay safe, which outranks all work and every branch of a user's."""

from py_trees.behaviour import Behaviour

from multicap_bt.trees._control._hazards import back_away, has_met_hazard
from multicap_bt.trees._nodes import RUNNING, Answer, Result, action, condition, selector, sequence
from multicap_bt.trees._robot._state import RobotState

_MOST_FAILURES = 3


def stay_safe(robot: RobotState) -> Behaviour:
    return selector(
        "Stay safe",
        sequence("Obey a stop", is_emergency_stopped(robot), cut_drive(robot)),
        sequence("Wait for the mission", is_stopped_or_paused(robot), hold(robot)),
        sequence("Stand down after an error", has_failed(robot), stand_down(robot)),
        sequence("Wait for devices", is_unhealthy(robot), hold(robot)),
        sequence("Back away", has_met_hazard(robot), back_away(robot)),
        sequence("Stay out of service", is_retired_and_parked(robot), stand_down(robot)),
    )


@condition("Emergency stop?", "troubles", "mission", "stopped")
def is_emergency_stopped(robot: RobotState) -> Answer:
    pressed, orders = robot.senses.emergency_stop, robot.link.orders
    if not pressed and orders and (orders.stop or orders.phase == "stopped"):
        return True, f"the operator stopped {'it' if orders.stop else 'the fleet'}"
    return pressed, f"the stop is {'pressed' if pressed else 'released'}"


@action("Cut the drive", "commanded speed (m/s)")
def cut_drive(robot: RobotState) -> Result:
    robot.intents.cut = True
    return RUNNING, "commanding zero speed"


@condition("Stopped or paused?", "mission", "stopped")
def is_stopped_or_paused(robot: RobotState) -> Answer:
    orders = robot.link.orders
    if not orders:
        return True, "no word from the coordinator yet"
    if orders.stop:
        return True, "the operator stopped it"
    return orders.phase not in ("ready", "running"), f"the mission is {orders.phase}"


@condition("Behaviour failed?", "troubles")
def has_failed(robot: RobotState) -> Answer:
    if not (failure := robot.safety.failure):
        return False, "no error"
    return robot.now - failure.time < robot.limits.retry or failure.times > _MOST_FAILURES, failure.detail


@condition("Device unhealthy?", "troubles")
def is_unhealthy(robot: RobotState) -> Answer:
    troubles = robot.senses.troubles
    if not troubles:
        return False, "all fresh"
    return True, ", ".join(f"{code}: {detail}" for code, detail in troubles.items())


@condition("Retired and out of the way?", "retired", "duty")
def is_retired_and_parked(robot: RobotState) -> Answer:
    if not (robot.link.orders and robot.link.orders.retire):
        return False, "it is in service"
    return robot.errands.is_parked or not robot.road.ground, "it is retired"


@action("Hold")
def hold(robot: RobotState) -> Result:
    return RUNNING, "standing still"


@action("Stand down", "path", "lease")
def stand_down(robot: RobotState) -> Result:
    robot.give_back()
    return RUNNING, "it has no work or ground, and its teammates treat it as an obstacle"
