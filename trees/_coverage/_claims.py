"""What a robot claims: the cells whose waypoints it passes, or on a floor the pixels under its tool."""

import math
from collections.abc import Iterable
from itertools import chain
from operator import attrgetter

import numpy as np

from multicap_bt.planners._arrays import Bytes, Point
from multicap_bt.planners._coverage._swath import KEPT_OUT, SWEPT, UNSWEPT, sweep
from multicap_bt.planners._coverage._zones import is_over_zone
from multicap_bt.planners._mapping._pixels import pixels_under
from multicap_bt.planners._traffic._ground import NO_CELL, Strip
from multicap_bt.trees._briefing import TICK
from multicap_bt.trees._radio._feeds import Feed
from multicap_bt.trees._robot._state import RobotState
from multicap_bt.trees._traffic._ground import COVER_WITHIN

_MARK_TICKS = 10  # between batches of swept pixels
_CELL = attrgetter("cell")


class CellClaims:
    marks: Bytes | None = None
    feed: Feed | None = None
    swept = 0

    def __init__(self, robot: RobotState) -> None:
        self._robot, body, size = robot, robot.body, robot.layout.cell_size
        # Slow enough for some tick to find the robot near each waypoint.
        chord = 1.9 * math.sqrt((COVER_WITHIN * size) ** 2 - body.swing(size) ** 2)
        self.top_speed = min(body.max_speed, chord / TICK)

    @property
    def area(self) -> float:
        return len(self._robot.link.covered) * self._robot.layout.cell_size**2

    def claim(self, cells: list[int]) -> str:
        for cell in cells:
            self._robot.link.cover(cell)
        return f"{len(self._robot.link.covered)} cells so far"

    def promised(self) -> Iterable[int]:
        orders = self._robot.link.orders
        theirs = [mate.steps[1:] for mate in orders.teammates] if orders else []
        return map(_CELL, chain(self._robot.held.steps, *theirs))

    def lift(self, cells: list[int]) -> None:
        """Outside the zone a cell is only ever opened to be looked from."""
        link = self._robot.link
        for cell in link.tiling.open_among(cells):
            if not self.is_tool_wanted_at(self._robot.layout.centre(cell), False):
                link.cover(cell)

    @property
    def has_promised(self) -> bool:
        is_open = self._robot.link.tiling.is_open
        return any(step.cell != NO_CELL and is_open(step.cell) for step in self._robot.held.steps)

    def is_tool_wanted_at(self, place: Point, is_running: bool) -> bool:
        zone, layout = self._robot.briefing.zone, self._robot.layout
        row, col = divmod(layout.cell_at(place), layout.cols)
        side = layout.pixels_per_cell
        return zone is None or zone.item(row * side + side // 2, col * side + side // 2)

    def start_pass(self) -> None: ...

    def keep_out(self, place: Strip) -> None: ...

    def retell(self) -> None: ...


class SweptClaims:
    """Passing a waypoint sweeps only a part of its cell, so cells are claimed by the pattern."""

    has_promised = False

    def __init__(self, robot: RobotState) -> None:
        self._robot, self.top_speed, self.swept = robot, robot.body.max_speed, 0
        self.marks: Bytes = robot.briefing.forbidden * np.uint8(KEPT_OUT)
        self._tool_at: Point | None = None  # on the last tick, if at work
        self.retell()

    @property
    def area(self) -> float:
        return self.swept * self._robot.layout.resolution**2

    def claim(self, cells: list[int]) -> str:
        size, here = self._robot.layout.resolution, self._robot.present_pose[:2]
        if here != self._tool_at:
            leg = np.array([self._tool_at or here, here]) / size
            new = sweep(self.marks, leg, self._robot.body.tool_width / 2 / size)
            self.feed.mark(new)
            self._robot.link.note_marks(new)
            self._tool_at, self.swept = here, self.swept + len(new)
        return f"{self.area:.0f} m² so far"

    def promised(self) -> Iterable[int]:
        return ()

    def lift(self, cells: list[int]) -> None:
        self._tool_at = None

    def is_tool_wanted_at(self, place: Point, is_running: bool) -> bool:
        """From outside the zone it starts only for floor that is unswept."""
        zone, size = self._robot.briefing.zone, self._robot.layout.resolution
        disc = place[0] / size, place[1] / size, self._robot.body.tool_width / 2 / size
        return zone is None or is_over_zone(zone, self.marks, *disc, not is_running)

    def start_pass(self) -> None:
        self.marks[self.marks == SWEPT], self._tool_at = UNSWEPT, None
        self.retell()

    def keep_out(self, place: Strip) -> None:
        self.marks.ravel()[pixels_under(self._robot.layout, place)] = KEPT_OUT

    def retell(self) -> None:
        self.feed = Feed(lambda ids: np.ones(len(ids), np.uint8), self.marks.size, every=_MARK_TICKS)
        self.feed.mark(np.flatnonzero(self.marks == SWEPT))
