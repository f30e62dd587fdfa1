"""Faults and incidents of summary.json in words, once for the terminal and the report."""

from dataclasses import dataclass
from typing import Any

from multicap_bt._report._results import area, counted, duration
from multicap_bt.sim._scenario import DROP, LOW_OBSTACLE, OBSTACLE, PERSON

_LINES = 8  # of faults, and of other incidents, on the terminal
_CONTACTS = {
    None: "touched a wall",
    OBSTACLE: "touched an obstacle",
    PERSON: "touched a person",
    LOW_OBSTACLE: "ran into a low obstacle",
    DROP: "fell down a drop",
}


@dataclass(frozen=True)
class Row:
    text: str
    began: str
    noticed: str
    response: str
    cleared: str
    cost: str
    is_unnoticed: bool = False
    moment: tuple[str | None, float] | None = None  # the robot and the time to look at


def fault_rows(summary: dict[str, Any]) -> list[Row]:
    return [_fault_row(fault) for fault in summary["faults"]]


def incident_rows(summary: dict[str, Any]) -> list[Row]:
    """Those that no scripted fault explains."""
    rows = []
    for incident in summary["incidents"]:
        if not incident["faults"]:
            noticed, cleared = incident["noticed_s"], incident["cleared_s"]
            end = "" if cleared == noticed else _cleared(cleared)
            rows.append(
                Row(
                    incident["text"],
                    "",
                    _at(noticed),
                    _done(incident),
                    end,
                    _cost(incident),
                    moment=(incident["robot"], noticed),
                )
            )
    return rows


def contact_text(other: str | None) -> str:
    return _CONTACTS.get(other, f"touched {other}")


def dropped_text(summary: dict[str, Any]) -> str:
    return ", ".join(f"{count:,} {reason}" for reason, count in summary["dropped_messages"].items())


def trouble_lines(summary: dict[str, Any]) -> list[str]:
    lines = []
    for title, rows in (("Faults", fault_rows(summary)), ("Other incidents", incident_rows(summary))):
        lines += [f"\n{title}:"] if rows else []
        for row in rows[:_LINES]:
            facts = [
                row.began and f"began {row.began}",
                "NEVER NOTICED" if row.is_unnoticed else row.noticed and f"noticed {row.noticed}",
                "never cleared" if row.cleared == "never" else row.cleared and f"cleared {row.cleared}",
                row.cost,
            ]
            lines += [f"  {row.text}", f"    {'; '.join(filter(None, facts))}"]
            lines += [f"    {row.response}"] if row.response else []
        if rest := rows[_LINES:]:
            unnoticed = sum(row.is_unnoticed for row in rest)
            lines.append(
                f"  and {len(rest):,} more" + (f", {unnoticed:,} never noticed" if unnoticed else "")
            )
    if dropped := sum(summary["dropped_messages"].values()):
        lines.append(f"\nDropped {counted(dropped, 'message')}: {dropped_text(summary)}")
    return lines


def _fault_row(fault: dict[str, Any]) -> Row:
    began, noticed = fault["began_s"], fault["noticed_s"]
    if began is None:
        return Row(fault["text"], "too late for this run", "", "", "", "")
    lasted = "to the end" if fault["ended_s"] is None else f"for {duration(fault['ended_s'] - began)}"
    start = f"{_at(began)}, {lasted}"
    if noticed is None:
        is_thing = fault["kind"] in ("obstacle", "door")
        remark = "No change was seen there; the robots may have mapped it as a wall." if is_thing else ""
        return Row(fault["text"], start, "", remark, "", _cost(fault), True, (fault["robot"], began))
    delay = f"{duration(noticed - began)} later" if noticed >= began - 0.05 else "as part of an earlier fault"
    return Row(
        fault["text"],
        start,
        delay,
        _done(fault),
        _cleared(fault["cleared_s"]),
        _cost(fault),
        False,
        (fault["robot"], noticed),
    )


def _done(entry: dict[str, Any]) -> str:
    """What the robot's ticks show or, where there are none, what the trees are built to do."""
    is_certain = entry.get("code") == "command"
    return entry.get("done") or (
        entry["response"] if is_certain else f"The usual response: {entry['response']}"
    )


def _at(time: float) -> str:
    return f"at {duration(time)}"


def _cleared(time: float | None) -> str:
    return "never" if time is None else _at(time)


def _cost(entry: dict[str, Any]) -> str:
    seconds, left = entry["out_of_work_s"], entry["left_m2"]
    parts = [] if seconds is None else [f"{seconds:,.1f} robot-s out of work"]
    return ", ".join([*parts, f"{area(left)} left"] if left else parts)
