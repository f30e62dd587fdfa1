"""The allocator for a `Planner`, which names cells rather than subareas."""

import math
from collections.abc import Mapping, Sequence, Set
from functools import partial
from itertools import chain

from msgspec.structs import replace

from multicap_bt.planners._arrays import Ints
from multicap_bt.planners._graph._subareas import State, Subarea
from multicap_bt.planners._tours._outlook import Outlook, Planner, RobotOutlook
from multicap_bt.planners._tours._vrp import nearest_stops
from multicap_bt.planners._traffic._ground import NO_CELL
from multicap_bt.planners._traffic._releases import Driver
from multicap_bt.trees._briefing import TICK
from multicap_bt.trees._coordinator._peer import Assignment, Peer
from multicap_bt.trees._coordinator._state import FleetState
from multicap_bt.trees._jobs import JobSlot
from multicap_bt.trees._radio._messages import Lease

_EVERY = 0.7  # s between plans while every robot has work
_IN_FLIGHT = 4 * TICK  # from an outlook until traffic control hears what the robot makes of the plan
_TOUR_SHOWN = 64

_Answer = tuple[Planner, Mapping[str, Sequence[int] | Set[int]]]


class ByCells:
    def __init__(self, fleet: FleetState, planner: Planner) -> None:
        self._fleet, self._planner, self._job = fleet, planner, JobSlot[_Answer](fleet.jobs)
        self._outlook: Outlook | None = None  # of the job
        self._asked_at = -math.inf
        self._exchanges: list[tuple[str, str]] = []  # that the planner has not been told of

    @property
    def is_solving(self) -> bool:
        return self._job.is_busy

    def reshape(self) -> str:
        return "this planner names cells"

    def review(self, name: str, anchor: int) -> None:
        fleet, graph, held = self._fleet, self._fleet.graph, self._fleet.peers[name].assignment
        assert held
        left = (graph.node_of.item(cell) for cell in held.lease.cells if fleet.survey.tiling.is_open(cell))
        if not any(graph.connected(anchor, node) for node in left):
            fleet.withdraw_lease(name)

    def share_out(self) -> str:
        fleet = self._fleet
        if self._outlook:
            return self._take_answer(self._outlook)
        workers = [name for name in fleet.workers() if fleet.can_take_work(name)]
        is_awaited = any(
            not fleet.peers[name].assignment and not fleet.peers[name].no_work for name in workers
        )
        if not workers or (not is_awaited and fleet.now - self._asked_at < _EVERY):
            return "its order of cells stands"
        outlook = _outlook(fleet, workers, self._exchanges)
        self._job.start(partial(_plan, self._planner, outlook))
        self._outlook, self._asked_at, self._exchanges = outlook, fleet.now, []
        return "ordering cells"

    def adopt(self, name: str, lease: Lease) -> None:
        """The planner names its cells afresh."""

    def note_exchange(self, names: tuple[str, str]) -> None:
        self._exchanges.append(names)
        for name in names:
            if held := self._fleet.peers[name].assignment:
                held.lease = replace(held.lease, id=next(self._fleet.lease_ids))
                held.pinned = next(filter(self._fleet.survey.tiling.is_open, held.lease.cells), None)

    def _take_answer(self, outlook: Outlook) -> str:
        fleet = self._fleet
        if not (answer := fleet.poll(self._job, lambda: (self._planner, _nearest_cells(outlook)))):
            return "ordering cells"
        (self._planner, tasks), self._outlook = answer, None
        swapped = {name for pair in self._exchanges for name in pair}
        for name, robot in outlook.robots.items():
            peer = fleet.peers[name]
            if (
                name in tasks
                and name not in swapped
                and fleet.can_take_work(name)
                and not _is_pinned(fleet, peer)
            ):
                _assign(fleet, peer, robot, tasks[name], getattr(self._planner, "tours", {}).get(name))
            peer.no_work = not peer.assignment
        return "handed out cells"


def _plan(planner: Planner, outlook: Outlook) -> _Answer:
    """The planner comes back too, since a job may run on a copy in another process."""
    return planner, planner.plan(outlook)


def _outlook(fleet: FleetState, workers: list[str], exchanges: list[tuple[str, str]]) -> Outlook:
    layout, tiling, robots = fleet.layout, fleet.survey.tiling, {}
    sure = {name: _sure_cells(fleet, name, driver) for name, driver in fleet.traffic.drivers.items()}
    at_work = (cells for name, cells in sure.items() if fleet.peers[name].is_on_duty)
    promised = frozenset(fleet.coverage.covered_in_passing(chain(*at_work)))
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
    return Outlook(fleet.elapsed, robots, tiling.copy(), promised - {NO_CELL}, exchanges)


def _sure_cells(fleet: FleetState, name: str, driver: Driver) -> list[int]:
    """Its ground, and the next step too if that will be released before a new plan can take effect."""
    peer, cells = fleet.peers[name], [step.cell for step in driver.steps]
    is_due = driver.ahead - peer.member.body.max_speed * _IN_FLIGHT < driver.horizon
    if is_due and driver.asked and driver.waiting_since is None and peer.assignment and len(cells) > 1:
        cells += fleet.coverage.covered_in_passing(
            filter(fleet.survey.tiling.is_free, [driver.asked[0].cell])
        )
    return cells


def _is_pinned(fleet: FleetState, peer: Peer) -> bool:
    """Work that changed hands in a jam stays until it has moved on, or the jam might come straight back."""
    held = peer.assignment
    return bool(held and held.pinned is not None and fleet.survey.tiling.is_open(held.pinned))


def _assign(
    fleet: FleetState, peer: Peer, robot: RobotOutlook, task: Sequence[int] | Set[int], tour: Ints | None
) -> None:
    is_ordered, tiling, held = not isinstance(task, Set), fleet.survey.tiling, peer.assignment
    cells = list(task) if is_ordered else sorted(task)
    if is_ordered and robot.cell != fleet.anchor(peer.member.name) and (cells or tiling.is_open(robot.cell)):
        cells.insert(0, robot.cell)  # the step that the plan counts on
    goal = next((cell for cell in cells if tiling.is_open(cell)), None)
    if goal is None:
        fleet.withdraw_lease(peer.member.name)
        return
    lease = Lease(held.lease.id if held else next(fleet.lease_ids), cells, in_order=is_ordered)
    # Work keeps its rank in the traffic for as long as its next cell stays the same.
    seniority = held.seniority if held and held.subarea.centre == goal else next(fleet.lease_ids)
    subarea = Subarea(fleet.graph.node_of.item(goal), frozenset(cells), goal, State.EXPLORED)
    shown = cells[:_TOUR_SHOWN] if tour is None else tour[:_TOUR_SHOWN].tolist()
    peer.assignment = Assignment(lease, subarea, shown, seniority)


def _nearest_cells(outlook: Outlook) -> dict[str, list[int]]:
    """In place of a planner that failed."""
    taken = {cell for robot in outlook.robots.values() for cell in robot.work}
    cells = [
        cell for cell in range(outlook.rows * outlook.columns) if outlook.is_open(cell) and cell not in taken
    ]
    idle = {name: robot.cell for name, robot in outlook.robots.items() if not robot.work}
    return nearest_stops(outlook._tiling, idle, cells)
