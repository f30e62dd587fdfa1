"""`balanced` on a tiling of whole cells: the stops are the cells themselves."""

import numpy as np

from multicap_bt.planners._arrays import Bytes, Ints
from multicap_bt.planners._mapping._tiling import UNCOVERED, UNKNOWN
from multicap_bt.planners._tours._balanced._annealing import Budget
from multicap_bt.planners._tours._balanced._tours import Start, keep_tours
from multicap_bt.planners._tours._outlook import Outlook

_STRETCH = 8  # cells of its tour that a robot is given at a time
_MOVES_A_STEP = 12_000  # for each step that a robot drives
_MOST_MOVES = 400_000  # a second, however large the team
_MOST_STEPS = 3.0  # of those that a robot could have driven since the last round
_FIRST_ROUND = 60  # steps' worth
_EFFORT = Budget(moves=0, stops=48, moves_each=120, heat=0.6, tolerance=0.2)
_LANES = 0.05  # steps that a turn costs even a robot that turns for free


class Balanced:
    def __init__(self) -> None:
        self.tours: dict[str, Ints] = {}
        self._joins: Bytes | None = None
        self._time, self._rounds = 0.0, 0

    def plan(self, outlook: Outlook) -> dict[str, list[int]]:
        tiling, robots = outlook._tiling, outlook.robots
        is_stop = (tiling.symbols == UNKNOWN) | (tiling.symbols == UNCOVERED)
        is_stop[list(outlook._promised)] = False
        starts = {
            name: Start(
                robot.cell,
                robot._delay,
                robot.speed,
                robot._turn + _LANES,
                -1 if robot.came_from is None else robot.came_from,
            )
            for name, robot in robots.items()
        }
        steps = sum(min((outlook.time - self._time) * robot.speed, _MOST_STEPS) for robot in robots.values())
        if self._joins is None:
            steps, changed = _FIRST_ROUND * len(robots), np.zeros(0, np.int64)
        else:
            changed = np.flatnonzero(self._joins != tiling.joins)
        self._follow_exchanges(outlook)
        seconds = outlook.time - self._time if self._rounds else _FIRST_ROUND
        effort = _EFFORT._replace(moves=int(min(_MOVES_A_STEP * steps, _MOST_MOVES * seconds)) + 1)
        self.tours = keep_tours(
            tiling, starts, is_stop, np.zeros(len(is_stop)), self.tours, changed, effort, self._rounds
        )
        self._joins, self._time, self._rounds = tiling.joins, outlook.time, self._rounds + 1
        return {name: tour[:_STRETCH].tolist() for name, tour in self.tours.items()}

    def _follow_exchanges(self, outlook: Outlook) -> None:
        for one, other in outlook._exchanges:
            none = np.zeros(0, np.int64)
            self.tours[one], self.tours[other] = self.tours.get(other, none), self.tours.get(one, none)
