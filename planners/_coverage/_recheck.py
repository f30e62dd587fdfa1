"""Which obstacles deserve a second look before a mission ends, and from where."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from multicap_bt.planners._arrays import Bools, Point
from multicap_bt.planners._mapping._occupancy import is_free, is_occupied
from multicap_bt.planners._mapping._survey import Survey
from multicap_bt.planners._mapping._tiling import OBSTACLE, UNCOVERED, UNKNOWN

_PARTLY_FREE = 0.25  # of a cell's pixels: something stands in it, rather than a wall filling it
_MOST_SEARCHED = 400  # cells
_DIRECTIONS = ((0, -1), (1, 0), (-1, 0), (0, 1))  # row, column; in the order of the joins' bits


class Look(NamedTuple):
    viewpoint: int  # a cell within reach
    pixel: int  # of the obstacle


def looks_at_walls(survey: Survey, reach: Bools, every_wall: bool) -> Iterator[Look]:
    """At each face that hides floor which is, or may be, uncovered."""
    layout, tiling, size = survey.layout, survey.tiling, survey.layout.pixels_per_cell
    hidden = ~reach & ~survey.covered & survey.wanted
    if not every_wall:
        blocks = is_free(survey.pixels).reshape(layout.rows, size, layout.cols, size)
        partly_free = blocks.sum(axis=(1, 3)).ravel() >= _PARTLY_FREE * size**2
        # One unknown cell by itself is where two walls cross, far more often than a closet.
        is_room = (tiling.symbols == UNKNOWN) & (tiling.joins != 0)
        hidden &= partly_free | is_room | (tiling.symbols == UNCOVERED)
    depth = 1 + math.ceil(2 * survey.clearance / layout.cell_size)
    for direction, (dr, dc) in enumerate(_DIRECTIONS):
        for cell in np.flatnonzero(reach & (tiling.joins >> direction & 1 == 0)).tolist():
            row, col = divmod(cell, layout.cols)
            for r, c in ((row + dr * k, col + dc * k) for k in range(1, depth + 1)):
                if not (0 <= r < layout.rows and 0 <= c < layout.cols) or reach[r * layout.cols + c]:
                    break
                if hidden[r * layout.cols + c]:
                    pixel = _nearest_obstacle(survey, cell, row + dr, col + dc)
                    yield from [] if pixel is None else [Look(cell, pixel)]
                    break


def looks_at(survey: Survey, reach: Bools, pixels: Iterable[int]) -> Iterator[Look]:
    """At these pixels, one a cell, each from the nearest waypoint that has it in sight."""
    done = set()
    for pixel in sorted(pixels):
        point = survey.pixel_centre(pixel)
        if (home := survey.layout.cell_at(point)) in done:
            continue
        cells = [cell for cell in survey.layout.cells_around(point, _span(survey) + 1) if reach[cell]]
        cells.sort(key=lambda cell: math.dist(survey.waypoint(cell), point))
        viewpoint = next((cell for cell in cells if _in_sight(survey, survey.waypoint(cell), point)), None)
        if viewpoint is not None:
            done.add(home)
            yield Look(viewpoint, pixel)


def seen_looks(survey: Survey, looks: Sequence[Look], eyes: Iterable[tuple[Point, float]]) -> set[Look]:
    """Those that are seen from any of these places, each with its range. A city has thousands of looks."""
    row, col = np.divmod(np.array([look.pixel for look in looks], np.int64), survey.pixels.shape[1])
    size, seen = survey.layout.resolution, set[Look]()
    for (x, y), distance in eyes:
        near = np.flatnonzero(np.hypot(col * size - x, row * size - y) <= distance + size).tolist()
        seen.update(looks[i] for i in near if _is_seen_from(survey, looks[i], (x, y), distance))
    return seen


def _is_seen_from(survey: Survey, look: Look, place: Point, distance: float) -> bool:
    """Whether a robot at `place` sees the obstacle's face from near enough, and not at a glancing angle."""
    (x, y), (vx, vy) = survey.pixel_centre(look.pixel), survey.waypoint(look.viewpoint)
    away = math.dist(place, (x, y))
    facing = (place[0] - x) * (vx - x) + (place[1] - y) * (vy - y) >= 0.5 * away * math.hypot(vx - x, vy - y)
    return away <= distance and facing and _in_sight(survey, place, (x, y))


def blocks_floor(survey: Survey, point: Point, cut_off: Bools) -> bool:
    """Whether something at `point` stands on uncovered floor, or beside the cells that are `cut_off`."""
    layout, half = survey.layout, survey.layout.pixels_per_cell // 2
    for cell in layout.cells_around(point, _span(survey)):
        row, col = (index * layout.pixels_per_cell + half for index in divmod(cell, layout.cols))
        was_floor = cell == layout.cell_at(point) or is_free(survey.pixels[row, col])
        under = survey.tiling.symbols[cell] == OBSTACLE and not survey.forbidden[row, col] and was_floor
        if cut_off[cell] or (under and survey.wanted[cell] and not survey.covered[cell]):
            return True
    return False


def place_clear_of(
    survey: Survey, start: int, things: Sequence[Point], distance: float, taken: Sequence[int]
) -> int:
    """The nearest cell that is so far from all things, or else the furthest; none beside a `taken` one."""
    shunned = {near for cell in taken for near in survey.layout.cells_around(survey.waypoint(cell), 1)}
    queue, seen, best, points = [start], {start}, (-1.0, start), np.array(things)
    for cell in queue:
        gap = min(float(np.hypot(*(points - survey.waypoint(cell)).T).min()), distance)
        if gap > best[0] and (cell == start or cell not in shunned):
            best = gap, cell
        if best[0] == distance or len(queue) > _MOST_SEARCHED:
            break
        queue += (onward := [other for other in survey.tiling.neighbours(cell) if other not in seen])
        seen.update(onward)
    return best[1]


def _span(survey: Survey) -> int:
    return math.ceil(2 * survey.clearance / survey.layout.cell_size)


def _nearest_obstacle(survey: Survey, viewpoint: int, row: int, col: int) -> int | None:
    """The occupied pixel in or around a cell that is nearest to the leg from the viewpoint to that cell."""
    layout, size = survey.layout, survey.layout.pixels_per_cell
    rim = max(math.ceil(survey.clearance / layout.resolution) - size // 2, 0) + 1
    bottom, left = max(row * size - rim, 0), max(col * size - rim, 0)
    window = np.s_[bottom : (row + 1) * size + rim, left : (col + 1) * size + rim]
    found = np.argwhere(is_occupied(survey.pixels[window]) & ~survey.forbidden[window])
    found += bottom, left
    if not len(found):
        return None
    x, y = np.add(survey.waypoint(viewpoint), layout.centre(row * layout.cols + col)) / 2 / layout.resolution
    r, c = found[np.hypot(found[:, 0] + 0.5 - y, found[:, 1] + 0.5 - x).argmin()].tolist()
    return r * survey.pixels.shape[1] + c


def _in_sight(survey: Survey, place: Point, target: Point) -> bool:
    size, length = survey.layout.resolution, math.dist(place, target)
    share = np.arange(0.0, length - 2.5 * size, size / 2) / (length or 1.0)
    col, row = ((place[k] + (target[k] - place[k]) * share) // size for k in (0, 1))
    rows, cols = survey.pixels.shape
    index = row.astype(int).clip(0, rows - 1), col.astype(int).clip(0, cols - 1)
    return not (is_occupied(survey.pixels[index]) & ~survey.forbidden[index]).any()
