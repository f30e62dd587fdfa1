"""coverage.png."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from multicap_bt._report import _backdrop, _canvas
from multicap_bt._report._canvas import Canvas
from multicap_bt._report._landmarks import draw_landmarks
from multicap_bt._report._results import Results, area, counted, duration, percent
from multicap_bt._report._sheet import FAINT, INK, Sheet, clipped, marker, plain_style

_DOTS_PER_LANE = 16
_MIN_HEIGHT, _LANDMARK_LEGEND = 4.4, 2.0  # inches, which the legend needs
_ROBOTS_IN_LEGEND = 8  # in a larger team the colours are too alike, so each start is labelled instead
_MARKS = {
    _canvas.MISSED: "left uncovered",
    _canvas.OUT_OF_REACH: "too narrow or\nunreachable",
    _canvas.CUT_OFF: "blocked during the run",
    _backdrop.ZONE: "keep-out, or beyond\nthe boundary",
    _canvas.BY_ZONE: "close to or cut off\nby a keep-out zone",
}


def draw_coverage(results: Results, canvas: Canvas) -> bytes:
    """The map in the map frame, with each robot's path and the floor that was left, as a PNG."""
    briefing = results.scenario.briefing
    lane = briefing.layout.cell_size
    if not results.scenario.world.by_cell:
        lane = min(member.body.tool_width for member in briefing.team)
    is_eventful = results.scenario.faults or results.record.incidents or results.record.findings
    with plain_style():
        sheet = Sheet(
            canvas.base, _DOTS_PER_LANE / lane, _MIN_HEIGHT + (_LANDMARK_LEGEND if is_eventful else 0)
        )
        _draw_robots(sheet, results, canvas, lane * sheet.points_per_metre)
        entries = _legend(results, canvas, draw_landmarks(sheet.axes, results, canvas))
        return sheet.png(canvas.coverage, results.name, _subtitle(results), entries)


def _draw_robots(sheet: Sheet, results: Results, canvas: Canvas, lane_points: float) -> None:
    axes, team, record = sheet.axes, results.scenario.briefing.team, results.record
    crowded, width = len(team) > _ROBOTS_IN_LEGEND, float(np.clip(lane_points / 8, 0.25, 1.6))
    for member, colour, path, strokes in zip(team, canvas.colours, canvas.paths, canvas.strokes, strict=True):
        axes.plot(*path.T, color=colour, linewidth=max(width / 2.2, 0.18), alpha=0.6, zorder=1.5)
        lines = LineCollection(strokes, colors=colour, linewidths=width, joinstyle="round", capstyle="round")
        axes.add_collection(lines, autolim=False)
        if crowded:
            sheet.tag(clipped(member.name, 10), tuple(path[0]), colour)
    size = 30 if crowded or lane_points < 6 else 70
    starts, ends = record.poses[0, :, :2], record.poses[-1, :, :2]
    axes.scatter(ends[:, 0], ends[:, 1], size * 0.8, c=canvas.colours, marker="s", edgecolors=INK, zorder=3)
    axes.scatter(
        starts[:, 0], starts[:, 1], size, c="white", edgecolors=canvas.colours, linewidths=2, zorder=4
    )
    if record.contacts:
        names = [member.name for member in team]
        samples = np.searchsorted(record.times, [contact.time - 1e-6 for contact in record.contacts])
        robots = [names.index(contact.robot) for contact in record.contacts]
        places = record.poses[samples.clip(max=len(record.times) - 1), robots, :2]
        axes.scatter(places[:, 0], places[:, 1], 110, c="black", marker="X", edgecolors="white", zorder=6)


def _legend(
    results: Results, canvas: Canvas, landmarks: list[tuple[Artist, str]]
) -> list[tuple[Artist, str]]:
    briefing = results.scenario.briefing
    entries: list[tuple[Artist, str]] = []
    if len(briefing.team) <= _ROBOTS_IN_LEGEND:
        for member, colour in zip(briefing.team, canvas.colours, strict=True):
            entries.append((Line2D([], [], color=colour, linewidth=2.5), clipped(member.name, 18)))
    if not results.scenario.world.by_cell:
        entries.append((Line2D([], [], color=FAINT, linewidth=0.6, alpha=0.6), "sweeping nothing new"))
    entries += [(marker("o", "white", FAINT), "start"), (marker("s", FAINT, INK), "end")]
    if results.record.contacts:
        entries.append((marker("X", "black", "none"), "collision"))
    entries += landmarks
    entries.append((Patch(color="#cee2f3"), "covered, tinted by\nthe first robot there"))
    entries += [(Patch(color=colour), label) for colour, label in _MARKS.items() if colour in canvas.marked]
    if briefing.zone is not None:
        entries.append((Patch(fc=_backdrop.FLOOR, ec=FAINT, lw=0.5), "outside the zone to cover"))
    return [*entries, (Patch(color=_backdrop.WALL), "wall or obstacle")]


def _subtitle(results: Results) -> str:
    metrics, is_judged = results.metrics, results.record.reported is None
    ending = f"with {counted(metrics.collisions, 'collision')}" if is_judged else "by their own report"
    return (
        f"{results.record.outcome.capitalize()}: {counted(len(metrics.robots), 'robot')} covered "
        f"{percent(metrics.covered_fraction)} of the {area(metrics.coverable_m2)} within reach "
        f"in {duration(metrics.coverage_time_s)}, {ending}"
    )
