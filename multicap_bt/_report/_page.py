"""report.html: one page that needs no other file, no network and no script."""

import base64
import io
import math
from typing import Any

import numpy as np
from PIL import Image

from multicap_bt._report import _canvas
from multicap_bt._report._canvas import Canvas
from multicap_bt._report._findings import Findings, area, counted, duration, headline_figures, percent
from multicap_bt._report._templates import render
from multicap_bt.planners._layout import Floats, Frame, Ints

_VIEW_SIDE = 1000  # SVG units along a map's longer side
_CHART_WIDTH, _CHART_HEIGHT = 800, 220
_TIME_STEPS = (1, 2, 5, 10, 20, 30, 60, 120, 300, 600, 1200, 1800, 3600)  # s
_MAX_TIME_TICKS = 8


def compose_page(findings: Findings, summary: dict[str, Any], canvas: Canvas, picture: bytes) -> str:
    view = _View(canvas)
    briefing, subareas = findings.scenario.briefing, findings.record.subareas
    layout = briefing.layout
    robots = [
        figures | {"colour": colour, "body": member.body, "path": view.points(path)}
        for figures, member, colour, path in zip(
            summary["robots"], briefing.team, canvas.colours, canvas.paths, strict=True
        )
    ]
    return render(
        "report.html",
        run=summary,
        figures=headline_figures(summary),
        robots=robots,
        picture=_data_url(picture),
        view=view,
        background=_canvas.WALL if findings.scenario.world.by_cell else _canvas.UNMAPPED,
        image_placing=view.placing(canvas.frame, *canvas.size),
        plain=_data_url(_png(canvas.plain)),
        coverage=_data_url(_png(canvas.coverage)),
        tiling_placing=view.placing(layout.frame, layout.cell_size, layout.cell_size),
        subarea_borders=_borders(subareas),
        subarea_count=len(np.unique(subareas[subareas >= 0])),
        cell_size=layout.cell_size,
        by_cell=findings.scenario.world.by_cell,
        chart=_chart(findings),
        area=area,
        counted=counted,
        duration=duration,
        percent=percent,
    )


class _View:
    """Takes the map frame to SVG units, y down. Browsers lack the precision for georeferenced metres."""

    def __init__(self, canvas: Canvas) -> None:
        left, bottom, right, top = canvas.bounds
        scale = _VIEW_SIDE / max(right - left, top - bottom)
        self._corner, self._scale = (left, top), (scale, -scale)
        self.width, self.height = round((right - left) * scale, 1), round((top - bottom) * scale, 1)

    def points(self, points: Floats) -> list[str]:
        return [f"{x:.1f},{y:.1f}" for x, y in self._project(points).tolist()]

    def placing(self, frame: Frame, unit_x: float, unit_y: float) -> str:
        """The SVG transform for a drawing made in a frame's own axes, in the given units."""
        origin, right, up = self._project(frame.to_map([(0, 0), (unit_x, 0), (0, unit_y)]))
        return "matrix({})".format(" ".join(f"{v:.5f}" for v in (*(right - origin), *(up - origin), *origin)))

    def _project(self, points: Floats) -> Floats:
        return (points - self._corner) * self._scale


def _borders(subareas: Ints) -> str:
    """An SVG path, in cells, along every edge between two subareas or around one."""
    padded = np.pad(subareas, 1, constant_values=-1)
    strokes = []
    for ids, stroke in ((padded, "M{start} {line}H{stop}"), (padded.T, "M{line} {start}V{stop}")):
        border = ids[1:] != ids[:-1]
        # Each straight run of border begins and ends at a change; the padding closes the last one.
        changes = np.argwhere(border[:, 1:] != border[:, :-1]).reshape(-1, 4)
        strokes += [
            stroke.format(line=line, start=start, stop=stop) for line, start, _, stop in changes.tolist()
        ]
    return "".join(strokes)


def _chart(findings: Findings) -> dict[str, Any]:
    metrics = findings.metrics
    span = max(metrics.duration_s, 1.0)
    hours = 3600 * math.ceil(span / _MAX_TIME_TICKS / 3600)
    step = next((step for step in _TIME_STEPS if span / step <= _MAX_TIME_TICKS), hours)
    unit, seconds = ("h", 3600) if step >= 3600 else ("min", 60) if step >= 60 else ("s", 1)
    curve = metrics.coverage_over_time * (_CHART_WIDTH / span, -_CHART_HEIGHT) + (0, _CHART_HEIGHT)
    return {
        "width": _CHART_WIDTH,
        "height": _CHART_HEIGHT,
        "curve": " ".join(f"{x:.1f},{y:.1f}" for x, y in curve.tolist()),
        "end": round(float(curve[-1, 0]), 1),
        "ticks": [
            (round(time / span * _CHART_WIDTH, 1), f"{time // seconds} {unit}")
            for time in range(0, int(span) + 1, step)
        ],
        "bound": round(metrics.bound_s / span * _CHART_WIDTH, 1) if 0 < metrics.bound_s <= span else None,
    }


def _png(pixels: _canvas.Image) -> bytes:
    png = io.BytesIO()
    Image.fromarray(pixels).save(png, "png", compress_level=4)
    return png.getvalue()


def _data_url(png: bytes) -> str:
    return "data:image/png;base64," + base64.b64encode(png).decode()
