"""Laying the cells and the fine map over the world, within what memory allows."""

import math
from dataclasses import replace

import numpy as np

from multicap_bt._maps import MAX_CELLS, Document
from multicap_bt._mission._area_keys import AreaKeys
from multicap_bt._mission._team import Recruit
from multicap_bt._mission._zones import Zones
from multicap_bt.planners._layout import Frame, Layout
from multicap_bt.sim._scenario import World

MAX_FINE_PIXELS = 8192 * 8192
MAX_FLEET_PIXELS = 2_000_000_000  # each robot and the coordinator keep one byte a pixel
MAX_PIXELS_PER_CELL = 128
MAX_CLEARANCE_PIXELS = 64

_ROUNDING = 1e-9
_FEWEST_PIXELS = 4  # across a cell that has been divided
_WIDEST_CELL = 2.5  # clearances, on a floor
_COARSEST = 2  # radii to a fine pixel, beyond which the map is of no use
_CELL_SIZE = ("area", "cell_size")
_RESOLUTION = ("area", "map_resolution")


def lay_out(
    document: Document, area: AreaKeys, world: World, zones: Zones, team: list[Recruit], notes: list[str]
) -> Layout:
    """Allocates nothing, so a layout that is too large is refused before it costs anything."""
    size = world.resolution if world.by_cell else _cell_size(document, area, zones, team, notes)
    radius = min(robot.body.radius for robot in team)
    on_grid = all(robot.body.motion == "grid" for robot in team)
    wanted = area.map_resolution or (radius if on_grid else radius / 4)
    pixels_per_cell = max(2, math.ceil(size / wanted - _ROUNDING))
    layout = _over_area(zones, size, pixels_per_cell)
    if area.map_resolution is None:
        finest = math.isqrt(_most_pixels(len(team)) // layout.cell_count)
        # An even number puts a cell's centre on a pixel's corner. Pixels beyond the radius would shut doors.
        if max(2, size / radius - _ROUNDING) <= (even := finest - finest % 2) and finest < pixels_per_cell:
            layout = replace(layout, pixels_per_cell=even)
            notes.append(
                f"Chose fine pixels of {layout.resolution:.3g} m, as the area is too large for the usual "
                f"{size / pixels_per_cell:.3g} m. Narrow openings may seem shut."
            )
    _check_size(document, layout, len(team), world.by_cell)
    _check_detail(document, layout, team)
    return layout


def _least_cell(zones: Zones, size: float) -> float:
    """That size or, if the cells would be too many, the least with three figures that will do."""
    while (count := _over_area(zones, size, 2).cell_count) > MAX_CELLS:
        size = float(_coarse_enough(size * max(math.sqrt(count / MAX_CELLS), 1.001)))
    return size


def _cell_size(
    document: Document, area: AreaKeys, zones: Zones, team: list[Recruit], notes: list[str]
) -> float:
    size = area.cell_size or min(robot.body.tool_width for robot in team)
    parts, is_floor = 1, all(robot.body.motion != "grid" for robot in team)
    if is_floor:
        # Strokes do not follow the cells. A cell with room on both sides of a wall would hide one of them.
        widest = _WIDEST_CELL * max(robot.body.radius + robot.body.safety_margin for robot in team)
        parts = math.ceil(size / max(widest, _FEWEST_PIXELS * (area.map_resolution or 0)) - _ROUNDING)
    if (least := _least_cell(zones, size / parts)) == size / parts:
        if parts > 1 and area.cell_size:
            notes.append(f"Divided area.cell_size by {parts}, so that thin walls part cells.")
        return least
    finest = math.isqrt(_most_pixels(len(team)) // MAX_CELLS)
    if least / finest > _COARSEST * min(robot.body.radius for robot in team):
        mend = "Check that the area is in metres, and split it among missions, each with its area.boundary."
    elif (area.cell_size or not is_floor) and _least_cell(zones, size) > size:
        mend = f"Set area.cell_size to {least:g}, or set a smaller area.boundary."
    else:
        size = area.cell_size or least
        notes.append(
            f"The area is so large that cells are {size:g} m. Floor behind a thin wall may be missed."
        )
        return size
    count = _over_area(zones, size, 2).cell_count
    raise document.error(
        _CELL_SIZE, f"cells of {size:g} m number {count:,}, over the limit of {MAX_CELLS:,}. {mend}"
    )


def _over_area(zones: Zones, size: float, pixels_per_cell: int) -> Layout:
    """Whole cells from the frame's origin, so that a change of boundary does not move the cells within it."""
    bounds = np.array(zones.inside.bounds) / size
    left, bottom = (math.floor(edge + _ROUNDING) for edge in bounds[:2])
    right, top = (math.ceil(edge - _ROUNDING) for edge in bounds[2:])
    x, y = zones.frame.to_map((left * size, bottom * size)).tolist()
    return Layout(
        Frame(x, y, zones.frame.yaw), size, max(top - bottom, 1), max(right - left, 1), pixels_per_cell
    )


def _most_pixels(robots: int) -> int:
    return min(MAX_FINE_PIXELS, MAX_FLEET_PIXELS // (robots + 1))


def _check_size(document: Document, layout: Layout, robots: int, by_cell: bool) -> None:
    crop = "crop the map" if by_cell else "set a smaller area.boundary"
    if not document.data:
        crop += ", in a mission file that names this map as its world"
    if layout.cell_count > MAX_CELLS:
        raise document.error(
            _CELL_SIZE,
            f"cells of {layout.cell_size:g} m number {layout.cell_count:,}, over the limit of {MAX_CELLS:,}. "
            f"{crop.capitalize()}.",
        )
    limit = _most_pixels(robots)
    if (pixels := math.prod(layout.fine_shape)) > limit:
        whom, fewer = (f" for {robots} robots", "use fewer robots, ") if limit < MAX_FINE_PIXELS else ("", "")
        finest = min(math.isqrt(limit // layout.cell_count), MAX_PIXELS_PER_CELL)
        mend = f"Set area.map_resolution to {_coarse_enough(layout.cell_size / finest)} or more"
        raise document.error(
            _RESOLUTION,
            f"a fine map of {layout.resolution:.3g} m pixels has {pixels:,} of them, "
            f"over the limit of {limit:,}{whom}. {mend}, {fewer}or {crop}.",
        )


def _check_detail(document: Document, layout: Layout, team: list[Recruit]) -> None:
    size = layout.cell_size
    if layout.pixels_per_cell > MAX_PIXELS_PER_CELL:
        raise document.error(
            _RESOLUTION,
            f"a cell of {size:g} m is {layout.pixels_per_cell:,} fine pixels wide, over the limit of "
            f"{MAX_PIXELS_PER_CELL}. Set area.map_resolution to {_coarse_enough(size / MAX_PIXELS_PER_CELL)} "
            "or more, or lower area.cell_size.",
        )
    widest = max(team, key=lambda robot: robot.body.clearance(size))
    clearance = widest.body.clearance(size)
    if clearance > MAX_CLEARANCE_PIXELS * layout.resolution:
        finest = math.floor(MAX_CLEARANCE_PIXELS * size / clearance)
        mend = "raise area.cell_size"
        if finest >= 2:
            mend = f"set area.map_resolution to {_coarse_enough(size / finest)} or more"
        raise widest.error(
            document,
            "radius",
            f"its clearance of {clearance:.3g} m spans {clearance / layout.resolution:,.0f} fine pixels, "
            f"over the limit of {MAX_CLEARANCE_PIXELS}. "
            f"Check that radius and safety_margin are in metres, or {mend}.",
        )


def _coarse_enough(resolution: float) -> str:
    """Rounded up to three figures, so that the value works when it is typed in."""
    step = 10.0 ** (math.floor(math.log10(resolution)) - 2)
    return f"{math.ceil(resolution / step - _ROUNDING) * step:.3g}"
