"""The leaves that end the mission."""

import numpy as np

from multicap_bt.planners._floor._swath import SWEPT
from multicap_bt.planners._layout import Bools, Ints
from multicap_bt.planners._tiling import OBSTACLE, UNCOVERED
from multicap_bt.trees._coordinator._certainty import certainty
from multicap_bt.trees._coordinator._closing import TURN_ALLOWANCE, robots_away
from multicap_bt.trees._coordinator._state import Coordinator
from multicap_bt.trees._coordinator._waiting import blocking_obstacles, is_floor_left
from multicap_bt.trees._incidents import RESPONSES
from multicap_bt.trees._lifecycles import ENDED
from multicap_bt.trees._nodes import SUCCESS, Answer, Result, action, condition, describe

DISTURBED = "where people or things kept coming and going"

_FAILING_FOR = 5.0  # s of errors on every tick
_SCRAPS = 0.01  # of the cells covered; on a floor, so many may be given up in a mission that is complete


@condition("Mission over?")
def is_over(fleet: Coordinator) -> Answer:
    return fleet.mission.state in ENDED, fleet.reason or "not yet"


@action("Finish")
def finish(fleet: Coordinator) -> Result:
    workers = fleet.workers()
    stranded = [
        n for n, peer in fleet.peers.items() if peer.adrift_since is not None and not peer.ever_anchored
    ]
    if stranded:
        fleet.reason = (
            f"{', '.join(stranded)} found no room to drive to a waypoint. "
            "Start further from walls, or lower safety_margin. Only a diff robot may have a blind sector."
        )
        fleet.mission.give_up()
    elif not workers and is_floor_left(fleet):
        fleet.reason = f"No robot can work any more: {_states(fleet, list(fleet.peers))}."
        fleet.mission.give_up()
    elif (lost := int(_given_up(fleet).sum())) > _SCRAPS * fleet.survey.covered.sum() * bool(fleet.floor):
        fleet.reason = f"{_give_ups(lost)} The rest of what the robots could reach was covered."
        fleet.mission.give_up()
    else:
        out = [name for name in fleet.peers if name not in workers]
        away = robots_away(fleet) if fleet.briefing.return_home else {}
        # On a floor there are always slivers left, which the report lists.
        what, robots = "The floor" if fleet.floor else "Every cell", "working robots" if out else "robots"
        fleet.reason = f"{what} that the {robots} could reach was covered."
        fleet.reason += f" {_give_ups(lost)}" if lost else ""
        if (area := len(_disturbed(fleet)) * fleet.briefing.layout.resolution**2) >= 0.05:
            fleet.reason += f" {area:.1f} m² was left {DISTURBED}."
        if blocking := sorted(blocking_obstacles(fleet)):
            x, y = fleet.briefing.layout.frame.to_map(fleet.survey.pixel_centre(blocking[0])).tolist()
            fleet.reason += f" Something that came later still blocks floor near ({x:.1f}, {y:.1f})."
        fleet.reason += f" At the end, {_states(fleet, out)}." if out else ""
        fleet.reason += f" {', '.join(away)} could not get home." if away else ""
        fleet.reason += f" {sure.text}" if (sure := certainty(fleet)) else ""
        fleet.mission.finish()
    return SUCCESS, fleet.reason


@condition("Out of time?")
def is_out_of_time(fleet: Coordinator) -> Answer:
    reason = _why_give_up(fleet)
    return reason is not None, reason or "making progress"


@action("Give up")
def give_up(fleet: Coordinator) -> Result:
    fleet.reason = _why_give_up(fleet) or ""
    fleet.mission.give_up()
    return SUCCESS, fleet.reason


def note_error(fleet: Coordinator, error: Exception) -> None:
    """One error costs a tick. If they never stop, the robots are told that the mission has ended."""
    if fleet.failing_since is None or fleet.now - fleet.failed_at > 1.0:
        fleet.failing_since = fleet.now
        fleet.log.note("coordinator_failed", None, fleet.elapsed, describe(error))
    fleet.failed_at = fleet.now
    if fleet.now - fleet.failing_since > _FAILING_FOR and fleet.mission.state not in ENDED:
        fleet.reason = f"The coordinator keeps failing: {describe(error)}"
        fleet.mission.give_up()


def cells_left(fleet: Coordinator) -> dict[str, Bools]:
    """Floor that was seen but not covered, by the reason."""
    within_reach = fleet.open_cells() | (not fleet.workers())
    uncovered = (fleet.survey.tiling.symbols == UNCOVERED) & ~fleet.survey.covered
    disturbed, survey = np.zeros_like(uncovered), fleet.survey
    disturbed[[survey.layout.cell_at(survey.pixel_centre(pixel)) for pixel in _disturbed(fleet).tolist()]] = (
        True
    )
    return {
        DISTURBED: disturbed,
        "not reached before the end": uncovered & within_reach,
        "out of reach": uncovered & ~within_reach,
        "given up after several tries": _given_up(fleet),
    }


def _given_up(fleet: Coordinator) -> Bools:
    """The cells that were, and that still look like floor to be covered."""
    survey = fleet.survey
    cells = np.zeros_like(survey.covered)
    cells[list(survey.given_up)] = True
    return cells & ~survey.covered & survey.wanted & (survey.tiling.symbols != OBSTACLE)


def _disturbed(fleet: Coordinator) -> Ints:
    """The pixels of the last search that are still unswept."""
    pixels = np.array(fleet.recheck.disturbed, np.int64)
    return pixels[fleet.floor.marks.ravel()[pixels] != SWEPT] if fleet.floor else pixels


def _give_ups(count: int) -> str:
    return f"{count} {'cell was' if count == 1 else 'cells were'} given up after several tries."


def _why_give_up(fleet: Coordinator) -> str | None:
    limits, idle = fleet.limits, fleet.worked - fleet.progressed_at
    if limits.mission is not None and fleet.elapsed >= limits.mission:
        return f"The time limit of {limits.mission:g} s (limits.mission) ran out with floor left."
    if idle < limits.stall or not fleet.open_cells().any():
        return None
    if fleet.worked - fleet.moved_at >= limits.stall:
        return f"No robot moved for {limits.stall:g} s with floor left: {_states(fleet, list(fleet.peers))}."
    # Robots that move may be on a long way round, but none is longer than all the floor covered.
    step = fleet.briefing.layout.cell_size / min(peer.member.body.max_speed for peer in fleet.peers.values())
    if idle >= limits.stall + fleet.survey.covered.sum() * (step + TURN_ALLOWANCE):
        return f"Robots moved, but covered nothing new for {idle:.0f} s."
    return None


def _states(fleet: Coordinator, names: list[str]) -> str:
    return "; ".join(_state(fleet, name) for name in names)


def _state(fleet: Coordinator, name: str) -> str:
    peer, driver = fleet.peers[name], fleet.traffic.drivers.get(name)
    if peer.is_retired or peer.stopped:
        return f"{name} is {'retired' if peer.is_retired else 'stopped'}"
    if codes := [code for code in fleet.log.open_codes(name) if code != "poor_link"]:
        text = RESPONSES[codes[-1]].text
        return (text[0].lower() + text[1:]).format(robot=name)
    if not driver or not driver.responsive:
        return f"{name} is held by its own tree"
    return f"{name} is blocked" if peer.assignment else f"{name} has no work"
