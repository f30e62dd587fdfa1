"""Ground: the stretch of path that one robot may drive on, and nobody else."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from multicap_bt.planners._arrays import Point

NO_CELL = -1


class Step(NamedTuple):
    """A point of a released path: a cell's waypoint, or NO_CELL for wherever the robot stood."""

    cell: int
    point: Point


@dataclass(frozen=True)
class Strip:
    """Everything within `radius` of a polyline."""

    points: Sequence[Point]
    radius: float

    def blocks(self, start: Point, end: Point, radius: float) -> bool:
        """Whether a disc moving along this leg would enter the strip. Leaving it is allowed."""
        needed, points = self.radius + radius - 1e-9, self.points
        left, right = min(start[0], end[0]) - needed, max(start[0], end[0]) + needed
        bottom, top = min(start[1], end[1]) - needed, max(start[1], end[1]) + needed
        for a, b in pairwise(points) if len(points) > 1 else [(points[0], points[0])]:
            if (a[0] < left > b[0]) or (a[0] > right < b[0]) or (a[1] < bottom > b[1]) or (a[1] > top < b[1]):
                continue
            gap = leg_gap(start, end, a, b)
            if gap < needed and (gap < point_gap(start, a, b) - 1e-9 or gap == 0):
                return True
        return False

    def touches(self, point: Point, radius: float) -> bool:
        points = self.points
        legs = pairwise(points) if len(points) > 1 else [(points[0], points[0])]
        return any(point_gap(point, a, b) < self.radius + radius - 1e-9 for a, b in legs)


def point_gap(point: Point, a: Point, b: Point) -> float:
    dx, dy, px, py = b[0] - a[0], b[1] - a[1], point[0] - a[0], point[1] - a[1]
    along = min(max((px * dx + py * dy) / (dx * dx + dy * dy or 1.0), 0.0), 1.0)
    return math.hypot(px - along * dx, py - along * dy)


def leg_gap(p: Point, q: Point, a: Point, b: Point) -> float:
    if _side(p, q, a) * _side(p, q, b) < 0 and _side(a, b, p) * _side(a, b, q) < 0:
        return 0.0
    return min(point_gap(p, a, b), point_gap(q, a, b), point_gap(a, p, q), point_gap(b, p, q))


def _side(a: Point, b: Point, point: Point) -> float:
    cross = (b[0] - a[0]) * (point[1] - a[1]) - (b[1] - a[1]) * (point[0] - a[0])
    return cross if abs(cross) > 1e-12 else 0.0
