"""`balanced` on a floor: the stops are subareas, weighed by the sweeping that is left in them."""

from collections.abc import Mapping, Sequence

import numpy as np

from multicap_bt.planners._arrays import Floats, Ints
from multicap_bt.planners._graph._subareas import Subarea
from multicap_bt.planners._mapping._tiling import COVERED, UNCOVERED, UNKNOWN, Tiling
from multicap_bt.planners._tours._balanced._annealing import Budget
from multicap_bt.planners._tours._balanced._tours import Start, keep_tours

_EFFORT = Budget(moves=150_000, stops=40, moves_each=250, heat=12.0, tolerance=0.25)
_LANES = 1.3  # steps to sweep a cell one tool wide, with its turns
_WALL = 0.9  # steps more for each side on a wall
_LIKELY_FLOOR = 0.4  # the share of unknown cells beside known floor that are floor
_SIDES = np.array([bin(joins).count("1") for joins in range(16)])


def work_in_cells(tiling: Tiling, lanes_a_cell: float) -> Floats:
    """The steps that it takes to sweep each cell."""
    steps = _LANES * lanes_a_cell + _WALL * (4 - _SIDES[tiling.joins])
    return steps * np.select([tiling.symbols == UNCOVERED, tiling.symbols == UNKNOWN], [1.0, _LIKELY_FLOOR])


def balance_subareas(
    tiling: Tiling,
    starts: Mapping[str, Start],
    subareas: Sequence[Subarea],
    work: Floats,
    kept: Mapping[str, Ints],
    seed: int,
) -> dict[str, list[int]]:
    """Tours of the subareas' centres. Those that no seen floor leads into wait: most are outdoors."""
    is_stop, stop_work = np.zeros(len(work), bool), np.zeros(len(work))
    seen, stop_of = _at_seen_floor(tiling), np.full(len(work), -1)
    for subarea in subareas:
        cells = np.fromiter(subarea.cells, np.int64)
        if seen[cells].any():
            stop_of[cells] = subarea.centre
            is_stop[subarea.centre] = True
            stop_work[subarea.centre] = work[cells].sum()
    followed, taken = {}, {-1}
    for name, tour in kept.items():  # centres move as the map fills in
        stops = [stop for stop in dict.fromkeys(stop_of[tour].tolist()) if stop not in taken]
        followed[name] = np.array(stops, np.int64)
        taken.update(stops)
    tours = keep_tours(tiling, starts, is_stop, stop_work, followed, np.zeros(0, np.int64), _EFFORT, seed)
    return {name: tour.tolist() for name, tour in tours.items()}


def _at_seen_floor(tiling: Tiling) -> np.ndarray:
    is_seen = (tiling.symbols == UNCOVERED) | (tiling.symbols == COVERED)
    near = is_seen.copy()
    for direction, offset in enumerate((-1, tiling.cols, -tiling.cols, 1)):
        near[np.flatnonzero(is_seen & (tiling.joins >> direction & 1 == 1)) + offset] = True
    return near
