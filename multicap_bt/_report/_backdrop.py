"""The building, cropped and coloured: what every picture of a map is drawn on."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from PIL import ImageColor
from scipy import ndimage

from multicap_bt.planners._arrays import Bools, Floats
from multicap_bt.planners._layout import Frame
from multicap_bt.sim._scenario import World

WALL = "#39424e"
UNMAPPED = "#f3f4f6"
FLOOR = "#ffffff"
ZONE = "#f7dc8b"

_WALL_DRAWN = 0.15  # m of solid beside the floor; a ROS map does not say how thick its walls are
_MAX_SIDE = 3000  # pixels; more than any picture shows

Image = NDArray[np.uint8]


@dataclass(frozen=True, eq=False)
class Backdrop:
    frame: Frame  # the image's lower-left corner
    size: tuple[float, float]  # the image's width and height in metres
    bounds: tuple[float, float, float, float]  # left, bottom, right, top of the view in the map frame
    view: tuple[slice, slice]  # takes the image's pixels from a raster of the world
    plain: Image  # [row, column, RGB], bottom row first
    beyond: str  # the colour of all beyond the image


def backdrop(world: World, floor: Bools, shown: Bools, points: Floats) -> Backdrop:
    """Takes in the `shown` pixels, and `points` of the map frame."""
    shown = shown.copy()
    cols, rows = (world.frame.to_local(points) / world.resolution).astype(int).T
    shown[rows.clip(0, len(shown) - 1), cols.clip(0, shown.shape[1] - 1)] = True
    rows, cols = _box_around(shown)
    step = math.ceil(max(rows.stop - rows.start, cols.stop - cols.start) / _MAX_SIDE)
    size = world.resolution * step
    view = (slice(rows.start, rows.stop, step), slice(cols.start, cols.stop, step))
    free = world.free[view]

    plain = np.full((*free.shape, 3), rgb(WALL), np.uint8)
    if not world.by_cell:
        plain[~ndimage.maximum_filter(free, 2 * math.ceil(_WALL_DRAWN / size) + 1)] = rgb(UNMAPPED)
    plain[free] = rgb(ZONE)
    plain[floor[view]] = rgb(FLOOR)
    x, y = world.frame.to_map((cols.start * world.resolution, rows.start * world.resolution))
    return Backdrop(
        frame=Frame(float(x), float(y), world.frame.yaw),
        size=(free.shape[1] * size, free.shape[0] * size),
        bounds=_bounds(world, shown),
        view=view,
        plain=plain,
        beyond=WALL if world.by_cell else UNMAPPED,
    )


def rgb(colour: str) -> tuple[int, ...]:
    return ImageColor.getrgb(colour)


def _box_around(shown: Bools) -> tuple[slice, slice]:
    rows, cols = ndimage.find_objects(shown.view(np.uint8))[0]
    margin = math.ceil(0.03 * max(rows.stop - rows.start, cols.stop - cols.start))
    height, width = shown.shape
    return (
        slice(max(rows.start - margin, 0), min(rows.stop + margin, height)),
        slice(max(cols.start - margin, 0), min(cols.stop + margin, width)),
    )


def _bounds(world: World, shown: Bools) -> tuple[float, float, float, float]:
    # Under any rotation, the extremes are among the first and last pixels of the rows.
    rows = np.flatnonzero(shown.any(axis=1))
    first, last = shown.argmax(axis=1)[rows], shown.shape[1] - shown[:, ::-1].argmax(axis=1)[rows]
    corners = np.vstack([np.column_stack([cols, rows + up]) for cols in (first, last) for up in (0, 1)])
    points = world.frame.to_map(corners * world.resolution)
    margin = 0.02 * np.ptp(points, axis=0).max()
    (left, bottom), (right, top) = points.min(axis=0) - margin, points.max(axis=0) + margin
    return float(left), float(bottom), float(right), float(top)
