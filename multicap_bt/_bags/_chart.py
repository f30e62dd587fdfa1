"""The map that was built from a bag: where the robot fits on it, and its picture."""

import math
from dataclasses import replace

import numpy as np
from matplotlib.artist import Artist
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from scipy import ndimage

from multicap_bt._field._remarks import Remark, good, problem, warning
from multicap_bt._report._backdrop import FLOOR, WALL, backdrop, rgb
from multicap_bt._report._sheet import FAINT, Sheet, marker, plain_style
from multicap_bt.planners._arrays import Bools, Floats
from multicap_bt.planners._body import Body
from multicap_bt.planners._layout import Frame, Layout
from multicap_bt.planners._mapping._occupancy import LogOdds, is_free, is_occupied
from multicap_bt.sim._scenario import World

MOST_PIXELS = 50_000_000

_CLEAR = 0.1  # m
_JOINED = 0.95  # of the track
_ROOMY, _UNSEEN, _TRACK = "#cfe9d4", "#dfe2e7", "#1f6fd0"
_HEIGHT = 2.5  # inches, which the legend needs
_MOST_DOTS = 2000


def layout_around(track: Floats, reach: float, mission: Layout) -> Layout:
    """The mission's cells and pixels, over all that can be seen from a track."""
    local, size = mission.frame.to_local(track), mission.cell_size
    low, high = np.floor((local.min(axis=0) - reach) / size), np.ceil((local.max(axis=0) + reach) / size)
    x, y = mission.frame.to_map(low * size).tolist()
    cols, rows = map(int, high - low)
    return Layout(Frame(x, y, mission.frame.yaw), size, rows, cols, mission.pixels_per_cell)


class BuiltMap:
    def __init__(self, layout: Layout, pixels: LogOdds, track: Floats, body: Body) -> None:
        self.layout, self._track = layout, track
        self.free, self._occupied = is_free(pixels), is_occupied(pixels)
        size, self._clearance = layout.resolution, body.clearance(layout.cell_size)
        room = np.asarray(ndimage.distance_transform_edt(self.free)) * size - size / 2
        self._clear = room >= _CLEAR
        parts, _ = ndimage.label(room >= self._clearance)
        cols, rows = (layout.frame.to_local(track) // size).astype(int).T
        # Whoever drove it may have gone nearer to things than the robot would.
        near = ndimage.maximum_filter(parts, 2 * math.ceil(body.radius / size) + 1)[rows, cols]
        on = np.where(parts[rows, cols] > 0, parts[rows, cols], near)
        main = np.bincount(on[on > 0], minlength=2)[1:].argmax() + 1
        self.roomy, self._is_cut_off = parts == main, on != main

    def is_clear(self, points: Floats) -> Bools:
        """Whether each is on the floor, away from its edge."""
        cols, rows = (self.layout.frame.to_local(points) // self.layout.resolution).astype(int).T
        return self._clear[rows.clip(0, len(self._clear) - 1), cols.clip(0, self._clear.shape[1] - 1)]

    def remark(self) -> Remark:
        if not self.free.any():
            return problem(
                "map", "it shows no floor. Check the LiDAR's mount, and ros.lidar_heights for a cloud."
            )
        joined = 1 - self._is_cut_off.mean()
        floor = f"{np.count_nonzero(self.free) * self.layout.resolution**2:,.0f} m² of floor"
        if joined >= _JOINED:
            return good("map", f"{floor}, with room for the robot along {joined:.0%} of its track")
        return warning(
            "map",
            f"{floor}, but room for the robot joins only {joined:.0%} of its track. It needs a gap of "
            f"{2 * self._clearance:.2f} m. Look in the picture for shut doors and doubled walls.",
        )

    def png(self, title: str) -> bytes:
        layout, seen = self.layout, self.free | self._occupied
        base = backdrop(
            World(self.free, layout.resolution, layout.frame, False), self.free, seen, self._track
        )
        image = np.full_like(base.plain, rgb(_UNSEEN))
        step = base.view[0].step  # a wall must not fall between the pixels of a thinned picture
        walls = ndimage.maximum_filter(self._occupied, step)
        for colour, pixels in ((FLOOR, self.free), (_ROOMY, self.roomy), (WALL, walls)):
            image[pixels[base.view]] = rgb(colour)
        entries: list[tuple[Artist, str]] = [
            (Patch(color=_ROOMY), "room for the robot's centre"),
            (Patch(fc=FLOOR, ec=FAINT, lw=0.5), "other floor"),
            (Patch(color=WALL), "obstacle"),
            (Patch(color=_UNSEEN), "not seen"),
            (Line2D([], [], color=_TRACK, lw=1), "the recorded track"),
        ]
        with plain_style():
            sheet = Sheet(
                replace(base, beyond=_UNSEEN),
                min(1 / layout.resolution, _MOST_DOTS / max(base.size)),
                _HEIGHT,
            )
            sheet.axes.plot(*self._track.T, color=_TRACK, lw=0.5)
            if self._is_cut_off.any():
                sheet.axes.plot(*self._track[self._is_cut_off].T, "x", color="#d1342f", ms=4)
                entries.append((marker("x", "none", "#d1342f"), "cut off on this map"))
            subtitle = f"The map that the robot would have built, in pixels of {layout.resolution:g} m"
            return sheet.png(image, title, subtitle, entries)
