"""The floor that solids leave to a robot of some height. Triangles are in pixels across and metres up."""

import math

import numpy as np
from scipy import sparse

from multicap_bt.planners._arrays import Bools, Floats, Ints, kernel

STEP = 0.02  # m that a wheel rolls over
SLOPE = math.radians(10)  # of the steepest ramp

_HAIR = 1e-3  # pixels
_MIDDLE = 0.5 + 1.3e-5, 0.5 + 2.9e-5  # of a pixel, but off the edges that triangles are likely to share


def find_floor(
    triangles: Floats, is_closed: Bools, shape: tuple[int, int], resolution: float, height: float
) -> tuple[Bools, Floats]:
    """Which pixels are free, and the floor's height in each: level 0, or a ramp that leads from it."""
    metres = triangles * (resolution, resolution, 1.0)
    normals = np.cross(metres[:, 1] - metres[:, 0], metres[:, 2] - metres[:, 0])
    gentle = triangles[normals[:, 2] > math.cos(SLOPE) * np.linalg.norm(normals, axis=1)]
    level, rise = np.full(shape, STEP), STEP + resolution * math.tan(SLOPE)
    below, raised = -_look_up(gentle * (1.0, 1.0, -1.0), -level)[0], _look_up(gentle, level + 1e-9)[0]
    floor = np.where(_joined(raised, raised <= STEP + rise, rise), raised, below)
    free = _joined(floor, np.abs(floor) <= STEP + rise, rise)
    floor[~free] = 0.0

    ledges = np.zeros(shape, bool)
    for heights, is_floor, is_ledge in (floor, free, ledges), (floor.T, free.T, ledges.T):
        is_steep = (np.abs(np.diff(heights, axis=0)) > rise) & is_floor[1:] & is_floor[:-1]
        is_ledge[1:] |= is_steep & (heights[1:] > heights[:-1])
        is_ledge[:-1] |= is_steep & (heights[1:] < heights[:-1])
    band = floor + rise, floor + height
    is_inside = _look_up(triangles[is_closed], band[0])[1] > 0
    # A solid that ends on a pixel's edge is not in that pixel, but a bare face there must be in one.
    is_crossed = _crossed(triangles[is_closed], *band, _HAIR) | _crossed(triangles[~is_closed], *band, -_HAIR)
    return free & ~(ledges | is_inside | is_crossed), floor


def _joined(heights: Floats, seeds: Bools, rise: float) -> Bools:
    """The pixels that can be reached from the seeds by small steps."""
    index = np.arange(heights.size).reshape(heights.shape)
    with np.errstate(invalid="ignore"):  # where there is no surface
        up, right = (np.abs(np.diff(heights, axis=axis)) <= rise for axis in (0, 1))
    ends = np.r_[index[:-1][up], index[:, :-1][right]], np.r_[index[1:][up], index[:, 1:][right]]
    graph = sparse.coo_matrix((np.ones(len(ends[0]), bool), ends), (heights.size, heights.size))
    parts = sparse.csgraph.connected_components(graph, directed=False)[1].reshape(heights.shape)
    return np.isin(parts, np.unique(parts[seeds]))


@kernel()
def _span(values: Floats, count: int) -> tuple[int, int]:
    return max(math.floor(values.min() - _HAIR), 0), min(math.floor(values.max() + _HAIR) + 1, count)


@kernel()
def _look_up(triangles: Floats, heights: Floats) -> tuple[Floats, Ints]:
    """From a height in the middle of each pixel: the next surface, or inf, and how many solids it is in."""
    found, within = np.full(heights.shape, np.inf), np.zeros(heights.shape, np.int32)
    for corners in triangles:
        x, y, z = corners[:, 0], corners[:, 1], corners[:, 2]
        area = (x[1] - x[0]) * (y[2] - y[0]) - (x[2] - x[0]) * (y[1] - y[0])
        if abs(area) < 1e-9:
            continue
        (bottom, top), (left, right) = _span(y, heights.shape[0]), _span(x, heights.shape[1])
        for row in range(bottom, top):
            for col in range(left, right):
                dx, dy = col + _MIDDLE[0] - x[0], row + _MIDDLE[1] - y[0]
                one = (dx * (y[2] - y[0]) - (x[2] - x[0]) * dy) / area
                other = ((x[1] - x[0]) * dy - dx * (y[1] - y[0])) / area
                at = z[0] + one * (z[1] - z[0]) + other * (z[2] - z[0])
                if min(one, other, 1 - one - other) >= 0 and heights[row, col] <= at:
                    found[row, col] = min(found[row, col], at)
                    within[row, col] += 1 if area > 0 else -1
    return found, within


@kernel()
def _clip(polygon: Floats, axis: int, edge: float, sign: float, into: Floats) -> Floats:
    """The part of a convex polygon on one side of an edge, in the first rows of `into`."""
    count = 0
    for corner in range(len(polygon)):
        before, after = sign * (polygon[corner - 1, axis] - edge), sign * (polygon[corner, axis] - edge)
        if (before < 0) != (after < 0):
            share = before / (before - after)
            for k in range(3):
                into[count, k] = (
                    polygon[corner - 1, k] + (polygon[corner, k] - polygon[corner - 1, k]) * share
                )
            count += 1
        if after >= 0:
            for k in range(3):
                into[count, k] = polygon[corner, k]
            count += 1
    return into[:count]


@kernel()
def _crossed(triangles: Floats, lowest: Floats, highest: Floats, inset: float) -> Bools:
    """The pixels over which any part of a triangle lies between two heights."""
    crossed, room = np.zeros(lowest.shape, np.bool_), np.empty((3, 16, 3))
    least, most = lowest.min(), highest.max()
    for corners in triangles:
        if corners[:, 2].max() <= least or corners[:, 2].min() >= most:
            continue
        bottom, top = _span(corners[:, 1], lowest.shape[0])
        for row in range(bottom, top):
            strip = _clip(_clip(corners, 1, row + inset, 1.0, room[0]), 1, row + 1 - inset, -1.0, room[1])
            left, right = _span(strip[:, 0], lowest.shape[1]) if len(strip) else (0, 0)
            for col in range(left, right):
                part = _clip(_clip(strip, 0, col + inset, 1.0, room[0]), 0, col + 1 - inset, -1.0, room[2])
                if len(part) and part[:, 2].max() > lowest[row, col] and part[:, 2].min() < highest[row, col]:
                    crossed[row, col] = True
    return crossed
