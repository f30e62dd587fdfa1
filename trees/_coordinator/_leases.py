"""The leaves that hand out work."""

from functools import partial

from msgspec.structs import replace

from multicap_bt.planners._paths import shortest_path
from multicap_bt.planners._subareas import State, Subarea
from multicap_bt.planners._tours import nearest_stops, plan_tours
from multicap_bt.trees._coordinator._balancing import balanced_tours, is_balanced, keep, widened
from multicap_bt.trees._coordinator._state import Assignment, Coordinator, Peer
from multicap_bt.trees._coordinator._stretches import review_stretch
from multicap_bt.trees._jobs import Job
from multicap_bt.trees._messages import Lease
from multicap_bt.trees._nodes import SUCCESS, Result, action

_IDLE_FOR = 2.0  # s before tours that left a robot out are planned again


@action("Review leases")
def review_leases(fleet: Coordinator) -> Result:
    """Follow each leased subarea through the graph's changes."""
    for name, peer in fleet.peers.items():
        if not (held := peer.assignment) or (anchor := fleet.anchor(name)) is None:
            continue
        _note_blocked(fleet, anchor, held)
        if fleet.planner:
            review_stretch(fleet, peer, anchor)
            continue
        subarea = fleet.graph.nodes.get(held.subarea.id) or _nearest_part(fleet, anchor, held.subarea)
        if not subarea or subarea.state is State.CLOSED or not fleet.graph.connected(anchor, subarea.id):
            fleet.withdraw_work(name)
        elif (
            subarea.cells != held.subarea.cells
            or subarea.state is not held.subarea.state
            or held.is_exit_stale
        ):
            held.is_exit_stale = False
            held.subarea, held.lease = subarea, _lease(fleet, held.lease.id, subarea, held.tour)
        else:
            held.subarea = subarea
    return SUCCESS, f"{sum(peer.assignment is not None for peer in fleet.peers.values())} leases out"


@action("Share out tours (VRP)")
def share_out_tours(fleet: Coordinator) -> Result:
    """Plan for the robots that have no subarea; each takes the first stop of its tour."""
    if fleet.touring and not fleet.touring[0].done():
        return SUCCESS, "solving"
    if fleet.touring:
        (job, starts), fleet.touring = fleet.touring, None
        _hand_out(fleet, _result(fleet, job, starts), starts)
    starts = _available(fleet)
    if not starts:
        return SUCCESS, "every robot has work"
    if fleet.now < fleet.tours_due and all(fleet.peers[name].no_work for name in starts):
        return SUCCESS, "the others are better placed for what is left"
    wanted = _wanted(fleet, fleet.open_subareas())
    for name, anchor in starts.items():
        fleet.peers[name].no_work = not any(fleet.graph.connected(anchor, node.id) for node in wanted)
    if all(fleet.peers[name].no_work for name in starts):
        fleet.tours_due = fleet.now + _IDLE_FOR / 4
        return SUCCESS, "nothing to share out"
    solve = nearest_stops if fleet.briefing.planner == "multicap-no-gt" else plan_tours
    work = (
        balanced_tours(fleet, wanted)
        if is_balanced(fleet)
        else partial(solve, fleet.survey.tiling.copy(), starts, [node.centre for node in wanted])
    )
    fleet.touring = fleet.jobs.submit(work), starts
    return SUCCESS, "solving"


def _hand_out(fleet: Coordinator, tours: dict[str, list[int]], starts: dict[str, int]) -> None:
    if is_balanced(fleet):
        keep(fleet, tours)
    for name in _available(fleet):
        if name in starts and not tours.get(name):
            fleet.peers[name].no_work, fleet.tours_due = True, fleet.now + _IDLE_FOR
        _assign_first(fleet, fleet.peers[name], tours.get(name, []))


def exchange_work(fleet: Coordinator, one: Peer, other: Peer) -> None:
    one.assignment, other.assignment = other.assignment, one.assignment
    if fleet.planner:
        fleet.consulting.exchanges.append((one.member.name, other.member.name))
    for peer in (one, other):
        if (held := peer.assignment) and fleet.planner:
            held.lease = replace(held.lease, id=next(fleet.lease_ids))
            held.pinned = next((cell for cell in held.lease.cells if fleet.survey.tiling.is_open(cell)), None)
        elif held:
            held.lease = _lease(fleet, next(fleet.lease_ids), held.subarea, held.tour)


