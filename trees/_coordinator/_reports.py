"""The leaves that take in what robots report, and keep the maps and the graph current."""

import math
from typing import get_args

import numpy as np

from multicap_bt.planners._fit import CLEAR
from multicap_bt.planners._floor._swath import UNSWEPT
from multicap_bt.planners._ground import NO_CELL, Step, Strip
from multicap_bt.planners._layout import Bools, Ints, Point
from multicap_bt.planners._occupancy import FIRST_HIT, UNSEEN, LogOdds, is_free, is_occupied
from multicap_bt.planners._traffic import Driver
from multicap_bt.trees._batches import BadBatch
from multicap_bt.trees._briefing import OPERATOR
from multicap_bt.trees._coordinator._state import CHUNK, Connection, Coordinator, Effort, Peer
from multicap_bt.trees._coordinator._watch import is_following
from multicap_bt.trees._feeds import Feed
from multicap_bt.trees._incidents import Code
from multicap_bt.trees._messages import ERRAND, Command, Holding, Report, Request
from multicap_bt.trees._nodes import SUCCESS, Result, action

_NOT_A_ROBOTS_OWN = ("robot_silent", "poor_link", "no_room")
_REPORTED: set[Code] = set(get_args(Code)).difference(_NOT_A_ROBOTS_OWN)
_POOR_LINK, _GOOD_LINK = 0.15, 0.02  # shares of reports lost
_SAME_OBSTACLE = 5, 30.0  # cells and seconds within which the operator is not told again
_TRAIL = 6.0  # s for which passed ground is remembered
_CUTS_LAST = 60.0  # s
_WIDER, _BLURRED = 1.25, 20.0  # times a pose's error: a robot's ground, and the least thing that counts
_PIXEL_TICKS, _MARK_TICKS = 5, 20  # between batches of what teammates saw, and of what they swept


@action("Gather reports")
def gather_reports(fleet: Coordinator) -> Result:
    for message in fleet.post.receive():
        try:
            if isinstance(message, Command) != (message.header.sender == OPERATOR):
                fleet.post.dropped["malformed"] += 1
            elif isinstance(message, Command):
                fleet.inbox.append(message)
            else:
                _take(fleet, fleet.peers[message.header.sender], message)
        except BadBatch:
            fleet.post.dropped["malformed"] += 1
    return SUCCESS, f"{fleet.post.dropped.total()} messages dropped so far"


@action("Refine graph")
def refine_graph(fleet: Coordinator) -> Result:
    if not fleet.survey.has_cuts:
        fleet.mended_at = fleet.now
    elif fleet.now - fleet.mended_at > _CUTS_LAST and fleet.worked - fleet.covered_at < fleet.limits.wait:
        # Not for ever, or a robot on its way home would keep being called back to try again.
        fleet.survey.mend_cuts()
    if fleet.floor:
        fleet.floor.read_direction()
        for pixels in fleet.floor.take_retold():
            fleet.publish(pixels)
    for place in fleet.survey.take_stirs(fleet.now):
        _note_obstacle(fleet, place)
    if changed := sorted(fleet.survey.take_changes()):
        fleet.graph.refine(changed)
        fleet.version += 1
        for peer in fleet.peers.values():
            if peer.connection:
                peer.connection.cells.mark(changed)
    return SUCCESS, f"{len(fleet.graph.nodes)} subareas"


def _take(fleet: Coordinator, peer: Peer, report: Report) -> None:
    connection, name = peer.connection, peer.member.name
    if not connection or connection.report.header.boot != report.header.boot:
        connection = _connect(fleet, peer, report)
    _log(fleet, name, connection, report)
    if report.duty == "charging" and (report.battery or 0) > (connection.report.battery or 1):
        fleet.progressed_at = fleet.moved_at = fleet.worked
    connection.report, connection.heard_at = report, fleet.now
    if not is_following(fleet, peer):
        return
    _merge(fleet, peer, connection, report)
    if not (holding := report.holding):
        return
    if holding.epoch != connection.epoch:
        connection.epoch = holding.epoch
        _restart_ground(fleet, peer, holding)
    if driver := fleet.traffic.drivers.get(name):
        _follow(fleet, peer, driver, report, holding)


