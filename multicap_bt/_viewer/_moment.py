"""The run as a whole, and the fleet and one tree at one moment, as the page draws them."""

from typing import Any

from multicap_bt._explain._why import explain, trouble_texts
from multicap_bt._recording._format import FleetEntry, Mate
from multicap_bt._recording._life import OFF, SLACK
from multicap_bt._recording._recording import Recording
from multicap_bt._report._canvas import team_colours
from multicap_bt.trees._findings import Finding
from multicap_bt.trees._lifecycles import ENDED

_LISTED, _DRAWN = 3, 2000  # findings: of each kind, and in all
_RATE_OVER = 60.0  # s
_RATE_FROM = 10.0  # s of work before any estimate


def describe_run(recording: Recording) -> dict[str, Any]:
    mission = recording.mission
    return {
        "title": mission.title,
        "rehearsed": mission.rehearsed,
        "tiling": mission.tiling,
        "team": mission.team,
        "colours": team_colours(len(mission.team)),
    }


def describe_moment(recording: Recording, station: str, time: float) -> dict[str, Any]:
    fleet, world, life = recording.fleet_at(time), recording.world(), recording.life_at(station, time)
    state = life and life.state_at(time)
    return {
        "time": time,
        "start": recording.start,
        "end": recording.end,
        "wall": recording.wall,
        "notes": recording.notes,
        "progress": fleet and _progress(recording, fleet, time),
        "robots": [_robot(recording, mate, fleet, time) for mate in recording.mission.team],
        "world": world and world.state_at(time).data,
        "faults": [
            event
            for event in recording.events.values()
            if event.source == "incident" and event.start <= time and (event.end is None or event.end > time)
        ],
        "findings": _findings(recording, time),
        "tree": life
        and state
        and {
            "life": life.number,
            "relayed": life.boot.relayed,
            "status": state.status,
            "path": life.shape.decision(state.status).path,
            "feedback": state.feedback,
            "data": state.data,
        },
        "why": explain(recording, station, time),
    }


def _findings(recording: Recording, time: float) -> list[dict[str, Any]]:
    """By kind, the rarest first. The newest of each are given whole."""
    kinds: dict[str, list[Finding]] = {}
    for finding in recording.findings.values():
        if finding.time <= time + SLACK:
            kinds.setdefault(finding.kind, []).append(finding)
    return [
        {
            "kind": kind,
            "count": len(found),
            "places": [(one.x, one.y) for one in found[-max(_DRAWN // len(kinds), 1) :]],
            "newest": found[-_LISTED:][::-1],
        }
        for kind, found in sorted(kinds.items(), key=lambda entry: len(entry[1]))[:_DRAWN]
    ]


def _progress(recording: Recording, fleet: FleetEntry, time: float) -> dict[str, Any]:
    """A run that has ended knows its total and its time. Until then, unknown cells count as floor."""
    last = recording.fleet_at(recording.end) or fleet
    is_known, left = last.phase in ENDED, None
    if is_known:
        left = recording.end - time
    elif fleet.phase == "running" and (span := min(_RATE_OVER, time)) >= _RATE_FROM:
        earlier = recording.fleet_at(time - span)
        gained = fleet.covered - (earlier.covered if earlier else 0)
        left = fleet.open * span / gained if gained > 0 else None
    whole = last if is_known else fleet
    return {
        "phase": fleet.phase,
        "reason": fleet.reason,
        "covered": fleet.covered,
        "total": whole.covered + whole.open,
        "left": left,
        "estimated": not is_known,
    }


def _robot(recording: Recording, mate: Mate, fleet: FleetEntry | None, time: float) -> dict[str, Any]:
    """The robot's own record comes first; the coordinator's view fills in for one that is silent."""
    life, peer = recording.life_at(mate.name, time), fleet and fleet.robots.get(mate.name)
    state = life and life.state_at(time)
    is_on = bool(life and state and time - state.clock - life.offset <= life.gap)
    data = state.data if state and is_on else {}
    pose = (state and state.pose) or mate.start
    if peer and peer.position and not is_on:
        pose = (*peer.position, pose[2])
    return {
        "pose": pose,
        "activity": life.shape.decision(state.status).activity if life and state and is_on else "",
        "mood": data.get("mood", OFF),
        "troubles": trouble_texts(mate.name, state) if state and is_on else [],
        "battery": data.get("battery", peer and peer.battery),
        "path": data.get("path") or (peer.ground if peer and not is_on else []),
        "covered": state and state.data.get("cells covered"),
        "peer": peer,
    }
