"""A team's tours as arrays with running sums, from which the cost of any stretch is one subtraction."""

from typing import NamedTuple

import numpy as np

from multicap_bt.planners._arrays import Floats, Ints, kernel
from multicap_bt.planners._tours._balanced._network import FAR, Distances, steps_between


class Tours(NamedTuple):
    cells: Ints  # [robot, rank]; rank 0 is where the robot starts from
    sizes: Ints
    sums: Floats  # [robot, rank, (steps and work up to leaving it, turns before it)]
    owners: Ints  # [cell]: a robot, or -1 for a cell that is no stop
    ranks: Ints  # [cell]
    work: Floats  # [cell]: steps that a stop takes, beyond getting there
    robots: Floats  # [robot, (time until it starts, speed, steps that a turn costs, the cell before)]


@kernel(inline="always")
def turns_at(before: int, cell: int, after: int) -> float:
    return 0.0 if cell - before == after - cell or before < 0 else 2.0 if before == after else 1.0


@kernel(allocates=False)
def measure(tours: Tours, network: Distances) -> None:
    """Work out the sums, owners and ranks from the cells."""
    cells, sizes, sums, owners, ranks, work, robots = tours
    joins, cols = network.joins, network.cols
    for robot in range(len(sizes)):
        sums[robot, 0, 0] = sums[robot, 0, 1] = 0.0
        before, last = int(robots[robot, 3]), cells[robot, 0]
        for rank in range(1, sizes[robot]):
            cell = cells[robot, rank]
            leg = 1 if are_joined(joins, cols, last, cell) else steps_between(network, last, cell, FAR)
            sums[robot, rank, 0] = sums[robot, rank - 1, 0] + leg + work[cell]
            sums[robot, rank, 1] = sums[robot, rank - 1, 1] + turns_at(before, last, cell)
            owners[cell], ranks[cell], before, last = robot, rank, last, cell


@kernel(inline="always")
def are_joined(joins: Ints, cols: int, one: int, other: int) -> bool:
    step = other - one
    return (
        joins[one]
        & (1 if step == -1 else 2 if step == cols else 4 if step == -cols else 8 if step == 1 else 0)
        > 0
    )


@kernel(allocates=False)
def rebuild(tours: Tours, pieces: Ints, gaps: Floats, spare_cells: Ints, spare_sums: Floats) -> int:
    """Make the move. `gaps` holds the leg into each piece. Returns how many stops were rewritten."""
    sides, sizes, rewritten = 2 if pieces[1, 0, 1] else 1, (0, 0), 0
    for side in range(sides):
        size = _join(tours, pieces[side], gaps[side], spare_cells[side], spare_sums[side])
        sizes = sizes[0] if side else size, size
    for side in range(sides):
        robot, first = pieces[side, 0, 0], pieces[side, 1, 2] + 1
        _put(tours, robot, first, sizes[side], spare_cells[side], spare_sums[side])
        rewritten += sizes[side] - first
    return rewritten


@kernel(allocates=False)
def _join(tours: Tours, pieces: Ints, gaps: Floats, cells: Ints, sums: Floats) -> int:
    """Write a tour's pieces, after the first, into `cells` and `sums`. Returns its new size.

    Within a piece the sums only shift, which is much quicker than working them out again.
    """
    robot, end, work = pieces[0, 0], pieces[1, 2], tours.work
    size, steps, turns = end + 1, tours.sums[robot, end, 0], tours.sums[robot, end, 1]
    last = tours.cells[robot, end]
    before = tours.cells[robot, end - 1] if end else int(tours.robots[robot, 3])
    for row in range(2, pieces[0, 1] + 1):
        tour, first, end = pieces[row, 0], pieces[row, 1], pieces[row, 2]
        old_cells, old = tours.cells[tour], tours.sums[tour]
        cell, count, way = old_cells[first], abs(end - first), 1 if end > first else -1
        steps, turns = steps + gaps[row] + work[cell], turns + turns_at(before, last, cell)
        cells[size], sums[size, 0], sums[size, 1], size = cell, steps, turns, size + 1
        if count:
            turns += turns_at(last, cell, old_cells[first + way])
        new_cells, new = cells[size : size + count], sums[size : size + count]
        if end > first:
            steps, turns = steps - old[first, 0], turns - old[first + 1, 1]
            old_cells, old = old_cells[first + 1 :], old[first + 1 :]
            for i in range(count):
                new_cells[i], new[i, 0], new[i, 1] = old_cells[i], steps + old[i, 0], turns + old[i, 1]
        else:
            steps, turns = steps + old[first, 0] - work[cell], turns + old[first, 1]
            for i in range(count):
                new_cells[i] = old_cells[first - 1 - i]
                new[i, 0] = steps - old[first - 1 - i, 0] + work[new_cells[i]]
                new[i, 1] = turns - old[first - i, 1]
        size += count
        steps, turns = sums[size - 1, 0], sums[size - 1, 1]
        before, last = cells[size - 2] if count else last, cells[size - 1]
    return size


@kernel(allocates=False)
def _put(tours: Tours, robot: int, first: int, size: int, cells: Ints, sums: Floats) -> None:
    """Replace a tour from rank `first` on."""
    tours.sizes[robot], owners, ranks = size, tours.owners, tours.ranks
    cells, new_cells = cells[first:size], tours.cells[robot, first:size]
    flat, new_flat = sums[first:size].reshape(-1), tours.sums[robot, first:size].reshape(-1)
    for i in range(len(flat)):
        new_flat[i] = flat[i]
    for i in range(len(cells)):
        cell = new_cells[i] = cells[i]
        owners[np.uint64(cell)], ranks[np.uint64(cell)] = robot, first + i  # unsigned, to spare a check


@kernel(allocates=False)
def copy_tour(source: Tours, target: Tours, robot: int) -> None:
    _put(target, robot, 1, source.sizes[robot], source.cells[robot], source.sums[robot])