def _connect(fleet: Coordinator, peer: Peer, report: Report) -> Connection:
    """A robot that has just started, or has just found this coordinator, is sent the map."""
    survey, name = fleet.survey, peer.member.name
    if peer.boot not in (None, report.header.boot):
        fleet.log.note("robot_restarted", name, fleet.elapsed)
    pixels = Feed(fleet.read_pixels, survey.pixels.size, overrules=True, every=_PIXEL_TICKS)
    cells = Feed(survey.tiling.pack, survey.layout.cell_count)
    prior, marks = fleet.briefing.prior, None
    pixels.mark(np.flatnonzero((survey.pixels != (UNSEEN if prior is None else prior)) & ~survey.forbidden))
    if floor := fleet.floor:
        marks = Feed(floor.marks.ravel().__getitem__, floor.marks.size, every=_MARK_TICKS)
        marks.mark(np.flatnonzero((floor.marks != UNSWEPT) & ~fleet.briefing.forbidden))
    cells.mark(np.arange(survey.layout.cell_count))
    peer.boot, peer.connection = report.header.boot, Connection(report, fleet.now, pixels, cells, marks)
    fleet.withdraw_work(name)
    return peer.connection


def _log(fleet: Coordinator, name: str, connection: Connection, report: Report) -> None:
    log, now = fleet.log, fleet.elapsed
    for trouble in report.troubles:
        if trouble.code in _REPORTED:
            age = min(max(report.time - trouble.since, 0.0), now)
            log.track(trouble.code, name, True, now - age, trouble.detail)
    for hazard in report.hazards:
        if hazard.number > connection.hazard:
            connection.hazard = hazard.number
            x, y = fleet.briefing.layout.frame.to_map(hazard.place).round(3).tolist()
            log.note(hazard.code, name, now, f"near ({x:.1f}, {y:.1f})", (x, y))
    still_open = log.open_codes(name)
    for code in still_open:
        if code in _REPORTED and all(trouble.code != code for trouble in report.troubles):
            log.track(code, name, False, now)
    missed = report.header.sequence - connection.report.header.sequence - 1
    if fleet.now - connection.heard_at <= fleet.limits.silent:
        connection.loss = 0.97 * (1 - (1 - connection.loss) * 0.97 ** min(max(missed, 0), 3))
    log.track(
        "poor_link", name, connection.loss > (_GOOD_LINK if "poor_link" in still_open else _POOR_LINK), now
    )


def _restart_ground(fleet: Coordinator, peer: Peer, holding: Holding) -> None:
    body, survey, name = peer.member.body, fleet.survey, peer.member.name
    if name not in fleet.traffic.drivers:
        fleet.publish(survey.lift(Strip([holding.origin], body.radius + body.safety_margin / 2)))
    radius = _ground_radius(fleet, peer)
    driver = Driver(radius, holding.position, [Step(NO_CELL, holding.origin)], on_lines=body.motion == "grid")
    driver.shuns, peer.last_ground = NO_CELL if holding.shuns is None else holding.shuns, None
    fleet.traffic.enter(name, driver)
    if holding.refused and max(holding.refused) < survey.layout.cell_count:
        # What the robot met outranks a map that still shows the leg as clear.
        start, end = map(survey.waypoint, holding.refused)
        if survey.tiling.joined(*holding.refused) and survey.leg_state(start, end) == CLEAR:
            survey.cut(*holding.refused)


def _follow(fleet: Coordinator, peer: Peer, driver: Driver, report: Report, holding: Holding) -> None:
    driver.position, driver.horizon = holding.position, holding.horizon
    if holding.pose_error != peer.pose_error:
        _take_pose_error(fleet, peer, holding.pose_error)
    driver.radius = _ground_radius(fleet, peer)
    request, held = report.request, peer.assignment
    on_errand = request is not None and request.lease == ERRAND
    if held and (held.lease.id == report.finished or report.duty != "working" or on_errand):
        fleet.withdraw_work(peer.member.name)
    if request and (on_errand or (peer.assignment and request.lease == peer.assignment.lease.id)):
        _take_request(fleet, peer, driver, request)
    elif not peer.assignment:
        driver.route = []
    if not on_errand:
        peer.errand_since = None
    elif peer.errand_since is None:
        peer.errand_since = fleet.now
    if holding.passed > driver.first:
        if holding.passed > 1:  # step 1 only leads onto the tiling
            fleet.moved_at, peer.out_since = fleet.worked, None
        peer.trail.extend((fleet.now, step.point) for step in driver.steps[: holding.passed - driver.first])
        driver.passed(holding.passed)


def _take_pose_error(fleet: Coordinator, peer: Peer, error: float) -> None:
    peer.pose_error = error
    blur = max(min(_BLURRED * each.pose_error, each.member.body.radius) for each in fleet.peers.values())
    fleet.survey.stirs.least = blur / fleet.briefing.layout.resolution


def _ground_radius(fleet: Coordinator, peer: Peer) -> float:
    body = peer.member.body
    return body.ground_radius(fleet.briefing.layout.cell_size) + min(
        _WIDER * peer.pose_error, body.radius / 2
    )


