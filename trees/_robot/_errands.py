"""The leaves that take a robot off its work: to its dock, out of the way, or where it is sent."""

from multicap_bt.planners._errands import cell_for, parking_place, surest_path
from multicap_bt.planners._ground import NO_CELL
from multicap_bt.trees._messages import ERRAND
from multicap_bt.trees._nodes import RUNNING, SUCCESS, Answer, Result, action, condition, phrase
from multicap_bt.trees._robot._routes import travel
from multicap_bt.trees._robot._state import Robot

_FULL = 0.98
_DETOURS = 1.3  # the way to the dock may grow by this much, from traffic and turning
_CELLS_AHEAD = 3  # that may be released, away from the dock, before a request for it takes effect
_FRUITLESS_TRIPS = 2


@condition("Sent somewhere?")
def is_sent(robot: Robot) -> Answer:
    sent = robot.link.orders is not None and robot.link.orders.go_to is not None
    return sent, "the coordinator named a place" if sent else "no place named"


@action("Go there")
def go_there(robot: Robot) -> Result:
    assert robot.link.orders and robot.link.orders.go_to is not None
    return RUNNING, "arrived" if _go_to(robot, robot.link.orders.go_to) else "on its way"


@condition("Retired and out of the way?")
def is_retired_and_parked(robot: Robot) -> Answer:
    retired, feedback = _retirement(robot)
    return retired and (robot.is_parked or not robot.ground), feedback


@condition("Retired?")
def is_retired(robot: Robot) -> Answer:
    return _retirement(robot)


@condition("Battery low?")
def is_battery_low(robot: Robot) -> Answer:
    level, charge, body = robot.senses.battery, robot.charge, robot.body
    if level is None:
        return charge.is_low, "no reading"
    needed = body.battery_reserve
    if body.battery_range and (way := _way_to_dock(robot)) is not None:
        ahead = (len(robot.held.steps) + _CELLS_AHEAD) * robot.briefing.layout.cell_size
        needed += (_DETOURS * way + ahead) / body.battery_range
    if not charge.is_low and level < needed:
        covered = robot.progress
        charge.fruitless_trips = charge.fruitless_trips + 1 if covered == charge.covered_before else 0
        charge.is_low, charge.covered_before = True, covered
    elif charge.is_low and level >= _FULL and charge.fruitless_trips < _FRUITLESS_TRIPS:
        charge.is_low = False
    if charge.fruitless_trips >= _FRUITLESS_TRIPS:
        return True, "a full charge does not take it to the work and back"
    return charge.is_low, phrase("at {:.0%}; it turns back at {:.0%}", level, needed)


@condition("Dock within reach?")
def can_reach_dock(robot: Robot) -> Answer:
    if not robot.member.dock:
        return False, "it has no dock"
    way = _way_to_dock(robot)
    return way is not None, "no way there" if way is None else f"{way:.0f} m away"


@action("Go to dock")
def go_to_dock(robot: Robot) -> Result:
    robot.duty = "charging" if robot.charge.fruitless_trips < _FRUITLESS_TRIPS else "parked"
    robot.parking, robot.is_parked = None, False
    dock = _dock_cell(robot)
    return (SUCCESS, "arrived") if dock is not None and _go_to(robot, dock) else (RUNNING, "on its way")


@action("Charge")
def wait_for_charge(robot: Robot) -> Result:
    return RUNNING, f"at {robot.senses.battery or 0:.0%}"


@action("Park")
def park(robot: Robot) -> Result:
    """Once parked it moves only to make way."""
    robot.duty, tiling, end = "parked", robot.link.tiling, robot.held.end
    if robot.is_parked or end == NO_CELL:
        return RUNNING, "parked" if robot.is_parked else "waiting for a path to a waypoint"
    taken = {mate.steps[-1].cell for mate in robot.link.orders.teammates} if robot.link.orders else set()
    if robot.parking is None or robot.parking in taken or not surest_path(tiling, end, robot.parking):
        robot.parking = parking_place(tiling, end, taken)
    robot.is_parked = _go_to(robot, robot.parking)
    return RUNNING, "going where it blocks no one"


@action("Report for work")
def report_for_work(robot: Robot) -> Result:
    robot.duty, robot.parking, robot.is_parked = "working", None, False
    return SUCCESS, ""


def _retirement(robot: Robot) -> Answer:
    orders = robot.link.orders
    return (True, "it is retired") if orders and orders.retire else (False, "it is in service")


def _go_to(robot: Robot, goal: int) -> bool:
    ground = robot.held
    if ground.end not in (goal, NO_CELL):
        travel(robot, ERRAND, goal, lambda: surest_path(robot.link.tiling, ground.end, goal))
    return ground.end == goal and ground.course.finished


def _dock_cell(robot: Robot) -> int | None:
    layout, dock = robot.briefing.layout, robot.member.dock
    return cell_for(robot.link.tiling, layout, layout.frame.local_pose(*dock, 0.0)[:2]) if dock else None


def _way_to_dock(robot: Robot) -> float | None:
    charge, end = robot.charge, robot.held.end
    basis = end, robot.link.tiling_version if charge.is_low else None
    if robot.member.dock and end != NO_CELL and basis != charge.measured_for:
        dock = _dock_cell(robot)
        path = surest_path(robot.link.tiling, end, dock) if dock is not None else None
        charge.way_to_dock = (len(path) - 1) * robot.briefing.layout.cell_size if path else None
        charge.measured_for = basis
    return charge.way_to_dock
