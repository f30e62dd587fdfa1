"""A copy of the part of a robot's map that one plan needs, and the robot's sizes on it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import ndimage

from multicap_bt.planners._arrays import Bools, Bytes, Floats, Point
from multicap_bt.planners._body import Body
from multicap_bt.planners._coverage._swath import KEPT_OUT, SWEPT
from multicap_bt.planners._layout import Layout
from multicap_bt.planners._mapping._occupancy import MOST_OCCUPIED, UNSEEN, LogOdds, is_free, is_occupied
from multicap_bt.planners._mapping._room import EPS, entry, flood, is_clear, room_at_corners
from multicap_bt.planners._paths._free_form import find_way
from multicap_bt.planners._patterns._settings import StrokeSettings

_RIM = 3  # cells round those that a plan is for
_WIDER = 4.0  # times its pose's error, by which a robot widens keep-out zones
_DETOUR = 3.0  # s that it takes to get to one more stroke and line up with it


@dataclass(frozen=True)
class Kit:
    """A robot and the mission's settings, in pixels."""

    room: float  # the least distance from a path to an obstacle
    tool: float  # radius
    spacing: float  # of lanes
    turn: float  # the radius of the tightest turn at full speed, and so the length that a radian's turn costs
    car_radius: float  # of the tightest arc that a car is given; 0 for a robot that turns on the spot
    worth: float  # pixels that a pixel's length of driving must sweep
    detour: float  # the length that one more stroke costs

    @classmethod
    def of(cls, body: Body, clearance: float, settings: StrokeSettings, resolution: float) -> "Kit":
        width, speed = body.tool_width / resolution, body.max_speed / resolution
        # A little wider than the course will round it, so that each arc has room on its legs.
        car_radius = 1.05 * body.arc_radius / resolution if body.motion == "car" else 0.0
        turn = max(speed / body.max_turn_rate, car_radius)
        spacing = max(width - settings.lane_overlap / resolution, width / 10)
        detour = max(speed * _DETOUR, 3 * turn)
        return cls(
            clearance / resolution, width / 2, spacing, turn, car_radius, settings.scrap_worth * width, detour
        )

    @property
    def comfort(self) -> float:
        """The distance from obstacles that a robot keeps when it is only passing."""
        return 1.4 * self.room

    @property
    def slack(self) -> float:
        """What a car keeps to spare on a stroke, since it has to swing onto it."""
        return 0.25 if self.car_radius else 0.0

    @property
    def edging(self) -> float:
        """How far from a wall the robot runs along it. A wide tool then reaches into square corners."""
        return max(self.room + 0.5, self.tool / math.sqrt(2))


@dataclass(frozen=True)
class Departure:
    """Where a plan takes over, in local metres."""

    promised: list[Point]  # what is to be driven first; the plan starts at its end
    heading: float  # the way that the robot faces there


@dataclass(frozen=True)
class FloorMap:
    """What a robot knows of the whole floor. A job must not read it, since it keeps changing."""

    layout: Layout
    pixels: LogOdds
    marks: Bytes
    zone: Bools | None
    snags: Sequence[Point]  # in local metres, where it was stopped by something that it cannot see
    pose_error: float = 0.0  # m


