"""What the page is told of a mission: its map, and what `multicap check` makes of a draft."""

from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from multicap_bt._editor._file import Opened
from multicap_bt._maps import RosMap, is_moving_ai
from multicap_bt._mission import Mission, describe
from multicap_bt._mission._describe import describe_rows
from multicap_bt._mission._load import load_document, scope_of
from multicap_bt._mission._regions import Region, read_regions
from multicap_bt._mission._source import find_world, read_map
from multicap_bt._recording._format import Grid
from multicap_bt._report._canvas import team_colours
from multicap_bt._viewer._maps import runs
from multicap_bt.planners._layout import Frame
from multicap_bt.sim._judging._metrics import time_bound
from multicap_bt.sim._scenario import World

# The least and the most time over the bound that the default planner took in docs/results.md.
_ON_CELLS, _ON_A_FLOOR = (1.05, 1.35), (1.5, 2.55)
_COLOURS = 32


def read_ground(opened: Opened) -> tuple[World, dict[str, Any]]:
    """It needs only the map and the regions, so a mission with a misplaced robot opens and can be mended."""
    document, keys, notes = opened.document, opened.keys, list[str]()
    regions = read_regions(document, keys.area, bool(keys.world or keys.area.prior_map), notes)
    if file := find_world(document, keys, True, notes):
        pixels = read_map(file, scope_of(keys, regions), notes)
        world = World(pixels.free, pixels.resolution, pixels.frame, by_cell=is_moving_ai(file.path))
    else:
        world = load_document(document, None, field=True).scenario.world
        pixels = RosMap(world.free, ~world.free, world.resolution, world.frame)
    return world, {
        "floor": _layer(world, (pixels.free + 2 * pixels.occupied).astype(np.uint8)),
        "boundary": regions.boundary and _outline(regions.boundary),
        "files": {
            key: {at: _outline(region) for at, region in enumerate(getattr(regions, key)) if region.path}
            for key in ("zone", "keep_out")
        },
        "colours": team_colours(_COLOURS),
    }


def checked(mission: Mission, names_world: bool) -> dict[str, Any]:
    facts, scenario, reach = describe(mission), mission.scenario, mission.reach
    layout = scenario.briefing.layout
    return {
        "rows": describe_rows(mission, facts),
        "problems": facts["problems"],
        "robots": facts["robots"],
        "coverable_m2": facts["coverable_area_m2"],
        "expected_s": expected_time(mission),
        "cells": _grid(layout.frame, layout.cell_size, layout.rows, layout.cols),
        "reach": _layer(scenario.world, np.where(reach.coverable, 1, 2 * (reach.wanted & reach.floor))),
        "can_rehearse": mission.world_file is not None or not names_world,
    }


def expected_time(mission: Mission) -> tuple[float, float] | None:
    """The least and most seconds on an ideal site: the drive to the zone, then a multiple of the bound."""
    world, team = mission.scenario.world, mission.scenario.briefing.team
    pixels = np.argwhere(mission.reach.coverable)
    if not len(pixels):
        return None
    places = world.frame.to_map((pixels[:: len(pixels) // 10_000 + 1, ::-1] + 0.5) * world.resolution)
    drives = [np.hypot(*(places - m.start[:2]).T).min() / m.body.max_speed for m in team if not m.standby]
    bound, (least, most) = (
        time_bound(mission.scenario, len(pixels)),
        _ON_CELLS if world.by_cell else _ON_A_FLOOR,
    )
    return min(drives) + least * bound, 2 * max(drives) + most * bound


def _grid(frame: Frame, size: float, rows: int, cols: int) -> Grid:
    return Grid(frame.x, frame.y, frame.yaw, size, rows, cols)


def _layer(world: World, values: NDArray[Any]) -> dict[str, Any]:
    grid = _grid(world.frame, world.resolution, *values.shape)
    return {"grid": grid, **runs(values.astype(np.uint8).ravel())}


def _outline(region: Region) -> list[Any]:
    """Lines of points. A mask's are single sides."""
    if region.shape is None:
        assert region.mask_outline is not None
        return region.mask_outline.reshape(-1, 2, 2).round(3).tolist()
    parts = [p for part in shapely.get_parts(region.shape) for p in shapely.get_parts(part)]
    lines = [line for part in parts for line in (shapely.get_rings(part) if part.area else [part])]
    return [shapely.get_coordinates(line).round(3).tolist() for line in lines]
