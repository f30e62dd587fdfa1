"""Where the tiling and the fine map lie in the map frame.

Planners work in *local* metres, measured from the tiling's lower-left corner along its own axes.
Arrays are indexed [row, column] with row 0 at the bottom; a cell's id is row * cols + column.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from multicap_bt.planners._arrays import Floats, Point


def wrap(angle: float) -> float:
    """The same direction, between -pi and pi."""
    return (angle + math.pi) % math.tau - math.pi


def turn_at(before: Point, corner: Point, after: Point) -> float:
    return wrap(bearing(corner, after) - bearing(before, corner))


def bearing(start: Point, end: Point) -> float:
    return math.atan2(end[1] - start[1], end[0] - start[0])


def clamp(value: float, limit: float) -> float:
    return max(-limit, min(value, limit))


@dataclass(frozen=True)
class Frame:
    """The pose of a raster's lower-left corner in the map frame."""

    x: float = 0.0
    y: float = 0.0
    yaw: float = 0.0

    def to_local(self, points: ArrayLike) -> Floats:
        return (np.asarray(points, float) - (self.x, self.y)) @ self._rotation()

    def to_map(self, points: ArrayLike) -> Floats:
        return np.asarray(points, float) @ self._rotation().T + (self.x, self.y)

    def local_pose(self, x: float, y: float, yaw: float) -> tuple[float, float, float]:
        cos, sin, dx, dy = math.cos(self.yaw), math.sin(self.yaw), x - self.x, y - self.y
        return dx * cos + dy * sin, dy * cos - dx * sin, wrap(yaw - self.yaw)

    def _rotation(self) -> Floats:
        cos, sin = math.cos(self.yaw), math.sin(self.yaw)
        return np.array([[cos, -sin], [sin, cos]])


@dataclass(frozen=True)
class Layout:
    """The two resolutions: cells say what to cover, pixels say where a robot fits."""

    frame: Frame
    cell_size: float
    rows: int
    cols: int
    pixels_per_cell: int

    @property
    def cell_count(self) -> int:
        return self.rows * self.cols

    @property
    def resolution(self) -> float:
        """The side of one pixel of the fine map, in metres."""
        return self.cell_size / self.pixels_per_cell

    @property
    def fine_shape(self) -> tuple[int, int]:
        return self.rows * self.pixels_per_cell, self.cols * self.pixels_per_cell

    def centre(self, cell: int) -> Point:
        row, col = divmod(cell, self.cols)
        return (col + 0.5) * self.cell_size, (row + 0.5) * self.cell_size

    def cell_at(self, point: Point) -> int:
        """The cell that holds a local point, or the nearest one at the edge."""
        col = min(max(int(point[0] // self.cell_size), 0), self.cols - 1)
        return min(max(int(point[1] // self.cell_size), 0), self.rows - 1) * self.cols + col

    def cells_around(self, point: Point, span: int) -> list[int]:
        """The cells at most `span` rows and columns from the one that holds a local point."""
        col, row = int(point[0] // self.cell_size), int(point[1] // self.cell_size)
        return [
            r * self.cols + c
            for r in range(max(row - span, 0), min(row + span + 1, self.rows))
            for c in range(max(col - span, 0), min(col + span + 1, self.cols))
        ]
