"""The run as a whole, and the fleet and one tree at one moment, as the page draws them."""

from contextlib import suppress
from typing import Any

import msgspec
import numpy as np

from multicap_bt._explain._progress import headway
from multicap_bt._explain._why import explain, trouble_texts
from multicap_bt._recording._format import FleetEntry, Grid, Mate, in_map
from multicap_bt._recording._life import OFF, SLACK, Life, Moment
from multicap_bt._recording._recording import Recording
from multicap_bt._recording._scans import scan_at
from multicap_bt._report._canvas import team_colours
from multicap_bt.planners._arrays import Point
from multicap_bt.planners._traffic._releases import Holdup
from multicap_bt.trees._findings import Finding

_LISTED, _DRAWN = 3, 2000  # findings: of each kind, and in all
_POINTS_LISTED = 8
_TRAIL = 240.0  # s of trail, shared among the team; each gets at least a tenth
_REPLANNING = 0.6  # s for which the last lanes stay in view while the next are planned


def describe_run(recording: Recording) -> dict[str, Any]:
    mission = recording.mission
    return {
        "title": mission.title,
        "id": mission.id,
        "rehearsed": mission.rehearsed,
        "tiling": mission.tiling,
        "team": mission.team,
        "colours": team_colours(len(mission.team)),
    }


def describe_moment(
    recording: Recording, station: str, time: float, wants_scan: bool = False
) -> dict[str, Any]:
    fleet, world, life = recording.fleet_at(time), recording.world(), recording.life_at(station, time)
    state, mapper = life and life.state_at(time), recording.mapper_at(recording.end, station)
    return {
        "time": time,
        "start": recording.start,
        "end": recording.end,
        "wall": recording.wall,
        "notes": recording.notes,
        "progress": headway(recording, time),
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
            "data": _in_map_frame(state.data, recording.mission.tiling),
        },
        "senses": life and state and _senses(life, state, time, wants_scan),
        "known": mapper.atlas.known.tolist() if mapper and mapper.atlas.known is not None else None,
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


def _in_map_frame(data: dict[str, Any], tiling: Grid) -> dict[str, Any]:
    """Stations work in the tiling's frame and with cells' numbers, which mean nothing to a person."""
    shown = dict(data)
    for key in ("path", "lanes"):
        if points := _points(data.get(key)):
            shown[key] = [in_map(tiling, point) for point in points[:_POINTS_LISTED]]
            shown[key] += [f"and {len(points) - _POINTS_LISTED} more"] * (len(points) > _POINTS_LISTED)
    if isinstance(cell := data.get("sent to cell"), int) and tiling.cols:
        row, col = divmod(cell, tiling.cols)
        shown["sent to cell"] = [in_map(tiling, ((col + 0.5) * tiling.size, (row + 0.5) * tiling.size))]
    with suppress(msgspec.ValidationError):
        waits = msgspec.convert(data.get("waits"), dict[str, Holdup])
        shown["waits"] = {name: [w.robot or w.kind, in_map(tiling, w.place)] for name, w in waits.items()}
    return shown


def _points(value: object) -> list[Point]:
    with suppress(msgspec.ValidationError):
        return msgspec.convert(value, list[Point])
    return []


def _senses(life: Life, state: Moment, time: float, wants_scan: bool) -> dict[str, Any]:
    """Of the chosen robot, in the tiling's frame."""
    scan = scan_at(life, time) if wants_scan and not life.boot.relayed else None
    lanes = _points(state.data.get("lanes"))
    if not lanes and state.data.get("lease") and time - _REPLANNING >= life.start:
        lanes = _points(life.state_at(time - _REPLANNING).data.get("lanes"))
    return {"scan": [] if scan is None else scan.round(3).tolist(), "lanes": np.round(lanes, 2).tolist()}


def _robot(recording: Recording, mate: Mate, fleet: FleetEntry | None, time: float) -> dict[str, Any]:
    """The robot's own record comes first; the coordinator's view fills in for one that is silent."""
    life, peer = recording.life_at(mate.name, time), fleet and fleet.robots.get(mate.name)
    state = life and life.state_at(time)
    is_on = bool(life and state and time - state.clock - life.offset <= life.gap)
    data = state.data if state and is_on else {}
    clock, trail = time - (life.offset if life else 0), _TRAIL / min(len(recording.robots), 10)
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
        "trail": life.logbook.trail(clock - trail, clock) if life else [],
        "peer": peer,
    }
