"""The robot's own check, on its latest scan, of the path just ahead."""

import math

import numpy as np

from multicap_bt.planners._layout import Floats, Point


def free_distance(hits: Floats, position: Point, path: list[Point], spacing: float, radius: float) -> float:
    """How far along `path` (points `spacing` apart) the robot can go before a hit is within `radius`.

    A robot that is already too near something may move, as long as it gets no nearer.
    """
    if not len(hits) or not path:
        return math.inf
    points = np.array([position, *path])
    gaps = np.hypot(points[:, :1] - hits[:, 0], points[:, 1:] - hits[:, 1])
    nearest = gaps.min(axis=1)
    blocked = nearest[1:] < min(radius, nearest[0] - 1e-4)
    return float(blocked.argmax()) * spacing if blocked.any() else math.inf
