"""The paper's allocator: tours of subareas for the idle robots. Each takes its tour's first stop."""

import math
from collections.abc import Callable
from functools import partial

from multicap_bt.planners._graph._subareas import State, Subarea
from multicap_bt.planners._mapping._tiling import Tiling
from multicap_bt.planners._paths._joins import shortest_path
from multicap_bt.planners._tours._vrp import nearest_stops, plan_tours
from multicap_bt.trees._coordinator._peer import Assignment
from multicap_bt.trees._coordinator._state import FleetState
from multicap_bt.trees._jobs import JobSlot
from multicap_bt.trees._radio._messages import Lease

_IDLE_FOR = 2.0  # s before tours that left a robot out are planned again

Stops = dict[str, list[int]]  # the centres of each robot's subareas


class SubareaTours:
    def __init__(
        self, fleet: FleetState, solve: Callable[[Tiling, dict[str, int], list[int]], Stops] = plan_tours
    ) -> None:
        self._fleet, self._solve, self._job = fleet, solve, JobSlot[Stops](fleet.jobs)
        self._starts: dict[str, int] = {}  # of the last job
        self._due = -math.inf  # when tours that left a robot idle are worth planning again

    @property
    def is_solving(self) -> bool:
        return self._job.is_busy

    def reshape(self) -> str:
        return "this planner keeps to its squares"

    def review(self, name: str, anchor: int) -> None:
        fleet, held = self._fleet, self._fleet.peers[name].assignment
        assert held
        before = held.subarea
        subarea = fleet.graph.nodes.get(before.id) or self._nearest_part(anchor, before)
        if not subarea or subarea.state is State.CLOSED or not fleet.graph.connected(anchor, subarea.id):
            fleet.withdraw_lease(name)
            return
        held.subarea = subarea
        if subarea.cells != before.cells or subarea.state is not before.state or held.is_exit_stale:
            held.lease, held.is_exit_stale = self._lease(held.lease.id, subarea, held.tour), False

    def share_out(self) -> str:
        fleet = self._fleet
        if (tours := fleet.poll(self._job, self._nearest)) is not None:
            self._hand_out(tours)
        if self._job.is_busy:
            return "solving"
        if not (starts := self._available()):
            return "every robot has work"
        if fleet.now < self._due and all(fleet.peers[name].no_work for name in starts):
            return "the others are better placed for what is left"
        wanted = self._wanted(fleet.open_subareas())
        for name, anchor in starts.items():
            fleet.peers[name].no_work = not any(fleet.graph.connected(anchor, node.id) for node in wanted)
        if all(fleet.peers[name].no_work for name in starts):
            self._due = fleet.now + _IDLE_FOR / 4
            return "nothing to share out"
        self._starts = starts
        self._job.start(self._planning(wanted))
        return "solving"

    def adopt(self, name: str, lease: Lease) -> None:
        fleet, graph = self._fleet, self._fleet.graph
        leased = {
            cell for peer in fleet.peers.values() if peer.assignment for cell in peer.assignment.subarea.cells
        }
        cells = [cell for cell in lease.cells if graph.at(cell) and cell not in leased]
        if lease.in_order or not cells:
            return
        if not (subarea := graph.at(cells[0])) or subarea.cells != set(cells):
            graph.set_apart(cells)
            fleet.version += 1
        subarea = max(
            {node.id: node for cell in cells if (node := graph.at(cell))}.values(), key=lambda n: len(n.cells)
        )
        lease = lease if subarea.cells == set(lease.cells) else self._lease(lease.id, subarea, [])
        fleet.peers[name].assignment = Assignment(lease, subarea, [], next(fleet.lease_ids))
        fleet.peers[name].no_work = False

    def note_exchange(self, names: tuple[str, str]) -> None:
        for name in names:
            if held := self._fleet.peers[name].assignment:
                held.lease = self._lease(next(self._fleet.lease_ids), held.subarea, held.tour)

    def _planning(self, wanted: list[Subarea]) -> Callable[[], Stops]:
        return partial(
            self._solve, self._fleet.survey.tiling.copy(), self._starts, [node.centre for node in wanted]
        )

    def _as_leased(self, subarea: Subarea) -> Subarea:
        return subarea

    def _nearest(self) -> Stops:
        centres = [node.centre for node in self._wanted(self._fleet.open_subareas())]
        return nearest_stops(self._fleet.survey.tiling, self._starts, centres)

    def _hand_out(self, tours: Stops) -> None:
        fleet = self._fleet
        for name in self._available():
            peer, tour = fleet.peers[name], tours.get(name, [])
            if name in self._starts and not tour:
                peer.no_work, self._due = True, fleet.now + _IDLE_FOR
            for index, centre in enumerate(tour):  # the map may have moved on while the job ran
                if (subarea := fleet.graph.at(centre)) and self._wanted([subarea]):
                    subarea, number = self._as_leased(subarea), next(fleet.lease_ids)
                    rest = [stop for stop in tour[index + 1 :] if stop not in subarea.cells]
                    peer.assignment = Assignment(self._lease(number, subarea, rest), subarea, rest, number)
                    peer.no_work = False
                    break

    def _available(self) -> dict[str, int]:
        fleet = self._fleet
        return {
            name: cell
            for name, cell in fleet.workers().items()
            if not fleet.peers[name].assignment and fleet.can_take_work(name)
        }

    def _wanted(self, subareas: list[Subarea]) -> list[Subarea]:
        """Those that nobody holds, with an open cell that no released path is about to cover."""
        fleet, is_open = self._fleet, self._fleet.survey.tiling.is_open
        leased = {peer.assignment.subarea.id for peer in fleet.peers.values() if peer.assignment}
        at_work = (driver for name, driver in fleet.traffic.drivers.items() if fleet.peers[name].is_on_duty)
        promised = set(
            fleet.coverage.covered_in_passing(step.cell for each in at_work for step in each.steps)
        )
        return [
            node
            for node in subareas
            if node.id not in leased
            and node.state is not State.CLOSED
            and (promised.isdisjoint(node.cells) or any(map(is_open, node.cells - promised)))
        ]

    def _nearest_part(self, anchor: int, split: Subarea) -> Subarea | None:
        """Of a subarea that split, the robot keeps the part that it is in, else the nearest."""
        graph = self._fleet.graph
        parts = self._wanted(list({node for cell in split.cells if (node := graph.at(cell))}))
        cells = [cell for part in parts if graph.connected(anchor, part.id) for cell in part.cells]
        path = shortest_path(self._fleet.survey.tiling, anchor, cells)
        return graph.at(path[-1]) if path else None

    def _lease(self, number: int, subarea: Subarea, tour: list[int]) -> Lease:
        fleet, graph = self._fleet, self._fleet.graph
        if subarea.id not in graph.nodes:
            return Lease(number, sorted(subarea.cells))
        onward = (node for centre in tour if (node := graph.at(centre)) and node.state is not State.CLOSED)
        following = next((node for node in onward if graph.connected(subarea.centre, node.id)), None)
        exit_cell = graph.exit_cell(subarea, following) if following and following.id != subarea.id else None
        visit = sorted(subarea.cells.intersection(look.viewpoint for look in fleet.wrap_up.pending))
        return Lease(number, sorted(subarea.cells), exit_cell, fleet.survey.direction, visit)
