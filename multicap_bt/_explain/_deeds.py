"""What a robot really did about a fault, from its recorded ticks."""

from collections import Counter
from itertools import groupby
from typing import Any

from multicap_bt._explain._times import seconds
from multicap_bt._recording._format import printable
from multicap_bt._recording._life import Life
from multicap_bt._recording._recording import Recording

_USUAL = ("Cover", "Idle")  # the subtrees in which a robot is while nothing is wrong
_ALONE = "Work alone"  # it runs beside those
_BEFORE = 0.35  # s by which a robot may act before the coordinator hears of it
_AFTER = 2.0  # s for which a single event is followed
_MOST = 5  # steps that are named
_MOST_TOLD = 200  # incidents


def deeds(recording: Recording, robot: str, start: float, end: float) -> str:
    """Empty if none of its ticks in that stretch were recorded."""
    steps = _steps(recording, robot, start, end)
    if not steps:
        return ""
    times, lengths = Counter[str](), Counter[str]()
    for name, group in groupby(steps, lambda step: step[0]):
        times[name] += 1
        lengths[name] += round(10 * sum(length for _, length, _ in group))
    named = [
        f"{name} ({f'{times[name]} times, ' * (times[name] > 1)}{seconds(lengths[name] / 10)})"
        if lengths[name]
        else name
        for name in times
        if name
    ]
    more = f" and {len(named) - _MOST} more" if len(named) > _MOST else ""
    did = f"{robot} ran {', '.join(named[:_MOST])}{more}." if named else f"{robot} went on as before."
    given = next((at for *_, at in steps if at is not None), None)
    return printable(did + ("" if given is None else f" It gave back its ground at {seconds(given)}."))


def add_deeds(summary: dict[str, Any], recording: Recording) -> None:
    """Sets `done` on each incident of a robot, and on the faults that those are signs of."""
    for incident in [each for each in summary["incidents"] if each["robot"]][:_MOST_TOLD]:
        start, end = incident["noticed_s"], incident["cleared_s"]
        end = recording.end if end is None else end if end > start else start + _AFTER
        if incident["code"] not in ("command", "robot_restarted"):
            incident["done"] = deeds(recording, incident["robot"], start - _BEFORE, end) or None
    for fault in summary["faults"]:
        done = (summary["incidents"][index]["done"] for index in fault["incidents"])
        fault["done"] = " ".join(list(dict.fromkeys(filter(None, done)))[:_MOST]) or None


def _steps(
    recording: Recording, robot: str, start: float, end: float
) -> list[tuple[str, float, float | None]]:
    """Each with its name, its length, and its time if ground was given back in it."""
    lives = recording.lives(robot)
    return [
        (_name(life, status), until - since, since if _gives_back(life, status) else None)
        for life in [life for life in lives if not life.boot.relayed] or lives
        for since, until, status in life.statuses(start, end)
    ]


def _name(life: Life, status: str) -> str:
    decision, nodes = life.shape.decision(status), life.shape.nodes
    if not decision.path or any(nodes[number].name in _USUAL for number in decision.path):
        return _ALONE if _has_succeeded(life, status, _ALONE) else ""
    leaf = nodes[decision.path[-1]].name
    return leaf if leaf == decision.activity else f"{decision.activity} > {leaf}"


def _has_succeeded(life: Life, status: str, name: str) -> bool:
    nodes = zip(life.shape.nodes, status, strict=True)
    return any(letter == "S" and node.name == name for node, letter in nodes)


def _gives_back(life: Life, status: str) -> bool:
    names = ("Give back work and ground", "Stand down", "Hand back and rest")
    return any(
        letter != "-" and node.name in names for node, letter in zip(life.shape.nodes, status, strict=True)
    )
