"""The robot's own checks on its latest scan: whether it is sound, and whether the path ahead is clear."""

import math

import numpy as np
from numba import njit

from multicap_bt.planners._layout import Floats, Point


@njit(cache=True)
def summarise(ranges: Floats, earlier: Floats) -> tuple[int, bool, float]:
    """How many ranges are valid, whether they repeat an earlier sweep's returns exactly, and the least."""
    valid, least, is_same = 0, np.inf, len(ranges) == len(earlier)
    for beam, value in enumerate(ranges):
        valid += value > 0
        least = value if value < least else least
        is_same = is_same and (value == earlier[beam] or (math.isnan(value) and math.isnan(earlier[beam])))
    return valid, is_same and bool(np.isfinite(ranges).any()), least


@njit(cache=True)
def hits_nearer(ranges: Floats, angles: Floats, x: float, y: float, limit: float) -> Floats:
    """The points where the beams from (x, y) that are shorter than `limit` ended."""
    hits, count = np.empty((len(ranges), 2)), 0
    for beam, value in enumerate(ranges):
        if value < limit:
            hits[count, 0] = x + value * math.cos(angles[beam])
            hits[count, 1] = y + value * math.sin(angles[beam])
            count += 1
    return hits[:count]


def free_distance(hits: Floats, position: Point, path: list[Point], spacing: float, radius: float) -> float:
    """How far along `path` (points `spacing` apart) the robot can go before a hit is within `radius`.

    A robot that is already too near something may move, as long as it gets no nearer.
    """
    clear = _clear_points(hits, np.array([position, *path], float), float(radius))
    return clear * spacing if clear < len(path) else math.inf


@njit(cache=True)
def _clear_points(hits: Floats, points: Floats, radius: float) -> int:
    """How many points after the first keep their distance."""
    for index in range(len(points)):
        nearest = np.inf
        for hit in range(len(hits)):
            squared = (points[index, 0] - hits[hit, 0]) ** 2 + (points[index, 1] - hits[hit, 1]) ** 2
            nearest = squared if squared < nearest else nearest
        if index == 0:
            radius = min(radius, math.sqrt(nearest) - 1e-4)
        elif math.sqrt(nearest) < radius:
            return index - 1
    return len(points) - 1
