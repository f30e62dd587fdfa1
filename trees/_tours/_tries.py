"""The leaf that gives each place a bounded number of tries, whatever the sensors say.

Why every mission ends. Call it progress when a cell is covered for the first time, when half a cell's worth
of pixels is first swept, when a cell is first crossed on the way to a zone, or when a cell is given up. Each
can happen only so often, since none is undone within a pass.

- While a cell is open, a robot that drives for a lease makes progress, gets nearer than it has been since its
  last progress, or spends one of the tries of the cells that it is making for. So it cannot go on for ever.
  If no robot drives at all, `limits.stall` ends the mission.
- A cell that was closed opens again only a few times (`Survey.reopen`), and one that was given up never does.
  So no flicker of the map makes new work for ever.
- With no cell open, every wait and every second look ends `limits.wait` after the last progress.
"""

from multicap_bt.planners._paths._joins import shortest_path
from multicap_bt.trees._coordinator._peer import Effort, Peer
from multicap_bt.trees._coordinator._state import FleetState
from multicap_bt.trees._nodes import SUCCESS, Result, action

TRY = 1 / 5  # of limits.stall
_BETWEEN_LEASES = 1.0  # s; a break this short counts too
_AROUND = 2  # cells round the one that it makes for, which share its fate


@action("Count tries", "leases")
def count_tries(fleet: FleetState) -> Result:
    for name, peer in fleet.peers.items():
        driver = fleet.traffic.drivers.get(name)
        if peer.assignment and driver and driver.responsive and not fleet.traffic.is_held_up(name):
            peer.effort.seconds += min(fleet.worked - peer.effort.counted_at, _BETWEEN_LEASES)
            peer.effort.counted_at = fleet.worked
            if peer.effort.seconds >= TRY * fleet.limits.stall + _way_round(fleet, peer):
                _review(fleet, peer)
    return SUCCESS, f"{len(fleet.survey.given_up)} cells given up"


def _way_round(fleet: FleetState, peer: Peer) -> float:
    """The seconds that a slow robot needs for a few cells."""
    body = peer.member.body
    return 4 * (fleet.layout.cell_size / body.max_speed + body.turn_time) + body.tool_spin_up


def _review(fleet: FleetState, peer: Peer) -> None:
    survey, name, effort = fleet.survey, peer.member.name, peer.effort
    assert peer.assignment
    cells = survey.tiling.open_among(peer.assignment.lease.cells)
    anchor = fleet.anchor(name)
    path = None if anchor is None else shortest_path(survey.tiling, anchor, cells)
    if not path:
        effort.seconds = 0.0
    elif 2 * _AROUND + 1 < len(path) < effort.nearest:
        effort.seconds, effort.nearest = 0.0, len(path)
    else:
        goals = cells.intersection(survey.layout.cells_around(survey.waypoint(path[-1]), _AROUND))
        if survey.spend_try(sorted(goals | {path[-1]})):
            fleet.patience.progressed_at = fleet.worked
        fleet.withdraw_lease(name)
        peer.effort = Effort()
