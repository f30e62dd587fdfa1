"""The leaves that hand out ground, and tell each robot where it stands."""

import math

from msgspec.structs import replace

from multicap_bt.planners._layout import Point
from multicap_bt.planners._traffic import Driver
from multicap_bt.trees._briefing import OPERATOR
from multicap_bt.trees._coordinator._leases import exchange_work
from multicap_bt.trees._coordinator._saving import are_commands_saved
from multicap_bt.trees._coordinator._state import Connection, Coordinator, Peer
from multicap_bt.trees._coordinator._watch import is_heard
from multicap_bt.trees._messages import Orders, Release, Stream, Teammate
from multicap_bt.trees._nodes import SUCCESS, Result, action

_ERRANDS_FIRST = 1e12  # taken off the time at which an errand began, to rank it before any lease


@action("Release paths")
def release_paths(fleet: Coordinator) -> Result:
    drivers = fleet.traffic.drivers
    for name, driver in drivers.items():
        _rank(fleet, fleet.peers[name], driver)
    for one, other in fleet.traffic.release(fleet.now):
        exchange_work(fleet, fleet.peers[one], fleet.peers[other])
    waiting = [name for name, driver in drivers.items() if driver.waiting_since is not None]
    return SUCCESS, f"waiting: {', '.join(waiting)}" if waiting else "nobody waits"


@action("Send orders")
def send_orders(fleet: Coordinator) -> Result:
    teammates = _teammates(fleet)
    for name, peer in fleet.peers.items():
        if peer.connection:
            fleet.post.send(name, _orders(fleet, peer, peer.connection, teammates.get(name, [])))
    while fleet.receipts:
        fleet.post.send(OPERATOR, replace(fleet.receipts.pop(0), is_saved=are_commands_saved(fleet)))
    return SUCCESS, f"the mission is {fleet.mission.state}"


def _rank(fleet: Coordinator, peer: Peer, driver: Driver) -> None:
    on_duty = peer.connection is not None and peer.connection.report.duty == "working"
    driver.takes_work = on_duty and peer.errand_since is None and not peer.is_retired
    driver.seniority = peer.assignment.seniority if peer.assignment else math.inf
    if peer.errand_since is not None and fleet.now >= peer.yields_until:
        driver.seniority = peer.errand_since - _ERRANDS_FIRST
        if driver.waiting_since is not None and fleet.now - driver.waiting_since > fleet.limits.retry:
            peer.yields_until, driver.waiting_since = fleet.now + 2 * fleet.limits.retry, None


def _orders(fleet: Coordinator, peer: Peer, connection: Connection, teammates: list[Teammate]) -> Orders:
    drivers, name, heard = fleet.traffic.drivers, peer.member.name, is_heard(fleet, peer)
    driver, release = drivers.get(name), None
    if connection.epoch is not None:
        release = Release(connection.epoch, driver.first if driver else 0, driver.steps if driver else [])
    return Orders(
        header=fleet.post.header(),
        answers=connection.report.header.boot,
        echo=connection.report.time,
        phase=fleet.mission.state,
        stop=peer.stopped,
        retire=peer.is_retired,
        go_to=peer.go_to,
        lease=peer.assignment.lease if peer.assignment else None,
        no_work=peer.no_work,
        release=release,
        making_way=driver is not None and fleet.traffic.is_giving_way(name),
        teammates=teammates,
        pixels=connection.pixels.stream() if heard else Stream(),
        cells=connection.cells.stream() if heard else Stream(),
        marks=connection.marks.stream() if heard and connection.marks else None,
    )


def _teammates(fleet: Coordinator) -> dict[str, list[Teammate]]:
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
