"""A user's own planner, with its answers checked so that a bad one has a cause that can be reported."""

import operator
from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from dataclasses import replace
from itertools import islice

import numpy as np

from multicap_bt.planners._mapping._tiling import UNCOVERED, UNKNOWN
from multicap_bt.planners._paths._joins import Targets
from multicap_bt.planners._tours._outlook import Outlook, Planner

_MOST_CELLS = 4096  # of one robot's answer; the rest is not read

_Cells = Sequence[int] | Set[int]


class Vetted:
    """It raises in place of a bad answer, and the coordinator then hands out the nearest cells itself."""

    def __init__(self, make: Callable[[], Planner]) -> None:
        self._planner = make()
        self._named: dict[str, set[int]] = {}  # the cells of its last answer for each robot

    def plan(self, outlook: Outlook) -> dict[str, _Cells]:
        answer: object = self._planner.plan(replace(outlook, robots=dict(outlook.robots)))
        if not isinstance(answer, Mapping):
            raise TypeError(f"plan() answered {answer!r:.40}, not a dict from robots' names to cells")
        tasks = {name: _read(outlook, name, task) for name, task in answer.items()}
        self._named |= {name: set(task) for name, task in tasks.items()}
        named = set[int]().union(*self._named.values())
        work = {name: tasks.get(name, named.intersection(r.work)) for name, r in outlook.robots.items()}
        if not any(_can_reach(outlook, [name], cells) for name, cells in work.items()):
            symbols = outlook._tiling.symbols
            left = np.flatnonzero((symbols == UNKNOWN) | (symbols == UNCOVERED)).tolist()
            if _can_reach(outlook, outlook.robots, left):
                raise ValueError("plan() left every robot without an open cell that it can reach")
        return tasks


def _read(outlook: Outlook, name: object, task: object) -> _Cells:
    if not isinstance(name, str) or name not in outlook.robots:
        raise ValueError(f"plan() answered for {name!r:.40}, which is not in outlook.robots")
    try:
        if isinstance(task, str | bytes) or not isinstance(task, Iterable):
            raise TypeError
        cells = [operator.index(cell) for cell in islice(task, _MOST_CELLS)]
    except TypeError:
        raise TypeError(f"plan() gave {name} {task!r:.40}, not a list or set of cell numbers") from None
    for cell in cells:
        if not 0 <= cell < outlook.rows * outlook.columns:
            raise ValueError(f"plan() gave {name} the cell {cell}, which is off the map")
    return set(cells) if isinstance(task, Set) else cells


def _can_reach(outlook: Outlook, names: Iterable[str], cells: Iterable[int]) -> bool:
    if not (wanted := [cell for cell in cells if outlook.is_open(cell)]):
        return False
    targets = Targets(outlook._tiling, wanted)
    return any(targets.nearest(outlook.robots[name].cell) for name in names)
