"""Strokes along walls and round furniture."""

import math
from collections.abc import Iterator

import numpy as np
from contourpy import LineType, contour_generator

from multicap_bt.planners._arrays import Bytes, Floats, Point, kernel
from multicap_bt.planners._coverage._swath import UNSWEPT, lost_by_shortcut, sweep
from multicap_bt.planners._layout import turn_at
from multicap_bt.planners._mapping._fit import squared_gap
from multicap_bt.planners._mapping._occupancy import LogOdds
from multicap_bt.planners._mapping._room import is_clear
from multicap_bt.planners._paths._car_paths import drivable_parts
from multicap_bt.planners._paths._window import Window
from multicap_bt.planners._patterns._strokes import Stroke, worthwhile

_STRAY = 0.7  # from the true outline; floor is wanted up to a pixel short of where the tool could get
_LONGEST = 12  # tool radii; an outline is cut up so that it can be joined and left along its length


def edge_strokes(window: Window, marks: Bytes) -> Iterator[Stroke]:
    """Lay them out over the unswept pixels of `marks`, which they mark."""
    kit = window.kit
    outlines = contour_generator(z=window.field, line_type=LineType.Separate).lines(kit.edging)
    for outline in outlines:
        curve = np.asarray(outline)
        col, row = (curve + 0.5).astype(int).T
        low_col, low_row = curve.astype(int).T
        fits = (
            window.reach[row, col] | window.reach[low_row, low_col] | window.reach[low_row + 1, low_col + 1]
        )
        if not fits.any():
            continue
        order = _from_a_dull_place(window, marks, curve, fits)
        curve, fits = curve[order], fits[order]
        for stretch in worthwhile(marks, kit, curve, fits):
            corners = curve[stretch][
                _simplify(window.pixels, curve[stretch], kit.room + kit.slack, _STRAY + 2 * kit.slack)
            ]
            points = _without_poor_corners(window, marks, corners)
            for piece in drivable_parts(window, points) if kit.car_radius else _cut(window, points):
                # What a car would have to shunt for is better left to lanes and dabs.
                if not kit.car_radius or sum(map(math.dist, piece, piece[1:])) > kit.car_radius:
                    yield Stroke(piece, len(sweep(marks, np.array(piece), kit.tool)))


def _from_a_dull_place(window: Window, marks: Bytes, curve: Floats, fits: np.ndarray) -> np.ndarray:
    """An order for a closed outline in which its seam cuts no stroke, or else lies by the robot."""
    col, row = curve.astype(int).T
    away = np.hypot(*(curve - window.start).T)
    seam = int((away + 1e6 * (fits & (marks[row, col] == UNSWEPT))).argmin())
    return (np.arange(len(curve)) + seam) % max(len(curve) - 1, 1)


@kernel()
def _simplify(pixels: LogOdds, curve: Floats, room: float, stray: float) -> list[int]:
    """The points to keep, so that legs are long but stay clear and close to the curve."""
    kept, last = [0], len(curve) - 1
    while kept[-1] < last:
        here = kept[-1]
        x, y, best, misses = curve[here, 0], curve[here, 1], here + 1, 0
        for there in range(here + 2, last + 1):
            dx, dy, near = curve[there, 0] - x, curve[there, 1] - y, True
            for i in range(here + 1, there):
                if squared_gap(curve[i, 0] - x, curve[i, 1] - y, dx, dy) > stray * stray:
                    near = False
                    break
            if near and is_clear(pixels, x, y, x + dx, y + dy, room):
                best, misses = there, 0
            elif (misses := misses + 1) > 6:
                break
        kept.append(best)
    return kept


def _without_poor_corners(window: Window, marks: Bytes, corners: Floats) -> list[Point]:
    """Skip each nook whose floor is not worth the turns that it takes."""
    kit, points, index = window.kit, [(x, y) for x, y in corners.tolist()], 1
    while index < len(points) - 1:
        before, corner, after = points[index - 1 : index + 2]
        saved = math.dist(before, corner) + math.dist(corner, after) - math.dist(before, after)
        saved += (kit.turn + 2 * kit.car_radius) * abs(turn_at(before, corner, after))
        if window.is_clear(before, after, kit.slack) and (
            lost_by_shortcut(marks, np.array([before, corner, after]), kit.tool) <= kit.worth * saved
        ):
            del points[index]
            index = max(index - 1, 1)
        else:
            index += 1
    return points


def _cut(window: Window, points: list[Point]) -> Iterator[list[Point]]:
    piece, length = [points[0]], 0.0
    for index in range(1, len(points)):
        length += math.dist(piece[-1], points[index])
        piece.append(points[index])
        if length > _LONGEST * window.kit.tool and index < len(points) - 2:
            yield piece
            piece, length = [points[index]], 0.0
    yield piece
