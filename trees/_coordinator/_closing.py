"""The leaves that run when no work is within reach: look again, and go home."""

import math
from functools import partial

import numpy as np

from multicap_bt.planners._errands import cell_for
from multicap_bt.planners._floor._patches import Snapshot, left_behind
from multicap_bt.planners._layout import Bools
from multicap_bt.planners._paths import shortest_path
from multicap_bt.planners._recheck import (
    Look,
    looks_at,
    looks_at_walls,
    seen_looks,
)
from multicap_bt.planners._stirs import LASTS
from multicap_bt.planners._tiling import COVERED
from multicap_bt.trees._coordinator._state import Coordinator, Peer
from multicap_bt.trees._coordinator._waiting import blocking_obstacles, has_patience
from multicap_bt.trees._coordinator._watch import ANCHOR_WITHIN
from multicap_bt.trees._nodes import FAILURE, SUCCESS, Answer, Result, action, condition

TURN_ALLOWANCE = 3.0  # s a cell, on top of driving through it, in the slowest trip
_CHECK_EVERY = 0.5  # s
_SIGHTINGS = 3  # so that there were enough scans to wear an obstacle away
_STAND_OFF_CELLS = 4
_GRACE = 1.5  # s for what a look found to arrive


@action("Tick off looks")
def tick_off_looks(fleet: Coordinator) -> Result:
    recheck, survey = fleet.recheck, fleet.survey
    if not recheck.pending or fleet.now - recheck.checked_at < _CHECK_EVERY:
        return SUCCESS, f"{len(recheck.pending)} to go"
    recheck.checked_at, waiting = fleet.now, {look.viewpoint for look in recheck.pending}
    eyes = [
        (d.position, _sight(fleet, fleet.peers[n])) for n, d in fleet.traffic.drivers.items() if d.responsive
    ]
    for look in seen_looks(survey, list(recheck.pending), eyes):
        recheck.pending[look] += 1
    for look, sightings in list(recheck.pending.items()):
        if sightings >= _SIGHTINGS or survey.tiling.symbols.item(look.viewpoint) == COVERED:
            del recheck.pending[look]
            recheck.closed_at = fleet.progressed_at = fleet.worked
    survey.cover(np.array(sorted(waiting - {look.viewpoint for look in recheck.pending}), np.int64))
    return SUCCESS, f"{len(recheck.pending)} to go"


@condition("Nothing left within reach?")
def is_nothing_left(fleet: Coordinator) -> Answer:
    is_leased = any(peer.assignment and fleet.anchor(name) is not None for name, peer in fleet.peers.items())
    if is_leased or fleet.open_cells().any():
        fleet.home_by = None
        return False, "a subarea within reach is open"
    return True, "no subarea within reach is open"


@condition("Still settling?")
def is_settling(fleet: Coordinator) -> Answer:
    for name, peer in fleet.peers.items():
        if peer.adrift_since is not None and fleet.worked - peer.adrift_since < ANCHOR_WITHIN:
            return True, f"{name} is not on a waypoint yet"
    looking = fleet.worked - fleet.recheck.closed_at < _GRACE or bool(fleet.zones)
    looking |= fleet.survey.stirs.is_judging and fleet.worked - fleet.covered_at < _GRACE + 2 * LASTS
    return looking, "the map may be about to change" if looking else "the map is settled"


@action("Search for patches")
def search_for_patches(fleet: Coordinator) -> Result:
    """Before each look round, on a floor where things move. It fails once there is nothing to wait for."""
    floor, recheck = fleet.floor, fleet.recheck
    if not floor or not floor.stirs.has_stirred or not _is_round_due(fleet):
        recheck.search = None
        return FAILURE, "no search is due"
    if not recheck.search:
        starts = [floor.waypoint(cell) for cell in fleet.workers().values()]
        tool = min(member.body.tool_width for member in fleet.briefing.team)
        recheck.search = fleet.jobs.submit(partial(left_behind, Snapshot.of(floor), starts, tool))
    return (FAILURE, "done") if recheck.search.done() else (SUCCESS, "searching")


@action("Look again")
def look_again(fleet: Coordinator) -> Result:
    """Reopen the cells from which doubtful obstacles can be seen, so that the tours take them in."""
    recheck, survey, covered = fleet.recheck, fleet.survey, int(fleet.survey.covered.sum())
    if not _is_round_due(fleet):
        return FAILURE, "nothing new to look at"
    reach, mended = fleet.reach(), survey.has_cuts
    # On a floor, what stands on swept pixels hides nothing.
    looks: set[Look] = set(looks_at(survey, reach, () if fleet.floor else survey.stirs.appeared))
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
    return (
        SUCCESS if looks or mended or patches else FAILURE,
        f"{len(looks)} obstacles to look at, {patches} cells to sweep again",
    )


