"""Where a disc fits on the fine map. Lengths are in pixels; beyond the edge is solid."""

import math

import numpy as np
from numba import njit

from multicap_bt.planners._layout import Bools, Floats, Ints
from multicap_bt.planners._occupancy import FREE_BELOW, STALE, UNSEEN, LogOdds
from multicap_bt.planners._tiling import COVERED, OBSTACLE, UNCOVERED, UNKNOWN, Bytes

CLEAR, NOT_SEEN, BLOCKED = range(3)
_EPS = 1e-6


@njit(cache=True)
def _gap_to_pixel(x1: float, y1: float, x2: float, y2: float, col: int, row: int) -> float:
    """From a segment to a pixel's square; exact unless the segment runs through it."""
    dx, dy = x2 - x1, y2 - y1
    squared = max(dx * dx + dy * dy, 1e-12)
    best = np.inf
    for x, y in ((x1, y1), (x2, y2)):
        best = min(best, max(col - x, x - col - 1, 0.0) ** 2 + max(row - y, y - row - 1, 0.0) ** 2)
    for corner in range(4):
        px, py = col + corner % 2 - x1, row + corner // 2 - y1
        along = min(max((px * dx + py * dy) / squared, 0.0), 1.0)
        best = min(best, (px - along * dx) ** 2 + (py - along * dy) ** 2)
    return math.sqrt(best)


@njit(cache=True)
def leg_state(
    pixels: LogOdds, x1: float, y1: float, x2: float, y2: float, room: float, seen: float, to_drive: bool
) -> int:
    """BLOCKED by an obstacle within `room` of the segment, NOT_SEEN by an unseen pixel within `seen`.

    For a leg `to_drive`, stale pixels count as unseen.
    """
    rows, cols = pixels.shape
    room -= _EPS
    left, right, bottom, top = min(x1, x2) - room, max(x1, x2) + room, min(y1, y2) - room, max(y1, y2) + room
    if left < 0 or bottom < 0 or right >= cols or top >= rows:
        return BLOCKED
    state = CLEAR
    for row in range(int(bottom), int(top) + 1):
        for col in range(int(left), int(right) + 1):
            value = pixels[row, col]
            if value == UNSEEN or (to_drive and value == STALE):
                if state == CLEAR and seen > 0 and _gap_to_pixel(x1, y1, x2, y2, col, row) < seen - _EPS:
                    state = NOT_SEEN
            elif value >= FREE_BELOW and _gap_to_pixel(x1, y1, x2, y2, col, row) < room:
                return BLOCKED
    return state


@njit(cache=True)
def cells_near(ids: Ints, width: int, size: int, room: float, scratch: Bools) -> list[int]:
    """The cells within `room` of any of these pixels. `scratch` is [row, column] and all False."""
    rows, cols = scratch.shape
    span = math.ceil(room)
    cells = [0 for _ in range(0)]
    for pixel in ids:
        y, x = pixel // width, pixel % width
        for row in range(max(y - span, 0) // size, min((y + span) // size + 1, rows)):
            for col in range(max(x - span, 0) // size, min((x + span) // size + 1, cols)):
                if not scratch[row, col]:
                    scratch[row, col] = True
                    cells.append(row * cols + col)
    for cell in cells:
        scratch[cell // cols, cell % cols] = False
    return cells


@njit(cache=True)
def in_open_floor(pixels: LogOdds, ids: Ints, span: int) -> list[int]:
    """Those of these pixels that have only free ones within `span` rows and columns."""
    rows, cols = pixels.shape
    found = [0 for _ in range(0)]
    for pixel in ids:
        y, x = pixel // cols, pixel % cols
        inside = span <= y < rows - span and span <= x < cols - span
        if inside and pixels[y - span : y + span + 1, x - span : x + span + 1].max() < FREE_BELOW:
            found.append(pixel)
    return found


@njit(cache=True)
def _holds_obstacle(pixels: LogOdds, row: int, col: int, size: int) -> bool:
    for y in range(row * size, (row + 1) * size):
        for x in range(col * size, (col + 1) * size):
            if pixels[y, x] >= FREE_BELOW and pixels[y, x] != UNSEEN:
                return True
    return False


@njit(cache=True)
def _place(
    pixels: LogOdds, row: int, col: int, size: int, offsets: Floats, room: float, seen: float
) -> tuple[int, float, float]:
    """A cell's symbol and waypoint: the first of `offsets` from its centre where the robot fits."""
    cx, cy = (col + 0.5) * size, (row + 0.5) * size
    # As in the paper, a cell with something in it is an obstacle, but only until room is seen in it.
    hopeful = not _holds_obstacle(pixels, row, col, size)
    for i in range(len(offsets)):
        x, y = cx + offsets[i, 0], cy + offsets[i, 1]
        state = leg_state(pixels, x, y, x, y, room + offsets[i, 2], seen, False)
        if state == CLEAR:
            return UNCOVERED, x, y
        if state == NOT_SEEN and hopeful:
            return UNKNOWN, x, y
        if state == NOT_SEEN and i == 0:
            break
    return OBSTACLE, cx, cy


@njit(cache=True)
def retile(
    pixels: LogOdds,
    cells: Ints,
    cols: int,
    offsets: Floats,
    room: float,
    seen: float,
    covered: Bools,
    allowed: Bytes,
    symbols: Bytes,
    joins: Bytes,
    waypoints: Floats,
) -> list[int]:
    """Work out these cells and their joins again, in place. Returns the cells that changed."""
    size = pixels.shape[1] // cols
    changed = [0 for _ in range(0)]
    for cell in cells:
        symbol, x, y = _place(pixels, cell // cols, cell % cols, size, offsets, room, seen)
        if covered[cell] and symbol != OBSTACLE:
            symbol = COVERED
        waypoints[cell, 0], waypoints[cell, 1] = x, y
        if symbol != symbols[cell]:
            symbols[cell] = symbol
            changed.append(cell)
    for cell in cells:
        for direction, offset in enumerate((-1, cols, -cols, 1)):
            other = cell + offset
            joined = (
                allowed[cell] >> direction & 1 == 1
                and symbols[cell] != OBSTACLE
                and symbols[other] != OBSTACLE
                and leg_state(
                    pixels,
                    waypoints[cell, 0],
                    waypoints[cell, 1],
                    waypoints[other, 0],
                    waypoints[other, 1],
                    room,
                    0.0,
                    False,
                )
                == CLEAR
            )
            if joined != (joins[cell] >> direction & 1 == 1):
                joins[cell] ^= 1 << direction
                joins[other] ^= 1 << (3 - direction)
                changed.append(cell)
                changed.append(other)
    return changed
