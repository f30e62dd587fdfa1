"""Joining subareas on a floor, where the borders of the coarse grid cut lanes short and leave slivers."""

from collections import Counter
from collections.abc import Collection, Container

import numpy as np

from multicap_bt.planners._arrays import Floats
from multicap_bt.planners._graph._subareas import State, Subarea, SubareaGraph
from multicap_bt.planners._mapping._tiling import Tiling

_SLIVER = 25.0  # steps of work that are not worth a visit of their own
_VISIT = 4.0  # cells of border that cost as much as a visit
_WORTH_JOINING = 0.03  # cells of border for each step of work


def joined_cells(
    graph: SubareaGraph,
    tiling: Tiling,
    first: Subarea,
    taken: Container[int],
    work: Floats,
    most_work: float,
    most_span: int,
) -> list[int]:
    """A subarea's cells, with those of the open ones round it, not `taken`, that are best swept with it.

    Each lane that ends at a border costs a turn, so the neighbour with most border for its work goes
    first. Slivers are taken in even beyond `most_work`. The whole fits in a square of `most_span` cells.
    """
    cells, newest, border = set[int](), first, Counter[int]()
    while True:
        cells |= newest.cells
        del border[newest.id]
        for cell in filter(tiling.is_free, newest.cells):
            border.update(graph.node_of.item(n) for n in tiling.neighbours(cell) if n not in cells)
        room, savings = max(most_work - work[list(cells)].sum(), _SLIVER), {}
        for node, length in border.items():
            other = graph.nodes[node]
            if node in taken or other.state is State.CLOSED:
                continue
            its_work = work[list(other.cells)].sum()
            if its_work <= room and _span(cells | other.cells, tiling.cols) <= most_span:
                savings[node] = (_VISIT + length) / (its_work + 1)
        if max(savings.values(), default=0.0) <= _WORTH_JOINING:
            return sorted(cells)
        newest = graph.nodes[max(savings, key=savings.__getitem__)]


def _span(cells: Collection[int], cols: int) -> int:
    return int(np.ptp(np.divmod(list(cells), cols), axis=1).max()) + 1
