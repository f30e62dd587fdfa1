"""`balanced` on a floor: tours for the whole team, and subareas that turn, join and split."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from multicap_bt.planners._arrays import Floats
from multicap_bt.planners._graph._joining import joined_cells
from multicap_bt.planners._graph._shapes import far_part, squares_along
from multicap_bt.planners._graph._subareas import Subarea
from multicap_bt.planners._paths._joins import shortest_path
from multicap_bt.planners._tours._balanced._floor import balance_subareas, work_in_cells
from multicap_bt.planners._tours._balanced._tours import Start
from multicap_bt.trees._briefing import MOST_SUBAREA_CELLS
from multicap_bt.trees._coordinator._state import FleetState
from multicap_bt.trees._tours._by_subareas import Stops, SubareaTours

_ASKEW = math.radians(6)  # between the subareas and the building, beyond which they are laid out again
_WORTH_SPLITTING = 24.0  # steps by which a split must bring the end nearer
_EVERY = 2.0  # s between looks for something to split or to join
_MOST_WORK = 8.0  # steps in a joined subarea, for each cell of a square
_MOST_SPAN = 3.0  # sides of a square


class BalancedTours(SubareaTours):
    def __init__(self, fleet: FleetState) -> None:
        super().__init__(fleet)
        self._tours: Stops = {}
        self._direction = 0.0  # of the coarse grid
        self._split_at = self._joined_at = -math.inf

    def reshape(self) -> str:
        fleet, chosen = self._fleet, self._fleet.briefing.lane_direction
        direction = fleet.survey.direction if chosen is None else chosen
        if abs((direction - self._direction + math.pi / 4) % (math.pi / 2) - math.pi / 4) > _ASKEW:
            self._direction = direction
            squares = squares_along(fleet.layout, direction, fleet.briefing.subarea_cells)
            fleet.graph.regroup(np.arange(fleet.layout.cell_count), squares)
            fleet.version += 1
            return f"turned to {math.degrees(direction):.0f}°"
        idle = [name for name in fleet.workers() if fleet.peers[name].no_work and fleet.can_take_work(name)]
        if idle and not self.is_solving and fleet.now - self._split_at >= _EVERY:
            self._split_at = fleet.now
            if owner := self._split_for(idle):
                return f"split the subarea of {owner}"
        if not idle and fleet.now - self._joined_at >= _EVERY:
            self._joined_at = fleet.now
            if owners := self._take_in_slivers():
                return f"joined slivers to the subarea of {', '.join(owners)}"
        return "nothing to change"

    def _planning(self, wanted: list[Subarea]) -> Callable[[], Stops]:
        """Robots that are busy take part, from when and where they will be done."""
        fleet, tiling, work, starts = self._fleet, self._fleet.survey.tiling, self._work(), {}
        for name, cell in fleet.workers().items():
            if fleet.can_take_work(name):
                held, body, delay = fleet.peers[name].assignment, fleet.peers[name].member.body, 0.0
                path = shortest_path(tiling, cell, held.subarea.cells) if held else None
                if held and path and tiling.joins[held.subarea.centre]:
                    cell, delay = held.subarea.centre, len(path) + work[list(held.subarea.cells)].sum()
                starts[name] = Start(cell, delay, body.max_speed * body.tool_width / fleet.layout.cell_size)
        kept = {name: np.array(tour, np.int64) for name, tour in self._tours.items()}
        return partial(balance_subareas, tiling.copy(), starts, wanted, work, kept, fleet.version)

    def _hand_out(self, tours: Stops) -> None:
        self._tours = tours
        for name, tour in tours.items():
            if held := self._fleet.peers[name].assignment:
                held.tour, held.is_exit_stale = tour, tour[:1] != held.tour[:1]
        super()._hand_out(tours)

    def _as_leased(self, subarea: Subarea) -> Subarea:
        """Joined with those that its lanes should run on into, even beyond a fair share of the work."""
        return self._join(subarea, self._work(), _MOST_WORK * self._fleet.briefing.subarea_cells**2)

    def _take_in_slivers(self) -> list[str]:
        """Newly seen walls cut them off from the squares round a lease. Returns whose leases have grown."""
        work, owners = self._work(), []
        for name, peer in self._fleet.peers.items():
            subarea = peer.assignment and self._fleet.graph.nodes.get(peer.assignment.subarea.id)
            if subarea and self._join(subarea, work, 0.0) is not subarea:
                owners.append(name)
        return owners

    def _join(self, subarea: Subarea, work: Floats, most_work: float) -> Subarea:
        fleet, graph = self._fleet, self._fleet.graph
        span = min(round(_MOST_SPAN * fleet.briefing.subarea_cells), MOST_SUBAREA_CELLS)
        leases = [peer.assignment.subarea for peer in fleet.peers.values() if peer.assignment]
        taken = set(graph.node_of[[cell for lease in leases for cell in lease.cells]].tolist())
        cells = joined_cells(graph, fleet.survey.tiling, subarea, taken, work, most_work, span)
        if len(cells) > len(subarea.cells):
            graph.set_apart(cells)
            fleet.version += 1
        return graph.nodes[graph.node_of.item(subarea.centre)]

    def _work(self) -> Floats:
        fleet = self._fleet
        widths = [peer.member.body.tool_width for peer in fleet.peers.values()]
        return work_in_cells(fleet.survey.tiling, fleet.layout.cell_size * len(widths) / sum(widths))

    def _split_for(self, idle: list[str]) -> str | None:
        """Cut off as much of the longest lease as an idle robot can get to and finish with its owner."""
        fleet, work, anchors = self._fleet, self._work(), self._fleet.workers()
        leases = {name: held.subarea for name in anchors if (held := fleet.peers[name].assignment)}
        for name in sorted(leases, key=lambda name: -work[list(leases[name].cells)].sum()):
            cells, left = leases[name].cells, work[list(leases[name].cells)].sum()
            path = shortest_path(fleet.survey.tiling, leases[name].centre, [anchors[other] for other in idle])
            if path and (gain := (left - len(path)) / 2) > _WORTH_SPLITTING:
                part = far_part(fleet.layout, cells, work, self._direction, anchors[name], gain / left)
                if 0 < len(part) < len(cells):
                    fleet.graph.set_apart(part)
                    fleet.version += 1
                    self._due = -math.inf
                    return name
        return None
