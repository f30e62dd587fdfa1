"""The coordinator's leaf that agrees beforehand what each robot will do if it loses the radio."""

from functools import partial

import numpy as np

from multicap_bt.planners._arrays import Bools
from multicap_bt.planners._mapping._pixels import pixels_in
from multicap_bt.planners._tours._shares import share_owners
from multicap_bt.trees._coordinator._peer import Allotment, Peer
from multicap_bt.trees._coordinator._state import FleetState
from multicap_bt.trees._nodes import SUCCESS, Result, action
from multicap_bt.trees._radio._batches import pack_mask
from multicap_bt.trees._radio._messages import MAX_LOOKS, Share

_SOONEST, _EVERY = 0.5, 3.0  # s


@action("Agree shares", "leases")
def agree_shares(fleet: FleetState) -> Result:
    """A share is the robot's tour, and the open cells that are nearest to that."""
    sharing, peers = fleet.sharing, fleet.peers
    if not fleet.limits.alone:
        return SUCCESS, "robots do not work alone"
    forbidden = _forbidden(fleet)
    leases = forbidden, [peer.assignment and peer.assignment.lease.id for peer in peers.values()]
    is_settled = all(p.assignment or p.no_work or not fleet.can_take_work(n) for n, p in peers.items())
    is_due = fleet.now - sharing.shared_at >= (
        _SOONEST if leases != sharing.leases and is_settled else _EVERY
    )
    if is_due:
        sharing.shared_at, sharing.leases = fleet.now, leases
        tours = [_stops(fleet, peer) for peer in peers.values()]
        owners = share_owners(fleet.survey.tiling, fleet.open_cells(), tours)
        for index, peer in enumerate(peers.values()):
            if peer.connection and not peer.absence:
                _allot(fleet, peer, owners == index, forbidden)
    for peer in peers.values():  # a new keep-out cannot wait, even for one that is heard only in passing
        if peer.connection and peer.allotment and peer.allotment.forbidden != forbidden:
            _allot(fleet, peer, peer.allotment.held if peer.absence else peer.allotment.newest, forbidden)
    return (
        SUCCESS,
        f"{sum(bool(p.allotment and p.allotment.is_agreed) for p in peers.values())} robots have one",
    )


def _stops(fleet: FleetState, peer: Peer) -> list[list[int]]:
    name = peer.member.name
    if not (held := peer.assignment):
        anchor = fleet.anchor(name)
        return [[anchor]] if anchor is not None and fleet.can_take_work(name) and not peer.no_work else []
    nodes = dict.fromkeys(node for centre in held.tour if (node := fleet.graph.at(centre)))
    return [held.lease.cells, *(list(node.cells) for node in nodes)]


def _allot(fleet: FleetState, peer: Peer, cells: Bools, forbidden: bytes) -> None:
    looks = sorted(tuple(look) for look in fleet.wrap_up.pending if cells[look.viewpoint])[:MAX_LOOKS]
    basis, before = (pack_mask(cells), forbidden, looks), peer.allotment
    if not before or before.basis != basis:
        share = Share(
            next(fleet.sharing.numbers), fleet.limits.alone, basis[0], forbidden, [(a, b) for a, b in looks]
        )
        held = cells | before.held if before else cells
        peer.allotment = Allotment(share, cells, held, bool(before and before.is_agreed), basis, forbidden)


def _forbidden(fleet: FleetState) -> bytes:
    """With the zones that are still being left, since a robot that goes now will not hear of them later."""
    zones, survey = [zone.shape for zone in fleet.commands.keep_outs], fleet.survey

    def pack(mask: Bools) -> bytes:
        for zone in zones:
            mask = mask.copy()
            mask.ravel()[pixels_in(fleet.layout, zone)] = True
        return b"" if np.array_equal(mask, fleet.briefing.forbidden) else pack_mask(mask)

    return fleet.sharing.forbidden.get((survey.forbiddings, zones), partial(pack, survey.forbidden))
