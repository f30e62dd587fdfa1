"""The leaves that send robots home, at the end or when the operator says so, or clear of one that is down."""

import math
from collections.abc import Collection

import numpy as np

from multicap_bt.planners._paths._errands import cell_for
from multicap_bt.planners._paths._joins import shortest_path
from multicap_bt.planners._traffic._homecoming import homecoming
from multicap_bt.trees._coordinator._state import FleetState, Homing, Peer
from multicap_bt.trees._nodes import SUCCESS, Answer, Result, action, condition

_TURN_ALLOWANCE = 3.0  # s
_STAND_OFF_CELLS = 4
_ORDER_EVERY = 0.5  # s

Ways = dict[str, list[int]]


@action("Recall to docks", "standing")
def recall_to_docks(fleet: FleetState) -> Result:
    if not (docked := [name for name, peer in fleet.peers.items() if peer.is_docked]):
        return SUCCESS, "nobody is recalled"
    away = robots_away(fleet, [name for name in docked if fleet.peers[name].go_to is None])
    said = _send(fleet, fleet.commands.recall, away)
    if _is_work_left_to_docked(fleet):
        fleet.patience.progressed_at = fleet.patience.moved_at = fleet.worked
    return SUCCESS, said if away else f"docked: {', '.join(docked)}"


@condition("Robots out of place?", "standing")
def is_anyone_away(fleet: FleetState) -> Answer:
    away = robots_away(fleet, fleet.peers)
    return bool(away) and fleet.worked < fleet.wrap_up.homing.deadline, f"away: {', '.join(away) or 'nobody'}"


@action("Send them there")
def send_home(fleet: FleetState) -> Result:
    fleet.patience.progressed_at = fleet.patience.moved_at = fleet.worked  # this has a deadline of its own
    return SUCCESS, _send(fleet, fleet.wrap_up.homing, robots_away(fleet, fleet.peers))


def awaits_work(fleet: FleetState) -> bool:
    """Whether the fleet has come to rest, and goes on only if a person puts a docked robot to work."""
    docked = [name for name, peer in fleet.peers.items() if peer.is_docked]
    is_late = fleet.worked >= fleet.commands.recall.deadline
    return bool(docked) and _is_work_left_to_docked(fleet) and (is_late or not robots_away(fleet, docked))


def goes_home(fleet: FleetState, peer: Peer) -> bool:
    return fleet.briefing.return_home or peer.is_docked


def robots_away(fleet: FleetState, names: Collection[str]) -> Ways:
    """The way of each of these that works to where it is to end, if it has one and is not there."""
    away = {}
    for name, anchor in fleet.workers().items():
        peer, driver = fleet.peers[name], fleet.traffic.drivers[name]
        if name not in names or not (goes_home(fleet, peer) or peer.lifecycle.state == "active"):
            continue
        if len(driver.steps) == 1 and driver.steps[0].point == peer.member.home(fleet.layout):
            continue
        path = _way(fleet, peer, anchor)
        if path and (len(path) > 1 or len(driver.steps) > 1 or driver.asked):
            away[name] = path
    return away


def slowest_step(fleet: FleetState) -> float:
    """The seconds to allow for each cell of a trip."""
    return (
        fleet.layout.cell_size / min(peer.member.body.max_speed for peer in fleet.peers.values())
        + _TURN_ALLOWANCE
    )


def _send(fleet: FleetState, homing: Homing, away: Ways) -> str:
    """The deadline moves on whenever one is nearer than it has been, which can happen only so often."""
    if nearer := {
        name: len(way) for name, way in away.items() if len(way) < homing.nearest.get(name, math.inf)
    }:
        homing.nearest |= nearer
        homing.deadline = (
            fleet.worked + fleet.limits.wait + max(map(len, away.values())) * slowest_step(fleet)
        )
    if away and (fleet.now - homing.ordered_at >= _ORDER_EVERY or away.keys() != set(homing.order)):
        ways = {name: np.array(list(map(fleet.survey.waypoint, way))) for name, way in away.items()}
        width = 2 * max(fleet.traffic.drivers[name].radius for name in away)
        homing.order, homing.waiting = homecoming(ways, width, homing.order)
        homing.ordered_at = fleet.now
    for name, way in away.items():
        peer = fleet.peers[name]
        peer.go_to, peer.turn = None if name in homing.waiting else way[-1], homing.order.index(name)
    return ", ".join(f"{name} {'waits its turn' if name in homing.waiting else 'goes'}" for name in away)


def _is_work_left_to_docked(fleet: FleetState) -> bool:
    peers = [fleet.peers[name] for name in fleet.workers()]
    is_idle = all(peer.is_docked or peer.stopped or (peer.no_work and not peer.assignment) for peer in peers)
    return is_idle and any(peer.is_docked for peer in peers) and bool(fleet.open_cells().any())


def _way(fleet: FleetState, peer: Peer, anchor: int) -> list[int] | None:
    ends = _ends(fleet, peer, anchor)
    return peer.way_home.get(
        (fleet.version, anchor, ends), lambda: shortest_path(fleet.survey.tiling, anchor, ends)
    )


def _ends(fleet: FleetState, peer: Peer, anchor: int) -> list[int]:
    """Its home, if asked. Else anywhere that leaves people room to get at a robot that is down."""
    survey, layout = fleet.survey, fleet.layout
    if goes_home(fleet, peer):
        home = cell_for(survey.tiling, layout, peer.member.home(layout))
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
