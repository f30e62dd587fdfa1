"""The subtree Mind the radio, in which a robot changes between the coordinator and its deputy.

Either takes over the ground and the lease as they are, so the robot drives on through the change.
"""

import numpy as np
from msgspec.structs import replace
from py_trees.behaviour import Behaviour

from multicap_bt.planners._mapping._occupancy import UNSEEN
from multicap_bt.planners._mapping._tiling import UNCOVERED, UNKNOWN
from multicap_bt.planners._traffic._ground import NO_CELL
from multicap_bt.trees._alone._deputy import Deputy
from multicap_bt.trees._alone._diary import keep_diary
from multicap_bt.trees._alone._state import Stint
from multicap_bt.trees._briefing import TICK
from multicap_bt.trees._nodes import SUCCESS, Answer, Result, action, condition, selector, sequence
from multicap_bt.trees._radio._batches import distinct, unpack_mask
from multicap_bt.trees._radio._link import MapChanges
from multicap_bt.trees._robot._state import RobotState

_MISSED_AFTER = 0.95  # s without orders
_IN_TOUCH_FOR = 1.45  # s before it trusts the link with its ground again
_MOST_PLACES = 2000


def mind_the_radio(robot: RobotState) -> Behaviour:
    work_alone = sequence(
        "Work alone",
        is_on_its_own(robot),
        refine_own_graph(robot),
        plan_own_tour(robot),
        release_own_path(robot),
    )
    return selector(
        "Mind the radio",
        is_tethered(robot),
        sequence(
            "Be ready for silence",
            keep_diary(robot),
            brief_deputy(robot),
            choose_whom_to_follow(robot),
            selector("Who leads?", work_alone, follow_coordinator(robot)),
        ),
    )


def is_in_touch(robot: RobotState) -> bool:
    link = robot.link
    return robot.now - link.told_at < min(_MISSED_AFTER, robot.limits.silent) and (
        link.age(robot.now) < robot.limits.silent
    )


@condition("Needs the radio to work?")
def is_tethered(robot: RobotState) -> Answer:
    return (False, "it may work alone") if robot.limits.alone else (True, "limits.alone is 0")


@action("Brief its deputy")
def brief_deputy(robot: RobotState) -> Result:
    link, alone, marks = robot.link, robot.alone, robot.claims.marks
    assert link.changes
    changes, link.changes = link.changes, MapChanges()
    if alone.stint:
        for kind, ids in vars(changes).items():
            getattr(alone.diary.unwritten, kind).extend(ids)
    forbidden = link.share.forbidden if link.share else b""
    is_outdated = (forbidden, link.pass_number) != alone.briefed_on
    if alone.deputy and alone.stint and is_outdated:
        alone.deputy.forbid(forbidden)
        if link.pass_number != alone.briefed_on[1]:
            alone.turn_back("a new pass has begun")
    elif not alone.deputy or is_outdated:
        alone.briefed_on = forbidden, link.pass_number
        alone.deputy = Deputy(robot.briefing, robot.name, robot.jobs, forbidden)
        alone.deputy.take_on(np.zeros(robot.layout.cell_count, bool), [])
        changes.pixels.append(np.flatnonzero(link.pixels != UNSEEN))
        changes.marks += [] if marks is None else [np.flatnonzero(marks)]
    seen, marked, covered = map(distinct, (changes.pixels, changes.marks, changes.cells))
    alone.deputy.learn(link.pixels, seen, marks, marked, covered)
    return SUCCESS, "it knows what the robot knows"


@action("Choose whom to follow", "last answer (s ago)", "alone")
def choose_whom_to_follow(robot: RobotState) -> Result:
    link, alone, stint = robot.link, robot.alone, robot.alone.stint
    if not is_in_touch(robot):
        if link.share and (not stint or stint.is_ending):
            _begin(robot)
        if alone.stint:
            alone.stint.in_touch_since = None
        return SUCCESS, "its deputy" if alone.stint else "it has been given no share yet"
    _note_place(robot)
    if not stint:
        return SUCCESS, "the coordinator"
    stint.in_touch_since = robot.now if stint.in_touch_since is None else stint.in_touch_since
    if not stint.is_ending and robot.now - stint.in_touch_since > _IN_TOUCH_FOR and not robot.is_behind:
        stint.is_ending = True
        robot.hand_over_ground()
    if stint.is_ending and _is_taken_back(robot):
        _end(robot)
        return SUCCESS, "the coordinator again"
    return SUCCESS, "it is handing its ground back" if stint.is_ending else "its deputy, until all is told"


