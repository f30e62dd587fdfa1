"""The leaves that send robots to where they are to end."""

import math

from multicap_bt.planners._paths._errands import cell_for
from multicap_bt.planners._paths._joins import shortest_path
from multicap_bt.trees._coordinator._state import FleetState, Peer
from multicap_bt.trees._nodes import SUCCESS, Answer, Result, action, condition

_TURN_ALLOWANCE = 3.0  # s
_STAND_OFF_CELLS = 4


@condition("Robots out of place?", "standing")
def is_anyone_away(fleet: FleetState) -> Answer:
    away, deadline = robots_away(fleet), fleet.wrap_up.home_by
    return bool(away) and fleet.worked < (deadline or math.inf), f"away: {', '.join(away) or 'nobody'}"


@action("Send them there")
def send_home(fleet: FleetState) -> Result:
    away = robots_away(fleet)
    if fleet.wrap_up.home_by is None:
        fleet.wrap_up.home_by = (
            fleet.worked + fleet.limits.wait + max(map(len, away.values())) * slowest_step(fleet)
        )
    for name, path in away.items():
        fleet.peers[name].go_to = path[-1]
    fleet.patience.progressed_at = fleet.patience.moved_at = fleet.worked  # this has a deadline of its own
    return SUCCESS, "to their starts" if fleet.briefing.return_home else "clear of the robots that are down"


def robots_away(fleet: FleetState) -> dict[str, list[int]]:
    """The way of each working robot to where it is to end, if it has one and is not there."""
    away = {}
    for name, anchor in fleet.workers().items():
        peer = fleet.peers[name]
        path = shortest_path(fleet.survey.tiling, anchor, _ends(fleet, peer, anchor))
        is_under_way = path and len(path) + len(fleet.traffic.drivers[name].steps) > 2
        if path and is_under_way and peer.lifecycle.state == "active":
            away[name] = path
    return away


def _ends(fleet: FleetState, peer: Peer, anchor: int) -> list[int]:
    """Its start, if asked. Else anywhere that leaves people room to get at a robot that is down."""
    survey, layout = fleet.survey, fleet.layout
    if fleet.briefing.return_home:
        home = cell_for(survey.tiling, layout, layout.frame.local_pose(*peer.member.start)[:2])
        return [] if home is None else [home]
    down = [other.last_ground for other in fleet.peers.values() if other.last_ground]
    if not any(
        ground.touches(fleet.traffic.drivers[peer.member.name].position, layout.cell_size) for ground in down
    ):
        return []
    taken = {cell for name, cell in fleet.workers().items() if name != peer.member.name}
    return [
        cell
        for cell in layout.cells_around(survey.waypoint(anchor), _STAND_OFF_CELLS)
        if survey.tiling.is_free(cell)
        and cell not in taken
        and not any(ground.touches(survey.waypoint(cell), layout.cell_size) for ground in down)
    ]


def slowest_step(fleet: FleetState) -> float:
    """The seconds to allow for each cell of a trip."""
    return (
        fleet.layout.cell_size / min(peer.member.body.max_speed for peer in fleet.peers.values())
        + _TURN_ALLOWANCE
    )