def _merge(fleet: Coordinator, peer: Peer, connection: Connection, report: Report) -> None:
    survey = fleet.survey
    for ids, values in connection.pixels.take(report.pixels):
        odds = values.view(np.int8)
        if (false := _unlikely(fleet, peer, ids, odds)).any():
            connection.pixels.mark(ids[false])
            ids, odds = ids[~false], odds[~false]
        fleet.publish(survey.merge(ids, odds), connection)
        fleet.unsaved_chunks.update((ids // CHUNK).tolist())
    for ids, _ in connection.cells.take(report.cells):
        _cover(fleet, peer, ids)
    if fleet.floor and connection.marks and report.marks:
        for ids, _ in connection.marks.take(report.marks):
            swept, cells = fleet.floor.sweep(ids)
            if len(swept):
                # A wandering pose sweeps a few new pixels wherever the robot goes.
                peer.effort.swept += len(swept)
                if 2 * peer.effort.swept >= survey.layout.pixels_per_cell**2:
                    _note_progress(fleet, peer)
                fleet.publish_marks(swept, connection)
                fleet.unsaved_marks.update((swept // CHUNK).tolist())
                _cover(fleet, peer, cells)


def _note_progress(fleet: Coordinator, peer: Peer) -> None:
    fleet.progressed_at = fleet.covered_at = fleet.worked
    fleet.pose_errors = fleet.pose_errors[0] + peer.pose_error**2, fleet.pose_errors[1] + 1
    peer.effort = Effort()


def _cover(fleet: Coordinator, peer: Peer, cells: Ints) -> None:
    if len(new := cells[~fleet.survey.covered[cells]]):
        _note_progress(fleet, peer)
        fleet.unsaved.covered.update(new.tolist())
    elif fleet.survey.tiling.open_among(cells.tolist()):  # opened again, which happens only so often
        peer.effort = Effort()
    fleet.survey.cover(cells)


def _unlikely(fleet: Coordinator, peer: Peer, ids: Ints, odds: LogOdds) -> Bools:
    """New obstacles on floor that the team has seen: from one hit, or where another robot has been lately."""
    survey = fleet.survey
    false = is_occupied(odds) & is_free(survey.pixels.ravel()[ids])
    if false.any():
        grounds = [
            Strip(
                [*(p for t, p in fleet.peers[name].trail if fleet.now - t < _TRAIL), *d.ground.points],
                d.radius,
            )
            for name, d in fleet.traffic.drivers.items()
            if name != peer.member.name
        ]
        for index in np.flatnonzero(false & (odds > FIRST_HIT)).tolist():
            point = survey.pixel_centre(ids.item(index))
            false[index] = any(ground.touches(point, survey.layout.resolution * 0.71) for ground in grounds)
    return false


def _take_request(fleet: Coordinator, peer: Peer, driver: Driver, request: Request) -> None:
    """A request that was overtaken by a release still stands if the release followed it."""
    start, survey, connection = request.after - driver.first, fleet.survey, peer.connection
    assert connection
    if not 0 <= start < len(driver.steps) or (
        driver.route and connection.taken == (request, connection.epoch)
    ):
        return
    released, route = driver.steps[start + 1 :], []
    if request.points and survey.is_floor:
        if request.points[: len(released)] != [step.point for step in released]:
            return
        route = [Step(survey.layout.cell_at(point), point) for point in request.points[len(released) :]]
    else:
        is_sound = max(request.cells, default=0) < survey.layout.cell_count
        if not is_sound or request.cells[: len(released)] != [step.cell for step in released]:
            return
        for cell in request.cells[len(released) :]:
            if not (steps := survey.steps_on((route or driver.steps)[-1], cell)):
                break
            route += steps
    driver.route, connection.taken = route, (request, connection.epoch)


def _note_obstacle(fleet: Coordinator, place: Point) -> None:
    layout = fleet.survey.layout
    grounds = [peer.last_ground for peer in fleet.peers.values() if peer.last_ground]
    if any(ground.touches(place, layout.resolution) for ground in grounds):
        return  # a robot, which has an incident of its own
    x, y = layout.frame.to_map(place).round(2).tolist()
    for incident in fleet.log.incidents[-20:]:
        recent = incident.position and fleet.elapsed - incident.noticed < _SAME_OBSTACLE[1]
        if recent and math.dist(incident.position or (), (x, y)) < _SAME_OBSTACLE[0] * layout.cell_size:
            return
    fleet.log.note("obstacle", None, fleet.elapsed, f"near ({x:g}, {y:g})", (x, y))
