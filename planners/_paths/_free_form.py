"""Ways at any angle through whatever gaps the fine map has."""

import heapq
import math

import numpy as np

from multicap_bt.planners._arrays import Bools, Floats, Ints, Point, kernel
from multicap_bt.planners._mapping._occupancy import LogOdds
from multicap_bt.planners._mapping._room import EPS, entry, flood, is_clear, room_at, room_at_corners

_TIGHT = 0.4  # what a step costs on top for each pixel of comfort that it lacks
_HURRY = 1.2  # on the search's estimate; pulling the path tight makes up for it


def find_way(
    pixels: LogOdds, field: Floats, allowed: Bools, start: Point, goal: Point, room: float, comfort: float
) -> list[Point] | None:
    """The corners after `start` of a short polyline to `goal`, with `comfort` round it where it can."""
    level = min(room_at(pixels, *start, comfort), room_at(pixels, *goal, comfort))
    if is_clear(pixels, *start, *goal, max(level - 0.5, room)):
        return [goal]
    first, last = entry(pixels, allowed, *start, room), entry(pixels, allowed, *goal, room)
    if min(first, last) < 0 or not len(corners := _search(field, allowed, first, last, comfort)):
        return None
    points = np.vstack([start, np.column_stack(np.divmod(corners, field.shape[1])[::-1]), goal])
    return [(x, y) for x, y in points[_pull(pixels, points, room, comfort)].tolist()]


def way_near(pixels: LogOdds, start: Point, goal: Point, room: float, margin: int) -> list[Point] | None:
    """The same on a whole map, searching no further than `margin` from the two points' bounding box."""
    if is_clear(pixels, *start, *goal, room):
        return [goal]
    crop, left, bottom = _around(pixels, *start, *goal, margin + math.ceil(room))
    field = room_at_corners(crop, math.ceil(room) + 1)
    ends = (start[0] - left, start[1] - bottom), (goal[0] - left, goal[1] - bottom)
    way = find_way(crop, field, field >= room - EPS, *ends, room, room + 1)
    return way and [*((x + left, y + bottom) for x, y in way[:-1]), goal]


@kernel()
def are_linked(pixels: LogOdds, waypoints: Floats, pairs: Ints, room: float, margin: int) -> Bools:
    """Whether `way_near` would find a way between each pair of waypoints."""
    linked = np.ones(len(pairs), np.bool_)
    for i in range(len(pairs)):
        x1, y1 = waypoints[pairs[i, 0], 0], waypoints[pairs[i, 0], 1]
        x2, y2 = waypoints[pairs[i, 1], 0], waypoints[pairs[i, 1], 1]
        if not is_clear(pixels, x1, y1, x2, y2, room):
            crop, left, bottom = _around(pixels, x1, y1, x2, y2, margin + math.ceil(room))
            allowed = room_at_corners(crop, math.ceil(room)) >= room - EPS
            reached = flood(allowed, entry(crop, allowed, x1 - left, y1 - bottom, room))
            last = entry(crop, allowed, x2 - left, y2 - bottom, room)
            linked[i] = last >= 0 and reached[last // allowed.shape[1], last % allowed.shape[1]]
    return linked


@kernel()
def _around(
    pixels: LogOdds, x1: float, y1: float, x2: float, y2: float, rim: int
) -> tuple[LogOdds, int, int]:
    left, bottom = max(int(min(x1, x2)) - rim, 0), max(int(min(y1, y2)) - rim, 0)
    return pixels[bottom : int(max(y1, y2)) + rim + 1, left : int(max(x1, x2)) + rim + 1].copy(), left, bottom


@kernel()
def _search(field: Floats, allowed: Bools, first: int, last: int, comfort: float) -> Ints:
    """A* over corners. It runs from the goal, so that the path comes out front to back."""
    cols = field.shape[1]
    cost, onward = np.full(field.size, np.inf), np.full(field.size, -1)
    frontier, cost[last] = [(0.0, last)], 0.0
    closed = np.zeros(field.size, np.bool_)
    while frontier and not closed[first]:
        corner = heapq.heappop(frontier)[1]
        if closed[corner]:
            continue
        closed[corner], row, col = True, corner // cols, corner % cols
        for r in range(row - 1, row + 2):
            for c in range(col - 1, col + 2):
                other = r * cols + c
                if closed[other] or not (allowed[r, c] and allowed[row, c] and allowed[r, col]):
                    continue
                step = 1.0 if r == row or c == col else math.sqrt(2)
                total = cost[corner] + step * (1 + _TIGHT * max(comfort - field[r, c], 0.0))
                if total < cost[other]:
                    cost[other], onward[other] = total, corner
                    rest = math.sqrt((r - first // cols) ** 2 + (c - first % cols) ** 2)
                    heapq.heappush(frontier, (total + _HURRY * rest, other))
    path, count, corner = np.empty(field.size, np.int64), 0, first if closed[first] else -1
    while corner >= 0:
        path[count], count, corner = corner, count + 1, onward[corner]
    return path[:count]


@kernel()
def _pull(pixels: LogOdds, points: Floats, room: float, comfort: float) -> list[int]:
    """The points to keep when each leg is as long as it can be without getting much tighter than the path."""
    kept, here, last = [0 for _ in range(0)], 0, len(points) - 1
    while here < last:
        x, y = points[here, 0], points[here, 1]
        lowest, best, misses = room_at(pixels, x, y, comfort), here + 1, 0
        least = max(min(room, lowest), 0.5)
        for there in range(here + 1, last + 1):
            lowest = min(lowest, room_at(pixels, points[there, 0], points[there, 1], comfort))
            if is_clear(pixels, x, y, points[there, 0], points[there, 1], max(lowest - 0.5, least)):
                best, misses = there, 0
            elif (misses := misses + 1) > 8:
                break
        kept.append(best)
        here = best
    return kept
