"""Which of the true floor a team could cover. Results are rasters shaped like the world's."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from multicap_bt.planners._arrays import Bools, Floats, Ints
from multicap_bt.planners._body import Body
from multicap_bt.planners._coverage._zones import NamedZone
from multicap_bt.planners._layout import Frame
from multicap_bt.planners._mapping._survey import play
from multicap_bt.sim._geometry import touches_wall
from multicap_bt.sim._scenario import Scenario, World

# m. Fixed, so that a mission cannot raise its score by raising its own safety margin.
SPARE_ROOM = 0.1
_ROWS_AT_ONCE = 256
_BAND_PIXELS = 2_000_000  # the distance transform takes about 40 bytes a pixel

_Value = TypeVar("_Value", bound=np.generic)


@dataclass(frozen=True, eq=False)
class Placed:
    """A robot standing at a point of the map frame."""

    body: Body
    position: Floats
    keeps_margin: bool = False  # its own, in place of SPARE_ROOM


@dataclass(frozen=True, eq=False)
class Hindrances:
    """What came in the way during a run. A robot is asked to go no nearer to these than its clearance."""

    discs: tuple[tuple[float, float, float], ...] = ()  # x, y, radius in the map frame
    shut: Bools | None = None  # pixels of the world, behind a door or over a drop
    zones: Bools | None = None  # pixels of the fine map

    def on(self, scenario: Scenario, shape: tuple[int, ...], target: tuple[Frame, float]) -> Bools:
        """As a raster, in which a disc takes every pixel that it touches, as it does on a robot's map."""
        layout, solid = scenario.briefing.layout, np.zeros(shape, bool)
        placings = _placing(scenario.world), (layout.frame, layout.resolution)
        for pixels, placing in zip((self.shut, self.zones), placings, strict=True):
            if pixels is not None:
                solid |= resample(pixels, placing, shape, target, False)
        frame, size = target
        for *place, metres in self.discs:
            (x, y), radius = frame.to_local(place) / size, metres / size
            window, rows, cols = _window(shape, x, y, radius)
            gap_x, gap_y = (np.abs(cols + 0.5 - x) - 0.5).clip(0), (np.abs(rows + 0.5 - y) - 0.5).clip(0)
            solid[window] |= np.hypot(gap_x, gap_y) < radius - 1e-9
        return solid


def resample(
    source: NDArray[_Value],
    placing: tuple[Frame, float],
    shape: tuple[int, ...],
    target: tuple[Frame, float],
    beyond: Any,
) -> NDArray[_Value]:
    """Read one raster at the pixel centres of another. Each lies where its (frame, pixel size) says."""
    (source_frame, source_size), (frame, size) = placing, target
    corners = frame.to_map([(0, 0), (size, 0), (0, size)])
    origin, right, up = source_frame.to_local(corners) / source_size
    padded = np.pad(source, 1, constant_values=beyond)
    result = np.empty(shape, source.dtype)
    across = np.arange(shape[1]) + 0.5
    for top in range(0, shape[0], _ROWS_AT_ONCE):
        along = np.arange(top, min(top + _ROWS_AT_ONCE, shape[0]))[:, None] + 0.5
        col, row = (
            np.floor(zero + across * step_right + along * step_up).astype(int)
            for zero, step_right, step_up in zip(origin, right - origin, up - origin, strict=True)
        )
        result[top : top + _ROWS_AT_ONCE] = padded[
            row.clip(-1, source.shape[0]) + 1, col.clip(-1, source.shape[1]) + 1
        ]
    return result


def cells_on_world(scenario: Scenario, cells: NDArray[_Value], beyond: Any) -> NDArray[_Value]:
    """For each pixel of the world, the value of the tiling's cell that holds it."""
    world, layout = scenario.world, scenario.briefing.layout
    return resample(cells, (layout.frame, layout.cell_size), world.free.shape, _placing(world), beyond)


def true_floor(scenario: Scenario) -> Bools:
    """Free pixels within the boundary and outside every keep-out zone."""
    world, layout = scenario.world, scenario.briefing.layout
    fine = (layout.frame, layout.resolution)
    return world.free & ~resample(scenario.briefing.forbidden, fine, world.free.shape, _placing(world), True)


def wanted_pixels(scenario: Scenario) -> Bools:
    """Free pixels in the zone to cover."""
    world, layout, zone = scenario.world, scenario.briefing.layout, scenario.briefing.zone
    if zone is None:
        return world.free
    fine = (layout.frame, layout.resolution)
    wanted = resample(zone, fine, world.free.shape, _placing(world), False)
    for named in scenario.briefing.zones if world.resolution > layout.resolution else ():
        if not any(wanted[under].any() for under in under_zone(scenario, named)):  # it lies between centres
            for under in under_zone(scenario, named):
                wanted[under] = True
    return world.free & wanted


