"""What `balanced` adds on a floor: tours for the whole team, and subareas that turn, join and split."""

import math
from collections.abc import Callable, Mapping
from functools import partial

import numpy as np

from multicap_bt.planners._balanced._floor import balance_subareas, far_part, squares_along, work_in_cells
from multicap_bt.planners._balanced._joining import joined_cells
from multicap_bt.planners._balanced._tours import Start
from multicap_bt.planners._layout import Floats
from multicap_bt.planners._paths import shortest_path
from multicap_bt.planners._subareas import Subarea
from multicap_bt.trees._briefing import MOST_SUBAREA_CELLS
from multicap_bt.trees._coordinator._state import Coordinator
from multicap_bt.trees._nodes import SUCCESS, Result, action

_ASKEW = math.radians(6)  # between the subareas and the building, beyond which they are laid out again
_WORTH_SPLITTING = 24.0  # steps by which a split must bring the end nearer
_EVERY = 2.0  # s between looks for something to split or to join
_MOST_WORK = 8.0  # steps in a joined subarea, for each cell of a square
_MOST_SPAN = 3.0  # sides of a square


@action("Reshape subareas")
def reshape_subareas(fleet: Coordinator) -> Result:
    if not (fleet.floor and is_balanced(fleet)):
        return SUCCESS, "this planner keeps to its squares"
    layout, sweep, balancing = fleet.briefing.layout, fleet.briefing.sweep, fleet.balancing
    assert sweep
    direction = (
        fleet.floor.direction if sweep.lane_direction is None else sweep.lane_direction - layout.frame.yaw
    )
    if abs((direction - balancing.direction + math.pi / 4) % (math.pi / 2) - math.pi / 4) > _ASKEW:
        balancing.direction = direction
        fleet.graph.regroup(
            np.arange(layout.cell_count), squares_along(layout, direction, fleet.briefing.subarea_cells)
        )
        fleet.version += 1
        return SUCCESS, f"turned to {math.degrees(direction):.0f}°"
    idle = [name for name in fleet.workers() if fleet.peers[name].no_work and fleet.can_take_work(name)]
    if idle and not fleet.touring and fleet.now - balancing.split_at >= _EVERY:
        balancing.split_at = fleet.now
        if owner := _split_for(fleet, idle):
            return SUCCESS, f"split the subarea of {owner}"
    if not idle and fleet.now - balancing.joined_at >= _EVERY:
        balancing.joined_at = fleet.now
        if owners := _take_in_slivers(fleet):
            return SUCCESS, f"joined slivers to the subarea of {', '.join(owners)}"
    return SUCCESS, "nothing to change"


def is_balanced(fleet: Coordinator) -> bool:
    return fleet.briefing.planner == "balanced" and fleet.planner is None


def balanced_tours(fleet: Coordinator, wanted: list[Subarea]) -> Callable[[], dict[str, list[int]]]:
    """The job. Robots that are busy take part, from when and where they will be done."""
    work, size, starts = _work(fleet), fleet.briefing.layout.cell_size, {}
    for name, anchor in fleet.workers().items():
        if fleet.can_take_work(name):
            peer = fleet.peers[name]
            held, body = peer.assignment, peer.member.body
            way = shortest_path(fleet.survey.tiling, anchor, held.subarea.cells) if held else None
            cell, delay = anchor, 0.0
            if held and way and fleet.survey.tiling.joins[held.subarea.centre]:
                cell, delay = held.subarea.centre, len(way) + work[list(held.subarea.cells)].sum()
            starts[name] = Start(cell, delay, body.max_speed * body.tool_width / size)
    kept = {name: np.array(tour, np.int64) for name, tour in fleet.balancing.tours.items()}
    return partial(balance_subareas, fleet.survey.tiling.copy(), starts, wanted, work, kept, fleet.version)


def keep(fleet: Coordinator, tours: Mapping[str, list[int]]) -> None:
    fleet.balancing.tours = dict(tours)
    for name, tour in tours.items():
        if held := fleet.peers[name].assignment:
            held.tour, held.is_exit_stale = tour, tour[:1] != held.tour[:1]


def widened(fleet: Coordinator, subarea: Subarea) -> Subarea:
    """One that is about to be leased, joined with those that its lanes should run on into."""
    if not (fleet.floor and is_balanced(fleet)):
        return subarea
    # Holding it to a fair share of the work was slower than splitting it when a robot falls idle.
    return _join(fleet, subarea, _work(fleet), _MOST_WORK * fleet.briefing.subarea_cells**2)


def _take_in_slivers(fleet: Coordinator) -> list[str]:
    """Newly seen walls cut them off from the squares round a lease. Returns whose leases have grown."""
    work, owners = _work(fleet), []
    for name, peer in fleet.peers.items():
        subarea = peer.assignment and fleet.graph.nodes.get(peer.assignment.subarea.id)
        if subarea and _join(fleet, subarea, work, 0.0) is not subarea:
            owners.append(name)
    return owners


def _join(fleet: Coordinator, subarea: Subarea, work: Floats, most_work: float) -> Subarea:
    graph, span = fleet.graph, min(round(_MOST_SPAN * fleet.briefing.subarea_cells), MOST_SUBAREA_CELLS)
    leases = [peer.assignment.subarea for peer in fleet.peers.values() if peer.assignment]
    taken = set(graph.node_of[[cell for lease in leases for cell in lease.cells]].tolist())
    cells = joined_cells(graph, fleet.survey.tiling, subarea, taken, work, most_work, span)
    if len(cells) > len(subarea.cells):
        graph.set_apart(cells)
        fleet.version += 1
    return graph.nodes[graph.node_of.item(subarea.centre)]


def _work(fleet: Coordinator) -> Floats:
    widths = [peer.member.body.tool_width for peer in fleet.peers.values()]
    return work_in_cells(fleet.survey.tiling, fleet.briefing.layout.cell_size * len(widths) / sum(widths))


def _split_for(fleet: Coordinator, idle: list[str]) -> str | None:
    """Cut off as much of the longest lease as an idle robot can get to and finish with its owner."""
    work, tiling, anchors = _work(fleet), fleet.survey.tiling, fleet.workers()
    leases = {name: held.subarea for name in anchors if (held := fleet.peers[name].assignment)}
    for name in sorted(leases, key=lambda name: -work[list(leases[name].cells)].sum()):
        cells = leases[name].cells
        left = work[list(cells)].sum()
        way = shortest_path(tiling, leases[name].centre, [anchors[other] for other in idle])
        if way and (gain := (left - len(way)) / 2) > _WORTH_SPLITTING:
            part = far_part(
                fleet.briefing.layout, cells, work, fleet.balancing.direction, anchors[name], gain / left
            )
            if 0 < len(part) < len(cells):
                fleet.graph.set_apart(part)
                fleet.version += 1
                fleet.tours_due = -math.inf
                return name
    return None
