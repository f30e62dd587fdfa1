"""A run's faults and incidents, as entries of summary.json."""

import math
from typing import Any

from multicap_bt._mission._script_text import fault_text
from multicap_bt._report._costs import floor_left, seconds_out_of_work
from multicap_bt._report._episodes import Episode, episodes
from multicap_bt.sim._judging._metrics import Metrics
from multicap_bt.sim._scenario import Record, Scenario
from multicap_bt.sim._script import Fault
from multicap_bt.trees._incidents import RESPONSES, Incident


def summarise_troubles(scenario: Scenario, record: Record, metrics: Metrics) -> dict[str, Any]:
    """An incident that a fault explains has no cost of its own, so that nothing is listed twice."""
    found = episodes(scenario, record)
    seconds = seconds_out_of_work(scenario, record, metrics, found)
    areas = floor_left(scenario, record, metrics, found)
    faults: list[dict[str, Any]] = []
    incidents = [_incident(incident) for incident in record.incidents]
    for episode, stood, left in zip(found, seconds, areas, strict=True):
        cost = {"out_of_work_s": None if stood is None else round(stood, 1), "left_m2": round(left, 4)}
        if episode.fault is None:
            incidents[episode.incidents[0]] |= cost | {"cleared_s": _time(episode.over)}
            continue
        for index in episode.incidents:
            incidents[index]["faults"].append(len(faults))
        faults.append(_fault(episode.fault, episode, record) | cost)
    return {
        "faults": faults,
        "incidents": incidents,
        "out_of_work": list(record.out_of_work),
        "dropped_messages": dict(sorted(record.dropped.items())),
    }


def _fault(fault: Fault, episode: Episode, record: Record) -> dict[str, Any]:
    signs, end = [record.incidents[index] for index in episode.incidents], float(record.times[-1])
    ends = math.inf if fault.duration is None else fault.at + fault.duration
    return {
        "kind": fault.kind,
        "robot": fault.robot,
        "text": fault_text(fault),
        "began_s": fault.at if fault.at < end else None,
        "ended_s": _time(ends) if ends <= end else None,
        "noticed_s": signs[0].noticed if signs else None,
        "cleared_s": _time(episode.over) if signs and episode.over <= end else None,
        "response": " ".join(dict.fromkeys(RESPONSES[sign.code].action for sign in signs)) or None,
        "done": None,
        "incidents": list(episode.incidents),
    }


def _incident(incident: Incident) -> dict[str, Any]:
    response = RESPONSES[incident.code]
    return {
        "code": incident.code,
        "robot": incident.robot,
        "text": incident.text,
        "noticed_s": incident.noticed,
        "cleared_s": incident.cleared,
        "branch": response.branch,
        "response": response.action,
        "done": None,
        "faults": [],
        "out_of_work_s": None,
        "left_m2": None,
    }


def _time(seconds: float) -> float | None:
    return round(seconds, 3) if math.isfinite(seconds) else None
