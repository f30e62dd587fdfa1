"""What a fault plan needs to know of the true world: how long the work takes, and where things can stand."""

import math
from functools import cached_property
from random import Random

import numpy as np
from scipy import sparse

from multicap_bt.planners._arrays import Point
from multicap_bt.sim._judging._coverable import Placed, coverable_floor, resample, true_floor
from multicap_bt.sim._scenario import Scenario
from multicap_bt.sim._site import CYCLE

Cell = tuple[int, int]  # row, column

_SIDES = ((0, 1), (1, 0), (0, -1), (-1, 0))
# A robot left alone may drive every cell several times: there and back, to look again, and to its dock.
_PASSES = 6
_SETBACKS = 5  # full waits for something that never comes
_LEAST_WORKING = 0.1  # of the time; so that a site that never has radio still has a cap


class Terrain:
    def __init__(self, scenario: Scenario) -> None:
        world, team = scenario.world, scenario.briefing.team
        self.layout = layout = scenario.briefing.layout
        robots = [Placed(member.body, np.array(member.start[:2])) for member in team]
        coverable = coverable_floor(scenario, true_floor(scenario), robots)
        shape, tiling = (layout.rows, layout.cols), (layout.frame, layout.cell_size)
        self._open = resample(coverable, (world.frame, world.resolution), shape, tiling, False)
        self.cells: list[Cell] = [(row, col) for row, col in np.argwhere(self._open).tolist()]
        self.lane_m = len(self.cells) * layout.cell_size  # to drive through every cell once
        self.least_s = self.lane_m / sum(member.body.max_speed for member in team)

    @cached_property
    def narrows(self) -> list[Cell]:
        """Cells with floor on two opposite sides only, where one thing in the way matters most."""
        return [
            (row, col)
            for row, col in self.cells
            if [self._is_open((row + up, col + right)) for up, right in _SIDES]
            in ([True, False, True, False], [False, True, False, True])
        ]

    def point(self, cell: Cell, right: float = 0.0, up: float = 0.0) -> Point:
        """In the map frame, so many cells from a cell's centre."""
        local = np.array([cell[1] + 0.5 + right, cell[0] + 0.5 + up]) * self.layout.cell_size
        x, y = self.layout.frame.to_map(local).round(3).tolist()
        return x, y

    def cell_of(self, point: Point) -> Cell:
        return divmod(self.layout.cell_at(self.layout.frame.local_pose(*point, 0.0)[:2]), self.layout.cols)

    def pick(self, random: Random) -> Cell:
        return random.choice(self.narrows if self.narrows and random.random() < 0.5 else self.cells)

    def stroll(self, random: Random, cell: Cell, steps: int) -> list[Cell]:
        """A walk from a cell that never crosses itself, and so may be cut short."""
        walk = [cell]
        for _ in range(steps):
            beside = [(walk[-1][0] + up, walk[-1][1] + right) for up, right in _SIDES]
            if onward := [other for other in beside if self._is_open(other) and other not in walk]:
                walk.append(random.choice(onward))
        return walk[1:]

    def farthest_m(self, point: Point) -> float:
        """The longest of the shortest ways from a point, through cells that lie side by side."""
        ids = np.arange(self._open.size).reshape(self._open.shape)
        east = ids[:, :-1][self._open[:, :-1] & self._open[:, 1:]]
        north = ids[:-1][self._open[:-1] & self._open[1:]]
        ends = np.r_[east, north], np.r_[east + 1, north + self.layout.cols]
        joins = sparse.csr_matrix((np.ones(len(ends[0])), ends), shape=(ids.size, ids.size))
        steps = sparse.csgraph.dijkstra(joins, directed=False, indices=ids[self.cell_of(point)])
        return float(steps[np.isfinite(steps)].max()) * self.layout.cell_size

    def _is_open(self, cell: Cell) -> bool:
        return 0 <= cell[0] < self.layout.rows and 0 <= cell[1] < self.layout.cols and bool(self._open[cell])


def time_cap(scenario: Scenario) -> float:
    """Simulated seconds after which a run counts as hung, even if its slowest robot worked alone."""
    briefing = scenario.briefing
    scripted = [fault.at + (fault.duration or 0) for fault in scenario.faults]
    scripted += [command.at for command in scenario.commands]
    alone = (
        briefing.passes * Terrain(scenario).lane_m / min(member.body.max_speed for member in briefing.team)
    )
    waiting = _SETBACKS * (briefing.limits.wait + briefing.limits.stall)
    if briefing.limits.alone:  # any robot may be waited for, one after another
        waiting += sum(briefing.limits.alone + briefing.way_back(member) for member in briefing.team)
    working = max(1 - max(scenario.site.radio_outage, scenario.site.blinded) / CYCLE, _LEAST_WORKING)
    return float(math.ceil(max(scripted, default=0) + _PASSES * alone / working + waiting))
