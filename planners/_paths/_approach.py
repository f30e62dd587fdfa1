"""The last stretch of a trip, from the tiling to the very place. All lengths are in pixels."""

import math

import numpy as np

from multicap_bt.planners._arrays import Bools, Point
from multicap_bt.planners._mapping._occupancy import MOST_OCCUPIED, LogOdds
from multicap_bt.planners._mapping._room import room_at, room_at_corners
from multicap_bt.planners._paths._free_form import way_near

_SPARE = 0.5  # of room, so that a wall that flickers does not keep moving the place


class Approach:
    """The map within `reach` of a goal, for a robot that needs `room` round its centre."""

    def __init__(self, pixels: LogOdds, forbidden: Bools, goal: Point, room: float, reach: float) -> None:
        rim = self._rim = math.ceil(reach + 2 * room)
        left, bottom = self._corner = max(int(goal[0]) - rim, 0), max(int(goal[1]) - rim, 0)
        box = np.s_[bottom : int(goal[1]) + rim + 1, left : int(goal[0]) + rim + 1]
        self._pixels = np.where(forbidden[box], np.int8(MOST_OCCUPIED), pixels[box])
        self._goal, self._room = (goal[0] - left, goal[1] - bottom), room

    def place(self, within: float) -> Point | None:
        """The goal, or else the nearest place with room that is this near to it."""
        (x, y), (left, bottom), wanted = self._goal, self._corner, self._room + _SPARE
        if room_at(self._pixels, x, y, wanted) >= wanted:
            return x + left, y + bottom
        rows, cols = np.nonzero(room_at_corners(self._pixels, math.ceil(wanted)) >= wanted)
        away = np.hypot(cols - x, rows - y)
        if not len(away) or away.min() > within:
            return None
        return float(cols[away.argmin()] + left), float(rows[away.argmin()] + bottom)

    def path(self, start: Point, place: Point) -> list[Point] | None:
        """Its corners after `start`."""
        left, bottom = self._corner
        ends = (start[0] - left, start[1] - bottom), (place[0] - left, place[1] - bottom)
        if not (0 <= ends[0][0] < self._pixels.shape[1] and 0 <= ends[0][1] < self._pixels.shape[0]):
            return None
        corners = way_near(self._pixels, *ends, self._room, self._rim)
        return corners and [(x + left, y + bottom) for x, y in corners]
