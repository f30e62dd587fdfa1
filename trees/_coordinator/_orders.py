"""The leaves that hand out ground, and tell each robot where it stands."""

import math

from multicap_bt.planners._traffic import Driver
from multicap_bt.trees._coordinator._leases import exchange_work
from multicap_bt.trees._coordinator._state import Coordinator
from multicap_bt.trees._messages import Orders, Release, Stream, Teammate
from multicap_bt.trees._nodes import SUCCESS, Result, action


@action("Release paths")
def release_paths(fleet: Coordinator) -> Result:
    drivers = fleet.traffic.drivers
    for name, driver in drivers.items():
        held = fleet.peers[name].assignment
        driver.seniority = held.seniority if held else math.inf
    for one, other in fleet.traffic.release(fleet.now):
        exchange_work(fleet, fleet.peers[one], fleet.peers[other])
    waiting = [name for name, driver in drivers.items() if driver.waiting_since is not None]
    return SUCCESS, f"waiting: {', '.join(waiting)}" if waiting else "nobody waits"


@action("Send orders")
def send_orders(fleet: Coordinator) -> Result:
    drivers = fleet.traffic.drivers
    for name, peer in fleet.peers.items():
        if not (connection := peer.connection):
            continue
        report, driver = connection.report, drivers[name]
        heard = fleet.now - connection.heard_at <= fleet.briefing.limits.silent
        sight = peer.member.body.lidar_range + driver.ahead
        orders = Orders(
            header=fleet.post.header(),
            answers=report.header.boot,
            echo=report.time,
            phase=fleet.mission.state,
            lease=peer.assignment.lease if peer.assignment else None,
            no_work=peer.no_work,
            release=Release(report.epoch, driver.first, driver.steps),
            making_way=fleet.traffic.is_giving_way(name),
            teammates=[
                Teammate(other.radius, other.steps)
                for other in drivers.values()
                if other is not driver and _is_within(other, driver, sight)
            ],
            pixels=connection.pixels.stream() if heard else Stream(),
            cells=connection.cells.stream() if heard else Stream(),
        )
        fleet.post.send(name, orders)
    return SUCCESS, f"the mission is {fleet.mission.state}"


def _is_within(other: Driver, driver: Driver, sight: float) -> bool:
    reach = sight + other.radius + driver.horizon + other.horizon
    return any(math.dist(step.point, driver.position) < reach for step in other.steps)
