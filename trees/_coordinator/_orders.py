"""The leaf that tells each robot where it stands."""

import math

from msgspec.structs import replace

from multicap_bt.planners._arrays import Point
from multicap_bt.trees._briefing import OPERATOR
from multicap_bt.trees._coordinator._peer import Connection, Peer
from multicap_bt.trees._coordinator._saving import are_commands_saved
from multicap_bt.trees._coordinator._state import FleetState
from multicap_bt.trees._coordinator._watch import is_heard
from multicap_bt.trees._nodes import SUCCESS, Result, action
from multicap_bt.trees._radio._messages import Orders, Release, Stream, Teammate


@action("Send orders", "mission", "leases")
def send_orders(fleet: FleetState) -> Result:
    teammates = _teammates(fleet)
    for name, peer in fleet.peers.items():
        if peer.connection:
            fleet.post.send(name, _orders(fleet, peer, peer.connection, teammates.get(name, [])))
    while fleet.commands.receipts:
        fleet.post.send(OPERATOR, replace(fleet.commands.receipts.pop(0), is_saved=are_commands_saved(fleet)))
    return SUCCESS, f"the mission is {fleet.mission.state}"


def release_of(fleet: FleetState, peer: Peer) -> Release | None:
    if not peer.connection or peer.connection.epoch is None:
        return None
    driver = fleet.traffic.drivers.get(peer.member.name)
    return Release(peer.connection.epoch, driver.first if driver else 0, driver.steps if driver else [])


def _orders(fleet: FleetState, peer: Peer, connection: Connection, teammates: list[Teammate]) -> Orders:
    name, heard, report = peer.member.name, is_heard(fleet, peer), connection.report
    return Orders(
        header=fleet.post.header(),
        answers=report.header.boot,
        echo=report.time,
        phase=fleet.mission.state,
        stop=peer.stopped,
        retire=peer.is_retired,
        go_to=peer.go_to,
        call=peer.call,
        noted=fleet.findings.counts.get((name, report.ledger or report.header.boot), 0),
        lease=peer.assignment.lease if peer.assignment else None,
        no_work=peer.no_work,
        release=release_of(fleet, peer),
        making_way=name in fleet.traffic.drivers and fleet.traffic.is_giving_way(name),
        teammates=teammates,
        pixels=connection.pixels.stream() if heard else Stream(),
        cells=connection.cells.stream() if heard else Stream(),
        marks=connection.marks.stream() if heard and connection.marks else None,
        pass_number=fleet.passes.number,
        run=fleet.sharing.run if fleet.limits.alone else 0,
        share=peer.allotment.share if heard and peer.allotment else None,
    )


def _teammates(fleet: FleetState) -> dict[str, list[Teammate]]:
    """For each robot, those whose ground its LiDAR may reach before it has newer orders."""
    drivers = fleet.traffic.drivers
    places: list[tuple[Point, float, float, Teammate, list[Teammate]]] = []
    near: dict[str, list[Teammate]] = {name: [] for name in drivers}
    for name, driver in drivers.items():
        here, spread = driver.position, driver.spread + driver.horizon + driver.radius
        mate, sight = Teammate(driver.radius, driver.steps), fleet.peers[name].member.body.lidar_range
        for there, its_spread, its_sight, other, its_mates in places:
            gap = math.dist(here, there) - spread - its_spread
            if gap < sight:
                near[name].append(other)
            if gap < its_sight:
                its_mates.append(mate)
        places.append((here, spread, sight, mate, near[name]))
    return near
