"""The subtree Run errands, which takes a robot off its work: to dock, to park, or where it is sent."""

from py_trees.behaviour import Behaviour

from multicap_bt.planners._paths._errands import cell_for, parking_place, surest_path
from multicap_bt.planners._traffic._ground import NO_CELL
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
from multicap_bt.trees._paths._trips import is_asked, make_trip
from multicap_bt.trees._radio._messages import ERRAND
from multicap_bt.trees._robot._state import RobotState

_FULL = 0.98
_DETOURS = 1.3  # the way to the dock may grow by this much, from traffic and turning
_CELLS_AHEAD = 3  # that may be released, away from the dock, before a request for it takes effect
_FRUITLESS_TRIPS = 2


def run_errands(robot: RobotState) -> Behaviour:
    recharge = sequence("Recharge", can_reach_dock(robot), go_to_dock(robot), wait_for_charge(robot))
    charge_or_park = selector("Charge or park", recharge, park(robot))
    return selector(
        "Run errands",
        sequence("Go where sent", is_sent(robot), go_there(robot)),
        sequence("Leave service", is_retired(robot), park(robot)),
        sequence("Mind the battery", gauge_battery(robot), is_battery_low(robot), charge_or_park),
        sequence("Do as asked", is_asked(robot), report_for_work(robot), make_trip(robot)),
    )


def keep_charge_for(robot: RobotState, metres: float) -> None:
    """The battery counts as low once it holds little more than this way needs."""
    level, body = robot.senses.battery, robot.body
    if level is not None and body.battery_range:
        robot.errands.is_low |= level < body.battery_reserve + _DETOURS * metres / body.battery_range


def park_here_if_parking(robot: RobotState) -> None:
    robot.errands.is_parked |= robot.errands.duty == "parked"


@condition("Sent somewhere?", "sent to cell")
def is_sent(robot: RobotState) -> Answer:
    sent = robot.link.orders is not None and robot.link.orders.go_to is not None
    return sent, "the coordinator named a place" if sent else "no place named"


@action("Go there", "sent to cell", "path")
def go_there(robot: RobotState) -> Result:
    assert robot.link.orders and robot.link.orders.go_to is not None
    return RUNNING, "arrived" if _go_to(robot, robot.link.orders.go_to) else "on its way"


@condition("Retired?", "retired")
def is_retired(robot: RobotState) -> Answer:
    orders = robot.link.orders
    return (True, "it is retired") if orders and orders.retire else (False, "it is in service")


@action("Gauge the battery", "battery", "path")
def gauge_battery(robot: RobotState) -> Result:
    level, errands, body = robot.senses.battery, robot.errands, robot.body
    if level is not None:
        errands.needed = body.battery_reserve
        if body.battery_range and (way := _measure_way_to_dock(robot)) is not None:
            ahead = (len(robot.held.steps) + _CELLS_AHEAD) * robot.layout.cell_size
            errands.needed += (_DETOURS * way + ahead) / body.battery_range
        if not errands.is_low and level < errands.needed:
            errands.fruitless_trips = (errands.fruitless_trips + 1) * (
                robot.progress == errands.covered_before
            )
            errands.is_low, errands.covered_before = True, robot.progress
        elif errands.is_low and level >= _FULL and errands.fruitless_trips < _FRUITLESS_TRIPS:
            errands.is_low = False
    if errands.is_low:
        _measure_way_to_dock(robot)
    return SUCCESS, ""


@condition("Battery low?", "battery")
def is_battery_low(robot: RobotState) -> Answer:
    level, errands = robot.senses.battery, robot.errands
    if level is None:
        return errands.is_low, "no reading"
    if errands.fruitless_trips >= _FRUITLESS_TRIPS:
        return True, "a full charge does not take it to the work and back"
    return errands.is_low, phrase("at {:.0%}; it turns back at {:.0%}", level, errands.needed)


@condition("Dock within reach?", "path")
def can_reach_dock(robot: RobotState) -> Answer:
    if (way := robot.errands.way_to_dock) is None:
        return False, "no way there" if robot.member.dock else "it has no dock"
    return True, f"{way:.0f} m away"


@action("Go to dock", "duty", "path")
def go_to_dock(robot: RobotState) -> Result:
    robot.errands.duty = "charging" if robot.errands.fruitless_trips < _FRUITLESS_TRIPS else "parked"
    robot.errands.parking, robot.errands.is_parked = None, False
    dock = _dock_cell(robot)
    return (SUCCESS, "arrived") if dock is not None and _go_to(robot, dock) else (RUNNING, "on its way")


@action("Charge", "battery")
def wait_for_charge(robot: RobotState) -> Result:
    return RUNNING, f"at {robot.senses.battery or 0:.0%}"


@action("Park", "duty", "path")
def park(robot: RobotState) -> Result:
    """Once parked it moves only to make way."""
    errands, tiling, end = robot.errands, robot.link.tiling, robot.held.end
    errands.duty = "parked"
    if errands.is_parked or end == NO_CELL:
        return RUNNING, "parked" if errands.is_parked else "waiting for a path to a waypoint"
    taken = {mate.steps[-1].cell for mate in robot.link.orders.teammates} if robot.link.orders else set()
    if errands.parking is None or errands.parking in taken or not surest_path(tiling, end, errands.parking):
        errands.parking = parking_place(tiling, end, taken)
    errands.is_parked = _go_to(robot, errands.parking)
    return RUNNING, "going where it blocks no one"


@action("Report for work", "duty")
def report_for_work(robot: RobotState) -> Result:
    robot.errands.duty, robot.errands.parking, robot.errands.is_parked = "working", None, False
    return SUCCESS, ""


def _go_to(robot: RobotState, goal: int) -> bool:
    ground = robot.held
    if robot.navigator.pull_in(goal):
        return ground.course.finished and not robot.intents.request
    if ground.end not in (goal, NO_CELL):
        robot.navigator.travel(ERRAND, goal, lambda: surest_path(robot.link.tiling, ground.end, goal))
    return ground.end == goal and ground.course.finished


def _dock_cell(robot: RobotState) -> int | None:
    layout, dock = robot.layout, robot.member.dock
    return cell_for(robot.link.tiling, layout, layout.frame.local_pose(*dock, 0.0)[:2]) if dock else None


def _measure_way_to_dock(robot: RobotState) -> float | None:
    errands, end = robot.errands, robot.held.end
    basis = end, robot.link.tiling_version if errands.is_low else None
    if robot.member.dock and end != NO_CELL and basis != errands.measured_for:
        dock = _dock_cell(robot)
        path = surest_path(robot.link.tiling, end, dock) if dock is not None else None
        errands.way_to_dock = (len(path) - 1) * robot.layout.cell_size if path else None
        errands.measured_for = basis
    return errands.way_to_dock
