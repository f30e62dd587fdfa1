"""Planners that take one step at a time: to an open neighbour or, at a dead end, to an open cell further off.

A robot's path is released ahead of it, so each plan plays the whole team a few steps on. The next plan
makes those choices again from the newer map, and only the step that is due by then is ever driven.
"""

import heapq
import math
from dataclasses import dataclass

import numpy as np

from multicap_bt.planners._arrays import Bools, Bytes, Floats, Ints, Point, kernel
from multicap_bt.planners._mapping._tiling import UNCOVERED, UNKNOWN
from multicap_bt.planners._tours._outlook import Outlook

_AHEAD = 1.5  # s of driving, which outlasts the wait for the next plan
_NOBODY = np.zeros((0, 2))


@dataclass
class Walker:
    """One robot, as the plan is played."""

    name: str
    cell: int
    came_from: int | None
    start: int
    goal: int | None  # the cell that it was heading for
    habit: tuple[int, ...] = ()  # what a planner carries from step to step; a dead end clears it


class Board:
    """The open cells and the robots' places, as the plan is played. A place is (column, row)."""

    def __init__(self, outlook: Outlook) -> None:
        self._tiling = tiling = outlook._tiling
        self.rows, self.columns = tiling.rows, tiling.cols
        self.is_open = (tiling.symbols == UNKNOWN) | (tiling.symbols == UNCOVERED)
        self.is_open[list(outlook._promised)] = False
        self.walkers = {
            name: Walker(name, robot.cell, robot.came_from, robot.start, next(iter(robot.work), None))
            for name, robot in outlook.robots.items()
        }
        self._scratch: Ints | None = None

    def place(self, cell: int) -> Point:
        return cell % self.columns, cell // self.columns

    def others(self, walker: Walker) -> list[Point]:
        return [self.place(other.cell) for other in self.walkers.values() if other is not walker]

    def open_beside(self, cell: int) -> list[int]:
        """In the order left, up, down, right."""
        return [other for other in self._tiling.neighbours(cell) if self.is_open.item(other)]

    def way_out(self, walker: Walker, dread: float, reach: float) -> tuple[int, int, int]:
        """The best open cell that nobody else is heading for (or -1), the cell before it, and the steps."""
        if self._scratch is None:
            self._scratch = np.full((2, len(self.is_open)), -1, np.int64)
        goals = [other.goal for other in self.walkers.values() if other is not walker]
        taken = [goal for goal in goals if goal is not None and self.is_open.item(goal)]
        others = np.array(self.others(walker), float).reshape(-1, 2) if dread else _NOBODY
        goal = -1 if walker.goal is None else walker.goal
        self.is_open[taken] = False
        found = _cheapest(
            self._tiling.joins,
            self.columns,
            walker.cell,
            goal,
            self.is_open,
            others,
            float(dread),
            float(reach),
            self._scratch,
        )
        self.is_open[taken] = True
        return found


class Stepper:
    """As it stands, this is `nearest`. The others choose differently among the neighbours."""

    def __init__(self, dread: float = 0.0, reach: float = 1.0) -> None:
        """At a dead end, a cell beside another robot counts `dread` steps further, fading over `reach`."""
        self._dread, self._reach = dread, reach
        self._habits: dict[str, dict[int, tuple[int, ...]]] = {}  # on arrival at each cell of the last plan

    def choose(self, board: Board, walker: Walker, cells: list[int]) -> int:
        return cells[0]

    def plan(self, outlook: Outlook) -> dict[str, list[int]]:
        board, robots = Board(outlook), outlook.robots
        tasks: dict[str, list[int]] = {name: [] for name in robots}
        for name, walker in board.walkers.items():
            walker.habit = self._habits.get(name, {}).get(walker.cell, ())
            self._habits[name] = {walker.cell: walker.habit}
            board.is_open[walker.cell] = False
        # Whoever gets to its cell first chooses first.
        turns = sorted((robot._delay / robot.speed, name, 0) for name, robot in robots.items())
        while turns:
            time, name, steps = heapq.heappop(turns)
            walker, speed = board.walkers[name], robots[name].speed
            if length := self._advance(board, walker):
                walker.goal = None
                tasks[name].append(walker.cell)
                self._habits[name][walker.cell] = walker.habit
                if steps + length < 1 + _AHEAD * speed:
                    heapq.heappush(turns, (time + length / speed, name, steps + length))
        for name, robot in robots.items():
            # On a floor, or off its centre, a robot may stand in a cell that it has yet to cover.
            if outlook.is_open(robot.cell):
                tasks[name].insert(0, robot.cell)
        return tasks

    def _advance(self, board: Board, walker: Walker) -> int:
        """Move it to its next cell, and return the steps that takes: none if there is nowhere to go."""
        if beside := board.open_beside(walker.cell):
            cell, before, steps = self.choose(board, walker, beside), walker.cell, 1
        else:
            cell, before, steps = board.way_out(walker, self._dread, self._reach)
            walker.habit = ()
        if steps:
            walker.cell, walker.came_from, board.is_open[cell] = cell, before, False
        return steps


@kernel()
def _cheapest(
    joins: Bytes,
    cols: int,
    start: int,
    goal: int,
    wanted: Bools,
    others: Floats,
    dread: float,
    reach: float,
    scratch: Ints,
) -> tuple[int, int, int]:
    """Breadth first. The earlier `goal` costs its steps alone, so a robot cannot dither between two."""
    steps, queue = scratch[0], scratch[1]
    queue[0], steps[start] = start, 0
    head, tail, least, best = 0, 1, math.inf, (-1, -1, 0)
    while head < tail and steps[queue[head]] + 1 < least:
        before = queue[head]
        head += 1
        for direction, offset in enumerate((-1, cols, -cols, 1)):
            cell = before + offset
            if not joins[before] >> direction & 1 or steps[cell] >= 0:
                continue
            steps[cell], queue[tail] = steps[before] + 1, cell
            tail += 1
            if wanted[cell]:
                cost = float(steps[cell])
                for i in range(0 if cell == goal else len(others)):
                    gap = math.hypot(cell % cols - others[i, 0], cell // cols - others[i, 1])
                    cost += dread * max(1 - gap / reach, 0.0)
                if cost < least:
                    least, best = cost, (cell, before, steps[cell])
    for i in range(tail):
        steps[queue[i]] = -1
    return best
