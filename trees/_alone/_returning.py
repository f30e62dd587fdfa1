"""The subtree Go back to the radio: to where the robot was last heard, and then to other such places."""

import math

import numpy as np
from py_trees.behaviour import Behaviour

from multicap_bt.planners._coverage._recheck import place_clear_of
from multicap_bt.planners._mapping._occupancy import STALE, is_occupied
from multicap_bt.planners._paths._errands import cell_for, surest_path
from multicap_bt.planners._traffic._ground import NO_CELL
from multicap_bt.trees._alone._state import Search, Stint
from multicap_bt.trees._branches._asks import Headway
from multicap_bt.trees._nodes import FAILURE, RUNNING, SUCCESS, Answer, Result, action, condition, sequence
from multicap_bt.trees._paths._errands import keep_charge_for, park_here_if_parking
from multicap_bt.trees._radio._messages import ERRAND
from multicap_bt.trees._robot._state import RobotState

_LISTEN_FOR = 5.0  # s at each place
_BLOCKED_FOR = 8.0  # s without headway, and half as much again for each teammate that is listed before it
_SETBACKS = 4  # on the way to one place
_GIVE_WAY_BY = 8.0  # radii
_INSIDE = 2  # cells back from the very edge of the radio's reach
_FIRST_SPACING = 4  # cells between the places; it doubles
_MEASURE_EVERY = 5.0  # s


def go_back_to_the_radio(robot: RobotState) -> Behaviour:
    return sequence(
        "Go back to the radio", mind_time_and_charge(robot), is_done_alone(robot), find_radio(robot)
    )


@action("Mind time and charge", "alone", "battery")
def mind_time_and_charge(robot: RobotState) -> Result:
    alone, stint, errands, share = robot.alone, robot.alone.stint, robot.errands, robot.link.share
    if not stint:
        return SUCCESS, "it is not alone"
    if not share or not alone.deputy:
        return FAILURE, "it has no share"
    level, body, reason = robot.senses.battery, robot.body, ""
    if level is not None and body.battery_range and not errands.is_low:
        _measure_way_back(robot, stint)
        keep_charge_for(robot, stint.way_back)
    if errands.is_low and not stint.was_low:
        reason = "its battery is low"
    if robot.now - alone.answered_at >= min(robot.limits.alone, share.seconds):
        reason = "its time is up"
    if reason:
        alone.turn_back(reason)
    if (
        stint.search
        and stint.search.silent_places
        and errands.is_low
        and robot.member.dock
        and not stint.was_low
    ):
        stint.must_return, stint.was_low, stint.search = "", True, None  # it can search on once it is charged
    if not stint.must_return and (alone.deputy.has_work or _has_errand(robot)):
        stint.search = None
    return SUCCESS, f"last in touch {robot.now - alone.answered_at:.0f} s ago"


@condition("Done alone?", "alone")
def is_done_alone(robot: RobotState) -> Answer:
    stint, deputy = robot.alone.stint, robot.alone.deputy
    if not stint or not deputy:
        return False, "it is not alone"
    if stint.must_return:
        return True, stint.must_return
    if deputy.has_work or _has_errand(robot):
        return False, "it has more to do"
    return True, "its work has run out"


@action("Drive to where it was heard", "alone", "path")
def find_radio(robot: RobotState) -> Result:
    stint, held, now = robot.alone.stint, robot.held, robot.now
    assert stint
    search = stint.search = stint.search or Search(_places(robot), now, now)
    if stint.in_touch_since is not None:
        search.began = search.headway_at = now
        park_here_if_parking(robot)
        return RUNNING, "it hears the coordinator"
    if now - search.began > robot.briefing.way_back(robot.member) or not search.places:
        return RUNNING, "it has searched long enough, and waits to be heard here"
    if held.end == NO_CELL:
        return RUNNING, "waiting for a path to a waypoint"
    path = _path(robot, search)
    if path and len(path) == 1 and search.aside is None:
        return RUNNING, _listen(robot, search)
    if path and len(path) > 1:
        robot.navigator.travel(ERRAND, ("radio", path[-1]), lambda: _path(robot, search))
    if path and search.headway.note(held.steps[0].cell, len(path)):
        search.headway_at = now
    rank = [member.name for member in robot.briefing.team].index(robot.name)
    if now - search.headway_at > _BLOCKED_FOR * (1 + rank % 4 / 2):
        _set_back(robot, search)
    return (
        RUNNING,
        "giving way" if search.aside is not None else "on its way" if path else "its way is blocked",
    )


