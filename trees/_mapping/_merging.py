"""The coordinator's merging of what robots saw, felt and covered."""

import numpy as np

from multicap_bt.planners._arrays import Bools, Ints
from multicap_bt.planners._mapping._occupancy import FIRST_HIT, LogOdds, is_free, is_occupied
from multicap_bt.planners._mapping._pixels import pixels_under
from multicap_bt.planners._traffic._ground import Strip
from multicap_bt.trees._alone._absences import note_silent_cells
from multicap_bt.trees._coordinator._peer import Connection, Effort, Peer
from multicap_bt.trees._coordinator._state import CHUNK, FleetState
from multicap_bt.trees._nodes import SUCCESS, Result, action
from multicap_bt.trees._radio._messages import HAZARD_RADIUS, Report

_TRAIL = 6.0  # s for which passed ground is remembered


@action("Mark hazards")
def mark_hazards(fleet: FleetState) -> Result:
    """Keep the team out of where a robot met what its LiDAR cannot see.

    It goes by the incidents, so that what the journal brings back is marked again too.
    """
    incidents, layout = fleet.log.incidents, fleet.layout
    for incident in incidents[fleet.merging.hazards_from :]:
        if incident.code in ("bumped", "cliff") and incident.position and incident.robot in fleet.peers:
            place = layout.frame.local_pose(*incident.position, 0.0)[:2]
            radius = HAZARD_RADIUS * fleet.peers[incident.robot].member.body.radius
            fleet.forbid(pixels_under(layout, Strip([place], radius)))
    fleet.merging.hazards_from = len(incidents)
    return SUCCESS, "all are marked"


def merge(fleet: FleetState, peer: Peer, connection: Connection, report: Report) -> None:
    survey = fleet.survey
    for ids, values in connection.pixels.take(report.pixels):
        odds = values.view(np.int8)
        if (false := _unlikely(fleet, peer, ids, odds)).any():
            connection.pixels.mark(ids[false])
            ids, odds = ids[~false], odds[~false]
        fleet.publish(survey.merge(ids, odds), connection)
        fleet.saving.chunks.update((ids // CHUNK).tolist())
    if report.pass_number != fleet.passes.number:
        return
    if report.holding and peer.assignment and fleet.briefing.zone is not None:
        _note_way(fleet, peer, survey.layout.cell_at(report.holding.position))
    for ids, _ in connection.cells.take(report.cells):
        _cover(fleet, peer, ids)
    if connection.marks and report.marks:
        for ids, _ in connection.marks.take(report.marks):
            swept, cells = fleet.coverage.sweep(ids)
            if len(swept):
                # A wandering pose sweeps a few new pixels wherever the robot goes.
                peer.effort.swept += len(swept)
                if 2 * peer.effort.swept >= survey.layout.pixels_per_cell**2:
                    _note_progress(fleet, peer)
                fleet.publish_marks(swept, connection)
                fleet.saving.marks.update((swept // CHUNK).tolist())
                _cover(fleet, peer, cells)


def _note_way(fleet: FleetState, peer: Peer, cell: int) -> None:
    """Nothing is covered on the way to a zone, however long, so new ground counts as progress."""
    if cell not in fleet.patience.trodden:
        fleet.patience.trodden.add(cell)
        _note_progress(fleet, peer)


def _note_progress(fleet: FleetState, peer: Peer) -> None:
    fleet.patience.progressed_at = fleet.patience.covered_at = fleet.worked
    squares, count = fleet.merging.pose_errors
    fleet.merging.pose_errors = squares + peer.pose_error**2, count + 1
    peer.effort = Effort()
    if peer.absence:
        peer.absence.has_progressed = True


def _cover(fleet: FleetState, peer: Peer, cells: Ints) -> None:
    if peer.absence:
        note_silent_cells(fleet, cells)
    if len(new := cells[~fleet.survey.covered[cells]]):
        _note_progress(fleet, peer)
        earlier = (fleet.passes.number - 1) * fleet.layout.cell_count
        fleet.saving.unsaved.covered.update((new + earlier).tolist())
    elif fleet.survey.tiling.open_among(cells.tolist()):  # opened again, which happens only so often
        peer.effort = Effort()
    fleet.survey.cover(cells)


def _unlikely(fleet: FleetState, peer: Peer, ids: Ints, odds: LogOdds) -> Bools:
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
