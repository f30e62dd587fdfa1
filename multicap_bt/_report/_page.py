"""report.html: one page that needs no other file, no network and no script."""

import base64
import io
from collections import defaultdict
from typing import Any

import numpy as np
from PIL import Image, ImageColor

from multicap_bt._report import _backdrop
from multicap_bt._report._canvas import Canvas
from multicap_bt._report._chart import chart
from multicap_bt._report._links import Links
from multicap_bt._report._results import (
    Results,
    area,
    counted,
    duration,
    headline_figures,
    percent,
    site_lines,
)
from multicap_bt._report._templates import render
from multicap_bt._report._trouble_text import contact_text, dropped_text, fault_rows, incident_rows
from multicap_bt.planners._arrays import Floats, Ints
from multicap_bt.planners._layout import Frame
from multicap_bt.sim._judging._leftovers import IN_KEEP_OUT
from multicap_bt.sim._scenario import Record

_VIEW_SIDE = 1000  # SVG units along a map's longer side
_MOST_ROWS = 200  # of incidents in a table
_RECEPTION = "#0b6fc266", "#d9770699"  # heard and silent
_MOST_PATCHES = {True: 12, False: 6}  # by whether they count against coverage


def compose_page(
    results: Results, summary: dict[str, Any], canvas: Canvas, picture: bytes, is_recorded: bool
) -> str:
    is_reported, links = results.record.reported is not None, Links(results)
    view = _View(canvas)
    briefing, subareas = results.scenario.briefing, results.record.subareas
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
        figures=[each for each in headline_figures(summary) if not (is_reported and each[0] == "Collisions")],
        is_reported=is_reported,
        links=links if is_recorded else None,
        site=site_lines(summary),
        robots=robots,
        picture=_data_url(picture),
        view=view,
        patches=_largest_patches(summary, view),
        kinds=_by_kind(summary),
        background=canvas.base.beyond,
        image_placing=view.placing(canvas.base.frame, *canvas.base.size),
        plain=_data_url(_png(canvas.base.plain)),
        coverage=_data_url(_png(canvas.coverage)),
        tiling_placing=view.placing(layout.frame, layout.cell_size, layout.cell_size),
        subarea_borders=_borders(subareas),
        subarea_count=len(np.unique(subareas[subareas >= 0])),
        radio=_radio(results.record),
        cell_size=layout.cell_size,
        by_cell=results.scenario.world.by_cell,
        chart=chart(summary),
        faults=fault_rows(summary),
        others=incident_rows(summary),
        retry=briefing.limits.retry,
        most_rows=_MOST_ROWS,
        dropped=dropped_text(summary),
        area=area,
        contact_text=contact_text,
        counted=counted,
        duration=duration,
        percent=percent,
    )


class _View:
    """Takes the map frame to SVG units, y down. Browsers lack the precision for georeferenced metres."""

    def __init__(self, canvas: Canvas) -> None:
        left, bottom, right, top = canvas.base.bounds
        scale = _VIEW_SIDE / max(right - left, top - bottom)
        self._corner, self._scale = (left, top), (scale, -scale)
        self.width, self.height = round((right - left) * scale, 1), round((top - bottom) * scale, 1)

    def points(self, points: Floats) -> list[str]:
        return [f"{x:.1f},{y:.1f}" for x, y in self._project(points).tolist()]

    def holds(self, x: float, y: float) -> bool:
        across, down = self._project(np.array([x, y]))
        return bool(0 <= across <= self.width and 0 <= down <= self.height)

    def placing(self, frame: Frame, unit_x: float, unit_y: float) -> str:
        """The SVG transform for a drawing made in a frame's own axes, in the given units."""
        origin, right, up = self._project(frame.to_map([(0, 0), (unit_x, 0), (0, unit_y)]))
        return "matrix({})".format(" ".join(f"{v:.5f}" for v in (*(right - origin), *(up - origin), *origin)))

    def _project(self, points: Floats) -> Floats:
        return (points - self._corner) * self._scale


def _by_kind(summary: dict[str, Any]) -> list[tuple[str, float]]:
    totals: dict[str, float] = defaultdict(float)
    for left in summary["left"]:
        totals[left["kind"]] += left["area_m2"]
    return list(totals.items())


def _largest_patches(summary: dict[str, Any], view: _View) -> list[dict[str, Any]]:
    """Those within the view. Those that count get most places, and what the user kept out is no news."""
    rows = []
    for coverable, most in _MOST_PATCHES.items():
        patches = [
            left | patch | {"at": view.points(np.array([[patch["x"], patch["y"]]]))[0]}
            for left in summary["left"]
            if left["coverable"] == coverable and left["reason"] != IN_KEEP_OUT
            for patch in left["patches"]
            if view.holds(patch["x"], patch["y"])
        ]
        rows += sorted(patches, key=lambda patch: -patch["area_m2"])[:most]
    return sorted(rows, key=lambda patch: -patch["area_m2"])


def _radio(record: Record) -> dict[str, Any] | None:
    """A pixel for each cell. None unless a robot worked out of reach."""
    if record.heard is None or record.silent is None or not record.silent.any():
        return None
    pixels = np.zeros((*record.silent.shape, 4), np.uint8)
    pixels[record.heard], pixels[record.silent] = (ImageColor.getcolor(each, "RGBA") for each in _RECEPTION)
    counts = int(record.heard.sum()), int(record.silent.sum())
    return {"image": _data_url(_png(pixels)), "shape": pixels.shape, "colours": _RECEPTION, "counts": counts}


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


def _png(pixels: _backdrop.Image) -> bytes:
    png = io.BytesIO()
    Image.fromarray(pixels).save(png, "png", compress_level=4)
    return png.getvalue()


def _data_url(png: bytes) -> str:
    return "data:image/png;base64," + base64.b64encode(png).decode()
