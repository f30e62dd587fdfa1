"""The leaves that start and end the mission."""

import numpy as np

from multicap_bt.planners._layout import Bools
from multicap_bt.planners._tiling import UNCOVERED
from multicap_bt.trees._coordinator._state import Coordinator
from multicap_bt.trees._lifecycles import ENDED
from multicap_bt.trees._nodes import SUCCESS, Answer, Result, action, condition

_ANCHOR_WITHIN = 20.0  # s for a robot to get from where it stands onto a waypoint
_TURN_ALLOWANCE = 3.0  # s a cell, in the longest transit that still counts as progress


@condition("Mission over?")
def is_over(fleet: Coordinator) -> Answer:
    return fleet.mission.state in ENDED, fleet.reason or "not yet"


@condition("Team still joining?")
def is_joining(fleet: Coordinator) -> Answer:
    return fleet.mission.state == "ready", f"the mission is {fleet.mission.state}"


@action("Start when all have joined")
def start_when_joined(fleet: Coordinator) -> Result:
    if missing := [name for name, peer in fleet.peers.items() if not peer.connection]:
        return SUCCESS, f"waiting for {', '.join(missing)}"
    fleet.mission.start()
    fleet.started_at = fleet.moved_at = fleet.progressed_at = fleet.now
    return SUCCESS, "started"


@condition("Nothing left?")
def is_nothing_left(fleet: Coordinator) -> Answer:
    for name in _adrift(fleet):
        if fleet.now - max(fleet.peers[name].anchored_at, fleet.started_at) < _ANCHOR_WITHIN:
            return False, f"{name} is not on a waypoint yet"
    count = len(fleet.open_subareas())
    return count == 0, f"{count} open subareas within reach"


@action("Finish")
def finish(fleet: Coordinator) -> Result:
    if adrift := _adrift(fleet):
        fleet.reason = (
            f"{', '.join(adrift)} found no room to drive to a waypoint. "
            "Start further from walls, or lower safety_margin."
        )
        fleet.mission.give_up()
    else:
        fleet.reason = "Every cell that the robots could reach was covered."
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


def cells_left(fleet: Coordinator) -> dict[str, Bools]:
    """Floor that was seen but not covered, by the reason."""
    within_reach = np.isin(fleet.graph.node_of, [node.id for node in fleet.open_subareas()])
    uncovered = fleet.survey.tiling.symbols == UNCOVERED
    return {"not reached before the end": uncovered & within_reach, "out of reach": uncovered & ~within_reach}


def _adrift(fleet: Coordinator) -> list[str]:
    return [name for name in fleet.peers if fleet.anchor(name) is None]


def _why_give_up(fleet: Coordinator) -> str | None:
    limits, now = fleet.briefing.limits, fleet.now
    if limits.mission is not None and now - fleet.started_at >= limits.mission:
        return f"The time limit of {limits.mission:g} s (limits.mission) ran out with floor left."
    if now - fleet.progressed_at < limits.stall:
        return None
    if now - fleet.moved_at >= limits.stall:
        why = "; ".join(f"{name} {_why_still(fleet, name)}" for name in fleet.peers)
        return f"No robot moved for {limits.stall:g} s with floor left: {why}."
    # Robots that move may be on a long way round, but none is longer than all the floor covered.
    step = fleet.briefing.layout.cell_size / min(peer.member.body.max_speed for peer in fleet.peers.values())
    if now - fleet.progressed_at >= limits.stall + fleet.survey.covered.sum() * (step + _TURN_ALLOWANCE):
        return f"Robots moved, but covered nothing new for {now - fleet.progressed_at:.0f} s."
    return None


def _why_still(fleet: Coordinator, name: str) -> str:
    peer, driver = fleet.peers[name], fleet.traffic.drivers.get(name)
    if not driver or peer.lifecycle.state != "active":
        return f"is {peer.lifecycle.state}"
    if not driver.responsive:
        return "is held by its own tree"
    return "is blocked" if peer.assignment else "has no work"
