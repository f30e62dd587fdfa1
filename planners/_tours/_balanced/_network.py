"""Distances and near neighbours among the stops of tours, found only when they are asked for."""

from typing import NamedTuple

import numpy as np

from multicap_bt.planners._arrays import Bytes, Ints, kernel
from multicap_bt.planners._mapping._tiling import Tiling
from multicap_bt.planners._paths._joins import connected_parts

FAR = 1 << 20  # steps between cells with no way between them
NEIGHBOURS = 8
_REMEMBERED = 1 << 15  # pairs


class Distances(NamedTuple):
    """It holds for one tiling. A kernel fills in what it finds."""

    joins: Bytes
    cols: int
    places: Ints  # [cell, (column, row, connected part)]
    near: Ints  # [cell, 1 + NEIGHBOURS]: how many are listed, or 0 until they are found; then the stops
    known: Ints  # [slot, (pair + 1, steps, whether that is exact rather than a least value)]
    scratch: Ints  # [(is visited, those visited, two stacks), cell]; the first row is left all 0


def network_of(tiling: Tiling, starts: Ints) -> Distances:
    """Cells that no start leads to are in part -1."""
    count, parts = len(tiling.joins), connected_parts(tiling.joins, tiling.cols)
    places, is_reached = np.empty((tiling.rows, tiling.cols, 3), np.int64), np.zeros(count, bool)
    is_reached[parts[starts]] = True
    places[..., 0], places[..., 1] = np.arange(tiling.cols), np.arange(tiling.rows)[:, None]
    places[..., 2] = np.where(is_reached[parts], parts, -1).reshape(places.shape[:2])
    near, scratch = np.empty((count, 1 + NEIGHBOURS), np.int64), np.empty((4, 4 * count), np.int64)
    near[:, 0] = scratch[0, :count] = 0
    known = np.zeros((_REMEMBERED, 3), np.int64)
    return Distances(tiling.joins, tiling.cols, places.reshape(-1, 3), near, known, scratch)


@kernel(inline="always")
def least_steps(places: Ints, one: int, other: int) -> int:
    return abs(places[one, 0] - places[other, 0]) + abs(places[one, 1] - places[other, 1])


@kernel(allocates=False)
def steps_between(network: Distances, one: int, other: int, limit: int) -> int:
    """The length of the shortest path or, if that is over `limit`, some number that is too."""
    joins, cols, places, _, known, scratch = network
    if places[one, 2] != places[other, 2]:
        return FAR
    pair = min(one, other) * len(joins) + max(one, other) + 1
    slot = (pair * 0x9E3779B1 >> 12) & (_REMEMBERED - 1)
    is_known = known[slot, 0] == pair
    if is_known and (known[slot, 2] or known[slot, 1] > limit):
        return known[slot, 1]
    # A* with two stacks: a step towards the goal keeps the estimate, and any other adds two to it.
    estimate, now, later, visited, exact = least_steps(places, one, other), 2, 3, 0, 0
    scratch[now, 0], waiting, postponed = one, 1, 0
    while estimate <= limit and not exact:
        while waiting and not exact:
            waiting -= 1
            cell = scratch[now, waiting]
            if scratch[0, cell]:
                continue
            scratch[0, cell], scratch[1, visited], visited = 1, cell, visited + 1
            left, exact = least_steps(places, cell, other), int(cell == other)
            for direction, offset in enumerate((-1, cols, -cols, 1)):
                if joins[cell] >> direction & 1 and not scratch[0, cell + offset]:
                    if least_steps(places, cell + offset, other) < left:
                        scratch[now, waiting], waiting = cell + offset, waiting + 1
                    else:
                        scratch[later, postponed], postponed = cell + offset, postponed + 1
        if not exact:
            estimate, now, later, waiting, postponed = estimate + 2, later, now, postponed, 0
    for i in range(visited):
        scratch[0, scratch[1, i]] = 0
    known[slot, 0], known[slot, 1], known[slot, 2] = pair, estimate, exact
    return estimate


@kernel(allocates=False)
def stops_near(network: Distances, owners: Ints, start: int, found: Ints) -> int:
    """Fill `found` with the stops nearest to a cell, other than itself, and return how many."""
    joins, cols, scratch = network.joins, network.cols, network.scratch
    scratch[0, start], scratch[1, 0], head, tail, count = 1, start, 0, 1, 0
    while head < tail and count < len(found):
        cell, head = scratch[1, head], head + 1
        if owners[cell] >= 0 and cell != start:
            found[count], count = cell, count + 1
        for direction, offset in enumerate((-1, cols, -cols, 1)):
            if joins[cell] >> direction & 1 and not scratch[0, cell + offset]:
                scratch[0, cell + offset], scratch[1, tail], tail = 1, cell + offset, tail + 1
    for i in range(tail):
        scratch[0, scratch[1, i]] = 0
    return count
