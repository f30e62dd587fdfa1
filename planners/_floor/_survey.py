"""The shared map of a floor: joins wind through any gap that is wide enough, and swept pixels are kept."""

import math
from collections.abc import Sequence

import numpy as np

from multicap_bt.planners import _fit
from multicap_bt.planners._body import Body
from multicap_bt.planners._floor._direction import main_direction
from multicap_bt.planners._floor._room import room_at
from multicap_bt.planners._floor._swath import KEPT_OUT, SWEPT, UNSWEPT
from multicap_bt.planners._floor._ways import are_linked, way_near
from multicap_bt.planners._ground import NO_CELL, Step, Strip
from multicap_bt.planners._layout import Bools, Floats, Ints, Layout, Point
from multicap_bt.planners._occupancy import MOST_OCCUPIED, STALE, UNSEEN, LogOdds, is_occupied
from multicap_bt.planners._regions import pixels_under
from multicap_bt.planners._survey import Survey
from multicap_bt.planners._tiling import OBSTACLE, UNCOVERED

ROUNDING = 1e-3  # m that a robot's points may lose on their way here
_FIRST_WALLS = 150  # pixels, before a direction is read from them
_MOST_PLACES = 20  # candidate waypoints along one side of a cell


class FloorSurvey(Survey):
    is_floor = True

    def __init__(
        self, layout: Layout, forbidden: Bools, bodies: Sequence[Body], zone: Bools | None = None
    ) -> None:
        self.marks = np.where(forbidden, KEPT_OUT, UNSWEPT).astype(np.uint8)
        self.direction = 0.0  # of the building, in the tiling's frame
        self._walls, self._walls_read = 0, _FIRST_WALLS // 2
        self._margin = layout.pixels_per_cell // 2
        self._retold: list[Ints] = []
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

    def adopt(self, prior: LogOdds) -> None:
        super().adopt(prior)
        self._walls += int(is_occupied(prior).sum())

    def read_direction(self) -> bool:
        """Look at the walls again each time that twice as many have been seen. Says whether it did."""
        if self._walls < 2 * self._walls_read:
            return False
        self._walls_read = self._walls
        walls = np.argwhere(is_occupied(self.pixels) & ~self.forbidden)[:, ::-1]
        self.direction = main_direction(walls.astype(float)) if len(walls) else self.direction
        return True

    def forbid(self, ids: Ints) -> None:
        super().forbid(ids)
        self.marks.ravel()[ids] = KEPT_OUT

    def is_wanted_under(self, point: Point) -> bool:
        col, row = (int(value / self.layout.resolution) for value in point)
        return bool(self.wanted[self.layout.cell_at(point)] and self.marks[row, col] == UNSWEPT)

    def steps_to(self, start: Point, cell: int) -> list[Step] | None:
        size, goal = self.layout.resolution, self.waypoint(cell)
        ends = (start[0] / size, start[1] / size), (goal[0] / size, goal[1] / size)
        way = way_near(self.pixels, *ends, self.clearance / size, 3 * self._margin)
        return [*(Step(cell, (x * size, y * size)) for x, y in way[:-1]), Step(cell, goal)] if way else None

    def steps_on(self, end: Step, cell: int) -> list[Step] | None:
        """The robot found no way itself. If there is none by its own waypoint either, the join is cut."""
        if steps := self.steps_to(end.point, cell):
            return steps
        if end.cell == NO_CELL or not self.tiling.joined(end.cell, cell):
            return None
        back, on = self.steps_to(end.point, end.cell), self.steps_to(self.waypoint(end.cell), cell)
        if back and on:
            return back + on
        self.cut(end.cell, cell)
        return None

    def next_step(self, end: Step, asked: Step) -> Step | None:
        """The point as asked, with a cell whose waypoint the robot can get to from there."""
        layout, tiling, point, otherwise = self.layout, self.tiling, asked.point, end.cell
        own = layout.cell_at(point)
        if tiling.is_free(own) and tiling.joins.item(own) and self.steps_to(point, own):
            return Step(own, point)
        beside = [cell for cell in layout.cells_around(point, 1) if cell != own and tiling.is_free(cell)]
        beside.sort(key=lambda cell: (not tiling.joins.item(cell), math.dist(point, self.waypoint(cell))))
        return Step(next((cell for cell in beside if self.steps_to(point, cell)), otherwise), point)

    def leg_state(self, start: Point, end: Point, clearance: float | None = None) -> int:
        """A robot that is too near something may move, as long as it gets no nearer."""
        size = self.layout.resolution
        room = max(room_at(self.pixels, start[0] / size, start[1] / size, self.clearance / size), 1.0) * size
        return super().leg_state(start, end, clearance or room - ROUNDING)

    def refuse(self, start: Step, end: Step) -> None:
        """What stays unseen on a leg becomes an obstacle, until a beam passes through it."""
        unseen = pixels_under(self.layout, Strip([start.point, end.point], self._must_see))
        unseen = unseen[np.isin(self.pixels.ravel()[unseen], (UNSEEN, STALE))]
        self.merge(unseen, np.full(len(unseen), MOST_OCCUPIED, np.int8))
        near = pixels_under(self.layout, Strip([start.point, end.point], self.clearance))
        self._retold.append(near[is_occupied(self.pixels.ravel()[near])])

    def take_retold(self) -> list[Ints]:
        """Obstacles that a robot planned through, so that it has to be told of them."""
        retold, self._retold = self._retold, []
        return retold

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
            self.pixels, self._waypoints, pairs, self.clearance / self.layout.resolution, self._margin
        )

    def _cells_in(self, zone: Bools) -> Bools:
        layout, size = self.layout, self.layout.pixels_per_cell
        return zone.reshape(layout.rows, size, layout.cols, size).any(axis=(1, 3)).ravel()
