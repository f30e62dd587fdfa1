"""The team's shared map on both resolutions, kept in step as pixels change."""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from multicap_bt.planners._arrays import Bools, Floats, Ints, Point
from multicap_bt.planners._body import Body
from multicap_bt.planners._layout import Layout
from multicap_bt.planners._mapping import _fit
from multicap_bt.planners._mapping._occupancy import (
    MOST_OCCUPIED,
    STALE,
    UNSEEN,
    LogOdds,
    is_free,
    is_occupied,
    sift,
)
from multicap_bt.planners._mapping._pixels import pixels_under
from multicap_bt.planners._mapping._stirs import Stirs
from multicap_bt.planners._mapping._tiling import OBSTACLE, Tiling, inward_joins
from multicap_bt.planners._traffic._ground import Strip

_FICKLE = 4  # times that an uncovered cell may be found blocked before robots stop coming back for it
_TRIES = 3
_REOPENINGS = 12  # more than there are second looks within the default limits.wait


class Survey:
    """One tiling serves the whole team, so it is laid out for the robot that needs most room."""

    direction = 0.0  # of the building's walls, in the tiling's frame
    margin = 0  # pixels round two waypoints, within which their join may wind

    def __init__(
        self, layout: Layout, forbidden: Bools, bodies: Sequence[Body], zone: Bools | None = None
    ) -> None:
        self.layout = layout
        self.clearance = max(body.clearance(layout.cell_size) for body in bodies)
        self.pixels: LogOdds = np.zeros(layout.fine_shape, np.int8)
        self.tiling = Tiling.unknown(layout.rows, layout.cols)
        self.covered = np.zeros(layout.cell_count, bool)
        self.must_see = max(body.radius + body.swing(layout.cell_size) for body in bodies)
        self.forbidden, self.forbiddings = forbidden, 0  # the second counts the changes of the first
        self.given_up: set[int] = set()  # cells that have had all their tries
        self.has_cuts = False
        self.wanted = np.ones(layout.cell_count, bool) if zone is None else self._cells_in(zone)
        self._done = ~self.wanted  # covered or not wanted, and not to be visited again
        self.aside = np.zeros(layout.cell_count, bool)  # left to somebody else; shown as covered
        self._closed = self._done  # those too
        margin = max(body.safety_margin for body in bodies)
        self.stirs = Stirs(self.pixels, math.ceil(2 * margin / layout.resolution))
        self._offsets = self._places(bodies)
        self._times_blocked: Counter[int] = Counter()
        self._tries: Counter[int] = Counter()
        self._reopenings: Counter[int] = Counter()
        self._allowed = inward_joins(layout.rows, layout.cols)
        self._waypoints = np.zeros((layout.cell_count, 2))
        self._scratch = np.zeros((layout.rows, layout.cols), bool)
        self._changed: set[int] = set()
        self.pixels[forbidden] = MOST_OCCUPIED
        self._retile(np.arange(layout.cell_count))

    def adopt(self, prior: LogOdds) -> None:
        """Start from a map that may be out of date: its floor is seen before it is driven."""
        self.pixels[:] = np.where(self.forbidden, MOST_OCCUPIED, prior)
        self._retile(range(self.layout.cell_count), range(self.layout.cell_count))

    def merge(self, ids: Ints, values: LogOdds, is_remembered: bool = False) -> Ints:
        """Take in pixels that a robot saw. Returns those that became, or ceased to be, obstacles.

        Stale pixels only fill gaps, unless they are remembered from a journal, which outranks a prior map.
        """
        ids, values, flipped, risen, cleared = sift(self.pixels, self.forbidden, ids, values, is_remembered)
        if len(risen):
            self.stirs.rise(risen)
        self.pixels.put(ids, values)
        if len(cleared):
            self.stirs.clear(cleared)
        self._retile_near(ids, flipped)
        return flipped

    def doubt(self, strip: Strip) -> Ints:
        """A robot stands somewhere on this strip, so none of it is driven until seen again."""
        ids = pixels_under(self.layout, strip)
        ids = ids[~is_occupied(self.pixels.ravel()[ids])]
        self.pixels.ravel()[ids[is_free(self.pixels.ravel()[ids])]] = STALE
        return ids

    def lift(self, body: Strip) -> Ints:
        """What teammates mapped here was a robot that has now come back."""
        ids = pixels_under(self.layout, body)
        ids = ids[is_occupied(self.pixels.ravel()[ids]) & ~self.forbidden.ravel()[ids]]
        self.pixels.ravel()[ids] = STALE
        self.stirs.forget(ids)
        self._retile_near(ids)
        return ids

    def forbid(self, ids: Ints) -> None:
        self.forbidden = self.forbidden.copy()  # the first one is the briefing's
        self.forbidden.ravel()[ids] = True
        self.forbiddings += 1
        self.pixels.ravel()[ids] = MOST_OCCUPIED
        self.stirs.forget(ids)
        self._retile_near(ids)

    def allow(self, ids: Ints) -> None:
        """Forbidden pixels were not mapped, so they must be seen before they are driven."""
        self.forbidden = self.forbidden.copy()
        self.forbidden.ravel()[ids] = False
        self.forbiddings += 1
        self.pixels.ravel()[ids] = UNSEEN
        self._retile_near(ids)

    def cover(self, cells: Ints) -> None:
        self.covered[cells] = self._done[cells] = True
        self._retile(cells)

    def uncover(self) -> None:
        """All is to be covered again, but for what was given up."""
        done = np.flatnonzero(self._done & self.wanted)
        self.covered[:], self._done[:] = False, ~self.wanted
        self._done[list(self.given_up)] = True
        self._reopenings.clear()
        self._retile(done)

    def set_aside(self, cells: Bools) -> None:
        """Plan for none of these, and again for those that were set aside before."""
        changed, self.aside = np.flatnonzero(cells != self.aside), cells
        self._closed = self._done.copy() if cells.any() else self._done
        self._closed |= cells
        self._retile(changed)

    def work_only(self, cells: Bools) -> None:
        """These are open, whatever became of them before, and no others are."""
        self.covered[cells] = self._done[cells] = False
        self.set_aside(~cells)
        self._retile(np.flatnonzero(cells))

    def is_left(self) -> Bools:
        """The cells that were set aside, and are not done."""
        return self.aside & ~self._done & (self.tiling.symbols != OBSTACLE)

    def reopen(self, cells: Sequence[int]) -> list[int]:
        """Have cells visited again, each only so often, until `cover` closes them. Returns which."""
        self._reopenings.update(cell for cell in cells if self._done[cell])
        cells = [
            cell for cell in cells if self._reopenings[cell] <= _REOPENINGS and cell not in self.given_up
        ]
        self._done[cells] = False
        self._retile(cells)
        return cells

    def spend_try(self, cells: Sequence[int]) -> bool:
        """A robot worked for these cells in vain. Says whether any has now been given up."""
        self._tries.update(cells)
        spent = [cell for cell in cells if self._tries[cell] >= _TRIES]
        self.given_up.update(spent)
        self._done[spent] = True
        self._retile(spent)
        return bool(spent)

    def take_stirs(self, now: float) -> list[Point]:
        """Where obstacles came or went since the last call."""
        stirs = self.stirs.take(now)
        if gone := [stir.pixel for stir in stirs if stir.has_gone]:
            self._lay_bare(np.array(gone))
        return [self.pixel_centre(stir.pixel) for stir in stirs if stir.is_news]

    def pixel_centre(self, pixel: int) -> Point:
        row, col = divmod(pixel, self.pixels.shape[1])
        return (col + 0.5) * self.layout.resolution, (row + 0.5) * self.layout.resolution

    def cell_of(self, pixel: int) -> int:
        return self.layout.cell_at(self.pixel_centre(pixel))

    def mend_cuts(self) -> None:
        whole = inward_joins(self.layout.rows, self.layout.cols)
        cut, self._allowed, self.has_cuts = np.flatnonzero(whole != self._allowed), whole, False
        self._retile((), cut.tolist())

    def cut(self, cell: int, other: int) -> None:
        """Stop planning over a join that looks open but cannot be driven."""
        direction = (-1, self.layout.cols, -self.layout.cols, 1).index(other - cell)
        self._allowed[cell] &= 15 ^ 1 << direction
        self._allowed[other] &= 15 ^ 1 << 3 - direction
        self.has_cuts = True
        self._retile((), [cell])

    def take_changes(self) -> set[int]:
        """The cells whose symbol or joins changed since the last call."""
        changed, self._changed = self._changed, set()
        return changed

    def found_blocked(self, cell: int) -> None:
        """A cell that looks open from afar and blocked from near by would keep a robot going to and fro."""
        self._times_blocked[cell] += 1
        if self._times_blocked[cell] >= _FICKLE and not self._done[cell]:
            for other in Tiling(self.tiling.cols, self.tiling.symbols, self._allowed).neighbours(cell):
                self.cut(cell, other)

    def waypoint(self, cell: int) -> Point:
        size = self.layout.resolution
        return self._waypoints.item(cell, 0) * size, self._waypoints.item(cell, 1) * size

    def is_wanted_under(self, point: Point) -> bool:
        """Whether something that stands here keeps a part of a cell from being swept."""
        return False

    def leg_state(self, start: Point, end: Point, clearance: float | None = None) -> int:
        """CLEAR only if the whole width of the straight leg has been seen to be free."""
        room, size = clearance or self.clearance, self.layout.resolution
        ends = (start[0] / size, start[1] / size, end[0] / size, end[1] / size)
        return _fit.leg_state(self.pixels, *ends, room / size, min(room, self.must_see) / size, True)

    def room_at(self, point: Point) -> float:
        """The clearance that a robot standing here has, up to the usual one."""
        room = self.clearance
        while room > self.layout.resolution and self.leg_state(point, point, room) == _fit.BLOCKED:
            room -= self.layout.resolution / 4
        return room

    def _lay_bare(self, ids: Ints) -> None:
        """Something has gone from these pixels. A cell that it blocked opens by itself."""

    def _retile_near(self, ids: Ints, obstacles: Ints | None = None) -> None:
        """After these pixels changed. Only those that came to be or ceased to be `obstacles` affect joins."""
        size, room = self.layout.pixels_per_cell, self.clearance / self.layout.resolution + 1
        obstacles, width = ids if obstacles is None else obstacles, self.pixels.shape[1]
        rejoin = (
            _fit.cells_near(obstacles, width, size, room + self.margin, self._scratch)
            if len(obstacles)
            else []
        )
        self._retile(_fit.cells_near(ids, width, size, room, self._scratch), rejoin)

    def _retile(self, cells: Sequence[int] | Ints, rejoin: Sequence[int] = ()) -> None:
        size, tiling = self.layout.resolution, self.tiling
        cells = np.array(cells, np.int64)
        if self._closed is not self._done:
            self._closed[cells] = self._done[cells] | self.aside[cells]
        changed, moved = _fit.place_cells(
            self.pixels,
            cells,
            tiling.cols,
            self._offsets,
            self.clearance / size,
            self.must_see / size,
            self._closed,
            tiling.symbols,
            self._waypoints,
        )
        self._changed.update(changed)
        if moved or rejoin:
            ordered = np.array(sorted({*moved, *rejoin}), np.int64)
            pairs, ended = _fit.pairs_to_try(
                ordered, tiling.cols, self._allowed, tiling.symbols, tiling.joins
            )
            self._changed.update(ended, _fit.set_joins(pairs, self._are_linked(pairs), tiling.joins))

    def _are_linked(self, pairs: Ints) -> Bools:
        return _fit.are_in_line(self.pixels, self._waypoints, pairs, self.clearance / self.layout.resolution)

    def _places(self, bodies: Sequence[Body]) -> Floats:
        """Candidate waypoints as rows of (dx, dy, extra room) in pixels from a cell's centre, best first."""
        layout, size = self.layout, self.layout.pixels_per_cell
        most = min(play(body, layout.cell_size) for body in bodies) / layout.resolution
        along = np.linspace(-0.2, 0.2, 5) * size
        places = [(x, y) for x in along for y in along if 0 < math.hypot(x, y) <= most + 1e-9]
        places.sort(key=lambda place: math.hypot(*place))
        # A waypoint with room to spare is joined more often, since straight legs cut corners.
        return np.array([(0, 0, 0), *((x, y, spare) for spare in (1.0, 0.0) for x, y in places)], float)

    def _cells_in(self, zone: Bools) -> Bools:
        size = self.layout.pixels_per_cell
        return zone[size // 2 :: size, size // 2 :: size].ravel()


def play(body: Body, cell_size: float) -> float:
    """How far a waypoint may lie from its cell's centre, with the cell still covered from there."""
    return 0.0 if body.motion == "grid" else 0.2 * cell_size - body.swing(cell_size)