def under_zone(scenario: Scenario, zone: NamedZone) -> Iterator[tuple[Ints, Ints]]:
    """The row and column in the world of each fine pixel of a zone that lies on it, a band at a time."""
    world, layout, (rows, cols) = scenario.world, scenario.briefing.layout, zone.box
    for low in range(rows.start, rows.stop, _ROWS_AT_ONCE):
        band = zone.pixels((slice(low, min(low + _ROWS_AT_ONCE, rows.stop)), cols))
        centres = (np.argwhere(band)[:, ::-1] + (cols.start + 0.5, low + 0.5)) * layout.resolution
        places = np.floor(world.frame.to_local(layout.frame.to_map(centres)) / world.resolution).astype(int)
        places = places[((places >= 0) & (places < world.free.shape[::-1])).all(axis=1)]
        yield places[:, 1], places[:, 0]


def coverable_floor(
    scenario: Scenario, floor: Bools, robots: Sequence[Placed], hindrances: Hindrances | None = None
) -> Bools:
    """The floor that at least one of the robots could cover from where it stands."""
    if not robots or not floor.any():
        return np.zeros_like(floor)
    if scenario.world.by_cell:
        return floor & cells_on_world(scenario, _reachable_centres(scenario, robots, hindrances), False)
    return _sweepable_pixels(scenario, floor, robots, hindrances)


def _placing(world: World) -> tuple[Frame, float]:
    return world.frame, world.resolution


def _reachable_centres(scenario: Scenario, robots: Sequence[Placed], hindrances: Hindrances | None) -> Bools:
    """Cells of the tiling, which on a .map coincide with the world's."""
    world, layout = scenario.world, scenario.briefing.layout
    per_cell, shape = layout.pixels_per_cell, (layout.rows, layout.cols)
    walls = ~resample(world.free, _placing(world), shape, (layout.frame, layout.cell_size), False)
    solid = scenario.briefing.forbidden | walls.repeat(per_cell, axis=0).repeat(per_cell, axis=1)
    added = hindrances.on(scenario, solid.shape, (layout.frame, layout.resolution)) if hindrances else None
    free = np.ascontiguousarray(~solid if added is None else ~solid & ~added)

    positions = defaultdict(list)
    for robot in robots:
        clearance, least = robot.body.clearance(layout.cell_size), robot.body.radius
        if robot.keeps_margin:  # its waypoints may lie a little off the centres
            least = max(least, clearance - max(play(robot.body, layout.cell_size), 0.0))
        room = least / layout.resolution, clearance / layout.resolution
        positions[room].append(layout.frame.to_local(robot.position) / layout.cell_size)
    reachable = np.zeros(shape, bool)
    for (radius, clearance), places in positions.items():
        lattice = _lattice(solid, per_cell, radius, True)
        if added is not None:
            lattice &= _lattice(added, per_cell, clearance, False)
        parts = ndimage.label(lattice)[0][::2, ::2]
        reachable |= np.isin(parts, [_part_ahead(parts, free, place, radius) for place in places]) & (
            parts > 0
        )
    return reachable


