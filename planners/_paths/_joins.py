"""Shortest paths along the tiling's joins. Lengths are counted in steps."""

import heapq
from collections.abc import Collection, Sequence

import numpy as np

from multicap_bt.planners._arrays import Bytes, Ints, kernel
from multicap_bt.planners._mapping._tiling import COVERED, Tiling

NO_WAY = 1 << 28

# Turns and covered cells only break ties between paths of equal length.
_STEP, _REVISIT, _TURN = 1 << 24, 3, 2


def shortest_path(
    tiling: Tiling, start: int, goals: Collection[int], within: Collection[int] = ()
) -> list[int] | None:
    """A* to the nearest goal: its cells from `start` to that goal, or None if there is no way."""
    if not goals:
        return None
    if len(goals) == 1 and not within and tiling.joined(start, goal := next(iter(goals))):
        return [start, goal]
    ends, inside = np.array(sorted(goals), np.int64), np.array(sorted(within), np.int64)
    return _a_star(tiling.joins, tiling.symbols, tiling.cols, start, ends, inside)[::-1] or None


def distances(tiling: Tiling, cells: Sequence[int]) -> Ints:
    """The steps between every two of these cells, or NO_WAY."""
    unique, index = np.unique(np.array(cells, np.int64), return_inverse=True)
    return _distances(tiling.joins, tiling.cols, unique)[np.ix_(index, index)]


class Targets:
    """A shrinking set of cells, from which the nearest is asked for again and again."""

    def __init__(self, tiling: Tiling, cells: Sequence[int] | Ints) -> None:
        self._tiling = tiling
        self._wanted = np.zeros(len(tiling.joins), np.bool_)
        self._wanted[np.array(cells, np.int64)] = True
        self._steps = np.full(len(tiling.joins), -1, np.int64)
        self._queue = np.empty(len(tiling.joins), np.int64)
        self._found = np.empty((1, 2), np.int64)

    def __contains__(self, cell: int) -> bool:
        return self._wanted.item(cell)

    def remove(self, cell: int) -> None:
        self._wanted[cell] = False

    def nearest(self, start: int) -> tuple[int, int] | None:
        """The nearest target and the steps to it."""
        tiling = self._tiling
        if _flood(tiling.joins, tiling.cols, start, self._wanted, self._steps, self._queue, self._found):
            return self._found.item(0), self._found.item(1)
        return None


@kernel()
def connected_parts(joins: Bytes, cols: int) -> Ints:
    """For each cell, the lowest cell that it has a way to."""
    parts, queue = np.full(len(joins), -1, np.int64), np.empty(len(joins), np.int64)
    for first in range(len(joins)):
        queue[0], head, tail = first, 0, int(parts[first] < 0)
        if tail:
            parts[first] = first
        while head < tail:
            cell, head = queue[head], head + 1
            for direction, offset in enumerate((-1, cols, -cols, 1)):
                if joins[cell] >> direction & 1 and parts[cell + offset] < 0:
                    parts[cell + offset], queue[tail], tail = first, cell + offset, tail + 1
    return parts


@kernel()
def _holds(ordered: Ints, cell: int) -> bool:
    at = np.searchsorted(ordered, cell)
    return bool(at < len(ordered) and ordered[at] == cell)


@kernel()
def _a_star(joins: Bytes, symbols: Bytes, cols: int, start: int, goals: Ints, within: Ints) -> list[int]:
    """A state is cell * 4 + the direction in which the cell was entered. The path comes back to front."""
    bottom, top, left, right = goals[0] // cols, goals[-1] // cols, cols, 0
    for goal in goals:
        left, right = min(left, goal % cols), max(right, goal % cols)
    came_from = {-1: -1}
    frontier = [(0, 0, start * 4, -1)]
    path = [0 for _ in range(0)]
    while frontier:
        _, cost, state, previous = heapq.heappop(frontier)
        if state in came_from:
            continue
        came_from[state] = previous
        cell = state // 4
        if _holds(goals, cell):
            while state >= 0:
                path.append(state // 4)
                state = came_from[state]
            break
        for direction, offset in enumerate((-1, cols, -cols, 1)):
            other = cell + offset
            if not joins[cell] >> direction & 1 or other * 4 + direction in came_from:
                continue
            if len(within) and not _holds(within, other):
                continue
            turned = previous >= 0 and direction != state % 4
            total = cost + _STEP + _TURN * turned + _REVISIT * (symbols[other] == COVERED)
            row, col = other // cols, other % cols
            remaining = max(bottom - row, row - top, 0) + max(left - col, col - right, 0)
            heapq.heappush(frontier, (total + remaining * _STEP, total, other * 4 + direction, state))
    return path


@kernel()
def _flood(
    joins: Bytes, cols: int, start: int, wanted: np.ndarray, steps: Ints, queue: Ints, found: Ints
) -> int:
    """Fill `found` with rows of (wanted cell, steps), nearest first, and return how many.

    It visits only as many cells as that takes, and leaves `steps` all -1 again.
    """
    queue[0], steps[start] = start, 0
    head, tail, count = 0, 1, 0
    while head < tail and count < len(found):
        cell = queue[head]
        head += 1
        if wanted[cell]:
            found[count, 0], found[count, 1] = cell, steps[cell]
            count += 1
        for direction, offset in enumerate((-1, cols, -cols, 1)):
            if joins[cell] >> direction & 1 and steps[cell + offset] < 0:
                steps[cell + offset] = steps[cell] + 1
                queue[tail] = cell + offset
                tail += 1
    for i in range(tail):
        steps[queue[i]] = -1
    return count


@kernel()
def _distances(joins: Bytes, cols: int, cells: Ints) -> Ints:
    count = len(cells)
    matrix = np.full((count, count), NO_WAY, np.int64)
    wanted, index = np.zeros(len(joins), np.bool_), np.empty(len(joins), np.int64)
    steps, queue = np.full(len(joins), -1, np.int64), np.empty(len(joins), np.int64)
    found = np.empty((count, 2), np.int64)
    for i in range(count):
        wanted[cells[i]], index[cells[i]] = True, i
    for i in range(count):
        for k in range(_flood(joins, cols, cells[i], wanted, steps, queue, found[: count - i])):
            j = index[found[k, 0]]
            matrix[i, j] = matrix[j, i] = found[k, 1]
        wanted[cells[i]] = False
    return matrix
