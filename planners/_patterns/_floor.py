"""A robot's plans on a floor: covering a lease, and travelling to a cell. All run as jobs."""

import math
from collections.abc import Callable, Iterable, Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain, pairwise

import numpy as np
from scipy import ndimage

from multicap_bt.planners._arrays import Bools, Bytes, Point
from multicap_bt.planners._coverage._swath import SWEPT, UNSWEPT, sweep, within_reach
from multicap_bt.planners._coverage._zones import NamedZone, neglected
from multicap_bt.planners._mapping._tiling import OBSTACLE
from multicap_bt.planners._paths._car_paths import string_for_car
from multicap_bt.planners._paths._smoothing import in_short_legs, string_together
from multicap_bt.planners._paths._window import Window
from multicap_bt.planners._patterns._edges import edge_strokes
from multicap_bt.planners._patterns._lanes import LaneGrid, Lanes, dabs, lane_strokes
from multicap_bt.planners._patterns._order import order_strokes
from multicap_bt.planners._patterns._runs import boustrophedon_runs
from multicap_bt.planners._patterns._strokes import Stroke
from multicap_bt.planners._traffic._ground import point_gap

TRAVEL_CELLS = 40  # of a path over the tiling that one plan smooths
_CELLS_AHEAD, _CELLS_KNOWN = 40, 400  # the length of path in one plan, while exploring and once explored
_SPARE = 1.0  # pixels more than its clearance; the robot is not asked to get nearer than this to a wall

_Link = Callable[[Lanes], Iterable[list[Stroke]]]


@dataclass(frozen=True)
class FloorPath:
    points: list[Point]  # in local metres, after the departure
    is_whole: bool = True  # or else more is to be planned before it ends
    strokes: int = 0
    unswept: int = 0  # pixels of the lease that the tool can get over
    reached: list[int] = field(default_factory=list)  # the lease's cells that it took into account
    grids: list[LaneGrid] = field(default_factory=list)
    refuge: int | None = None  # a roomy cell to make for, if a car has strokes but no way out of where it is


@dataclass(frozen=True)
class FloorLease:
    cells: Sequence[int]
    symbols: Bytes  # of the window's cells
    exit: int | None
    direction: float  # of the building, or as set
    is_direction_set: bool
    grids: Sequence[LaneGrid]  # of the last plan
    zones: Sequence[NamedZone] = ()


def plan_boustrophedon(window: Window, lease: FloorLease) -> FloorPath:
    """For floor that is still being revealed: lanes back and forth, and only a little way ahead."""
    return _plan(window, lease, partial(boustrophedon_runs, window), _CELLS_AHEAD)


def plan_tsp(window: Window, lease: FloorLease) -> FloorPath:
    """For floor that is known: one TSP over all its strokes, each by itself."""
    return _plan(window, lease, lambda lanes: ([stroke] for lane in lanes for stroke in lane), _CELLS_KNOWN)


def _plan(window: Window, lease: FloorLease, link: _Link, cells: float) -> FloorPath:
    """Along the walls, in lanes over what that leaves, and at the scraps. It ends towards the exit."""
    window.keep_near_seen_floor()
    leased, reached = np.isin(window.cell_ids, lease.cells), window.cells_with(window.reach)
    marks = _to_sweep(window, leased, reached & (lease.symbols != OBSTACLE))
    left = marks == UNSWEPT
    order, grids = _strokes(window, lease, link, marks)
    if not order and (wanted := neglected(lease.zones, window.slices, left)).any():
        order = _at_any_price(window, lease, link, wanted)
    points, is_whole = _path(window, order, cells)
    unswept, seen_to = int(np.count_nonzero(left)), window.cell_ids[leased & reached].tolist()
    refuge = _refuge(window) if order and not points and window.kit.car_radius else None
    return FloorPath(points, is_whole, len(order), unswept, seen_to, grids, refuge)


def _refuge(window: Window) -> int | None:
    """The roomiest cell, if the car finds no way even there: as when it stands too close along a wall."""
    room = ndimage.distance_transform_edt(window.reach)
    row, col = divmod(int(room.argmax()), room.shape[1])
    place = float(col), float(row)
    if _path(window, [[place]], math.inf)[0]:
        return None
    return window.layout.cell_at(window.to_metres([place])[0])


