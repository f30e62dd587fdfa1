"""Dividing all the open cells among the team, for robots that may have to work on without the radio."""

from collections.abc import Sequence
from itertools import zip_longest

import numpy as np

from multicap_bt.planners._arrays import Bools, Bytes, Ints, kernel
from multicap_bt.planners._mapping._tiling import Tiling

NOBODY = -1


def share_owners(tiling: Tiling, is_open: Bools, tours: Sequence[Sequence[Sequence[int]]]) -> Ints:
    """For each cell the index of a tour, which lists the cells of each stop, or NOBODY.

    A cell in several tours goes to the one that comes to it soonest, and one in none to the nearest.
    """
    owners = np.full(len(is_open), NOBODY, np.int64)
    for stops in reversed(list(zip_longest(*tours, fillvalue=()))):
        for index, cells in reversed(list(enumerate(stops))):
            owners[list(cells)] = index
    _spread(tiling.joins, tiling.cols, owners)
    return np.where(is_open, owners, NOBODY)


@kernel()
def _spread(joins: Bytes, cols: int, owners: Ints) -> None:
    queue, head, tail = np.empty(len(owners), np.int64), 0, 0
    for cell in range(len(owners)):
        queue[tail], tail = cell, tail + (owners[cell] != NOBODY)
    while head < tail:
        cell, head = queue[head], head + 1
        for direction, offset in enumerate((-1, cols, -cols, 1)):
            if joins[cell] >> direction & 1 and owners[cell + offset] == NOBODY:
                owners[cell + offset], queue[tail], tail = owners[cell], cell + offset, tail + 1
