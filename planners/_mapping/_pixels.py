"""Which fine pixels a shape overlaps."""

import numpy as np
import shapely

from multicap_bt.planners._arrays import Ints
from multicap_bt.planners._layout import Layout
from multicap_bt.planners._traffic._ground import Strip


def pixels_under(layout: Layout, strip: Strip) -> Ints:
    line = shapely.LineString([*strip.points, strip.points[-1]])
    return pixels_in(layout, line.buffer(strip.radius * 1.01))  # the buffer's corners lie on the true outline


def pixels_in(layout: Layout, shape: shapely.Geometry) -> Ints:
    """Flat ids of the pixels whose inside meets a shape in local coordinates."""
    size, (rows, cols) = layout.resolution, layout.fine_shape
    left, bottom, right, top = np.clip(np.array(shape.bounds) / size, 0, [cols, rows, cols, rows])
    row, col = np.mgrid[int(bottom) : int(np.ceil(top)), int(left) : int(np.ceil(right))].reshape(2, -1)
    x, y = (col + 0.5) * size, (row + 0.5) * size
    inside = shapely.contains_xy(shape, x, y)
    rim = np.flatnonzero(~inside & shapely.contains_xy(shape.buffer(size), x, y))
    half = size * (0.5 - 1e-6)
    inside[rim] = shapely.intersects(
        shapely.box(x[rim] - half, y[rim] - half, x[rim] + half, y[rim] + half), shape
    )
    return row[inside] * cols + col[inside]
