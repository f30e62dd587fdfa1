"""The planners as plain functions, with no tree or mission.

A grid is a 2-D array of up to 4 million cells that is true where a robot may be. A cell is (row, column), and
a step leads to any of the four beside it. Each function raises ValueError for input that it cannot use.
"""

import math
import operator
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import ArrayLike

from multicap_bt.planners._arrays import Ints
from multicap_bt.planners._graph._subareas import SubareaGraph
from multicap_bt.planners._mapping._tiling import OBSTACLE, UNCOVERED, Tiling
from multicap_bt.planners._paths._joins import connected_parts, shortest_path
from multicap_bt.planners._patterns._boustrophedon import boustrophedon as back_and_forth
from multicap_bt.planners._patterns._tsp import order_cells
from multicap_bt.planners._tours._vrp import plan_tours

_MOST_CELLS, _MOST_TSP_CELLS, _MOST_LANES = 4_000_000, 2_000, 100_000

_Cell = Sequence[int] | Ints


@dataclass(frozen=True, eq=False)
class Subareas:
    labels: Ints  # [row, column]: the number of each cell's subarea, or -1
    centres: Ints  # [subarea, (row, column)]
    edges: dict[tuple[int, int], int]  # for each two that touch, lower first: the steps between their centres


def subarea_graph(free: ArrayLike, size: int) -> Subareas:
    """Cut a grid into squares of `size` cells, and each square into its connected parts."""
    if operator.index(size) < 1:
        raise ValueError(f"size is {size}. Give at least 1.")
    tiling = _tiling(free)
    graph = SubareaGraph(tiling, size)
    numbers = {node: number for number, node in enumerate(sorted(graph.nodes))}
    labels = np.array([numbers.get(node, -1) for node in graph.node_of.tolist()]).reshape(-1, tiling.cols)
    edges = {
        (numbers[one], numbers[other]): len(path) - 1
        for one in numbers
        for other, path in sorted(graph.edges[one].items())
        if one < other
    }
    return Subareas(labels, _as_cells(tiling, [graph.nodes[node].centre for node in numbers]), edges)


def vrp(free: ArrayLike, starts: Iterable[_Cell], stops: Iterable[_Cell]) -> list[Ints]:
    """An open tour from each start, as rows of cells. Each stop that can be reached is in exactly one."""
    tiling = _tiling(free)
    named = {f"{number:09}": start for number, start in enumerate(_ids(tiling, starts, "starts"))}
    tours = plan_tours(tiling, named, _ids(tiling, stops, "stops"))
    return [_as_cells(tiling, tours[name]) for name in named]


def boustrophedon(free: ArrayLike, start: _Cell, cells: Iterable[_Cell] | None = None) -> Ints:
    """A path of steps from `start`, back and forth over those `cells` that can be reached, by default all.

    It prefers a lower column, then a higher row, a lower row and a higher column.
    """
    tiling = _tiling(free)
    (first,) = _ids(tiling, [start], "start")
    return _as_cells(
        tiling, [first, *back_and_forth(tiling, first, _wanted(tiling, first, cells), _MOST_CELLS**2)]
    )


def tsp(
    free: ArrayLike, start: _Cell, cells: Iterable[_Cell] | None = None, end: _Cell | None = None
) -> Ints:
    """A short path of steps from `start` over up to 2,000 such cells, and on to `end` if it can."""
    tiling = _tiling(free)
    (first,), ends = _ids(tiling, [start], "start"), _ids(tiling, [] if end is None else [end], "end")
    if len(wanted := _wanted(tiling, first, cells)) > _MOST_TSP_CELLS:
        raise ValueError(
            f"{len(wanted):,} cells are over {_MOST_TSP_CELLS:,}. Cut them up with subarea_graph."
        )
    path, passed = [first], {first}
    for cell in order_cells(tiling, first, wanted, ends[0] if ends else None):
        if cell not in passed:
            passed.update(onward := shortest_path(tiling, path[-1], [cell]) or [])
            path += onward[1:]
    return _as_cells(tiling, path + (shortest_path(tiling, path[-1], ends) or [])[1:])