class Window:
    def __init__(self, floor: FloorMap, kit: Kit, departure: Departure, cells: Sequence[int]) -> None:
        layout, size = floor.layout, floor.layout.pixels_per_cell
        self.layout, self.kit, self.heading = layout, kit, departure.heading
        rows, cols = np.divmod([*cells, layout.cell_at(departure.promised[-1])], layout.cols)
        rim = _RIM + math.ceil((kit.edging + 2 * kit.car_radius) / size)
        self.rows = slice(max(rows.min() - rim, 0), min(rows.max() + rim + 1, layout.rows))
        self.cols = slice(max(cols.min() - rim, 0), min(cols.max() + rim + 1, layout.cols))
        up, along = (slice(part.start * size, part.stop * size) for part in (self.rows, self.cols))
        self.slices = up, along
        self.origin = np.array([self.cols.start, self.rows.start]) * size
        self.pixels, self.marks = floor.pixels[self.slices].copy(), floor.marks[self.slices].copy()
        self.zone = None if floor.zone is None else floor.zone[self.slices]
        kept_out = self.marks == KEPT_OUT
        self.was_solid = kept_out | is_occupied(self.pixels)
        if wider := round(
            _WIDER * floor.pose_error / layout.resolution
        ):  # no LiDAR keeps a robot out of these
            square = np.ones((3, 3), bool)
            walled = ndimage.binary_dilation(is_occupied(self.pixels), square, 2)
            kept_out |= ndimage.binary_dilation(kept_out & is_free(self.pixels) & ~walled, square, wider)
        self.pixels[kept_out] = MOST_OCCUPIED
        for x, y in self.to_pixels(floor.snags):
            if 0 <= y < self.pixels.shape[0] and 0 <= x < self.pixels.shape[1]:
                self.pixels[int(y), int(x)] = MOST_OCCUPIED
        self.promised = self.to_pixels(departure.promised)
        self.start: Point = self.promised.item(-1, 0), self.promised.item(-1, 1)

    def to_pixels(self, points: Sequence[Point]) -> Floats:
        return np.reshape(points, (-1, 2)) / self.layout.resolution - self.origin

    def to_metres(self, points: Sequence[Point]) -> list[Point]:
        """To a tenth of a millimetre, which keeps requests short."""
        metres = ((np.reshape(points, (-1, 2)) + self.origin) * self.layout.resolution).round(4)
        return [(x, y) for x, y in metres.tolist()]

    def changes_near(self, path: list[Point], pixels: LogOdds, marks: Bytes) -> tuple[int, int]:
        """How many pixels near a path have since come to be or ceased to be solid, and have been seen."""
        points, rim = self.to_pixels(path), self.kit.edging + self.kit.tool
        left, bottom = (points.min(axis=0) - rim).clip(0).astype(int)
        right, top = (points.max(axis=0) + rim).astype(int)
        near = np.s_[bottom:top, left:right]
        then, now = self.pixels[near], pixels[self.slices][near]
        is_solid = is_occupied(now) | (marks[self.slices][near] == KEPT_OUT)
        return int((is_solid != self.was_solid[near]).sum()), int(((then == UNSEEN) & (now != UNSEEN)).sum())

    @cached_property
    def field(self) -> Floats:
        return room_at_corners(self.pixels, math.ceil(max(self.kit.comfort, self.kit.edging + 2)))

    @cached_property
    def reach(self) -> Bools:
        """The corners that the robot can hope to drive to."""
        return self._flood(self.field >= self.kit.room - EPS)

    def keep_near_seen_floor(self) -> None:
        """Hope for no more than a cell beyond the cells in which floor has been seen."""
        seen = ndimage.binary_dilation(self.cells_with(is_free(self.pixels) | (self.marks == SWEPT)))
        self.reach = self._flood((self.field >= self.kit.room - EPS) & np.pad(self.pixels_of(seen), (0, 1)))

    def cells_with(self, pixels: Bools) -> Bools:
        """Of the window's cells. A corner goes with the pixel to its upper right."""
        rows, cols = self.pixels.shape
        return any_in_blocks(pixels[:rows, :cols], self.layout.pixels_per_cell)

    def pixels_of(self, cells: Bools) -> Bools:
        return cells.repeat(self.layout.pixels_per_cell, axis=0).repeat(self.layout.pixels_per_cell, axis=1)

    @cached_property
    def cell_ids(self) -> np.ndarray:
        rows, cols = np.ogrid[self.rows, self.cols]
        return rows * self.layout.cols + cols

    def is_clear(self, start: Point, end: Point, spare: float = 0.0) -> bool:
        return is_clear(self.pixels, *start, *end, self.kit.room + spare)

    def way(self, start: Point, goal: Point) -> list[Point] | None:
        return find_way(self.pixels, self.field, self.reach, start, goal, self.kit.room, self.kit.comfort)

    def _flood(self, allowed: Bools) -> Bools:
        return flood(allowed, entry(self.pixels, allowed, *self.start, self.kit.room))


def any_in_blocks(mask: Bools, size: int) -> Bools:
    rows, cols = mask.shape
    bands = np.logical_or.reduce(mask.reshape(-1, size, cols), axis=1)
    return np.logical_or.reduce(bands.reshape(rows // size, -1, size), axis=2)
