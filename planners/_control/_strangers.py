"""Things that stand on floor which was seen free. Any may be a teammate that cannot be heard.

Two such robots never touch if each stays on its own side of the line half-way between them, less a margin:
its buffered Voronoi cell. That needs no radio, no map frame and no rule of who goes first.
"""

import math

import numpy as np

from multicap_bt.planners._arrays import Bools, Floats, Point, kernel
from multicap_bt.planners._layout import Layout
from multicap_bt.planners._mapping._occupancy import FREE_BELOW, UNSEEN, LogOdds
from multicap_bt.planners._sensing._sight import Sight

_OWN_SIDE = 0.45  # of the gap


class Strangers:
    def __init__(self, layout: Layout) -> None:
        self.hits: Floats = np.zeros((0, 2))  # in the last sight
        self.stood: Bools = np.zeros(layout.fine_shape, bool)  # an obstacle that is mapped here is no wall
        self._resolution, self._seen_from = layout.resolution, (0.0, 0.0)

    def see(self, sight: Sight, centre: Point, pixels: LogOdds, wall_within: float) -> None:
        """`centre` is the robot's. A hit that is `wall_within` of a wall is that wall."""
        size, span = self._resolution, math.ceil(wall_within / self._resolution)
        self.hits = _on_open_floor(
            pixels, self.stood, size, *sight.origin, sight.ranges, sight.directions, span
        )
        self._seen_from = centre

    def room_along(self, path: Floats, kept: float) -> float:
        """How far along a path the robot stays on its own side. `kept` is from its centre to a rim."""
        return _room(self.hits, *self._seen_from, path, kept)


@kernel()
def _on_open_floor(
    pixels: LogOdds, stood: Bools, size: float, x: float, y: float, ranges: Floats, ways: Floats, span: int
) -> Floats:
    (rows, cols), count = pixels.shape, len(ranges)
    ends, is_open = np.zeros((count, 2)), np.zeros(count, np.bool_)
    for i in range(count):
        if ranges[i] == np.inf:
            continue
        ends[i, 0], ends[i, 1] = x + ranges[i] * ways[i, 0], y + ranges[i] * ways[i, 1]
        row, col = math.floor(ends[i, 1] / size), math.floor(ends[i, 0] / size)
        is_open[i] = 0 <= row < rows and 0 <= col < cols and pixels[row, col] != UNSEEN
        for r in range(max(row - span, 0), min(row + span + 1, rows)):
            for c in range(max(col - span, 0), min(col + span + 1, cols)):
                if pixels[r, c] >= FREE_BELOW and pixels[r, c] != UNSEEN and not stood[r, c]:
                    is_open[i] = False
    found = 0
    hits = np.empty((count, 2))
    for i in range(count):  # a lone one is a ghost, or a mixed return
        for other in (i - 1, (i + 1) % count):
            gap = math.hypot(ends[i, 0] - ends[other, 0], ends[i, 1] - ends[other, 1])
            if is_open[i] and is_open[other] and gap < 2 * span * size:
                hits[found, 0], hits[found, 1], found = ends[i, 0], ends[i, 1], found + 1
                break
    for i in range(found):
        row, col = int(hits[i, 1] / size), int(hits[i, 0] / size)
        stood[max(row - 1, 0) : row + 2, max(col - 1, 0) : col + 2] = True
    return hits[:found]


@kernel(error_model="numpy")
def _room(hits: Floats, x: float, y: float, path: Floats, kept: float) -> float:
    gone = 0.0
    for leg in range(len(path) - 1):
        dx, dy = path[leg + 1, 0] - path[leg, 0], path[leg + 1, 1] - path[leg, 1]
        length, share = math.hypot(dx, dy), np.inf
        for i in range(len(hits)):
            distance = math.hypot(hits[i, 0] - x, hits[i, 1] - y)
            ux, uy = (hits[i, 0] - x) / distance, (hits[i, 1] - y) / distance
            closing = dx * ux + dy * uy
            if closing > 0.1 * length:
                left = (
                    _OWN_SIDE * max(distance - kept, 0.0) - (path[leg, 0] - x) * ux - (path[leg, 1] - y) * uy
                )
                share = min(share, max(left, 0.0) / closing)
        if share < 1:
            return gone + share * length
        gone += length
    return np.inf