def lanes(area: shapely.Geometry, width: float, direction: float | None = None) -> list[shapely.LineString]:
    """Parallel lanes at most `width` apart, along which a round tool that wide stays inside a polygon.

    `direction` is in radians, by default along the polygon's length. Neighbouring lanes run opposite ways.
    There may be up to 100,000. They leave the scallops at their ends, which a mission's edge strokes take.
    """
    if not (isinstance(area, shapely.Polygon | shapely.MultiPolygon) and area.is_valid):
        raise ValueError("area is not a valid Polygon or MultiPolygon.")
    if not (0 < width < math.inf and math.isfinite(direction or 0.0)):
        raise ValueError(
            f"width is {width} and direction {direction}. Give finite numbers, and a width over 0."
        )
    if (inner := area.buffer(-width / 2 * (1 - 1e-9))).is_empty:
        return []
    if direction is None:
        corners = np.array(shapely.minimum_rotated_rectangle(area).exterior.coords[:3])
        dx, dy = max(np.diff(corners, axis=0).tolist(), key=lambda side: math.hypot(*side))
        direction = math.atan2(dy, dx) % math.pi
    turn = np.array([[math.cos(direction), -math.sin(direction)], [math.sin(direction), math.cos(direction)]])
    inner = shapely.transform(inner, lambda points: points @ turn)
    left, bottom, right, top = inner.bounds
    if (count := math.ceil((top - bottom) / width - 1e-6) + 1) > _MOST_LANES:
        raise ValueError(f"that would take over {_MOST_LANES:,} lanes. Check the unit of width.")
    found, nudge = [], min(1e-6 * width, (top - bottom) / 2)
    for number, y in enumerate(np.linspace(bottom + nudge, top - nudge, count)):
        parts = shapely.get_parts(inner & shapely.LineString([(left - width, y), (right + width, y)]))
        spans = sorted(part.bounds[::2] for part in parts if part.length)
        for span in spans if number % 2 == 0 else [span[::-1] for span in spans[::-1]]:
            found.append(shapely.LineString(np.array([(x, y) for x in span]) @ turn.T))
    return found


def _tiling(free: ArrayLike) -> Tiling:
    grid = np.asarray(free, bool)
    if grid.ndim != 2 or not 0 < grid.size <= _MOST_CELLS:
        raise ValueError(f"free has the shape {grid.shape}. Give a 2-D array of 1 to {_MOST_CELLS:,} cells.")
    around = np.pad(grid, 1)
    beside = around[1:-1, :-2], around[2:, 1:-1], around[:-2, 1:-1], around[1:-1, 2:]
    joins = np.sum(
        [(grid & other) * np.uint8(1 << bit) for bit, other in enumerate(beside)], axis=0, dtype=np.uint8
    )
    return Tiling(grid.shape[1], np.where(grid, UNCOVERED, OBSTACLE).astype(np.uint8).ravel(), joins.ravel())


def _ids(tiling: Tiling, cells: Iterable[_Cell], name: str) -> list[int]:
    ids = []
    for cell in cells:
        try:
            row, col = map(operator.index, cell)
        except (TypeError, ValueError):
            raise ValueError(f"{name}: {cell!r:.40} is not a (row, column) of whole numbers.") from None
        if not (
            0 <= row < tiling.rows and 0 <= col < tiling.cols and tiling.is_free(row * tiling.cols + col)
        ):
            raise ValueError(f"{name}: ({row}, {col}) is not a free cell of the grid.")
        ids.append(row * tiling.cols + col)
    return ids


def _wanted(tiling: Tiling, start: int, cells: Iterable[_Cell] | None) -> set[int]:
    parts = connected_parts(tiling.joins, tiling.cols)
    reached = set(np.flatnonzero(parts == parts[start]).tolist())
    return reached if cells is None else reached.intersection(_ids(tiling, cells, "cells"))


def _as_cells(tiling: Tiling, ids: Sequence[int]) -> Ints:
    return np.column_stack(np.divmod(np.array(ids, np.int64), tiling.cols))
