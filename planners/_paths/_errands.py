"""Going somewhere other than to work: to a dock, or out of the way."""

from collections import deque
from collections.abc import Collection, Iterator

import numpy as np

from multicap_bt.planners._arrays import Point
from multicap_bt.planners._layout import Layout
from multicap_bt.planners._mapping._tiling import OBSTACLE, UNKNOWN, Tiling
from multicap_bt.planners._paths._joins import shortest_path

_NEAR = 6  # steps worth driving for a quieter place
_WAY_ROUND = 40  # cells searched for a way round a parked robot


def cell_for(tiling: Tiling, layout: Layout, point: Point) -> int | None:
    """The cell that stands for a point: its own, or else the nearest beside it with room for a robot."""
    cells = [cell for cell in layout.cells_around(point, 1) if tiling.symbols[cell] != OBSTACLE]
    return min(cells, key=lambda cell: np.hypot(*np.subtract(layout.centre(cell), point)), default=None)


def surest_path(tiling: Tiling, start: int, *goals: int) -> list[int] | None:
    """Over floor that has been seen, if there is such a way, since a hopeful one may turn out much longer."""
    path = shortest_path(tiling, start, goals)
    if path and (tiling.symbols[path] == UNKNOWN).any():
        seen = Tiling(tiling.cols, tiling.symbols, tiling.joins * (tiling.symbols != UNKNOWN))
        return shortest_path(seen, start, goals) or path
    return path


def parking_place(tiling: Tiling, start: int, taken: Collection[int]) -> int:
    """A near cell that others can get round, as tucked away as may be. `start` if there is none."""
    best, least = start, None
    for cell, steps in _spread(tiling, start, None):
        if least is not None and steps > _NEAR:
            break
        if cell not in taken and _can_be_passed(tiling, cell):
            cost = steps + 3 * len(tiling.neighbours(cell))
            if least is None or cost < least:
                best, least = cell, cost
    return best


def _can_be_passed(tiling: Tiling, cell: int) -> bool:
    beside = set(tiling.neighbours(cell))
    if not all(map(tiling.is_free, beside)):
        return False
    for count, (other, _) in enumerate(_spread(tiling, min(beside, default=cell), cell)):
        beside.discard(other)
        if not beside or count > _WAY_ROUND:
            break
    return not beside


def _spread(tiling: Tiling, start: int, without: int | None) -> Iterator[tuple[int, int]]:
    queue, seen = deque([(start, 0)]), {start, without}
    while queue:
        cell, steps = queue.popleft()
        yield cell, steps
        for other in tiling.neighbours(cell):
            if other not in seen and tiling.is_free(other):
                seen.add(other)
                queue.append((other, steps + 1))