def _at_any_price(window: Window, lease: FloorLease, link: _Link, wanted: Bools) -> list[list[Point]]:
    """For a zone too small to pay for the way. A pixel under the tool's very rim may be partly missed."""
    keen = copy(window)
    for tool in max(window.kit.tool - 1, window.kit.tool / 2), window.kit.tool:
        keen.kit = replace(
            window.kit, worth=0.0, tool=tool, spacing=window.kit.spacing * tool / window.kit.tool
        )
        if order := _strokes(keen, lease, link, np.where(wanted, UNSWEPT, SWEPT).astype(np.uint8))[0]:
            break
    return order


def _strokes(
    window: Window, lease: FloorLease, link: _Link, marks: Bytes
) -> tuple[list[list[Point]], list[LaneGrid]]:
    runs = [[stroke] for stroke in edge_strokes(window, marks)]
    directions = [lease.direction] + [lease.direction + math.pi / 2] * (not lease.is_direction_set)
    patches, grids = lane_strokes(window, marks, directions, not lease.is_direction_set, lease.grids)
    runs += [*chain.from_iterable(map(link, patches)), *([dab] for dab in dabs(window, marks))]
    runs = [part for run in runs for part in _split_at_start(window, run)]
    return order_strokes(window, runs, None if lease.exit is None else _place_in(window, lease.exit)), grids


def plan_travel(window: Window, goal: int, is_final: bool) -> FloorPath:
    """Towards a cell. Unless that is where the trip ends, the plan stops short, to leave the rest open."""
    place = _place_in(window, goal)
    points = _path(window, [[place]], math.inf)[0] if place else []
    return FloorPath(points if is_final else points[: len(points) * 2 // 3 + 1], is_final or not points)


def _path(window: Window, strokes: list[list[Point]], cells: float) -> tuple[list[Point], bool]:
    size = window.layout.pixels_per_cell
    path, is_whole = (string_for_car if window.kit.car_radius else string_together)(
        window, strokes, cells * size
    )
    return window.to_metres(in_short_legs(path, size)), is_whole


def _to_sweep(window: Window, leased: np.ndarray, drivable: np.ndarray) -> Bytes:
    """Marks in which only the lease's floor is unswept, with that of cells beside it with no waypoint."""
    kit = window.kit
    span = math.ceil(kit.tool / window.layout.pixels_per_cell)
    beside = ndimage.binary_dilation(leased, np.ones((3, 3), bool), span) & ~drivable
    wanted = within_reach(window.reach & (window.field >= kit.room + _SPARE), kit.tool)
    wanted &= (
        window.pixels_of(leased | beside)
        & (window.marks == UNSWEPT)
        & (window.field[:-1, :-1] + window.field[1:, 1:] > 0)
    )
    marks = np.where(wanted if window.zone is None else wanted & window.zone, UNSWEPT, SWEPT).astype(np.uint8)
    sweep(marks, window.promised, kit.tool)
    return marks


def _split_at_start(window: Window, run: list[Stroke]) -> list[list[Stroke]]:
    """A robot that is in the middle of a stroke may carry straight on."""
    start = window.start
    for number, stroke in enumerate(run):
        points = stroke.points
        for index, (a, b) in enumerate(pairwise(points)):
            if (
                point_gap(start, a, b) < 1.5
                and min(math.dist(start, points[0]), math.dist(start, points[-1])) > 2
            ):
                share = min(math.dist(a, start) / (math.dist(a, b) or 1.0), 1.0)
                foot = a[0] + (b[0] - a[0]) * share, a[1] + (b[1] - a[1]) * share
                parts = [[*points[: index + 1], foot], [foot, *points[index + 1 :]]]
                lengths = [sum(map(math.dist, part, part[1:])) for part in parts]
                behind, ahead = (
                    Stroke(list(dict.fromkeys(part)), stroke.value * length / sum(lengths))
                    for part, length in zip(parts, lengths, strict=True)
                )
                return [[*run[:number], behind], [ahead, *run[number + 1 :]]]
    return [run]


def _place_in(window: Window, cell: int) -> Point | None:
    """The roomiest corner within reach in a cell, and of those the nearest to its centre."""
    size = window.layout.pixels_per_cell
    left, bottom = (window.to_pixels([window.layout.centre(cell)])[0] - size / 2).round().astype(int).tolist()
    box = np.s_[max(bottom, 0) : max(bottom + size, 0), max(left, 0) : max(left + size, 0)]
    row, col = np.nonzero(window.reach[box])
    if not len(row):
        return None
    best = (window.field[box][row, col] - 0.1 * np.hypot(row - size / 2, col - size / 2)).argmax()
    return float(left + col[best]), float(bottom + row[best])