def _has_errand(robot: RobotState) -> bool:
    orders, errands, held, stint = robot.link.orders, robot.errands, robot.held, robot.alone.stint
    assert orders and stint
    if robot.asks.wish or robot.call or (errands.is_low and errands.duty == "charging"):
        return True
    return (
        orders.go_to is not None
        and not stint.search
        and not (held.end == orders.go_to and held.course.finished)
    )


def _places(robot: RobotState) -> list[int]:
    """The last, ever further ones, and the first, at which the mission began."""
    layout, heard, first = robot.layout, list(robot.alone.places)[::-1], robot.alone.first_place
    chosen = heard[: _INSIDE + 1][-1:]
    for cell in heard:
        spacing = _FIRST_SPACING * layout.cell_size * 2 ** (len(chosen) - 1)
        if all(math.dist(layout.centre(cell), layout.centre(other)) >= spacing for other in chosen):
            chosen.append(cell)
    return chosen + ([] if first is None or first in chosen[-1:] else [first])


def _path(robot: RobotState, search: Search) -> list[int] | None:
    deputy, end, layout = robot.alone.deputy, robot.held.end, robot.layout
    assert deputy
    goal = search.places[0] if search.aside is None else search.aside

    def find() -> list[int] | None:
        cell = cell_for(deputy.survey.tiling, layout, layout.centre(goal))
        return None if cell is None else surest_path(deputy.seen_tiling(), end, cell)

    return search.path.get((end, goal, deputy.version), find)


def _listen(robot: RobotState, search: Search) -> str:
    if not robot.held.course.finished:
        search.headway_at = robot.now
    elif robot.now - search.headway_at > _LISTEN_FOR:
        search.silent_places += 1
        if len(search.places) > 1:
            _make_for(robot, search, search.places[1:])
    return "listening" if robot.held.course.finished else "arriving"


def _make_for(robot: RobotState, search: Search, places: list[int]) -> None:
    search.places, search.setbacks, search.aside = places, 0, None
    search.headway, search.headway_at = Headway(), robot.now


def _set_back(robot: RobotState, search: Search) -> None:
    """By turns it gives way to what may be a teammate, and forgets what has moved into its way."""
    deputy, strangers, link = robot.alone.deputy, robot.senses.strangers, robot.link
    assert deputy
    search.setbacks, search.headway, search.headway_at = search.setbacks + 1, Headway(), robot.now
    if search.aside is None and strangers and len(strangers.hits):
        things, by = [(x, y) for x, y in strangers.hits.tolist()], _GIVE_WAY_BY * robot.body.radius
        if (cell := place_clear_of(deputy.survey, robot.held.end, things, by, [])) != robot.held.end:
            search.aside = cell
            return
    search.aside = None
    gone = np.flatnonzero(strangers.stood & is_occupied(link.pixels)) if strangers else np.zeros(0, np.int64)
    link.pixels.ravel()[gone] = STALE
    link.tell_pixels(gone)
    deputy.survey.mend_cuts()
    if search.setbacks >= _SETBACKS:
        _make_for(robot, search, [*search.places[1:], search.places[0]])


def _measure_way_back(robot: RobotState, stint: Stint) -> None:
    if (
        robot.now - stint.measured_at >= _MEASURE_EVERY
        and robot.held.end != NO_CELL
        and (places := _places(robot))
    ):
        path = _path(robot, Search(places, robot.now, robot.now))
        ahead = (len(robot.held.steps) + 1) * robot.layout.cell_size + _MEASURE_EVERY * robot.body.max_speed
        stint.way_back = (len(path) * robot.layout.cell_size + ahead) if path else stint.way_back
        stint.measured_at = robot.now
