"""What faults and commands put on the map, drawn over coverage.png."""

from collections import Counter

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Polygon

from multicap_bt._report._canvas import Canvas
from multicap_bt._report._costs import stood_at_the_end
from multicap_bt._report._episodes import episodes, footprint
from multicap_bt._report._results import Results
from multicap_bt._report._sheet import clipped
from multicap_bt.sim._script import PLACED

_THING, _ZONE, _OUT = "#6b3d12", "#a87400", "#b91c27"
_FOUND = ("*", "#a21caf"), ("^", "#be185d"), ("P", "#1d2530"), ("v", "#0f766e"), ("p", "#7c2d12")
_MOST_NUMBERS = 30
_UNSEEN = {"low_obstacle": ("low obstacle", "...."), "drop": ("drop", "xxxx")}  # name and hatching


def draw_landmarks(axes: Axes, results: Results, canvas: Canvas) -> list[tuple[Artist, str]]:
    """Returns the entries for the legend."""
    legend = _draw_things(axes, results) | _draw_robots(axes, results, canvas) | _draw_findings(axes, results)
    return [(handle, label) for label, handle in legend.items()]


def _draw_things(axes: Axes, results: Results) -> dict[str, Artist]:
    scenario, record = results.scenario, results.record
    names = [member.name for member in scenario.briefing.team]
    legend: dict[str, Artist] = {}
    for number, episode in enumerate(episodes(scenario, record), 1):
        fault, place = episode.fault, None
        if episode.zone:
            zone = Polygon(
                episode.zone.exterior.coords, fill=False, hatch="///", ec=_ZONE, lw=1.2, zorder=2.5
            )
            legend["keep-out zone, added"] = axes.add_patch(zone)
        if fault is None or fault.at >= record.times[-1]:
            continue
        if fault.kind in PLACED:
            stood = stood_at_the_end(scenario, record, episode) and not fault.path
            outline = shapely.get_coordinates(footprint(scenario, fault).exterior)
            thing = Polygon(outline, fill=stood, color=_THING, lw=1.2, ls="-" if stood else "--", zorder=2.5)
            name = "obstacle or door"
            if fault.kind in _UNSEEN:
                name, hatch = _UNSEEN[fault.kind]
                thing.set(fill=False, hatch=hatch)
            label = f"{name}\nat the end" if stood else f"{name}\nthat moved or left"
            legend[label], place = axes.add_patch(thing), fault.position
        elif fault.robot:
            x, y, _ = record.poses[np.searchsorted(record.times, fault.at), names.index(fault.robot)]
            place = x, y
        if place is not None and number <= _MOST_NUMBERS:
            axes.annotate(
                str(number),
                place,
                xytext=(-12, 12),
                textcoords="offset points",
                ha="center",
                va="center",
                size=7.5,
                bbox={"boxstyle": "circle,pad=0.2", "fc": "white", "ec": _OUT},
                arrowprops={"arrowstyle": "-", "color": _OUT, "shrinkA": 0, "shrinkB": 0},
                zorder=7,
            )
            (legend["where a fault struck, by\nits number in the report"],) = axes.plot(
                [], [], "o", ms=10, mfc="white", mec=_OUT
            )
    return legend


def _draw_robots(axes: Axes, results: Results, canvas: Canvas) -> dict[str, Artist]:
    record = results.record
    legend: dict[str, Artist] = {}
    for index, member in enumerate(results.scenario.briefing.team):
        if member.dock:
            axes.plot(*member.dock, "D", ms=13, mfc="none", mec=canvas.colours[index], mew=1.5, zorder=4)
            (legend["dock"],) = axes.plot([], [], "D", ms=8, mfc="none", mec="#5b6675", mew=1.5)
        if member.name in record.out_of_work:
            is_dead = member.name in record.immobile
            (legend["robot stopped for good" if is_dead else "robot parked"],) = axes.plot(
                *record.poses[-1, index, :2],
                "x" if is_dead else "s",
                ms=13,
                mfc="none",
                mec=_OUT,
                mew=2,
                zorder=5,
            )
    return legend


def _draw_findings(axes: Axes, results: Results) -> dict[str, Artist]:
    """The rarest kinds are drawn largest, and on top. All but the first are hollow, to hide no other."""
    found, legend, limits = results.record.findings, dict[str, Artist](), axes.axis()
    counts = Counter(finding.kind for finding in found)
    for (kind, count), (shape, colour) in zip(counts.most_common()[::-1], _FOUND, strict=False):
        places = np.array([(finding.x, finding.y) for finding in found if finding.kind == kind])
        size = np.clip(16 / count**0.25, 5, 13) * (1.4 if shape == "*" else 1)
        style = {"mfc": "none", "mec": colour, "mew": 1.3} if legend else {"mfc": colour, "mec": "white"}
        style = {"ms": size, "mew": 0.7, "zorder": 6 + 1 / count - len(legend) / 1000} | style
        (legend[f"found: {clipped(kind, 16)}"],) = axes.plot(*places.T, shape, **style)
    axes.axis(limits)
    return legend