@condition("On its own?", "last answer (s ago)", "alone")
def is_on_its_own(robot: RobotState) -> Answer:
    if not (stint := robot.alone.stint) or stint.is_ending:
        return False, "it hears the coordinator"
    return True, f"last in touch {robot.now - robot.alone.answered_at:.0f} s ago"


@action("Refine its own graph", "alone")
def refine_own_graph(robot: RobotState) -> Result:
    link, deputy, stint = robot.link, robot.alone.deputy, robot.alone.stint
    assert deputy and stint
    version, feedback = deputy.version, deputy.refine(robot.now, stint.report)
    link.tiling_version += deputy.version != version
    link.pixel_feed.mark(deputy.correct(link.pixels))
    if len(covered := deputy.take_covered()):
        link.tell_covered(covered)
    link.unconfirmed.clear()
    return SUCCESS, feedback


@action("Plan its own tour", "lease", "alone")
def plan_own_tour(robot: RobotState) -> Result:
    deputy, stint = robot.alone.deputy, robot.alone.stint
    assert deputy and stint
    return SUCCESS, deputy.plan() if stint.report else "it has just taken over"


@action("Release its own path", "path", "alone")
def release_own_path(robot: RobotState) -> Result:
    link, deputy = robot.link, robot.alone.deputy
    assert deputy and link.told
    link.orders = deputy.orders(replace(link.told, phase=link.last_phase))
    robot.follow(link.orders)
    return SUCCESS, "over floor that it has seen clear"


@action("Follow the coordinator", "last answer (s ago)")
def follow_coordinator(robot: RobotState) -> Result:
    link, deputy = robot.link, robot.alone.deputy
    assert deputy
    deputy.refine(robot.now, None)
    if link.is_alone and link.orders and link.told:  # its ground is on its way back, but a stop counts
        link.orders = replace(link.orders, phase=link.told.phase, stop=link.told.stop)
    elif link.tiling is not link.told_tiling and link.told:
        # The coordinator's tiling shows the robot's share as taken, until the changes have come.
        is_current = not link.told.cells.batches or robot.now - robot.alone.returned_at > robot.limits.silent
        if is_current:
            link.tiling, link.tiling_version = link.told_tiling, link.tiling_version + 1
    return SUCCESS, "its deputy stands by"


def _begin(robot: RobotState) -> None:
    link, alone, deputy = robot.link, robot.alone, robot.alone.deputy
    assert link.share and deputy
    if not alone.stint:
        symbols = link.tiling.symbols
        cells = unpack_mask(link.share.cells, len(symbols)) & ((symbols == UNKNOWN) | (symbols == UNCOVERED))
        if task := robot.covering.task:  # which may be newer than the share
            cells[list(link.tiling.open_among(task.lease.cells))] = True
        cells[list(link.unconfirmed)] = False
        deputy.take_on(cells, link.share.looks)
        place = robot.present_pose[:2] if robot.senses.locator else (0.0, 0.0)
        alone.stint = Stint(place, robot.errands.is_low)
    alone.stint.is_ending, alone.stint.report = False, None
    link.is_alone, link.tiling, link.round_trip = True, deputy.survey.tiling, TICK
    link.tiling_version += 1
    robot.hand_over_ground()


def _is_taken_back(robot: RobotState) -> bool:
    ground, told = robot.road.ground, robot.link.told
    return (
        not ground or ground.given_back or bool(told and told.release and told.release.epoch == ground.epoch)
    )


def _end(robot: RobotState) -> None:
    link = robot.link
    assert link.told
    robot.alone.stint, robot.alone.returned_at, link.is_alone, link.orders = None, robot.now, False, link.told
    robot.follow(link.told)


def _note_place(robot: RobotState) -> None:
    alone, ground = robot.alone, robot.road.ground
    alone.answered_at = robot.now
    if ground and (cell := ground.steps[0].cell) != NO_CELL:
        alone.first_place = cell if alone.first_place is None else alone.first_place
        alone.places.pop(cell, None)
        alone.places[cell] = None
        if len(alone.places) > _MOST_PLACES:
            del alone.places[next(iter(alone.places))]
