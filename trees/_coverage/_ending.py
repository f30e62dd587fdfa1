"""The leaves that end the mission."""

import numpy as np

from multicap_bt.planners._arrays import Bools
from multicap_bt.planners._coverage._swath import SWEPT
from multicap_bt.planners._mapping._tiling import OBSTACLE, UNCOVERED
from multicap_bt.trees._alone._absences import has_left_before
from multicap_bt.trees._coordinator._state import FleetState
from multicap_bt.trees._coverage._certainty import certainty
from multicap_bt.trees._coverage._homing import goes_home, robots_away, slowest_step
from multicap_bt.trees._coverage._passes import tally_zones, zones_missed
from multicap_bt.trees._coverage._waiting import blocking_obstacles, is_floor_left
from multicap_bt.trees._incidents import RESPONSES
from multicap_bt.trees._lifecycles import ENDED
from multicap_bt.trees._nodes import SUCCESS, Answer, Result, action, condition, describe

DISTURBED = "where people or things kept coming and going"

_FAILING_FOR = 5.0  # s of errors on every tick
_ZONES_NAMED = 8


@condition("Mission over?", "mission", "reason")
def is_over(fleet: FleetState) -> Answer:
    return fleet.mission.state in ENDED, fleet.reason or "not yet"


@action("Finish", "reason", "standing")
def finish(fleet: FleetState) -> Result:
    workers, zones = fleet.workers(), tally_zones(fleet)
    missed = zones_missed(fleet, zones)
    stranded = [
        n for n, peer in fleet.peers.items() if peer.adrift_since is not None and not peer.ever_anchored
    ]
    if stranded:
        fleet.reason = (
            f"{', '.join(stranded)} found no room to drive to a waypoint. "
            "Start further from walls, or lower safety_margin. Only a diff robot may have a blind sector."
        )
        fleet.mission.give_up()
    elif not workers and (is_floor_left(fleet) or fleet.passes.number < fleet.briefing.passes):
        fleet.reason = f"No robot can work any more: {_states(fleet, list(fleet.peers))}."
        fleet.mission.give_up()
    elif (lost := int(_given_up(fleet).sum())) > fleet.coverage.scraps * fleet.survey.covered.sum():
        fleet.reason = f"{_give_ups(lost)} The rest of what the robots could reach was covered."
        fleet.reason += _zones_text(missed, "could not be reached")
        fleet.mission.give_up()
    else:
        out = [name for name in fleet.peers if name not in workers]
        away = robots_away(fleet, [name for name in workers if goes_home(fleet, fleet.peers[name])])
        fleet.reason = (
            f"{fleet.coverage.whole} that the {'working ' * bool(out)}robots could reach was covered"
            + (f" in {fleet.passes.number} passes." if fleet.passes.number > 1 else ".")
        )
        fleet.reason = f"{_zones_text(missed, 'could not be reached')} {fleet.reason}".lstrip()
        thin = [zone.name for zone in zones if 0 < zone.swept_m2 < zone.open_m2 / 2]
        fleet.reason += _zones_text(thin, "may be less than half covered")
        fleet.reason += f" {_give_ups(lost)}" if lost else ""
        if (area := len(_disturbed(fleet)) * fleet.layout.resolution**2) >= 0.05:
            fleet.reason += f" {area:.1f} m² was left {DISTURBED}."
        if blocking := sorted(blocking_obstacles(fleet)):
            x, y = fleet.layout.frame.to_map(fleet.survey.pixel_centre(blocking[0])).tolist()
            fleet.reason += f" Something that came later still blocks floor near ({x:.1f}, {y:.1f})."
        fleet.reason += f" At the end, {_states(fleet, out)}." if out else ""
        fleet.reason += f" {', '.join(away)} could not get home." if away else ""
        if unfinished := fleet.branches.unfinished:
            fleet.reason += f" A branch of yours was still running on {', '.join(unfinished)}."
        fleet.reason += f" {sure.text}" if (sure := certainty(fleet)) else ""
        (fleet.mission.give_up if missed else fleet.mission.finish)()
    return SUCCESS, fleet.reason


@condition("Out of time?", "subareas", "standing")
def is_out_of_time(fleet: FleetState) -> Answer:
    reason = _why_give_up(fleet)
    return reason is not None, reason or "making progress"


