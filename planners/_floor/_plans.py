"""A robot's two plans on a floor: sweeping a lease, and travelling to a cell. Both run as jobs."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
from scipy import ndimage

from multicap_bt.planners._floor._car_paths import string_for_car
from multicap_bt.planners._floor._edges import edge_strokes
from multicap_bt.planners._floor._lanes import Pattern, dabs, lane_strokes
from multicap_bt.planners._floor._order import order_strokes
from multicap_bt.planners._floor._site import Site
from multicap_bt.planners._floor._smoothing import in_short_legs, string_together
from multicap_bt.planners._floor._strokes import Stroke
from multicap_bt.planners._floor._swath import SWEPT, UNSWEPT, sweep, within_reach
from multicap_bt.planners._ground import point_gap
from multicap_bt.planners._layout import Point
from multicap_bt.planners._tiling import OBSTACLE, Bytes

TRAVEL_CELLS = 40  # of a path over the tiling that one plan smooths
_CELLS_AHEAD = 40  # the length of path in one plan for sweeping
_SPARE = 1.0  # pixels more than its clearance; the robot is not asked to get nearer than this to a wall


@dataclass(frozen=True)
class Plan:
    points: list[Point]  # in local metres, after the departure
    is_whole: bool = True  # or else more is to be planned before it ends
    strokes: int = 0
    unswept: int = 0  # pixels of the lease that the tool can get over
    reached: list[int] = field(default_factory=list)  # the lease's cells that it took into account
    patterns: list[Pattern] = field(default_factory=list)


@dataclass(frozen=True)
class Task:
    cells: Sequence[int]
    symbols: Bytes  # of the site's cells
    exit: int | None
    direction: float  # of the building, or as set
    is_direction_set: bool
    patterns: Sequence[Pattern]  # of the last plan


def plan_sweep(site: Site, task: Task) -> Plan:
    """Along the walls, in lanes over what that leaves, and at the scraps, all in one quick order."""
    site.keep_near_seen_floor()
    leased, reached = np.isin(site.cell_ids, task.cells), site.cells_with(site.reach)
    marks = _to_sweep(site, leased, reached & (task.symbols != OBSTACLE))
    unswept = int(np.count_nonzero(marks == UNSWEPT))
    strokes = list(edge_strokes(site, marks))
    directions = [task.direction] if task.is_direction_set else [task.direction, task.direction + math.pi / 2]
    lanes, patterns = lane_strokes(site, marks, directions, not task.is_direction_set, task.patterns)
    strokes = [
        part for stroke in (*strokes, *lanes, *dabs(site, marks)) for part in _split_at_start(site, stroke)
    ]
    order = order_strokes(site, strokes, None if task.exit is None else _place_in(site, task.exit))
    points, is_whole = _path(site, order, _CELLS_AHEAD)
    return Plan(points, is_whole, len(order), unswept, site.cell_ids[leased & reached].tolist(), patterns)


def plan_travel(site: Site, goal: int, is_final: bool) -> Plan:
    """Towards a cell. Unless that is where the journey ends, the plan stops short, to leave the rest open."""
    place = _place_in(site, goal)
    points = _path(site, [[place]], math.inf)[0] if place else []
    return Plan(points if is_final else points[: len(points) * 2 // 3 + 1], is_final or not points)


def _path(site: Site, strokes: list[list[Point]], cells: float) -> tuple[list[Point], bool]:
    size = site.layout.pixels_per_cell
    path, is_whole = (string_for_car if site.kit.car_radius else string_together)(site, strokes, cells * size)
    return site.to_metres(in_short_legs(path, size)), is_whole


def _to_sweep(site: Site, leased: np.ndarray, drivable: np.ndarray) -> Bytes:
    """Marks in which only the lease's floor is unswept, with that of cells beside it with no waypoint."""
    kit = site.kit
    span = math.ceil(kit.tool / site.layout.pixels_per_cell)
    beside = ndimage.binary_dilation(leased, np.ones((3, 3), bool), span) & ~drivable
    wanted = within_reach(site.reach & (site.field >= kit.room + _SPARE), kit.tool)
    wanted &= (
        site.pixels_of(leased | beside)
        & (site.marks == UNSWEPT)
        & (site.field[:-1, :-1] + site.field[1:, 1:] > 0)
    )
    marks = np.where(wanted if site.zone is None else wanted & site.zone, UNSWEPT, SWEPT).astype(np.uint8)
    sweep(marks, site.promised, kit.tool)
    return marks


def _split_at_start(site: Site, stroke: Stroke) -> Iterator[Stroke]:
    """A robot that is in the middle of a stroke may carry straight on."""
    points, start = stroke.points, site.start
    for index, (a, b) in enumerate(pairwise(points)):
        if (
            point_gap(start, a, b) < 1.5
            and min(math.dist(start, points[0]), math.dist(start, points[-1])) > 2
        ):
            share = min(math.dist(a, start) / (math.dist(a, b) or 1.0), 1.0)
            foot = a[0] + (b[0] - a[0]) * share, a[1] + (b[1] - a[1]) * share
            parts = [[*points[: index + 1], foot], [foot, *points[index + 1 :]]]
            lengths = [sum(map(math.dist, part, part[1:])) for part in parts]
            for part, length in zip(parts, lengths, strict=True):
                yield Stroke(list(dict.fromkeys(part)), stroke.value * length / sum(lengths))
            return
    yield stroke


def _place_in(site: Site, cell: int) -> Point | None:
    """The roomiest corner within reach in a cell, and of those the nearest to its centre."""
    size = site.layout.pixels_per_cell
    left, bottom = (site.to_pixels([site.layout.centre(cell)])[0] - size / 2).round().astype(int).tolist()
    window = np.s_[max(bottom, 0) : max(bottom + size, 0), max(left, 0) : max(left + size, 0)]
    row, col = np.nonzero(site.reach[window])
    if not len(row):
        return None
    best = (site.field[window][row, col] - 0.1 * np.hypot(row - size / 2, col - size / 2)).argmax()
    return float(left + col[best]), float(bottom + row[best])
