"""coverage.png."""

import io
import warnings

import matplotlib.style
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.transforms import Affine2D

from multicap_bt._report import _canvas
from multicap_bt._report._canvas import Canvas
from multicap_bt._report._findings import Findings, counted, duration, percent
from multicap_bt._report._landmarks import draw_landmarks

_DPI = 150
# In inches. Fixed margins spare matplotlib's layout engine, which would draw the figure twice.
_MAP_SIDE, _MIN_WIDTH, _MIN_HEIGHT = 8.0, 5.5, 3.4
_LANDMARK_LEGEND = 2.0
_LEFT, _RIGHT, _BOTTOM, _TOP = 0.9, 2.3, 0.65, 0.9
_ROBOTS_IN_LEGEND = 8  # in a larger team the colours are too alike, so each start is labelled instead
_INK, _FAINT = "#1d2530", "#5b6675"
_STYLE = {
    "text.parse_math": False,  # a $ in a name is a dollar sign
    "font.size": 9,
    "text.color": _INK,
    "axes.edgecolor": "#aab1bb",
    "axes.labelcolor": _FAINT,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-9, 9),
    "xtick.color": _FAINT,
    "ytick.color": _FAINT,
}
_MARKS = {
    _canvas.MISSED: "left uncovered",
    _canvas.OUT_OF_REACH: "out of reach",
    _canvas.CUT_OFF: "cut off during the run",
    _canvas.ZONE: "keep-out, or beyond\nthe boundary",
}


def draw_coverage(findings: Findings, canvas: Canvas) -> bytes:
    """The map in the map frame, with each robot's path and the floor that was left, as a PNG."""
    left, bottom, right, top = canvas.bounds
    inches_per_metre = _MAP_SIDE / max(right - left, top - bottom)
    map_width, map_height = (right - left) * inches_per_metre, (top - bottom) * inches_per_metre
    is_eventful = findings.scenario.faults or findings.record.incidents
    least_height = _MIN_HEIGHT + (_LANDMARK_LEGEND if is_eventful else 0)
    width, height = (
        _LEFT + max(map_width, _MIN_WIDTH) + _RIGHT,
        _BOTTOM + max(map_height, least_height) + _TOP,
    )

    # "default" first, so that a user's own matplotlibrc (usetex, dark colours) has no say.
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure = Figure((width, height), _DPI)
        axes = figure.add_axes(
            (_LEFT / width, 1 - (_TOP + map_height) / height, map_width / width, map_height / height)
        )
        _draw_floor(axes, findings, canvas)
        lane = findings.scenario.briefing.layout.cell_size * inches_per_metre * 72
        _draw_robots(axes, findings, canvas, line_width=float(np.clip(lane / 6, 0.35, 1.8)))
        landmarks = draw_landmarks(axes, findings, canvas)
        axes.set(xlim=(left, right), ylim=(bottom, top), xlabel="x (m)", ylabel="y (m)")
        _draw_legend(axes, findings, canvas, landmarks)
        figure.text(_LEFT / width, 1 - 0.4 / height, _clipped(findings.name, 50), size=15, weight="bold")
        figure.text(_LEFT / width, 1 - 0.68 / height, _subtitle(findings), size=10, color=_FAINT)
        png = io.BytesIO()
        figure.savefig(png, format="png", pil_kwargs={"compress_level": 4})
    return png.getvalue()


def _draw_floor(axes: Axes, findings: Findings, canvas: Canvas) -> None:
    frame = canvas.frame
    axes.set_facecolor(_canvas.WALL if findings.scenario.world.by_cell else _canvas.UNMAPPED)
    axes.imshow(
        canvas.coverage,
        origin="lower",
        extent=(0, canvas.size[0], 0, canvas.size[1]),
        transform=Affine2D().rotate(frame.yaw).translate(frame.x, frame.y) + axes.transData,
        aspect="auto",
        interpolation="nearest" if max(canvas.coverage.shape) < _MAP_SIDE * _DPI else "antialiased",
    )


def _draw_robots(axes: Axes, findings: Findings, canvas: Canvas, line_width: float) -> None:
    team, record = findings.scenario.briefing.team, findings.record
    crowded = len(team) > _ROBOTS_IN_LEGEND
    for member, colour, path in zip(team, canvas.colours, canvas.paths, strict=True):
        axes.plot(*path.T, color=colour, linewidth=line_width, solid_joinstyle="round")
        if crowded:
            axes.annotate(
                _clipped(member.name, 10),
                tuple(path[0]),
                xytext=(5, 5),
                textcoords="offset points",
                size=6.5,
                bbox={"boxstyle": "round,pad=0.15", "fc": "white", "ec": colour, "lw": 0.6, "alpha": 0.9},
                zorder=5,
            )
    size = 30 if crowded else 70
    starts, ends = record.poses[0, :, :2], record.poses[-1, :, :2]
    axes.scatter(ends[:, 0], ends[:, 1], size * 0.8, c=canvas.colours, marker="s", edgecolors=_INK, zorder=3)
    axes.scatter(
        starts[:, 0], starts[:, 1], size, c="white", edgecolors=canvas.colours, linewidths=2, zorder=4
    )
    if record.contacts:
        names = [member.name for member in team]
        samples = np.searchsorted(record.times, [contact.time - 1e-6 for contact in record.contacts])
        robots = [names.index(contact.robot) for contact in record.contacts]
        places = record.poses[samples.clip(max=len(record.times) - 1), robots, :2]
        axes.scatter(places[:, 0], places[:, 1], 110, c="black", marker="X", edgecolors="white", zorder=6)


def _draw_legend(axes: Axes, findings: Findings, canvas: Canvas, landmarks: list[tuple[Artist, str]]) -> None:
    def marker(shape: str, fill: str, edge: str) -> Line2D:
        return Line2D([], [], linestyle="", marker=shape, markersize=7, mfc=fill, mec=edge, mew=1.5)

    team = findings.scenario.briefing.team
    entries: list[tuple[Artist, str]] = []
    if len(team) <= _ROBOTS_IN_LEGEND:
        for member, colour in zip(team, canvas.colours, strict=True):
            entries.append((Line2D([], [], color=colour, linewidth=2.5), _clipped(member.name, 18)))
    entries += [(marker("o", "white", _FAINT), "start"), (marker("s", _FAINT, _INK), "end")]
    if findings.record.contacts:
        entries.append((marker("X", "black", "none"), "collision"))
    entries += landmarks
    entries.append((Patch(color="#cee2f3"), "covered, tinted by\nthe first robot there"))
    entries += [(Patch(color=colour), label) for colour, label in _MARKS.items() if colour in canvas.marked]
    entries.append((Patch(color=_canvas.WALL), "wall or obstacle"))
    legend = axes.legend(
        [handle for handle, _ in entries],
        ["."] * len(entries),
        loc="upper left",
        bbox_to_anchor=(1, 1),
        borderaxespad=0,
        borderpad=1,
        frameon=False,
        labelspacing=0.7,
    )
    # Set afterwards, as older versions of matplotlib drop a label that begins with an underscore.
    for text, (_, label) in zip(legend.get_texts(), entries, strict=True):
        text.set_text(label)


def _subtitle(findings: Findings) -> str:
    metrics = findings.metrics
    return (
        f"{findings.record.outcome.capitalize()}: {counted(len(metrics.robots), 'robot')} covered "
        f"{percent(metrics.covered_fraction)} of the floor within reach "
        f"in {duration(metrics.coverage_time_s)}, with {counted(metrics.collisions, 'collision')}"
    )


def _clipped(text: str, length: int) -> str:
    return text if len(text) <= length else text[: length - 1] + "…"
