"""The shared map of a floor: joins wind through any gap that is wide enough, and swept pixels are kept."""

import math
from collections.abc import Sequence

import numpy as np

from multicap_bt.planners._arrays import Bools, Floats, Ints, Point
from multicap_bt.planners._body import Body
from multicap_bt.planners._coverage._swath import KEPT_OUT, SWEPT, UNSWEPT
from multicap_bt.planners._layout import Layout
from multicap_bt.planners._mapping import _fit
from multicap_bt.planners._mapping._direction import main_direction
from multicap_bt.planners._mapping._occupancy import LogOdds, is_occupied
from multicap_bt.planners._mapping._room import room_at
from multicap_bt.planners._mapping._survey import Survey
from multicap_bt.planners._mapping._tiling import OBSTACLE, UNCOVERED
from multicap_bt.planners._paths._free_form import are_linked

ROUNDING = 1e-3  # m that a robot's points may lose on their way here
_FIRST_WALLS = 150  # pixels, before a direction is read from them
_MOST_PLACES = 20  # candidate waypoints along one side of a cell


class FloorSurvey(Survey):
    def __init__(
        self, layout: Layout, forbidden: Bools, bodies: Sequence[Body], zone: Bools | None = None
    ) -> None:
        self.marks = np.where(forbidden, KEPT_OUT, UNSWEPT).astype(np.uint8)
        self._walls, self._walls_read = 0, _FIRST_WALLS // 2
        self.margin = layout.pixels_per_cell // 2
        super().__init__(layout, forbidden, bodies, zone)

    def sweep(self, ids: Ints) -> tuple[Ints, Ints]:
        """Take in pixels that a robot swept. Returns the new ones, and the cells that they complete."""
        ids = ids[self.marks.ravel()[ids] == UNSWEPT]
        self.marks.ravel()[ids] = SWEPT
        layout, size = self.layout, self.layout.pixels_per_cell
        symbols, done = self.tiling.symbols.reshape(layout.rows, layout.cols), []
        for cell in _fit.cells_near(ids, self.pixels.shape[1], size, 0.0, self._scratch):
            row, col = divmod(cell, layout.cols)
            # A cell beside an obstacle also answers for the strip along it, so only its robot can close it.
            is_whole = self.marks[row * size : (row + 1) * size, col * size : (col + 1) * size].all()
            if is_whole and symbols[row, col] == UNCOVERED and not self.covered[cell]:
                beside = np.s_[max(row - 1, 0) : row + 2, max(col - 1, 0) : col + 2]
                if self.tiling.joins[cell] == 15 and (symbols[beside] != OBSTACLE).all():
                    done.append(cell)
        return ids, np.array(done, np.int64)

    def merge(self, ids: Ints, values: LogOdds, is_remembered: bool = False) -> Ints:
        changed = super().merge(ids, values, is_remembered)
        self._walls += len(changed)
        return changed

    def uncover(self) -> None:
        super().uncover()
        self.marks[self.marks == SWEPT] = UNSWEPT

    def adopt(self, prior: LogOdds) -> None:
        super().adopt(prior)
        self._walls += int(is_occupied(prior).sum())

    def take_changes(self) -> set[int]:
        """It looks at the walls' direction again each time that twice as many have been seen."""
        if self._walls >= 2 * self._walls_read:
            self._walls_read = self._walls
            walls = np.argwhere(is_occupied(self.pixels) & ~self.forbidden)[:, ::-1]
            self.direction = main_direction(walls.astype(float)) if len(walls) else self.direction
        return super().take_changes()

    def forbid(self, ids: Ints) -> None:
        super().forbid(ids)
        self.marks.ravel()[ids] = KEPT_OUT

    def allow(self, ids: Ints) -> None:
        super().allow(ids)
        self.marks.ravel()[ids] = UNSWEPT
        self._lay_bare(ids)

    def is_wanted_under(self, point: Point) -> bool:
        col, row = (int(value / self.layout.resolution) for value in point)
        return bool(self.wanted[self.layout.cell_at(point)] and self.marks[row, col] == UNSWEPT)

    def leg_state(self, start: Point, end: Point, clearance: float | None = None) -> int:
        """A robot that is too near something may move, as long as it gets no nearer."""
        size = self.layout.resolution
        room = max(room_at(self.pixels, start[0] / size, start[1] / size, self.clearance / size), 1.0) * size
        return super().leg_state(start, end, clearance or room - ROUNDING)

    def _lay_bare(self, ids: Ints) -> None:
        bare, size = ids[self.marks.ravel()[ids] == UNSWEPT], self.layout.pixels_per_cell
        near = _fit.cells_near(bare, self.pixels.shape[1], size, 0.0, self._scratch)
        self.reopen([cell for cell in near if self.covered[cell]])

    def _places(self, bodies: Sequence[Body]) -> Floats:
        """Pixels' corners, on which the ways between waypoints are searched."""
        size = self.layout.pixels_per_cell
        along = np.arange(0, size, math.ceil(size / _MOST_PLACES)) - size / 2
        places = sorted(((x, y) for x in along for y in along), key=lambda p: p[0] ** 2 + p[1] ** 2)
        return np.array([(x, y, spare) for spare in (1.0, 0.0) for x, y in places], float)

    def _are_linked(self, pairs: Ints) -> Bools:
        return are_linked(
            self.pixels, self._waypoints, pairs, self.clearance / self.layout.resolution, self.margin
        )

    def _cells_in(self, zone: Bools) -> Bools:
        layout, size = self.layout, self.layout.pixels_per_cell
        return zone.reshape(layout.rows, size, layout.cols, size).any(axis=(1, 3)).ravel()
