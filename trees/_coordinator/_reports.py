"""The leaf that takes in what robots report."""

from typing import get_args

import msgspec
import numpy as np

from multicap_bt.planners._mapping._occupancy import UNSEEN
from multicap_bt.trees._alone._absences import note_report
from multicap_bt.trees._briefing import OPERATOR
from multicap_bt.trees._coordinator._peer import Connection, Peer
from multicap_bt.trees._coordinator._state import FleetState
from multicap_bt.trees._coordinator._watch import is_following
from multicap_bt.trees._findings import MOST_FINDINGS, Finding, unpack_data
from multicap_bt.trees._incidents import Code
from multicap_bt.trees._mapping._merging import merge
from multicap_bt.trees._nodes import SUCCESS, Result, action
from multicap_bt.trees._radio._batches import BadBatch
from multicap_bt.trees._radio._dialogue import running_loss
from multicap_bt.trees._radio._feeds import Feed
from multicap_bt.trees._radio._messages import Command, Note, Report
from multicap_bt.trees._traffic._releasing import follow_ground

_NOT_A_ROBOTS_OWN = ("robot_silent", "robot_away", "poor_link", "no_room", "message_refused")
_REPORTED: set[Code] = set(get_args(Code)).difference(_NOT_A_ROBOTS_OWN)
_POOR_LINK, _GOOD_LINK = 0.15, 0.02  # shares of reports lost
_PIXEL_TICKS = 5  # between batches of what teammates saw


@action("Gather reports", "standing")
def gather_reports(fleet: FleetState) -> Result:
    for message in fleet.post.receive():
        try:
            if isinstance(message, Command) != (message.header.sender == OPERATOR):
                fleet.post.dropped["malformed"] += 1
            elif isinstance(message, Command):
                fleet.commands.inbox.append(message)
            else:
                take_report(fleet, fleet.peers[message.header.sender], message)
        except BadBatch:
            fleet.post.dropped["malformed"] += 1
    if fleet.post.alarm or fleet.now == fleet.booted_at:
        alarm = fleet.post.recent_alarm(fleet.now)
        fleet.log.track("message_refused", None, bool(alarm), fleet.elapsed, f"at the coordinator, {alarm}")
    return SUCCESS, f"{fleet.post.dropped.total()} messages dropped so far"


def take_report(fleet: FleetState, peer: Peer, report: Report) -> None:
    connection, name = peer.connection, peer.member.name
    if not connection or connection.report.header.boot != report.header.boot:
        connection = _connect(fleet, peer, report)
    _log(fleet, name, connection, report)
    if report.duty == "charging" and (report.battery or 0) > (connection.report.battery or 1):
        fleet.patience.progressed_at = fleet.patience.moved_at = fleet.worked
    if report.busy and connection.report.busy and report.busy.headway > connection.report.busy.headway:
        fleet.patience.progressed_at = fleet.worked
        fleet.branches.note_headway(fleet.worked)
    for note in report.notes:
        _take_note(fleet, name, report, note)
    connection.report, connection.heard_at = report, fleet.now
    note_report(fleet, peer, report, is_following(fleet, peer))
    if is_following(fleet, peer):
        merge(fleet, peer, connection, report)
        if report.holding:
            follow_ground(fleet, peer, connection, report.holding)


def _take_note(fleet: FleetState, name: str, report: Report, note: Note) -> None:
    boot, findings = report.ledger or report.header.boot, fleet.findings
    if note.number != findings.counts[name, boot] + 1 or note.number > MOST_FINDINGS:
        return
    try:
        data = unpack_data(note.data)
    except ValueError:
        fleet.post.dropped["malformed"] += 1
        return
    time = round(fleet.elapsed - min(max(report.time - note.time, 0.0), fleet.elapsed), 2)
    findings.add(boot, finding := Finding(name, note.kind, *note.place, time, data))
    fleet.saving.unsaved.findings[len(findings.all)] = msgspec.json.encode((boot, finding))


def _connect(fleet: FleetState, peer: Peer, report: Report) -> Connection:
    """A robot that has just started, or has just found this coordinator, is sent the map."""
    survey, name = fleet.survey, peer.member.name
    if peer.boot not in (None, report.header.boot):
        fleet.log.note("robot_restarted", name, fleet.elapsed)
        peer.allotment = peer.allotment if peer.absence else None
    pixels = Feed(
        lambda ids: survey.pixels.ravel()[ids].view(np.uint8),
        survey.pixels.size,
        overrules=True,
        every=_PIXEL_TICKS,
    )
    prior = fleet.briefing.prior
    pixels.mark(np.flatnonzero((survey.pixels != (UNSEEN if prior is None else prior)) & ~survey.forbidden))
    peer.boot, peer.connection = (
        report.header.boot,
        Connection(report, fleet.now, pixels, *fleet.open_feeds()),
    )
    fleet.withdraw_lease(name)
    return peer.connection


def _log(fleet: FleetState, name: str, connection: Connection, report: Report) -> None:
    log, now = fleet.log, fleet.elapsed
    for trouble in report.troubles:
        if trouble.code in _REPORTED:
            age = min(max(report.time - trouble.since, 0.0), now)
            log.track(trouble.code, name, True, now - age, trouble.detail)
    for hazard in report.hazards:
        if hazard.number > connection.hazard:
            connection.hazard = hazard.number
            x, y = fleet.layout.frame.to_map(hazard.place).round(3).tolist()
            log.note(hazard.code, name, now, f"near ({x:.1f}, {y:.1f})", (x, y))
    still_open = log.open_codes(name)
    for code in still_open:
        if code in _REPORTED and all(trouble.code != code for trouble in report.troubles):
            log.track(code, name, False, now)
    if report.alarm or "message_refused" in still_open:
        log.track("message_refused", name, bool(report.alarm), now, f"at {name}, {report.alarm}")
    missed = report.header.sequence - connection.report.header.sequence - 1
    if fleet.now - connection.heard_at <= fleet.limits.silent and not report.away:
        connection.loss = running_loss(connection.loss, missed)
    log.track(
        "poor_link", name, connection.loss > (_GOOD_LINK if "poor_link" in still_open else _POOR_LINK), now
    )
