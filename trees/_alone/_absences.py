"""The coordinator's view of robots that work alone: it keeps their shares, and waits for them."""

import numpy as np

from multicap_bt.planners._arrays import Ints
from multicap_bt.trees._coordinator._peer import Absence, Peer
from multicap_bt.trees._coordinator._state import HEARD, SILENT, FleetState
from multicap_bt.trees._lifecycles import ENDED
from multicap_bt.trees._nodes import Answer, condition
from multicap_bt.trees._radio._messages import Report
from multicap_bt.trees._tours._tries import TRY

_SLOWEST = 2.5  # times the least in which a share could be covered


@condition("Robots still out of range?", "standing")
def is_anyone_awaited(fleet: FleetState) -> Answer:
    """One that was only on its way to where it is to end has no results, so that deadline stands."""
    names = [name for name, peer in fleet.peers.items() if peer.is_awaited]
    is_due = bool(names) and fleet.worked < fleet.wrap_up.homing.deadline
    return is_due, f"waiting for {', '.join(names)}" if names else "none is"


def has_left_before(fleet: FleetState, time: float) -> bool:
    """Whether a robot that is awaited has been away since then, and so may have made progress."""
    return any(
        peer.is_awaited and peer.absence and peer.absence.since <= time for peer in fleet.peers.values()
    )


def note_report(fleet: FleetState, peer: Peer, report: Report, is_following: bool) -> None:
    """It comes before the report's changes are merged, and its ground is followed."""
    layout, allotment = fleet.layout, peer.allotment
    if placed := report.away or report.holding:
        fleet.sharing.reception[layout.cell_at(placed.position)] = HEARD
    if allotment and allotment.share and is_following and report.share == allotment.share.number:
        allotment.share, allotment.held, allotment.is_agreed = None, allotment.newest, True
    if report.away:
        absence = peer.absence or _see_off(fleet, peer)
        absence.heard, absence.is_overdue = fleet.worked, False
        absence.has_turned_back = report.away.has_turned_back
    elif peer.absence and is_following:
        _welcome(fleet, peer, peer.absence, report)


def note_silent_cells(fleet: FleetState, cells: Ints) -> None:
    """A robot has covered these alone."""
    reception = fleet.sharing.reception
    reception[cells] = np.maximum(reception[cells], SILENT)


def watch_absences(fleet: FleetState, unheard: list[Peer]) -> None:
    for peer in unheard:
        if not peer.absence and peer.allotment and peer.allotment.is_agreed:
            _see_off(fleet, peer)
    reserved = None
    for peer in fleet.peers.values():
        if absence := peer.absence:
            allowed = fleet.limits.alone + fleet.briefing.way_back(peer.member) + fleet.limits.retry
            before = absence.is_overdue, absence.is_kept
            absence.is_overdue = fleet.worked - absence.heard > allowed
            absence.is_kept = is_kept = (
                peer.is_awaited and fleet.worked < absence.reserved_until and fleet.mission.state not in ENDED
            )
            if before != (absence.is_overdue, is_kept) and not is_kept:  # the team only waited until now
                fleet.patience.progressed_at = fleet.patience.moved_at = fleet.worked
            if is_kept and peer.allotment:
                reserved = peer.allotment.held if reserved is None else reserved | peer.allotment.held
    aside = fleet.survey.aside
    if not np.array_equal(reserved := np.zeros_like(aside) if reserved is None else reserved, aside):
        fleet.survey.set_aside(reserved)


def _see_off(fleet: FleetState, peer: Peer) -> Absence:
    """It has left its ground, so its teammates now keep clear of it by their LiDAR."""
    name, body, size = peer.member.name, peer.member.body, fleet.layout.cell_size
    lease = peer.assignment.lease.cells if peer.assignment else []
    if allotment := peer.allotment:
        allotment.forbidden = None if allotment.share else allotment.forbidden
        allotment.share, allotment.basis, allotment.held = None, None, allotment.held.copy()
        allotment.held[lease] = True
    cells = int(allotment.held.sum()) if allotment else 0
    work = _SLOWEST * cells * size * max(size / body.tool_width, 1.0) / body.max_speed
    until = fleet.worked + work + fleet.briefing.way_back(peer.member)
    peer.absence, peer.last_ground = Absence(fleet.worked, fleet.worked, until, lease), None
    fleet.withdraw_lease(name)
    if name in fleet.traffic.drivers:
        fleet.traffic.leave(name)
    return peer.absence


def _welcome(fleet: FleetState, peer: Peer, absence: Absence, report: Report) -> None:
    """Turning back with nothing done spends tries, or it would be sent out for ever."""
    peer.absence, peer.out_since, peer.no_work = None, fleet.worked, False
    if peer.allotment and not report.share and not report.holding:  # it may have restarted
        peer.allotment = None
    watch_absences(fleet, [])
    fleet.patience.moved_at = fleet.worked
    if absence.has_turned_back and not absence.has_progressed:
        peer.effort.in_vain += fleet.worked - absence.since
    if peer.effort.in_vain >= TRY * fleet.limits.stall:
        peer.effort.in_vain = 0.0
        if fleet.survey.spend_try(sorted(fleet.survey.tiling.open_among(absence.lease))):
            fleet.patience.progressed_at = fleet.worked