def _note_blocked(fleet: Coordinator, anchor: int, held: Assignment) -> None:
    """Count each cell of a lease once when it turns out to be blocked."""
    if held.checked_for == (fleet.version, anchor):
        return
    held.checked_for, graph = (fleet.version, anchor), fleet.graph
    node = graph.nodes.get(held.subarea.id)
    if node and node.cells == held.subarea.cells and graph.connected(anchor, node.id):
        return
    for cell in held.subarea.cells - held.blocked:
        if (number := graph.node_of.item(cell)) < 0 or not graph.connected(anchor, number):
            held.blocked.add(cell)
            fleet.survey.found_blocked(cell)


def _available(fleet: Coordinator) -> dict[str, int]:
    return {
        name: anchor
        for name, anchor in fleet.workers().items()
        if not fleet.peers[name].assignment and fleet.can_take_work(name)
    }


def _result(
    fleet: Coordinator, job: Job[dict[str, list[int]]], starts: dict[str, int]
) -> dict[str, list[int]]:
    """The VRP's tours or, if it failed, the nearest subarea for each robot."""
    if (tours := fleet.result_of(job)) is not None:
        return tours
    centres = [node.centre for node in _wanted(fleet, fleet.open_subareas())]
    return nearest_stops(fleet.survey.tiling, starts, centres)


def _wanted(fleet: Coordinator, subareas: list[Subarea]) -> list[Subarea]:
    """Those that nobody holds, with an open cell that no released path is about to cover."""
    leased = {peer.assignment.subarea.id for peer in fleet.peers.values() if peer.assignment}
    drivers = () if fleet.floor else fleet.traffic.drivers.values()  # passing a waypoint sweeps only a part
    promised = {step.cell for driver in drivers for step in driver.steps}
    is_open = fleet.survey.tiling.is_open
    return [
        node
        for node in subareas
        if node.id not in leased
        and node.state is not State.CLOSED
        and (promised.isdisjoint(node.cells) or any(map(is_open, node.cells - promised)))
    ]


def _assign_first(fleet: Coordinator, peer: Peer, tour: list[int]) -> None:
    """The map may have moved on while the VRP ran."""
    for index, centre in enumerate(tour):
        subarea = fleet.graph.at(centre)
        if not peer.assignment and subarea and _wanted(fleet, [subarea]):
            subarea, lease_id = widened(fleet, subarea), next(fleet.lease_ids)
            rest = [stop for stop in tour[index + 1 :] if stop not in subarea.cells]
            peer.assignment = Assignment(_lease(fleet, lease_id, subarea, rest), subarea, rest, lease_id)
            peer.no_work = False
            return


def _nearest_part(fleet: Coordinator, anchor: int, split: Subarea) -> Subarea | None:
    """Of a subarea that split, the robot keeps the part that it is in, else the nearest."""
    parts = _wanted(fleet, list({node for cell in split.cells if (node := fleet.graph.at(cell))}))
    cells = [cell for part in parts if fleet.graph.connected(anchor, part.id) for cell in part.cells]
    path = shortest_path(fleet.survey.tiling, anchor, cells)
    return fleet.graph.at(path[-1]) if path else None


def _lease(fleet: Coordinator, lease_id: int, subarea: Subarea, tour: list[int]) -> Lease:
    graph = fleet.graph
    if subarea.id not in graph.nodes:
        return Lease(lease_id, sorted(subarea.cells))
    onward = (node for centre in tour if (node := graph.at(centre)) and node.state is not State.CLOSED)
    following = next((node for node in onward if graph.connected(subarea.centre, node.id)), None)
    exit_cell = graph.exit_cell(subarea, following) if following and following.id != subarea.id else None
    if not fleet.floor:
        return Lease(lease_id, sorted(subarea.cells), exit_cell)
    visit = sorted(subarea.cells.intersection(look.viewpoint for look in fleet.recheck.pending))
    return Lease(lease_id, sorted(subarea.cells), exit_cell, fleet.floor.direction, visit)
