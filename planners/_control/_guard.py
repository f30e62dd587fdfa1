"""Keeping clear of the hits near a robot: how far to the side of its path to drive, and how far it may go."""

import math

import numpy as np

from multicap_bt.planners._arrays import Floats, kernel


@kernel(error_model="numpy")
def sidestep(hits: Floats, path: Floats, gap: float, most: float) -> float:
    """The least move to the left of a path, up to `most`, that leaves `gap` to what is beside it.

    Between two things that are too close for that, it is the middle. `path` is evenly spaced.
    """
    low, high = -np.inf, np.inf
    for index in range(1, len(path)):
        dx, dy = path[index, 0] - path[index - 1, 0], path[index, 1] - path[index - 1, 1]
        length, right, left = math.sqrt(dx * dx + dy * dy), -np.inf, np.inf
        for hit in range(len(hits) if length > 1e-6 else 0):
            px, py = hits[hit, 0] - path[index, 0], hits[hit, 1] - path[index, 1]
            if abs(px * dx + py * dy) <= 0.6 * length * length:
                side = (py * dx - px * dy) / length
                right, left = (max(right, side), left) if side < 0 else (right, min(left, side))
        if right + gap > 2 * most or left - gap < -2 * most:  # that is in the way, not beside it
            break
        low, high = max(low, right + gap), min(high, left - gap)
    return min(max((low + high) / 2 if low > high else min(max(0.0, low), high), -most), most)


@kernel(error_model="numpy")
def as_driven(path: Floats, x: float, y: float, askew: float, aside: float, settling: float) -> Floats:
    """The points that a robot will pass, as it closes on a line `aside` to the left of a path.

    It is at (x, y), and heads `askew` to the left of the path. Its steering is critically damped.
    """
    points, off, along = np.empty_like(path), 0.0, 0.0
    points[0, 0], points[0, 1] = x, y
    for index in range(1, len(path)):
        dx, dy = path[index, 0] - path[index - 1, 0], path[index, 1] - path[index - 1, 1]
        length = max(math.sqrt(dx * dx + dy * dy), 1e-9)
        off = ((y - path[0, 1]) * dx - (x - path[0, 0]) * dy) / length - aside if index == 1 else off
        along += length / settling
        now = aside + (off + (off + math.sin(askew) * settling) * along) * math.exp(-along)
        points[index, 0] = path[index, 0] - now * dy / length
        points[index, 1] = path[index, 1] + now * dx / length
    return points


def uncorrected(path: Floats, x: float, y: float, askew: float) -> Floats:
    """The points that a robot will pass if it only steers as the path bends."""
    cos, sin = math.cos(askew), math.sin(askew)
    return (path - path[0]) @ np.array([[cos, sin], [-sin, cos]]) + (x, y)


@kernel()
def clear_points(hits: Floats, points: Floats, radius: float, least: float, noise: float) -> int:
    """How many points after the first keep `radius` from every hit.

    A robot that is already too near something may move, as long as it gets no nearer. Down to `least`,
    it may seem to by `noise`.
    """
    for index in range(len(points)):
        nearest = np.inf
        for hit in range(len(hits)):
            squared = (points[index, 0] - hits[hit, 0]) ** 2 + (points[index, 1] - hits[hit, 1]) ** 2
            nearest = squared if squared < nearest else nearest
        nearest = math.sqrt(nearest)
        if index == 0:
            radius = min(radius, nearest - 1e-4, max(nearest - noise, least))
        elif nearest < radius:
            return index - 1
    return len(points) - 1
