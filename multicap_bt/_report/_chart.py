"""The report's chart of coverage over time, with a lane under it for each fault or command."""

import math
from typing import Any

_WIDTH, _HEIGHT = 800, 220
_TIME_STEPS = (1, 2, 5, 10, 20, 30, 60, 120, 300, 600, 1200, 1800, 3600)  # s
_MAX_TIME_TICKS = 8
_MAX_LANES = 30
_LABEL = 70  # characters
_DRAWN = ("command", "battery_low")  # of the incidents that no fault explains


def chart(summary: dict[str, Any]) -> dict[str, Any]:
    span, bound = max(summary["duration_s"], 1.0), summary["bound_s"]
    hours = 3600 * math.ceil(span / _MAX_TIME_TICKS / 3600)
    step = next((step for step in _TIME_STEPS if span / step <= _MAX_TIME_TICKS), hours)
    unit, seconds = ("h", 3600) if step >= 3600 else ("min", 60) if step >= 60 else ("s", 1)

    def across(time: float | None) -> float:
        return round((summary["duration_s"] if time is None else time) / span * _WIDTH, 1)

    def lane(
        label: str, began: float, ended: float | None, noticed: float | None, fault: bool
    ) -> dict[str, Any]:
        return {
            "label": label if len(label) <= _LABEL else label[: _LABEL - 1] + "…",
            "left": across(began),
            "right": across(ended),
            "noticed": None if noticed is None else across(max(noticed, began)),
            "is_fault": fault,
        }

    lanes = [
        lane(f"{number}. {fault['text']}", fault["began_s"], fault["ended_s"], fault["noticed_s"], True)
        for number, fault in enumerate(summary["faults"], 1)
        if fault["began_s"] is not None
    ]
    lanes += [
        lane(incident["text"], incident["noticed_s"], incident["cleared_s"], None, False)
        for incident in summary["incidents"]
        if incident["code"] in _DRAWN and not incident["faults"]
    ]
    curve = [(across(time), round((1 - share) * _HEIGHT, 1)) for time, share in summary["coverage_over_time"]]
    return {
        "width": _WIDTH,
        "height": _HEIGHT,
        "curve": " ".join(f"{x},{y}" for x, y in curve),
        "end": curve[-1][0],
        "ticks": [(across(time), f"{time // seconds} {unit}") for time in range(0, int(span) + 1, step)],
        "bound": across(bound) if 0 < bound <= span else None,
        "lanes": sorted(lanes[:_MAX_LANES], key=lambda lane: lane["left"]),
        "lanes_left_out": max(len(lanes) - _MAX_LANES, 0),
    }
