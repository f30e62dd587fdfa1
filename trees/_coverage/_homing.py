"""The leaves that send robots home, at the end or when the operator says so, or clear of one that is down."""

import math
from collections.abc import Collection

import numpy as np

from multicap_bt.planners._paths._errands import cell_for
from multicap_bt.planners._paths._joins import shortest_path
from multicap_bt.planners._traffic._homecoming import back_out, homecoming
from multicap_bt.trees._coordinator._peer import Peer
from multicap_bt.trees._coordinator._state import FleetState, Homing
from multicap_bt.trees._nodes import SUCCESS, Answer, Result, action, condition

_TURN_ALLOWANCE = 3.0  # s
_STAND_OFF_CELLS = 4
_ORDER_EVERY = 0.5  # s
_TO_ASK = 1.0  # s in which a robot that is in its home's cell asks for the last stretch
_STUCK_STEPS = 4  # for as long as these take, nobody has got nearer
_MOST_BACK_OUTS = 3

Ways = dict[str, list[int]]


@action("Recall to docks", "standing")
def recall_to_docks(fleet: FleetState) -> Result:
    if not (docked := [name for name, peer in fleet.peers.items() if peer.is_docked]):
        return SUCCESS, "nobody is recalled"
    said = _send(fleet, fleet.commands.recall, [name for name in docked if fleet.peers[name].go_to is None])
    if _is_work_left_to_docked(fleet):
        fleet.patience.progressed_at = fleet.patience.moved_at = fleet.worked
    return SUCCESS, said or f"docked: {', '.join(docked)}"


@condition("Robots out of place?", "standing")
def is_anyone_away(fleet: FleetState) -> Answer:
    homing = fleet.wrap_up.homing
    away = robots_away(fleet, fleet.peers, homing)
    return bool(away) and fleet.worked < homing.deadline, f"away: {', '.join(away) or 'nobody'}"


@action("Send them there")
def send_home(fleet: FleetState) -> Result:
    fleet.patience.progressed_at = fleet.patience.moved_at = fleet.worked  # this has a deadline of its own
    return SUCCESS, _send(fleet, fleet.wrap_up.homing, fleet.peers)


def awaits_work(fleet: FleetState) -> bool:
    """Whether the fleet has come to rest, and goes on only if a person puts a docked robot to work."""
    if any(peer.is_awaited for peer in fleet.peers.values()):
        return False
    docked = [name for name, peer in fleet.peers.items() if peer.is_docked]
    recall = fleet.commands.recall
    is_at_rest = fleet.worked >= recall.deadline or not robots_away(fleet, docked, recall)
    return bool(docked) and is_at_rest and _is_work_left_to_docked(fleet)


def goes_home(fleet: FleetState, peer: Peer) -> bool:
    return fleet.briefing.return_home or peer.is_docked


def robots_away(fleet: FleetState, names: Collection[str], homing: Homing | None = None) -> Ways:
    """The way of each of these that works to where it is to end, if it has one and is not there.

    During a `homing`, its home's cell will not do until it has had the chance to pull in.
    """
    away = {}
    for name, anchor in fleet.workers().items():
        peer, driver = fleet.peers[name], fleet.traffic.drivers[name]
        if name not in names or not (goes_home(fleet, peer) or peer.lifecycle.state == "active"):
            continue
        if len(driver.steps) == 1 and driver.steps[0].point == peer.member.home(fleet.layout):
            continue
        path = _way(fleet, peer, anchor)
        may_pull_in = (
            homing and goes_home(fleet, peer) and fleet.worked - homing.sent_at.get(name, math.inf) < _TO_ASK
        )
        if path and (len(path) > 1 or len(driver.steps) > 1 or driver.asked or may_pull_in):
            away[name] = path
    return away


def slowest_step(fleet: FleetState) -> float:
    """The seconds to allow for each cell of a trip."""
    return (
        fleet.layout.cell_size / min(peer.member.body.max_speed for peer in fleet.peers.values())
        + _TURN_ALLOWANCE
    )


def _send(fleet: FleetState, homing: Homing, names: Collection[str]) -> str:
    """The deadline moves on whenever one is nearer than it has been, which can happen only so often."""
    if backing_out := _back_out(fleet, homing, names):
        return f"backing out, to go in again in order: {', '.join(backing_out)}"
    away = robots_away(fleet, names, homing)
    if nearer := {
        name: len(way) for name, way in away.items() if len(way) < homing.nearest.get(name, math.inf)
    }:
        homing.nearest, homing.nearer_at = homing.nearest | nearer, fleet.worked
        homing.deadline = (
            fleet.worked + fleet.limits.wait + max(map(len, away.values())) * slowest_step(fleet)
        )
    if away and (fleet.now - homing.ordered_at >= _ORDER_EVERY or away.keys() != set(homing.order)):
        ways = {name: np.array(list(map(fleet.survey.waypoint, way))) for name, way in away.items()}
        homing.order, homing.waiting = homecoming(ways, _width(fleet), homing.order)
        homing.ordered_at = fleet.now
    for name, way in away.items():
        peer = fleet.peers[name]
        peer.go_to, peer.turn = None if name in homing.waiting else way[-1], homing.order.index(name)
        if name in homing.waiting or len(way) > 1 or len(fleet.traffic.drivers[name].steps) > 1:
            homing.sent_at.pop(name, None)
        else:
            homing.sent_at.setdefault(name, fleet.worked)
    homing.nearer_at = min(homing.nearer_at, fleet.worked) if away else math.inf
    return ", ".join(f"{name} {'waits its turn' if name in homing.waiting else 'goes'}" for name in away)


def _back_out(fleet: FleetState, homing: Homing, names: Collection[str]) -> list[str]:
    """No manoeuvre swaps two robots in a dead end, so when stuck they all leave it. Returns who."""
    places = {name: cell for name, cell in fleet.workers().items() if name in names}
    stuck_for = fleet.worked - homing.nearer_at
    if (
        not homing.backing_out
        and homing.back_outs < _MOST_BACK_OUTS
        and stuck_for > _STUCK_STEPS * slowest_step(fleet)
    ):
        homes = {
            name: ends[0]
            for name, cell in places.items()
            if goes_home(fleet, peer := fleet.peers[name]) and (ends := _ends(fleet, peer, cell))
        }
        homing.back_outs, homing.nearer_at, stuck_for = homing.back_outs + 1, fleet.worked, 0.0
        spots = back_out(fleet.survey.tiling, fleet.survey.waypoint, places, homes, _width(fleet))
        if len(spots) > 1:
            homing.backing_out, homing.deadline = spots, homing.deadline + fleet.limits.wait
    if not homing.backing_out:
        return []
    leaving = [name for name, cell in homing.backing_out.items() if places.get(name, cell) != cell]
    if not leaving or stuck_for > fleet.limits.wait:
        homing.backing_out, homing.nearest, homing.order, homing.sent_at = {}, {}, [], {}
        return []
    for turn, name in enumerate(leaving):
        fleet.peers[name].go_to, fleet.peers[name].turn = homing.backing_out[name], turn
    return leaving


def _width(fleet: FleetState) -> float:
    return 2 * max(driver.radius for driver in fleet.traffic.drivers.values())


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
