"""The world of a mission that has only a boundary: free floor all over it."""

import math
from pathlib import Path

import numpy as np
import shapely

from multicap_bt._maps import MAX_CELLS, Document, is_moving_ai
from multicap_bt._mission._schema import MissionKeys
from multicap_bt._mission._source import SCENES
from multicap_bt.planners._layout import Frame, Layout
from multicap_bt.sim._scenario import World

_ROUGH_PIXELS = 1000  # along the longer side
_MOST_PIXELS = 4_000_000  # judging a run takes about 100 bytes for each


def open_ground(document: Document, keys: MissionKeys, boundary: shapely.Geometry, cell_size: float) -> World:
    """Enough to lay the tiling over. It also stands in for a world that is named and is not there."""
    if keys.world and not (keys.robots and all(robot.start for robot in keys.robots)):
        index = next((index for index, robot in enumerate(keys.robots) if not robot.start), 0)
        raise document.error(
            ("robots", index),
            "with no world to choose from, every robot needs a start. "
            "Write each under `robots` as {name: r1, start: [x, y, yaw]}.",
        )
    corners = np.reshape(boundary.bounds, (2, 2))
    by_cell = keys.world is not None and (keys.world.image in SCENES or is_moving_ai(Path(keys.world.image)))
    size = cell_size if by_cell else max(float(np.ptp(corners, axis=0).max()), 1e-3) / _ROUGH_PIXELS
    low, high = np.floor(corners.min(axis=0) / size) - 1, np.ceil(corners.max(axis=0) / size) + 1
    cols, rows = (high - low).astype(int).tolist()
    if by_cell and (rows - 2) * (cols - 2) > MAX_CELLS:
        mend = "Raise area.cell_size, or set a smaller one."
        raise document.error(("area", "boundary"), f"area.boundary holds over {MAX_CELLS:,} cells. {mend}")
    return World(np.ones((rows, cols), bool), size, Frame(*(low * size).tolist()), by_cell)


def ground_under(layout: Layout) -> World:
    """To rehearse on: the fine map's own pixels, or blocks of them in a large area, with a cell to spare."""
    block = math.ceil(math.sqrt(math.prod(layout.fine_shape) / _MOST_PIXELS))
    size, rim = block * layout.resolution, math.ceil(layout.pixels_per_cell / block)
    shape = [math.ceil(side / block) + 2 * rim for side in layout.fine_shape]
    corner = layout.frame.to_map((-rim * size, -rim * size)).tolist()
    return World(np.ones(shape, bool), size, Frame(*corner), by_cell=False)
