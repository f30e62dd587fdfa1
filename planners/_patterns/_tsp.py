"""The shortest open path over an explored subarea, ending at its exit cell."""

from collections.abc import Collection

import numpy as np

from multicap_bt.planners._arrays import Ints
from multicap_bt.planners._mapping._tiling import Tiling
from multicap_bt.planners._paths._joins import NO_WAY, distances
from multicap_bt.planners._tours._two_opt import length, two_opt

_RESTARTS = 8


def order_cells(tiling: Tiling, start: int, cells: Collection[int], exit_cell: int | None) -> list[int]:
    """The order in which to visit those of `cells` that can be reached from `start`.

    An exit cell that is already covered draws the end of the path towards it, but is not visited.
    """
    ends = [] if exit_cell is None else [exit_cell]
    stops = [start, *sorted(set(cells) - {start, exit_cell}), *ends]
    costs = distances(tiling, stops)
    reachable = np.flatnonzero(costs[0] < NO_WAY)
    fixed_end = bool(ends) and bool(costs[0, -1] < NO_WAY)
    order = solve(costs[np.ix_(reachable, reachable)], fixed_end)
    return [cell for i in order[1:] if (cell := stops[reachable[i]]) in cells and cell != start]


def solve(costs: Ints, fixed_end: bool) -> list[int]:
    """An open path from stop 0 through all stops, and to the last one if `fixed_end`.

    Holding both ends in place is what the paper's dummy node does.
    """
    middle = list(range(1, len(costs) - fixed_end))
    end = [len(costs) - 1] if fixed_end else []
    firsts = sorted(middle, key=lambda stop: costs[0, stop])[:_RESTARTS]
    tries = [two_opt(costs, [0, *_greedy(costs, first, middle), *end], fixed_end) for first in firsts]
    return min(tries, key=lambda order: length(costs, order), default=[0, *end])


def _greedy(costs: Ints, first: int, stops: list[int]) -> list[int]:
    order, left = [first], np.array([stop for stop in stops if stop != first], np.int64)
    while len(left):
        nearest = costs[order[-1], left].argmin()
        order.append(int(left[nearest]))
        left = np.delete(left, nearest)
    return order
