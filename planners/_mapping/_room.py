"""How much room a disc has on the fine map. Unseen pixels count as free, and beyond the edge is solid."""

import math

import numpy as np

from multicap_bt.planners._arrays import Bools, Floats, kernel
from multicap_bt.planners._mapping._fit import BLOCKED, leg_state
from multicap_bt.planners._mapping._occupancy import FREE_BELOW, UNSEEN, LogOdds

EPS = 1e-6
_PIECE = 12.0  # a long leg is checked in pieces, since a check scans its bounding box
_ENTRY_SPAN = 4


@kernel()
def room_at_corners(pixels: LogOdds, cap: int) -> Floats:
    """The distance to the nearest obstacle, up to `cap`. It is exact, as the nearest point is a corner."""
    rows, cols = pixels.shape
    upright = np.zeros((rows + 1, cols + 1), np.int64)
    for y in range(1, rows):
        for x in range(1, cols):
            upright[y, x] = cap
    for y in range(rows):
        for x in range(cols):
            if pixels[y, x] >= FREE_BELOW and pixels[y, x] != UNSEEN:
                upright[y, x] = upright[y + 1, x] = upright[y, x + 1] = upright[y + 1, x + 1] = 0
    for y in range(1, rows):
        for x in range(cols):
            upright[y, x] = min(upright[y, x], upright[y - 1, x] + 1)
    room = np.zeros((rows + 1, cols + 1))
    for y in range(rows - 1, 0, -1):
        for x in range(cols):
            upright[y, x] = min(upright[y, x], upright[y + 1, x] + 1)
        for x in range(1, cols):
            best, dx = upright[y, x] * upright[y, x], 1
            while dx * dx < best:  # ends at the solid border at the latest
                side = min(upright[y, x - dx], upright[y, x + dx])
                best, dx = min(best, dx * dx + side * side), dx + 1
            room[y, x] = math.sqrt(best)
    return room


@kernel()
def room_at(pixels: LogOdds, x: float, y: float, cap: float) -> float:
    rows, cols = pixels.shape
    best = max(min(cap, min(min(x, cols - x), min(y, rows - y))), 0.0)
    for row in range(max(int(y - cap), 0), min(int(y + cap) + 1, rows)):
        for col in range(max(int(x - cap), 0), min(int(x + cap) + 1, cols)):
            if pixels[row, col] >= FREE_BELOW and pixels[row, col] != UNSEEN:
                dx, dy = max(abs(col + 0.5 - x) - 0.5, 0.0), max(abs(row + 0.5 - y) - 0.5, 0.0)
                best = min(best, math.sqrt(dx * dx + dy * dy))
    return best


@kernel()
def is_clear(pixels: LogOdds, x1: float, y1: float, x2: float, y2: float, room: float) -> bool:
    pieces = int(math.hypot(x2 - x1, y2 - y1) / _PIECE) + 1
    dx, dy = (x2 - x1) / pieces, (y2 - y1) / pieces
    for k in range(pieces):
        x, y = x1 + k * dx, y1 + k * dy
        if leg_state(pixels, x, y, x + dx, y + dy, room, 0.0, False) == BLOCKED:
            return False
    return True


@kernel()
def clear_legs(pixels: LogOdds, points: Floats, room: float, slack: float) -> int:
    """How many legs of a polyline are clear, from its start. From too near something, it may go no nearer."""
    for i in range(len(points) - 1):
        x, y = points[i, 0], points[i, 1]
        needed = max(room_at(pixels, x, y, room), 1.0) - slack
        if not is_clear(pixels, x, y, points[i + 1, 0], points[i + 1, 1], needed):
            return i
    return len(points) - 1


@kernel()
def entry(pixels: LogOdds, allowed: Bools, x: float, y: float, room: float) -> int:
    """The flat id of the nearest allowed corner that a straight leg leads to, or -1."""
    rows, cols = allowed.shape
    needed, best, least = max(room_at(pixels, x, y, room), 0.5), -1, np.inf
    for row in range(max(int(y) - _ENTRY_SPAN, 0), min(int(y) + _ENTRY_SPAN + 2, rows)):
        for col in range(max(int(x) - _ENTRY_SPAN, 0), min(int(x) + _ENTRY_SPAN + 2, cols)):
            away = (col - x) ** 2 + (row - y) ** 2
            if allowed[row, col] and away < least and is_clear(pixels, x, y, float(col), float(row), needed):
                best, least = row * cols + col, away
    return best


@kernel()
def flood(allowed: Bools, start: int) -> Bools:
    """The allowed corners that are connected to one of them. None on the border may be allowed."""
    cols = allowed.shape[1]
    reached, stack, size = np.zeros(allowed.shape, np.bool_), np.empty(allowed.size, np.int64), 0
    if start >= 0:
        stack[0], size, reached[start // cols, start % cols] = start, 1, True
    while size:
        size -= 1
        row, col = stack[size] // cols, stack[size] % cols
        for r, c in ((row - 1, col), (row + 1, col), (row, col - 1), (row, col + 1)):
            if allowed[r, c] and not reached[r, c]:
                reached[r, c], stack[size], size = True, r * cols + c, size + 1
    return reached