@action("Give up", "reason")
def give_up(fleet: FleetState) -> Result:
    fleet.reason = _why_give_up(fleet) or ""
    fleet.mission.give_up()
    return SUCCESS, fleet.reason


def note_error(fleet: FleetState, error: Exception) -> None:
    """One error costs a tick. If they never stop, the robots are told that the mission has ended."""
    first, last = fleet.patience.failing
    if fleet.now - last > 1.0:
        first = fleet.now
        fleet.log.note("coordinator_failed", None, fleet.elapsed, describe(error))
    fleet.patience.failing = first, fleet.now
    if fleet.now - first > _FAILING_FOR and fleet.mission.state not in ENDED:
        fleet.reason = f"The coordinator keeps failing: {describe(error)}"
        fleet.mission.give_up()


def cells_left(fleet: FleetState) -> dict[str, Bools]:
    """Floor that was seen but not covered, by the reason."""
    within_reach = fleet.open_cells() | (not fleet.workers())
    uncovered = (fleet.survey.tiling.symbols == UNCOVERED) & ~fleet.survey.covered
    disturbed, survey = np.zeros_like(uncovered), fleet.survey
    disturbed[[survey.cell_of(pixel) for pixel in _disturbed(fleet)]] = True
    return {
        DISTURBED: disturbed,
        "not reached before the end": uncovered & within_reach,
        "left to a robot that had not come back": survey.is_left(),
        "out of reach": uncovered & ~within_reach,
        "given up after several tries": _given_up(fleet),
    }


def _given_up(fleet: FleetState) -> Bools:
    """The cells that were, and that still look like floor to be covered."""
    survey = fleet.survey
    cells = np.zeros_like(survey.covered)
    cells[list(survey.given_up)] = True
    return cells & ~survey.covered & survey.wanted & (survey.tiling.symbols != OBSTACLE)


def _disturbed(fleet: FleetState) -> list[int]:
    """The pixels of the last search that are still unswept."""
    marks = fleet.coverage.marks
    return [pixel for pixel in fleet.wrap_up.disturbed if marks is not None and marks.item(pixel) != SWEPT]


def _zones_text(names: list[str], what: str) -> str:
    more = f" and {len(names) - _ZONES_NAMED:,} more" if len(names) > _ZONES_NAMED else ""
    listed = ", ".join(f"{name!r:.60}" for name in names[:_ZONES_NAMED]) + more
    return f" The zone{'s' * (len(names) > 1)} {listed} {what}." if names else ""


def _give_ups(count: int) -> str:
    return f"{count} {'cell was' if count == 1 else 'cells were'} given up after several tries."


def _why_give_up(fleet: FleetState) -> str | None:
    limits, idle = fleet.limits, fleet.worked - fleet.patience.progressed_at
    if limits.mission is not None and fleet.elapsed >= limits.mission:
        return f"The time limit of {limits.mission:g} s (limits.mission) ran out with floor left."
    if idle < limits.stall or not fleet.open_cells().any():
        return None
    if has_left_before(fleet, fleet.worked - idle + limits.stall):
        return None
    if fleet.worked - fleet.patience.moved_at >= limits.stall:
        return f"No robot moved for {limits.stall:g} s with floor left: {_states(fleet, list(fleet.peers))}."
    # Robots that move may be on a long way round, but none is longer than all the floor covered.
    known = fleet.survey.covered.sum() + len(fleet.patience.trodden) + fleet.patience.earlier
    if idle >= limits.stall + known * slowest_step(fleet):
        return f"Robots moved, but covered nothing new for {idle:.0f} s."
    return None


def _states(fleet: FleetState, names: list[str]) -> str:
    return "; ".join(_state(fleet, name) for name in names)


def _state(fleet: FleetState, name: str) -> str:
    peer, driver = fleet.peers[name], fleet.traffic.drivers.get(name)
    if peer.is_retired or peer.stopped:
        return f"{name} is {'retired' if peer.is_retired else 'stopped'}"
    if codes := [code for code in fleet.log.open_codes(name) if code != "poor_link"]:
        text = RESPONSES[codes[-1]].text
        return (text[0].lower() + text[1:]).format(robot=name)
    if not driver or not driver.responsive:
        return f"{name} is held by its own tree"
    return f"{name} is blocked" if peer.assignment else f"{name} has no work"
