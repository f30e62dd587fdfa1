"""What a round tool passes over. A pixel counts when its centre does."""

import math

import numpy as np

from multicap_bt.planners._arrays import Bools, Bytes, Floats, Ints, kernel
from multicap_bt.planners._mapping._fit import squared_gap

# A layer of the fine map's shape says what became of each pixel.
UNSWEPT, SWEPT, KEPT_OUT = range(3)


@kernel()
def _off_leg(col: int, row: int, x1: float, y1: float, x2: float, y2: float) -> float:
    return squared_gap(col + 0.5 - x1, row + 0.5 - y1, x2 - x1, y2 - y1)


@kernel()
def sweep(marks: Bytes, points: Floats, radius: float) -> Ints:
    """Mark what lies under a polyline as swept, and return the flat ids of the pixels that were not."""
    rows, cols = marks.shape
    new = [0 for _ in range(0)]
    for i in range(len(points)):
        x1, y1, x2, y2 = points[max(i - 1, 0), 0], points[max(i - 1, 0), 1], points[i, 0], points[i, 1]
        for row in range(max(int(min(y1, y2) - radius), 0), min(int(max(y1, y2) + radius) + 1, rows)):
            for col in range(max(int(min(x1, x2) - radius), 0), min(int(max(x1, x2) + radius) + 1, cols)):
                if marks[row, col] == UNSWEPT and _off_leg(col, row, x1, y1, x2, y2) <= radius * radius:
                    marks[row, col] = SWEPT
                    new.append(row * cols + col)
    return np.array(new)


@kernel()
def gains(marks: Bytes, points: Floats, radius: float) -> Floats:
    """How many unswept pixels the tool would first be over at each point. `marks` ends as it began."""
    rows, cols = marks.shape
    found, new = np.zeros(len(points)), [(0, 0) for _ in range(0)]
    for i in range(len(points)):
        x, y = points[i, 0], points[i, 1]
        for row in range(max(int(y - radius), 0), min(int(y + radius) + 1, rows)):
            spare = radius * radius - (row + 0.5 - y) ** 2
            half = math.sqrt(spare) if spare >= 0 else -1.0
            for col in range(max(math.ceil(x - 0.5 - half), 0), min(math.floor(x - 0.5 + half) + 1, cols)):
                if marks[row, col] == UNSWEPT:
                    marks[row, col] = SWEPT
                    new.append((row, col))
                    found[i] += 1
    for row, col in new:
        marks[row, col] = UNSWEPT
    return found


@kernel()
def lost_by_shortcut(marks: Bytes, corner: Floats, radius: float) -> int:
    """The unswept pixels under two legs, given as three points, that the straight way across would miss."""
    rows, cols = marks.shape
    (x1, y1), (x, y), (x2, y2) = corner[0], corner[1], corner[2]
    lost, limit = 0, radius * radius
    for row in range(max(int(min(y1, y, y2) - radius), 0), min(int(max(y1, y, y2) + radius) + 1, rows)):
        for col in range(max(int(min(x1, x, x2) - radius), 0), min(int(max(x1, x, x2) + radius) + 1, cols)):
            if marks[row, col] == UNSWEPT and _off_leg(col, row, x1, y1, x2, y2) > limit:
                lost += min(_off_leg(col, row, x1, y1, x, y), _off_leg(col, row, x, y, x2, y2)) <= limit
    return lost


@kernel()
def within_reach(corners: Bools, radius: float) -> Bools:
    """The pixels that the tool is over from any of these corners, none of which is on the border."""
    rows, cols = corners.shape[0] - 1, corners.shape[1] - 1
    under = np.zeros((rows, cols), np.bool_)
    for y in range(1, rows):
        for x in range(1, cols):
            if not corners[y, x]:
                continue
            inner = corners[y - 1, x] and corners[y + 1, x] and corners[y, x - 1] and corners[y, x + 1]
            span = 1 if inner else math.ceil(radius)
            for row in range(max(y - span, 0), min(y + span, rows)):
                for col in range(max(x - span, 0), min(x + span, cols)):
                    under[row, col] |= (col + 0.5 - x) ** 2 + (row + 0.5 - y) ** 2 <= radius * radius
    return under


@kernel()
def best_spot(places: Bools, pixels: Ints, radius: float) -> tuple[int, int]:
    """The corner, x first, from which the tool is over most of these (row, column), and most squarely."""
    rows, cols = places.shape
    votes, best, spot, span = np.zeros((rows, cols)), 0.0, (-1, -1), math.ceil(radius)
    for i in range(len(pixels)):
        row, col = pixels[i, 0], pixels[i, 1]
        for y in range(max(row + 1 - span, 0), min(row + 1 + span, rows)):
            for x in range(max(col + 1 - span, 0), min(col + 1 + span, cols)):
                share = ((col + 0.5 - x) ** 2 + (row + 0.5 - y) ** 2) / (radius * radius)
                if places[y, x] and share <= 1:
                    votes[y, x] += 1 - 0.2 * share
                    if votes[y, x] > best:
                        best, spot = votes[y, x], (x, y)
    return spot
