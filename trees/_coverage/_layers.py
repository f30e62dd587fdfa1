"""The coordinator's coverage layers: whole cells, or on a floor the pixels that have been swept."""

import math
from collections.abc import Callable, Iterable, Set
from functools import partial

import numpy as np
from scipy import ndimage

from multicap_bt.planners._arrays import Bools, Bytes, Ints
from multicap_bt.planners._coverage._certainty import sure_share
from multicap_bt.planners._coverage._patches import LeftBehind, Snapshot, left_behind
from multicap_bt.planners._coverage._swath import SWEPT, UNSWEPT
from multicap_bt.planners._coverage._zones import Box
from multicap_bt.planners._mapping._floor_survey import FloorSurvey
from multicap_bt.planners._mapping._occupancy import is_occupied
from multicap_bt.planners._mapping._survey import Survey
from multicap_bt.planners._mapping._tiling import OBSTACLE
from multicap_bt.planners._paths._window import any_in_blocks
from multicap_bt.trees._briefing import Briefing
from multicap_bt.trees._jobs import Memo
from multicap_bt.trees._radio._feeds import Feed

_MARK_TICKS = 20  # between batches of what teammates swept


class CoveredCells:
    whole, scraps = "Every cell", 0.0
    marks: Bytes | None = None

    def __init__(self, survey: Survey) -> None:
        self._survey, self._stirs = survey, survey.stirs

    def covered_in_passing(self, cells: Iterable[int]) -> Iterable[int]:
        return cells

    def open_feed(self) -> Feed | None:
        return None

    def sweep(self, pixels: Ints) -> tuple[Ints, Ints]:
        return pixels[:0], pixels[:0]

    def done_in(self, box: Box) -> Bools:
        layout = self._survey.layout
        rows, cols = (np.arange(part.start, part.stop) // layout.pixels_per_cell for part in box)
        return self._survey.covered.reshape(layout.rows, layout.cols)[np.ix_(rows, cols)]

    def cells_beside_zone(self, reach: Bools) -> list[int]:
        return []

    def sure_fraction(self, pose_error: float) -> float | None:
        return None

    def patch_search(self, starts: Iterable[int]) -> Callable[[], LeftBehind] | None:
        return None

    def doubtful(self) -> Set[int]:
        """With whatever blocks a cell that a robot has driven through, however like a wall it looks."""
        survey, size = self._survey, self._survey.layout.pixels_per_cell
        if not (blocked := survey.covered & (survey.tiling.symbols == OBSTACLE)).any():
            return self._stirs.appeared
        within = blocked.reshape(-1, survey.layout.cols).repeat(size, 0).repeat(size, 1)
        things = np.flatnonzero(within & is_occupied(survey.pixels) & ~survey.forbidden)
        return self._stirs.appeared.union(things.tolist())

    def in_the_way(self, found: Set[int]) -> Set[int]:
        return self.doubtful()

    def may_be_people(self, pixels: list[int]) -> list[int]:
        return []


class SweptPixels:
    whole, scraps = "The floor", 0.01  # there are always slivers left, which the report lists

    def __init__(self, floor: FloorSurvey, briefing: Briefing) -> None:
        self.marks: Bytes | None = floor.marks
        self._floor, self._briefing, self._beside = floor, briefing, Memo[list[int]]()
        self._tool = min(member.body.tool_width for member in briefing.team)

    def covered_in_passing(self, cells: Iterable[int]) -> Iterable[int]:
        return ()

    def open_feed(self) -> Feed | None:
        marks = self._floor.marks
        feed = Feed(marks.ravel().__getitem__, marks.size, every=_MARK_TICKS)
        feed.mark(np.flatnonzero((marks != UNSWEPT) & ~self._briefing.forbidden))
        return feed

    def sweep(self, pixels: Ints) -> tuple[Ints, Ints]:
        return self._floor.sweep(pixels)

    def done_in(self, box: Box) -> Bools:
        return np.asarray(self._floor.marks[box] == SWEPT)

    def cells_beside_zone(self, reach: Bools) -> list[int]:
        floor, zone, layout = self._floor, self._briefing.zone, self._floor.layout
        if zone is None:
            return []

        def near(cells: Bools) -> Bools:
            side = 2 * math.ceil(self._tool / 2 / layout.cell_size) + 1
            return np.asarray(ndimage.maximum_filter(cells.reshape(layout.rows, layout.cols), side).ravel())

        def find() -> list[int]:
            left = zone & (floor.marks == UNSWEPT) & ~is_occupied(floor.pixels)
            tucked = any_in_blocks(left, layout.pixels_per_cell).ravel() & ~near(floor.wanted & reach)
            return np.flatnonzero(near(tucked) & reach).tolist()

        return self._beside.get((int(floor.covered.sum()), int(reach.sum())), find)

    def sure_fraction(self, pose_error: float) -> float | None:
        floor, settings = self._floor, self._briefing.sweep
        assert settings
        sizes = floor.layout.resolution, pose_error, self._tool, settings.lane_overlap
        return round(sure_share(floor.marks == SWEPT, *sizes), 4)

    def patch_search(self, starts: Iterable[int]) -> Callable[[], LeftBehind] | None:
        floor = self._floor
        if not floor.stirs.has_stirred:
            return None
        return partial(left_behind, Snapshot.of(floor), list(map(floor.waypoint, starts)), self._tool)

    def doubtful(self) -> Set[int]:
        """What stands on swept pixels hides nothing."""
        return set()

    def in_the_way(self, found: Set[int]) -> Set[int]:
        """Where poses are off, furniture comes and goes too, so only what hides much floor counts."""
        stirs = self._floor.stirs
        return stirs.appeared & found | (set() if stirs.least else stirs.bodies())

    def may_be_people(self, pixels: list[int]) -> list[int]:
        return pixels
