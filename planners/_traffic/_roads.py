"""Where the paths that traffic control releases may run: along joins, or anywhere on a floor."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from multicap_bt.planners._arrays import Ints, Point
from multicap_bt.planners._mapping._occupancy import MOST_OCCUPIED, STALE, UNSEEN, is_occupied
from multicap_bt.planners._mapping._pixels import pixels_under
from multicap_bt.planners._mapping._survey import Survey
from multicap_bt.planners._paths._free_form import way_near
from multicap_bt.planners._traffic._ground import NO_CELL, Step, Strip


class Roads:
    """From waypoint to waypoint, so a step is known by its cell."""

    def __init__(self, survey: Survey) -> None:
        self.survey = survey
        self._retold: list[Ints] = []

    def steps_to(self, start: Point, cell: int) -> list[Step] | None:
        """The path to a cell's waypoint from a place in it or in a cell joined to it."""
        return [Step(cell, self.survey.waypoint(cell))]

    def steps_on(self, end: Step, cell: int) -> list[Step] | None:
        """The path that a robot asked for by naming a cell."""
        return self.steps_to(end.point, cell)

    def next_step(self, end: Step, asked: Step) -> Step | None:
        """What to release after `end` for a step that a robot asked for, if the map still allows it."""
        if asked.cell == end.cell and self.has_shifted(asked):  # the last stretch of a trip
            return asked
        is_joined = self.survey.tiling.joined(end.cell, asked.cell)
        return Step(asked.cell, self.survey.waypoint(asked.cell)) if is_joined else None

    def refuse(self, start: Step, end: Step) -> None:
        """Stop robots from asking for a leg that never comes to be seen clear."""
        if end.point == self.survey.waypoint(end.cell) and self.survey.tiling.joined(start.cell, end.cell):
            self.survey.cut(start.cell, end.cell)

    def take_retold(self) -> list[Ints]:
        """Obstacles that a robot planned through, so that it has to be told of them."""
        retold, self._retold = self._retold, []
        return retold

    def is_adrift(self, end: Step, asked: Sequence[Step]) -> bool:
        """Whether a robot must be led to a waypoint before it can go on."""
        return end.cell == NO_CELL or not self.survey.tiling.is_free(end.cell)

    def has_shifted(self, end: Step) -> bool:
        """Whether a step is no longer where paths through its cell run."""
        return end.point != self.survey.waypoint(end.cell)

    def are_same(self, one: Step, other: Step) -> bool:
        return one.cell == other.cell

    def stands_for(self, rest: Step, asked: Step) -> bool:
        """Whether a robot at rest could go on with another's path from that step."""
        return rest.cell == asked.cell

    def rejoining(self, asked: Sequence[Step]) -> set[int]:
        """The cells at which a detour may end, without skipping one that was to be covered."""
        last = next((n for n, step in enumerate(asked) if self.survey.tiling.is_open(step.cell)), len(asked))
        return {step.cell for step in asked[: last + 1]}

    def path_back(
        self, made: list[Step], asked: Sequence[Step], paths: Iterator[list[Step]]
    ) -> list[Step] | None:
        """To `asked[1]`, for a robot that has `made` room from `asked[0]`. `paths` are the clear ones."""
        return next((path for path in paths if path[-1].cell == asked[1].cell), None)


class FloorRoads(Roads):
    """Free-form, so a step is known by its point. A stroke is never left for a detour."""

    def steps_to(self, start: Point, cell: int) -> list[Step] | None:
        size, goal = self.survey.layout.resolution, self.survey.waypoint(cell)
        ends = (start[0] / size, start[1] / size), (goal[0] / size, goal[1] / size)
        way = way_near(self.survey.pixels, *ends, self.survey.clearance / size, 3 * self.survey.margin)
        return [*(Step(cell, (x * size, y * size)) for x, y in way[:-1]), Step(cell, goal)] if way else None

    def steps_on(self, end: Step, cell: int) -> list[Step] | None:
        """The robot found no way itself. If there is none by its own waypoint either, the join is cut."""
        if steps := self.steps_to(end.point, cell):
            return steps
        if end.cell == NO_CELL or not self.survey.tiling.joined(end.cell, cell):
            return None
        back, on = self.steps_to(end.point, end.cell), self.steps_to(self.survey.waypoint(end.cell), cell)
        if back and on:
            return back + on
        self.survey.cut(end.cell, cell)
        return None

    def next_step(self, end: Step, asked: Step) -> Step | None:
        """The point as asked, with a cell whose waypoint the robot can get to from there."""
        layout, tiling, point, otherwise = self.survey.layout, self.survey.tiling, asked.point, end.cell
        own = layout.cell_at(point)
        if tiling.is_free(own) and tiling.joins.item(own) and self.steps_to(point, own):
            return Step(own, point)
        beside = [cell for cell in layout.cells_around(point, 1) if cell != own and tiling.is_free(cell)]
        beside.sort(
            key=lambda cell: (not tiling.joins.item(cell), math.dist(point, self.survey.waypoint(cell)))
        )
        return Step(next((cell for cell in beside if self.steps_to(point, cell)), otherwise), point)

    def refuse(self, start: Step, end: Step) -> None:
        """What stays unseen on a leg becomes an obstacle, until a beam passes through it."""
        unseen = pixels_under(self.survey.layout, Strip([start.point, end.point], self.survey.must_see))
        unseen = unseen[np.isin(self.survey.pixels.ravel()[unseen], (UNSEEN, STALE))]
        self.survey.merge(unseen, np.full(len(unseen), MOST_OCCUPIED, np.int8))
        near = pixels_under(self.survey.layout, Strip([start.point, end.point], self.survey.clearance))
        self._retold.append(near[is_occupied(self.survey.pixels.ravel()[near])])

    def is_adrift(self, end: Step, asked: Sequence[Step]) -> bool:
        return not asked and super().is_adrift(end, asked)

    def has_shifted(self, end: Step) -> bool:
        return False

    def are_same(self, one: Step, other: Step) -> bool:
        return one.point == other.point

    def stands_for(self, rest: Step, asked: Step) -> bool:
        return False

    def rejoining(self, asked: Sequence[Step]) -> set[int]:
        return set()

    def path_back(
        self, made: list[Step], asked: Sequence[Step], paths: Iterator[list[Step]]
    ) -> list[Step] | None:
        """It comes back as it went, and goes on with its stroke."""
        return [*made[::-1], asked[0], self.next_step(asked[0], asked[1]) or asked[1]]
