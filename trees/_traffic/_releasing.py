"""The coordinator's side of ground: following each robot along it, and releasing more."""

import math
from itertools import pairwise

from multicap_bt.planners._mapping._fit import CLEAR
from multicap_bt.planners._traffic._ground import NO_CELL, Step, Strip
from multicap_bt.planners._traffic._releases import Driver
from multicap_bt.trees._coordinator._peer import Connection, Peer
from multicap_bt.trees._coordinator._state import FleetState
from multicap_bt.trees._nodes import SUCCESS, Result, action
from multicap_bt.trees._radio._messages import ERRAND, Holding, Request
from multicap_bt.trees._tours._leases import exchange_leases

_ERRANDS_FIRST = 1e12  # taken off the time at which an errand began, to rank it before any lease
_WIDER, _BLURRED = 1.25, 20.0  # times a pose's error: a robot's ground, and the least thing that counts


@action("Release paths", "leases", "waits")
def release_paths(fleet: FleetState) -> Result:
    drivers = fleet.traffic.drivers
    for name, driver in drivers.items():
        _rank(fleet, fleet.peers[name], driver)
    for pair in fleet.traffic.release(fleet.now):
        exchange_leases(fleet, pair)
    waiting = [name for name, driver in drivers.items() if driver.waiting_since is not None]
    return SUCCESS, f"waiting: {', '.join(waiting)}" if waiting else "nobody waits"


def follow_ground(fleet: FleetState, peer: Peer, connection: Connection, holding: Holding) -> None:
    if holding.epoch != connection.epoch:
        connection.epoch = holding.epoch
        _restart_ground(fleet, peer, holding)
    if not (driver := fleet.traffic.drivers.get(peer.member.name)):
        return
    report = connection.report
    driver.position, driver.horizon = holding.position, holding.horizon
    if holding.pose_error != peer.pose_error:
        _take_pose_error(fleet, peer, holding.pose_error)
    driver.radius = _ground_radius(fleet, peer)
    request, held = report.request, peer.assignment
    on_errand = request is not None and request.lease == ERRAND
    if held and (held.lease.id == report.finished or not peer.is_on_duty or on_errand):
        fleet.withdraw_lease(peer.member.name)
    if request and (on_errand or (peer.assignment and request.lease == peer.assignment.lease.id)):
        _take_request(fleet, connection, driver, request)
    elif not peer.assignment:
        driver.asked = []
    if not on_errand:
        peer.errand_since = None
    elif peer.errand_since is None:
        peer.errand_since = fleet.now
    if holding.passed > driver.first:
        if holding.passed > 1:  # step 1 only leads onto the tiling
            fleet.patience.moved_at, peer.out_since = fleet.worked, None
        peer.trail.extend((fleet.now, step.point) for step in driver.steps[: holding.passed - driver.first])
        driver.passed(holding.passed)


def _rank(fleet: FleetState, peer: Peer, driver: Driver) -> None:
    driver.takes_work = peer.is_on_duty and peer.errand_since is None and not peer.is_retired
    driver.seniority = peer.assignment.seniority if peer.assignment else math.inf
    # One on its way home keeps its turn between requests too, or the next would push it out of the way.
    rank = peer.errand_since if peer.turn is None or peer.go_to is None else peer.turn
    if rank is not None and fleet.now >= peer.yields_until:
        driver.seniority = rank - _ERRANDS_FIRST
        if driver.waiting_since is not None and fleet.now - driver.waiting_since > fleet.limits.retry:
            peer.yields_until, driver.waiting_since = fleet.now + 2 * fleet.limits.retry, None


def _restart_ground(fleet: FleetState, peer: Peer, holding: Holding) -> None:
    body, survey, name = peer.member.body, fleet.survey, peer.member.name
    if name not in fleet.traffic.drivers:
        place = holding.position if holding.steps else holding.origin
        fleet.publish(survey.lift(Strip([place], body.radius + body.safety_margin / 2)))
    radius = _ground_radius(fleet, peer)
    driver = Driver(radius, holding.position, [Step(NO_CELL, holding.origin)], on_lines=body.motion == "grid")
    driver.shuns, peer.last_ground = NO_CELL if holding.shuns is None else holding.shuns, None
    fleet.traffic.enter(name, driver)
    if holding.steps:
        _take_over(fleet, name, driver, holding)
    if holding.refused and max(holding.refused) < survey.layout.cell_count:
        # What the robot met outranks a map that still shows the leg as clear.
        start, end = map(survey.waypoint, holding.refused)
        if survey.tiling.joined(*holding.refused) and survey.leg_state(start, end) == CLEAR:
            survey.cut(*holding.refused)


def _take_over(fleet: FleetState, name: str, driver: Driver, holding: Holding) -> None:
    """Ground that another released. If it crosses a teammate's, the robot must stop and start afresh."""
    count, lease = fleet.layout.cell_count, holding.lease
    driver.steps, driver.first = list(holding.steps), holding.passed
    others = [other.ground for who, other in fleet.traffic.drivers.items() if who != name]
    points = [step.point for step in driver.steps]
    is_taken = any(ground.blocks(*leg, driver.radius) for ground in others for leg in pairwise(points))
    fleet.withdraw_lease(name)
    if is_taken or not all(NO_CELL <= step.cell < count for step in driver.steps):
        fleet.traffic.leave(name)
    elif lease and lease.cells and max(lease.cells) < count:
        fleet.follow_tiling()
        fleet.allocator.adopt(name, lease)


def _take_pose_error(fleet: FleetState, peer: Peer, error: float) -> None:
    peer.pose_error = error
    blur = max(min(_BLURRED * each.pose_error, each.member.body.radius) for each in fleet.peers.values())
    fleet.survey.stirs.least = blur / fleet.layout.resolution


def _ground_radius(fleet: FleetState, peer: Peer) -> float:
    body = peer.member.body
    return body.ground_radius(fleet.layout.cell_size) + min(_WIDER * peer.pose_error, body.radius / 2)


def _take_request(fleet: FleetState, connection: Connection, driver: Driver, request: Request) -> None:
    """A request that was overtaken by a release still stands if the release followed it."""
    start, survey = request.after - driver.first, fleet.survey
    if not 0 <= start < len(driver.steps) or (
        driver.asked and connection.taken == (request, connection.epoch)
    ):
        return
    released, asked = driver.steps[start + 1 :], []
    if request.points:
        if request.points[: len(released)] != [step.point for step in released]:
            return
        asked = [Step(survey.layout.cell_at(point), point) for point in request.points[len(released) :]]
    else:
        is_sound = max(request.cells, default=0) < survey.layout.cell_count
        if not is_sound or request.cells[: len(released)] != [step.cell for step in released]:
            return
        for cell in request.cells[len(released) :]:
            if not (steps := fleet.traffic.roads.steps_on((asked or driver.steps)[-1], cell)):
                break
            asked += steps
    driver.asked, connection.taken = asked, (request, connection.epoch)
