"""The leaves that hand out work as a planner names it: cell by cell, rather than by subareas."""

import math
import operator
from collections.abc import Mapping, Sequence, Set
from functools import partial
from itertools import islice

import numpy as np

from multicap_bt.planners._ground import NO_CELL
from multicap_bt.planners._outlook import Outlook, Planner, RobotOutlook
from multicap_bt.planners._subareas import State, Subarea
from multicap_bt.planners._tours import nearest_stops
from multicap_bt.planners._traffic import Driver
from multicap_bt.trees._briefing import TICK
from multicap_bt.trees._coordinator._state import Assignment, Coordinator, Peer
from multicap_bt.trees._messages import Lease
from multicap_bt.trees._nodes import SUCCESS, Answer, Result, action, condition

_EVERY = 0.7  # s between plans while every robot has work
_IN_FLIGHT = 4 * TICK  # from an outlook until traffic control hears what the robot makes of the plan
_MOST_CELLS = 4096  # in one lease
_TOUR_SHOWN = 64

Tasks = Mapping[str, Sequence[int] | Set[int]]


@condition("Planner names cells?")
def plans_by_cell(fleet: Coordinator) -> Answer:
    return fleet.planner is not None, f"the planner is {fleet.briefing.planner}"


@action("Consult the planner")
def consult_planner(fleet: Coordinator) -> Result:
    consulting = fleet.consulting
    if consulting.job and not consulting.job.done():
        return SUCCESS, "planning"
    if consulting.job:
        _take_answer(fleet)
        return SUCCESS, "handed out"
    workers = {name: cell for name, cell in fleet.workers().items() if fleet.can_take_work(name)}
    is_awaited = any(not fleet.peers[name].assignment and not fleet.peers[name].no_work for name in workers)
    if not workers or (not is_awaited and fleet.now - consulting.asked_at < _EVERY):
        return SUCCESS, "the plan stands"
    assert fleet.planner
    consulting.outlook, consulting.asked_at = _outlook(fleet, workers), fleet.now
    consulting.job = fleet.jobs.submit(partial(_plan, fleet.planner, consulting.outlook))
    return SUCCESS, "planning"


def review_stretch(fleet: Coordinator, peer: Peer, anchor: int) -> None:
    held, graph = peer.assignment, fleet.graph
    assert held
    left = (graph.node_of.item(cell) for cell in held.lease.cells if fleet.survey.tiling.is_open(cell))
    if not any(graph.connected(anchor, node) for node in left):
        fleet.withdraw_work(peer.member.name)


def _plan(planner: Planner, outlook: Outlook) -> tuple[Planner, Tasks]:
    """The planner comes back too, since a job may run on a copy in another process."""
    tasks: dict[str, Sequence[int] | Set[int]] = {}
    for name, task in planner.plan(outlook).items():
        cells = [operator.index(cell) for cell in islice(task, _MOST_CELLS)]
        if name not in outlook.robots or not all(
            0 <= cell < outlook.rows * outlook.columns for cell in cells
        ):
            raise ValueError(
                f"the planner's answer for {name!r:.40} names no working robot, or a cell off the map"
            )
        tasks[name] = set(cells) if isinstance(task, Set) else cells
    return planner, tasks


def _outlook(fleet: Coordinator, workers: Mapping[str, int]) -> Outlook:
    layout, tiling, robots = fleet.briefing.layout, fleet.survey.tiling, {}
    sure = {name: _sure_cells(fleet, name, driver) for name, driver in fleet.traffic.drivers.items()}
    promised = frozenset(() if fleet.floor else (cell for cells in sure.values() for cell in cells))
    for name in workers:
        peer, driver, cells = fleet.peers[name], fleet.traffic.drivers[name], sure[name]
        body, held = peer.member.body, peer.assignment
        way = driver.ahead + math.dist(driver.steps[-1].point, fleet.survey.waypoint(cells[-1]))
        behind = cells[-2] if len(cells) > 1 else layout.cell_at(peer.trail[-1][1]) if peer.trail else NO_CELL
        robots[name] = RobotOutlook(
            cells[-1],
            behind if behind != NO_CELL and tiling.joined(cells[-1], behind) else None,
            layout.cell_at(layout.frame.local_pose(*peer.member.start)[:2]),
            body.max_speed / layout.cell_size,
            tuple(c for c in held.lease.cells if tiling.is_open(c) and c not in promised) if held else (),
            way / layout.cell_size,
            body.turn_time * body.max_speed / layout.cell_size,
        )
    exchanges, fleet.consulting.exchanges = fleet.consulting.exchanges, []
    return Outlook(fleet.elapsed, robots, tiling.copy(), promised - {NO_CELL}, exchanges)


