"""The leaves that take in what robots report, and keep the maps and the graph current."""

import math

import numpy as np

from multicap_bt.planners._fit import CLEAR
from multicap_bt.planners._ground import NO_CELL, Step
from multicap_bt.planners._occupancy import is_occupied
from multicap_bt.planners._traffic import Driver
from multicap_bt.trees._coordinator._state import Connection, Coordinator, Peer
from multicap_bt.trees._feeds import BadBatch, Feed
from multicap_bt.trees._messages import Report, Request
from multicap_bt.trees._nodes import SUCCESS, Result, action


@action("Gather reports")
def gather_reports(fleet: Coordinator) -> Result:
    for report in fleet.post.receive():
        try:
            _take(fleet, fleet.peers[report.header.sender], report)
        except BadBatch:
            fleet.post.dropped["malformed"] += 1
    return SUCCESS, f"{fleet.post.dropped.total()} messages dropped so far"


@action("Watch robots")
def watch_robots(fleet: Coordinator) -> Result:
    for name, peer in fleet.peers.items():
        if not peer.connection:
            continue
        heard = fleet.now - peer.connection.heard_at <= fleet.briefing.limits.silent
        if heard and peer.lifecycle.state != "active":
            peer.lifecycle.hear()
        elif not heard and peer.lifecycle.state == "active":
            peer.lifecycle.miss()
        fleet.traffic.drivers[name].responsive = heard and peer.connection.report.responsive
        if fleet.anchor(name) is not None:
            peer.anchored_at = fleet.now
    absent = [
        f"{name} {p.lifecycle.state}" for name, p in fleet.peers.items() if p.lifecycle.state != "active"
    ]
    return SUCCESS, ", ".join(absent) or "all active"


@action("Refine graph")
def refine_graph(fleet: Coordinator) -> Result:
    if changed := sorted(fleet.survey.take_changes()):
        fleet.graph.refine(changed)
        fleet.version += 1
        for peer in fleet.peers.values():
            if peer.connection:
                peer.connection.cells.mark(changed)
    return SUCCESS, f"{len(fleet.graph.nodes)} subareas"


def _take(fleet: Coordinator, peer: Peer, report: Report) -> None:
    before = peer.connection.report if peer.connection else None
    if not peer.connection or not before or before.header.boot != report.header.boot:
        peer.connection, peer.assignment, before = _connect(fleet, report), None, None
    peer.connection.report, peer.connection.heard_at = report, fleet.now
    if not before or before.epoch != report.epoch:
        _restart_ground(fleet, peer, report)
    driver = fleet.traffic.drivers[peer.member.name]
    if math.dist(driver.position, report.position) > driver.radius / 100:
        fleet.moved_at = fleet.now
    driver.position, driver.horizon = report.position, report.horizon
    if report.follows != fleet.post.boot:
        return
    _merge(fleet, peer.connection, report)
    if peer.assignment and peer.assignment.lease.id == report.finished:
        peer.assignment, driver.route = None, []
    if peer.assignment and report.request and report.request.lease == peer.assignment.lease.id:
        _take_request(fleet, driver, report.request)
    driver.passed(report.passed)


def _connect(fleet: Coordinator, report: Report) -> Connection:
    """A robot that has just started is sent the map."""
    survey = fleet.survey
    pixels = Feed(fleet.read_pixels, survey.pixels.size)
    cells = Feed(survey.tiling.pack, survey.layout.cell_count)
    if survey.covered.any():
        pixels.mark(np.flatnonzero(is_occupied(survey.pixels) & ~fleet.briefing.forbidden))
    cells.mark(np.arange(survey.layout.cell_count))
    return Connection(report, fleet.now, pixels, cells)


def _restart_ground(fleet: Coordinator, peer: Peer, report: Report) -> None:
    body, survey = peer.member.body, fleet.survey
    radius = body.ground_radius(survey.layout.cell_size)
    driver = Driver(radius, report.position, [Step(NO_CELL, report.origin)], on_lines=body.motion == "grid")
    fleet.traffic.enter(peer.member.name, driver)
    if report.refused and max(report.refused) < survey.layout.cell_count:
        cell, driver.shuns = report.refused
        # The robot's own LiDAR outranks a map that still shows the leg as clear.
        ends = survey.waypoint(cell), survey.waypoint(driver.shuns)
        if survey.tiling.joined(*report.refused) and survey.leg_state(*ends) == CLEAR:
            survey.cut(*report.refused)


def _merge(fleet: Coordinator, connection: Connection, report: Report) -> None:
    for ids, values in connection.pixels.take(report.pixels):
        flipped = fleet.survey.merge(ids, values.view(np.int8))
        for peer in fleet.peers.values():
            if peer.connection:
                peer.connection.pixels.mark(flipped)
    for ids, _ in connection.cells.take(report.cells):
        if not fleet.survey.covered[ids].all():
            fleet.progressed_at = fleet.now
            fleet.survey.cover(ids)


def _take_request(fleet: Coordinator, driver: Driver, request: Request) -> None:
    """A request that was overtaken by a release still stands if the release followed it."""
    start = request.after - driver.first
    if 0 <= start < len(driver.steps) and all(
        cell < fleet.survey.layout.cell_count for cell in request.cells
    ):
        released = [step.cell for step in driver.steps[start + 1 :]]
        if request.cells[: len(released)] == released:
            driver.route = request.cells[len(released) :]
