"""The leaves that look again when no work is within reach."""

import math
from functools import partial

import numpy as np

from multicap_bt.planners._arrays import Bools
from multicap_bt.planners._coverage._patches import LeftBehind
from multicap_bt.planners._coverage._recheck import Look, looks_at, looks_at_walls, seen_looks
from multicap_bt.planners._mapping._stirs import LASTS
from multicap_bt.planners._mapping._tiling import COVERED
from multicap_bt.trees._coordinator._peer import Peer
from multicap_bt.trees._coordinator._state import FleetState
from multicap_bt.trees._coordinator._watch import ANCHOR_WITHIN
from multicap_bt.trees._coverage._waiting import blocking_obstacles, has_patience
from multicap_bt.trees._nodes import FAILURE, SUCCESS, Answer, Result, action, condition

_CHECK_EVERY = 0.5  # s
_SIGHTINGS = 3  # so that there were enough scans to wear an obstacle away
_GRACE = 1.5  # s for what a look found to arrive


@action("Tick off looks")
def tick_off_looks(fleet: FleetState) -> Result:
    recheck, survey = fleet.wrap_up, fleet.survey
    if not recheck.pending or fleet.now - recheck.checked_at < _CHECK_EVERY:
        return SUCCESS, f"{len(recheck.pending)} to go"
    recheck.checked_at, waiting = fleet.now, {look.viewpoint for look in recheck.pending}
    eyes = [
        (d.position, _sight(fleet, fleet.peers[n])) for n, d in fleet.traffic.drivers.items() if d.responsive
    ]
    for look in seen_looks(survey, list(recheck.pending), eyes):
        recheck.pending[look] += 1
    for look, sightings in list(recheck.pending.items()):
        is_visited = (
            survey.tiling.symbols.item(look.viewpoint) == COVERED and not survey.aside[look.viewpoint]
        )
        if sightings >= _SIGHTINGS or is_visited:
            del recheck.pending[look]
            recheck.closed_at = fleet.patience.progressed_at = fleet.worked
    survey.cover(np.array(sorted(waiting - {look.viewpoint for look in recheck.pending}), np.int64))
    return SUCCESS, f"{len(recheck.pending)} to go"


@condition("Nothing left within reach?", "leases", "subareas")
def is_nothing_left(fleet: FleetState) -> Answer:
    is_leased = any(peer.assignment and fleet.anchor(name) is not None for name, peer in fleet.peers.items())
    if is_leased or fleet.open_cells().any():
        return False, "a subarea within reach is open"
    return True, "no subarea within reach is open"


@condition("Still settling?", "zones being left")
def is_settling(fleet: FleetState) -> Answer:
    for name, peer in fleet.peers.items():
        if peer.adrift_since is not None and fleet.worked - peer.adrift_since < ANCHOR_WITHIN:
            return True, f"{name} is not on a waypoint yet"
    looking = fleet.worked - fleet.wrap_up.closed_at < _GRACE or bool(fleet.commands.keep_outs)
    looking |= fleet.survey.stirs.is_judging and fleet.worked - fleet.patience.covered_at < _GRACE + 2 * LASTS
    return looking, "the map may be about to change" if looking else "the map is settled"


@action("Search for patches")
def search_for_patches(fleet: FleetState) -> Result:
    """Before each look round, on a floor where things move. It fails once there is nothing to wait for."""
    recheck = fleet.wrap_up
    if not _is_round_due(fleet):
        recheck.search.drop()
    elif not recheck.search.is_busy and (search := fleet.coverage.patch_search(fleet.workers().values())):
        recheck.search.start(search)
    recheck.found = fleet.poll(recheck.search, partial(_guess, fleet))
    return (SUCCESS, "searching") if recheck.search.is_busy else (FAILURE, "no search is under way")


@action("Look again")
def look_again(fleet: FleetState) -> Result:
    """Reopen the cells from which doubtful obstacles can be seen, so that the tours take them in."""
    recheck, survey, covered = fleet.wrap_up, fleet.survey, int(fleet.survey.covered.sum())
    if not _is_round_due(fleet):
        return FAILURE, "nothing new to look at"
    reach, mended = fleet.reach(), survey.has_cuts
    looks = set(looks_at(survey, reach, fleet.coverage.doubtful()))
    if fleet.briefing.recheck != "appeared":
        looks.update(looks_at_walls(survey, reach, every_wall=fleet.briefing.recheck == "all"))
    patches = _go_back_for_patches(fleet, reach, looks)
    looks = {look for look in looks if _subject(fleet, look) not in recheck.done}
    looks.update(looks_at(survey, reach, blocking_obstacles(fleet)))
    survey.mend_cuts()
    opened = set(survey.reopen(sorted({look.viewpoint for look in looks})))
    looks = {look for look in looks if look.viewpoint in opened}
    recheck.pending |= dict.fromkeys(sorted(looks), 0)
    recheck.done.update(_subject(fleet, look) for look in looks)
    recheck.covered_then, recheck.round_at = covered, fleet.worked
    if recheck.began_at is None:
        recheck.began_at = fleet.elapsed
    feedback = f"{len(looks)} obstacles to look at, {patches} cells to sweep again"
    return SUCCESS if looks or mended or patches else FAILURE, feedback


def _guess(fleet: FleetState) -> LeftBehind:
    """With no search to go by, whatever appeared may be in the way."""
    parts: list[list[int]] = [[], [], [*fleet.survey.stirs.appeared], fleet.wrap_up.disturbed]
    return LeftBehind(*(np.array(part, np.int64) for part in parts))


def _is_round_due(fleet: FleetState) -> bool:
    recheck, is_patient = fleet.wrap_up, has_patience(fleet, fleet.patience.covered_at)
    is_time = is_patient and fleet.worked - recheck.round_at >= fleet.limits.retry
    return bool(fleet.workers()) and (is_time or fleet.survey.covered.sum() != recheck.covered_then)


def _go_back_for_patches(fleet: FleetState, reach: Bools, looks: set[Look]) -> int:
    """Reopen cells whose floor something kept a robot from, and add looks at what still may."""
    floor, recheck = fleet.survey, fleet.wrap_up
    if not (left := recheck.found):
        return 0
    recheck.in_the_way, recheck.disturbed = set(left.blocking.tolist()), left.disturbed.tolist()
    looks.update(looks_at(floor, reach, left.doubtful.tolist()))
    cells = set(map(floor.cell_of, left.bare.tolist()))
    cells = {cell for cell in cells - recheck.swept_again if reach[cell]}
    recheck.swept_again |= cells
    return len(floor.reopen(sorted(cells)))


def _subject(fleet: FleetState, look: Look) -> tuple[int, int]:
    """The same look, whichever pixel of a flickering face it names."""
    return look.viewpoint, fleet.survey.cell_of(look.pixel)


def _sight(fleet: FleetState, peer: Peer) -> float:
    """The range within which a robot's beams pass through every pixel."""
    body = peer.member.body
    return min(0.7 * body.lidar_range, fleet.layout.resolution * body.lidar_beams / math.tau)