def _sure_cells(fleet: Coordinator, name: str, driver: Driver) -> list[int]:
    """Its ground, and the next step too if that will be released before a new plan can take effect."""
    peer, cells = fleet.peers[name], [step.cell for step in driver.steps]
    is_due = driver.ahead - peer.member.body.max_speed * _IN_FLIGHT < driver.horizon
    if is_due and driver.route and driver.waiting_since is None and peer.assignment and len(cells) > 1:
        step = driver.route[0].cell
        cells += [step] * (fleet.survey.tiling.is_free(step) and not fleet.floor)
    return cells


def _take_answer(fleet: Coordinator) -> None:
    consulting = fleet.consulting
    job, outlook, consulting.job = consulting.job, consulting.outlook, None
    assert job and outlook
    fleet.planner, tasks = fleet.result_of(job) or (fleet.planner, _nearest_cells(outlook))
    swapped = {name for pair in consulting.exchanges for name in pair}
    for name, robot in outlook.robots.items():
        peer = fleet.peers[name]
        if (
            name in tasks
            and name not in swapped
            and fleet.can_take_work(name)
            and not _is_pinned(fleet, peer)
        ):
            _assign(fleet, peer, robot, tasks[name])
        peer.no_work = not peer.assignment


def _is_pinned(fleet: Coordinator, peer: Peer) -> bool:
    """Work that changed hands in a jam stays until it has moved on, or the jam might come straight back."""
    held = peer.assignment
    return bool(held and held.pinned is not None and fleet.survey.tiling.is_open(held.pinned))


def _assign(fleet: Coordinator, peer: Peer, robot: RobotOutlook, task: Sequence[int] | Set[int]) -> None:
    is_ordered, tiling, held = not isinstance(task, Set), fleet.survey.tiling, peer.assignment
    cells = list(task) if is_ordered else sorted(task)
    if is_ordered and robot.cell != fleet.anchor(peer.member.name) and (cells or tiling.is_open(robot.cell)):
        cells.insert(0, robot.cell)  # the step that the plan counts on
    goal = next((cell for cell in cells if tiling.is_open(cell)), None)
    if goal is None:
        fleet.withdraw_work(peer.member.name)
        return
    lease = Lease(held.lease.id if held else next(fleet.lease_ids), cells, in_order=is_ordered)
    # Work keeps its rank in the traffic for as long as its next cell stays the same.
    seniority = held.seniority if held and held.subarea.centre == goal else next(fleet.lease_ids)
    subarea = Subarea(fleet.graph.node_of.item(goal), frozenset(cells), goal, State.EXPLORED)
    tour = getattr(fleet.planner, "tours", {}).get(peer.member.name, np.array(cells))
    peer.assignment = Assignment(lease, subarea, tour[:_TOUR_SHOWN].tolist(), seniority)


def _nearest_cells(outlook: Outlook) -> Tasks:
    """In place of a planner that failed."""
    taken = {cell for robot in outlook.robots.values() for cell in robot.work}
    cells = [
        cell for cell in range(outlook.rows * outlook.columns) if outlook.is_open(cell) and cell not in taken
    ]
    idle = {name: robot.cell for name, robot in outlook.robots.items() if not robot.work}
    return nearest_stops(outlook._tiling, idle, cells)