@condition("Robots out of place?")
def is_anyone_away(fleet: Coordinator) -> Answer:
    away = robots_away(fleet)
    if away and fleet.home_by is None:
        slowest = min(peer.member.body.max_speed for peer in fleet.peers.values())
        step = fleet.briefing.layout.cell_size / slowest + TURN_ALLOWANCE
        fleet.home_by = fleet.worked + fleet.limits.wait + max(map(len, away.values())) * step
    return bool(away) and fleet.worked < (fleet.home_by or 0.0), f"away: {', '.join(away) or 'nobody'}"


@action("Send them there")
def send_home(fleet: Coordinator) -> Result:
    for name, path in robots_away(fleet).items():
        fleet.peers[name].go_to = path[-1]
    fleet.progressed_at = fleet.moved_at = fleet.worked  # this has a deadline of its own
    return SUCCESS, "to their starts" if fleet.briefing.return_home else "clear of the robots that are down"


def robots_away(fleet: Coordinator) -> dict[str, list[int]]:
    """The way of each working robot to where it is to end, if it has one and is not there."""
    away = {}
    for name, anchor in fleet.workers().items():
        peer = fleet.peers[name]
        path = shortest_path(fleet.survey.tiling, anchor, _ends(fleet, peer, anchor))
        is_under_way = path and len(path) + len(fleet.traffic.drivers[name].steps) > 2
        if path and is_under_way and peer.lifecycle.state == "active":
            away[name] = path
    return away


def _ends(fleet: Coordinator, peer: Peer, anchor: int) -> list[int]:
    """Its start, if asked. Else anywhere that leaves people room to get at a robot that is down."""
    survey, layout = fleet.survey, fleet.briefing.layout
    if fleet.briefing.return_home:
        home = cell_for(survey.tiling, layout, layout.frame.local_pose(*peer.member.start)[:2])
        return [] if home is None else [home]
    down = [other.last_ground for other in fleet.peers.values() if other.last_ground]
    if not any(
        ground.touches(fleet.traffic.drivers[peer.member.name].position, layout.cell_size) for ground in down
    ):
        return []
    taken = {cell for name, cell in fleet.workers().items() if name != peer.member.name}
    return [
        cell
        for cell in layout.cells_around(survey.waypoint(anchor), _STAND_OFF_CELLS)
        if survey.tiling.is_free(cell)
        and cell not in taken
        and not any(ground.touches(survey.waypoint(cell), layout.cell_size) for ground in down)
    ]


def _is_round_due(fleet: Coordinator) -> bool:
    recheck = fleet.recheck
    is_time = fleet.worked - recheck.round_at >= fleet.limits.retry and has_patience(fleet, fleet.covered_at)
    return bool(fleet.workers()) and (is_time or fleet.survey.covered.sum() != recheck.covered_then)


def _go_back_for_patches(fleet: Coordinator, reach: Bools, looks: set[Look]) -> int:
    """Reopen cells whose floor something kept a robot from, and add looks at what still may."""
    floor, recheck = fleet.floor, fleet.recheck
    search, recheck.search = recheck.search, None
    if not floor or not search:
        return 0
    if not (left := fleet.result_of(search)):
        recheck.in_the_way = set(floor.stirs.appeared)  # with no search to go by, any of them may be
        return 0
    recheck.in_the_way, recheck.disturbed = set(left.blocking.tolist()), left.disturbed.tolist()
    looks.update(looks_at(floor, reach, left.doubtful.tolist()))
    cells = {floor.layout.cell_at(floor.pixel_centre(pixel)) for pixel in left.bare.tolist()}
    cells = {cell for cell in cells - recheck.swept_again if reach[cell]}
    recheck.swept_again |= cells
    return len(floor.reopen(sorted(cells)))


def _subject(fleet: Coordinator, look: Look) -> tuple[int, int]:
    """The same look, whichever pixel of a flickering face it names."""
    return look.viewpoint, fleet.survey.layout.cell_at(fleet.survey.pixel_centre(look.pixel))


def _sight(fleet: Coordinator, peer: Peer) -> float:
    """The range within which a robot's beams pass through every pixel."""
    body = peer.member.body
    return min(0.7 * body.lidar_range, fleet.briefing.layout.resolution * body.lidar_beams / math.tau)