def _lattice(solid: Bools, per_cell: int, radius: float, walled: bool) -> Bools:
    """Where a disc is clear: at centres, which sit at even indices, and on the lines that join them."""
    lattice = np.zeros([2 * side // per_cell for side in solid.shape], bool)
    lattice[::2, ::2] = _clear_eastwards(solid, per_cell, radius, 0, walled)
    lattice[::2, 1::2] = _clear_eastwards(solid, per_cell, radius, per_cell, walled)
    lattice[1::2, ::2] = _clear_eastwards(solid.T, per_cell, radius, per_cell, walled).T
    return lattice


def _part_ahead(parts: Ints, free: Bools, place: Floats, radius: float) -> int:
    """The part of the nearest centre, at most a cell from a place in cells, with nothing in between."""
    per_cell, (x, y) = free.shape[0] // parts.shape[0], place.tolist()
    window = _window(parts.shape, x, y, 1.0)[0]
    centres = [
        (math.hypot(col + 0.5 - x, row + 0.5 - y), row, col)
        for row, col in np.add(np.argwhere(parts[window]), (window[0].start, window[1].start)).tolist()
    ]
    for away, row, col in sorted(centres):
        leg = x * per_cell, y * per_cell, (col + 0.5) * per_cell, (row + 0.5) * per_cell
        # Half a body, as the whole one may overlap the pixels of something that it stands close to.
        if away <= 0.25 or (away <= 1 + 1e-3 and not touches_wall(free, *leg, radius / 2)):
            return int(parts[row, col])
    return 0


def _clear_eastwards(solid: Bools, per_cell: int, radius: float, length: int, walled: bool) -> Bools:
    """For each cell, whether a disc can slide east from its centre and touch nothing. Lengths in pixels."""
    pad = math.ceil(radius) + per_cell
    padded = np.pad(solid, pad, constant_values=walled)
    offsets = np.arange(-pad, per_cell + pad) - per_cell / 2
    gap_y = np.maximum(offsets, -offsets - 1).clip(0)
    gap_x = np.maximum(offsets - length, -offsets - 1).clip(0)
    height, width = solid.shape
    blocked = np.zeros((height // per_cell, width // per_cell), bool)
    for row, col in np.argwhere(np.hypot(gap_y[:, None], gap_x) < radius - 1e-9):
        blocked |= padded[row : row + height : per_cell, col : col + width : per_cell]
    return ~blocked


def _sweepable_pixels(
    scenario: Scenario, floor: Bools, robots: Sequence[Placed], hindrances: Hindrances | None
) -> Bools:
    world, size = scenario.world, scenario.world.resolution
    # Maps are often mostly unexplored margin, and distance transforms are the cost here.
    box = ndimage.find_objects(floor.view(np.uint8))[0]
    corner = (box[1].start, box[0].start)
    free = floor[box]
    walls = ~np.pad(free, 1)
    added = hindrances.on(scenario, floor.shape, _placing(world))[box] if hindrances else np.zeros_like(free)

    positions = defaultdict(list)
    for robot in robots:
        place = world.frame.to_local(robot.position) / size - corner
        clearance = robot.body.clearance(scenario.briefing.layout.cell_size)
        room = clearance if robot.keeps_margin else robot.body.radius + SPARE_ROOM
        positions[robot.body.radius, room, clearance, robot.body.tool_width].append(place)
    sweepable = np.zeros_like(floor)
    for (radius, room, clearance, tool_width), starts in positions.items():
        fits = _clear_of(walls, room, size)[1:-1, 1:-1] & _clear_of(added, clearance, size)
        parts = ndimage.label(fits)[0]
        # A robot may start closer to a wall than that. Two free discs this near have no wall between them.
        drivable = np.isin(parts, _parts_near(parts, starts, (radius + room) / size + 0.5))
        for rows, distance in _distances(drivable, tool_width / 2 / size):
            sweepable[box][rows] |= free[rows] & ~added[rows] & (distance * size <= tool_width / 2)
    return sweepable


def _clear_of(solid: Bools, room: float, size: float) -> Bools:
    """The pixels whose centre is at least `room` from every solid one."""
    clear = np.ones_like(solid)
    for rows, distance in _distances(solid, room / size + 0.5):
        clear[rows] = (distance - 0.5) * size >= room
    return clear


def _distances(marks: Bools, reach: float) -> Iterator[tuple[slice, Floats]]:
    """Pixels to the nearest mark, exact up to `reach`, for each band of rows that has one near."""
    overlap = math.ceil(reach) + 1
    height = max(_BAND_PIXELS // marks.shape[1], overlap)
    for low in range(0, len(marks), height):
        below = min(low, overlap)
        if (band := marks[low - below : low + height + overlap]).any():
            yield slice(low, low + height), ndimage.distance_transform_edt(~band)[below : below + height]


def _parts_near(parts: Ints, points: Sequence[Floats], within: float) -> list[int]:
    """The label of the part nearest to each point, where one is near enough. Lengths in pixels."""
    labels = []
    for x, y in points:
        window, rows, cols = _window(parts.shape, x, y, within)
        away = np.where(parts[window] > 0, np.hypot(cols + 0.5 - x, rows + 0.5 - y), np.inf)
        if away.min(initial=np.inf) <= within:
            labels.append(int(parts[window].flat[away.argmin()]))
    return labels


def _window(
    shape: tuple[int, ...], x: float, y: float, reach: float
) -> tuple[tuple[slice, slice], Ints, Ints]:
    """The pixels about a point: as slices, as a column of row numbers and as a row of column numbers."""
    rows, cols = (
        slice(min(max(math.floor(at - reach), 0), end), min(max(math.floor(at + reach) + 1, 0), end))
        for at, end in ((y, shape[0]), (x, shape[1]))
    )
    return (rows, cols), np.arange(rows.start, rows.stop)[:, None], np.arange(cols.start, cols.stop)
