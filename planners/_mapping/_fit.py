"""Where a disc fits on the fine map. Lengths are in pixels; beyond the edge is solid."""

import math

import numpy as np

from multicap_bt.planners._arrays import Bools, Bytes, Floats, Ints, kernel
from multicap_bt.planners._mapping._occupancy import FREE_BELOW, STALE, UNSEEN, LogOdds
from multicap_bt.planners._mapping._tiling import COVERED, OBSTACLE, UNCOVERED, UNKNOWN

CLEAR, NOT_SEEN, BLOCKED = range(3)
_EPS = 1e-6


@kernel()
def squared_gap(x: float, y: float, dx: float, dy: float) -> float:
    """From a point to the leg that runs from the origin to (dx, dy)."""
    along = min(max((x * dx + y * dy) / max(dx * dx + dy * dy, 1e-12), 0.0), 1.0)
    return (x - along * dx) ** 2 + (y - along * dy) ** 2


@kernel()
def _gap_to_pixel(x1: float, y1: float, x2: float, y2: float, col: int, row: int) -> float:
    """From a segment to a pixel's square; exact unless the segment runs through it."""
    best = np.inf
    for x, y in ((x1, y1), (x2, y2)):
        best = min(best, max(col - x, x - col - 1, 0.0) ** 2 + max(row - y, y - row - 1, 0.0) ** 2)
    for corner in range(4):
        best = min(best, squared_gap(col + corner % 2 - x1, row + corner // 2 - y1, x2 - x1, y2 - y1))
    return math.sqrt(best)


@kernel()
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


@kernel()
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


@kernel()
def _holds_obstacle(pixels: LogOdds, row: int, col: int, size: int) -> bool:
    for y in range(row * size, (row + 1) * size):
        for x in range(col * size, (col + 1) * size):
            if pixels[y, x] >= FREE_BELOW and pixels[y, x] != UNSEEN:
                return True
    return False


@kernel()
def _is_within(x: float, y: float, col: int, row: int, distance: float) -> bool:
    return max(col - x, x - col - 1, 0.0) ** 2 + max(row - y, y - row - 1, 0.0) ** 2 < distance * distance


@kernel()
def _spot_state(pixels: LogOdds, x: float, y: float, room: float, seen: float) -> tuple[int, tuple[int, int]]:
    """As for a leg of no length, with the column and row of what blocks it."""
    if x < room or y < room or x + room >= pixels.shape[1] or y + room >= pixels.shape[0]:
        return BLOCKED, (-1, -1)
    state = CLEAR
    for row in range(int(y + room), int(y - room) - 1, -1):
        for col in range(int(x - room), int(x + room) + 1):
            if pixels[row, col] == UNSEEN:
                state = NOT_SEEN if state == NOT_SEEN or _is_within(x, y, col, row, seen) else CLEAR
            elif pixels[row, col] >= FREE_BELOW and _is_within(x, y, col, row, room):
                return BLOCKED, (col, row)
    return state, (-1, -1)


@kernel()
def _place(
    pixels: LogOdds, row: int, col: int, size: int, offsets: Floats, room: float, seen: float
) -> tuple[int, float, float]:
    """A cell's symbol and waypoint: the first of `offsets` from its centre where the robot fits."""
    cx, cy = (col + 0.5) * size, (row + 0.5) * size
    # As in the paper, a cell with something in it is an obstacle, but only until room is seen in it.
    hopeful = not _holds_obstacle(pixels, row, col, size)
    near = -1, -1  # the last obstacle that was in the way, which mostly is of the next place too
    for i in range(len(offsets)):
        x, y, needed = cx + offsets[i, 0], cy + offsets[i, 1], room + offsets[i, 2] - _EPS
        if near[0] >= 0 and _is_within(x, y, near[0], near[1], needed):
            continue
        state, near = _spot_state(pixels, x, y, needed, seen - _EPS)
        if state == CLEAR:
            return UNCOVERED, x, y
        if state == NOT_SEEN and hopeful:
            return UNKNOWN, x, y
    return OBSTACLE, cx, cy


@kernel()
def place_cells(
    pixels: LogOdds,
    cells: Ints,
    cols: int,
    offsets: Floats,
    room: float,
    seen: float,
    covered: Bools,
    symbols: Bytes,
    waypoints: Floats,
) -> tuple[list[int], list[int]]:
    """Work out these cells again, in place. Returns those whose symbol changed, and whose waypoint did."""
    size = pixels.shape[1] // cols
    changed, moved = [0 for _ in range(0)], [0 for _ in range(0)]
    for cell in cells:
        symbol, x, y = _place(pixels, cell // cols, cell % cols, size, offsets, room, seen)
        if covered[cell] and symbol != OBSTACLE:
            symbol = COVERED
        if (symbol == OBSTACLE) != (symbols[cell] == OBSTACLE) or (x, y) != (
            waypoints[cell, 0],
            waypoints[cell, 1],
        ):
            waypoints[cell, 0], waypoints[cell, 1] = x, y
            moved.append(cell)
        if symbol != symbols[cell]:
            symbols[cell] = symbol
            changed.append(cell)
    return changed, moved


@kernel()
def pairs_to_try(
    cells: Ints, cols: int, allowed: Bytes, symbols: Bytes, joins: Bytes
) -> tuple[Ints, list[int]]:
    """Rows of (cell, neighbour, direction) that may be joined, and the cells whose other joins were ended.

    `cells` is sorted.
    """
    pairs, count, changed = np.empty((4 * len(cells), 3), np.int64), 0, [0 for _ in range(0)]
    for index, cell in enumerate(cells):
        for direction, offset in enumerate((-1, cols, -cols, 1)):
            other = cell + offset
            if allowed[cell] >> direction & 1 and symbols[cell] != OBSTACLE and symbols[other] != OBSTACLE:
                if not (direction == 0 and index and cells[index - 1] == other):  # which has asked already
                    pairs[count, 0], pairs[count, 1], pairs[count, 2] = cell, other, direction
                    count += 1
            elif joins[cell] >> direction & 1:
                joins[cell] ^= 1 << direction
                joins[other] ^= 1 << (3 - direction)
                changed.append(cell)
                changed.append(other)
    return pairs[:count], changed


@kernel()
def are_in_line(pixels: LogOdds, waypoints: Floats, pairs: Ints, room: float) -> Bools:
    clear = np.empty(len(pairs), np.bool_)
    for i in range(len(pairs)):
        one, other = waypoints[pairs[i, 0]], waypoints[pairs[i, 1]]
        clear[i] = leg_state(pixels, one[0], one[1], other[0], other[1], room, 0.0, False) == CLEAR
    return clear


@kernel()
def set_joins(pairs: Ints, joined: Bools, joins: Bytes) -> list[int]:
    """Returns the cells that changed."""
    changed = [0 for _ in range(0)]
    for i in range(len(pairs)):
        cell, other, direction = pairs[i, 0], pairs[i, 1], pairs[i, 2]
        if joined[i] != (joins[cell] >> direction & 1 == 1):
            joins[cell] ^= 1 << direction
            joins[other] ^= 1 << (3 - direction)
            changed.append(cell)
            changed.append(other)
    return changed
