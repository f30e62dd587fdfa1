"""The leaves that hand out leases, whichever allocator decides on them."""

from multicap_bt.trees._coordinator._peer import Assignment
from multicap_bt.trees._coordinator._state import FleetState
from multicap_bt.trees._nodes import SUCCESS, Result, action


@action("Review leases", "leases", "subareas")
def review_leases(fleet: FleetState) -> Result:
    for name, peer in fleet.peers.items():
        if peer.assignment and (anchor := fleet.anchor(name)) is not None:
            _note_blocked(fleet, anchor, peer.assignment)
            fleet.allocator.review(name, anchor)
    return SUCCESS, f"{sum(peer.assignment is not None for peer in fleet.peers.values())} leases out"


@action("Share out tours (VRP)", "leases", "subareas", "solving tours")
def share_out_tours(fleet: FleetState) -> Result:
    fleet.wrap_up.call_off()
    return SUCCESS, f"{fleet.briefing.planner}: {fleet.allocator.share_out()}"


def exchange_leases(fleet: FleetState, names: tuple[str, str]) -> None:
    one, other = (fleet.peers[name] for name in names)
    one.assignment, other.assignment = other.assignment, one.assignment
    fleet.allocator.note_exchange(names)


def _note_blocked(fleet: FleetState, anchor: int, held: Assignment) -> None:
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
