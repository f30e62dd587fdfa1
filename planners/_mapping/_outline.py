"""Rasterising outlines exactly. An outline is an array [edge, end, (x, y)] of closed rings in any order."""

import numpy as np
import shapely

from multicap_bt.planners._arrays import Bools, Floats, Ints

# Corners snap to this fraction of a pixel, so that one meant to lie on a pixel's edge does.
_SNAP = 2.0**-16
_GRAZE = 1e-7  # pixels; an edge that enters a pixel by less only touches it
_BATCH = 500_000  # pixels of outline handled at once, which bounds the memory used


def polygon_outline(region: shapely.Geometry) -> Floats:
    corners, ring = shapely.get_coordinates(shapely.get_rings(shapely.get_parts(region)), return_index=True)
    return np.stack([corners[:-1], corners[1:]], axis=1)[ring[:-1] == ring[1:]]


def pixel_sides(pixels: Bools) -> tuple[Bools, Bools]:
    """The upright and the level sides that lie between a set pixel and a clear one."""
    padded = np.pad(pixels, 1)
    return padded[1:-1, 1:] != padded[1:-1, :-1], padded[1:, 1:-1] != padded[:-1, 1:-1]


def sides_outline(upright: Bools, level: Bools) -> Floats:
    """In pixels."""
    edges = []
    for sides, along in ((upright, (0, 1)), (level, (1, 0))):
        begin = np.argwhere(sides)[:, ::-1]
        edges.append(np.stack([begin, begin + along], axis=1))
    return np.concatenate(edges).astype(float)


def rasterise(outline: Floats, shape: tuple[int, int]) -> tuple[Bools, Bools]:
    """For an outline in pixels: the pixels whose centre it encloses, and those that it cuts through.

    A pixel that is not cut lies wholly on the side that its centre is on.
    """
    rows, cols = shape
    outline = np.round(outline / _SNAP) * _SNAP
    outline = np.where((outline[:, 0, 1] > outline[:, 1, 1])[:, None, None], outline[:, ::-1], outline)
    flips, cut = np.zeros((rows, cols + 1), bool), np.zeros(shape, bool)
    work = np.cumsum(np.abs(np.diff(outline.clip(0, (cols, rows)), axis=1)).sum(axis=(1, 2)) + 1)
    for batch in np.split(outline, np.flatnonzero(np.diff(work // _BATCH)) + 1):
        _trace(batch, flips, cut)
    return np.logical_xor.accumulate(flips, axis=1)[:, :-1], cut


def _trace(edges: Floats, flips: Bools, cut: Bools) -> None:
    """Marks where upward edges cross each row's centre line, and the pixels that they pass through."""
    rows, cols = cut.shape
    edge, row = _ranges(np.floor(edges[:, 0, 1]), np.ceil(edges[:, 1, 1]), rows)
    x0, y0, x1, y1 = edges[edge].reshape(-1, 4).T
    level = y0 == y1
    slope = (x1 - x0) / np.where(level, 1, y1 - y0)

    crosses = (y0 <= row + 0.5) & (row + 0.5 < y1)
    first_beyond = np.ceil(x0 + slope * (row + 0.5 - y0) - 0.5).clip(0, cols).astype(int)
    np.logical_xor.at(flips, (row[crosses], first_beyond[crosses]), True)

    enters = x0 + slope * (np.maximum(row, y0) - y0)
    leaves = np.where(level, x1, x0 + slope * (np.minimum(row + 1, y1) - y0))
    left, right = np.minimum(enters, leaves) + _GRAZE, np.maximum(enters, leaves) - _GRAZE
    run, col = _ranges(np.floor(left), np.ceil(right), cols)
    cut[row[run], col] = True


def _ranges(starts: Floats, stops: Floats, size: int) -> tuple[Ints, Ints]:
    """Every whole number of each range that lies in 0..size, with the index of its range."""
    first = starts.clip(0, size).astype(int)
    counts = (stops.clip(0, size).astype(int) - first).clip(0)
    owner = np.repeat(np.arange(len(first)), counts)
    return owner, np.arange(len(owner)) + (first + counts - np.cumsum(counts))[owner]
