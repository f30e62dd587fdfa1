"""Simulated annealing of a team's tours, one neighbourhood at a time.

A robot's time is counted in steps at the team's mean speed. The cost of a team is the sum of its times, with
a steep penalty on those above the mean, since the last robot sets the mission's time.
"""

import math
from typing import NamedTuple

import numpy as np

from multicap_bt.planners._arrays import Floats, Ints, kernel
from multicap_bt.planners._tours._balanced._moves import MOST_PIECES, propose
from multicap_bt.planners._tours._balanced._network import (
    FAR,
    Distances,
    least_steps,
    steps_between,
    stops_near,
)
from multicap_bt.planners._tours._balanced._sums import Tours, are_joined, copy_tour, rebuild, turns_at

_PLAIN = 0.4  # the share of the cost that is the plain sum
_REWRITTEN_PER_MOVE = 16  # stops whose rewriting takes as long as trying a move


class Budget(NamedTuple):
    moves: int  # in all
    stops: int  # in one neighbourhood
    moves_each: int  # for each stop of a neighbourhood
    heat: float  # steps, at the start of each neighbourhood's cooling
    tolerance: float  # the share of the mean time over which the penalty grows by a factor of e


class _Scratch(NamedTuple):
    pieces: Ints
    gaps: Floats
    totals: Floats
    cells: Ints
    sums: Floats
    costs: Floats


@kernel(inline="always")
def _cost(robots: Floats, robot: int, steps: float, turns: float, mean: float, scale: float) -> float:
    time = robots[robot, 0] + (steps + robots[robot, 2] * turns) / robots[robot, 1]
    late = (time - mean) / scale
    penalty = math.exp(late) if late < 0 else 1 + late + late * late / 2
    return robots[robot, 1] * (_PLAIN * time + (1 - _PLAIN) * scale * penalty)


@kernel(allocates=False, error_model="numpy")
def _cool(
    tours: Tours,
    network: Distances,
    stops: Ints,
    effort: Budget,
    mean: float,
    luck: int,
    saved: Tours,
    room: _Scratch,
) -> tuple[float, int]:
    """Anneal the moves of some stops, saving each tour before it changes. Returns the gain and the effort."""
    cells, sizes, sums, owners, ranks, work, robots = tours
    joins, cols, places, near = network.joins, network.cols, network.places, network.near
    pieces, gaps, totals, spare_cells, spare_sums, costs = room
    scale, moves, gain, rewritten = effort.tolerance * mean + 1, effort.moves_each * len(stops), 0.0, 0
    for r in range(len(sizes)):
        costs[r] = _cost(robots, r, sums[r, sizes[r] - 1, 0], sums[r, sizes[r] - 1, 1], mean, scale)
    for move in range(moves):
        luck = luck * 6364136223846793005 + 1442695040888963407
        dice = luck >> 16 & 0x7FFFFFFFFFFF
        b = stops[(dice & 0xFFFF) * len(stops) >> 16]
        if dice >> 16 & 15 == 0:  # by an end of some robot's tour, however far away
            r = (dice >> 22 & 0xFFFF) % len(sizes) if dice >> 21 & 1 else owners[b]
            i = (sizes[r] - 1) * (dice >> 20 & 1)
        elif near[b, 0] > 0:
            a = near[b, 1 + (min(dice >> 20 & 0xFF, dice >> 28 & 0xFF) * near[b, 0] >> 8)]
            r, i = owners[a], ranks[a]
        else:
            continue
        luck = luck * 6364136223846793005 + 1442695040888963407
        if not propose(pieces, cells, sizes, owners, ranks, near, r, i, b, luck >> 40 & 0xFFFFFF):
            continue
        sides, change = 2 if pieces[1, 0, 1] else 1, 0.0
        for side in range(sides):
            robot, end = pieces[side, 0, 0], pieces[side, 1, 2]
            steps, turns, size = sums[robot, end, 0], sums[robot, end, 1], end + 1
            last, before = cells[robot, end], cells[robot, end - 1] if end else int(robots[robot, 3])
            for row in range(2, pieces[side, 0, 1] + 1):
                tour, first, end = pieces[side, row, 0], pieces[side, row, 1], pieces[side, row, 2]
                low, high, cell = min(first, end), max(first, end), cells[tour, first]
                gaps[side, row] = least_steps(places, last, cell)
                steps += gaps[side, row] + sums[tour, high, 0] - sums[tour, low, 0] + work[cells[tour, low]]
                turns, size = turns + turns_at(before, last, cell), size + high - low + 1
                before, last = last, cell
                if high > low:
                    way = 1 if end > first else -1
                    turns += (
                        turns_at(before, cell, cells[tour, first + way])
                        + sums[tour, high, 1]
                        - sums[tour, low + 1, 1]
                    )
                    before, last = cells[tour, end - way], cells[tour, end]
            totals[side, 0], totals[side, 1] = steps + FAR * (size > cells.shape[1]), turns
            change += _cost(robots, robot, totals[side, 0], turns, mean, scale) - costs[robot]
        heat = effort.heat * max(1 - 1.2 * move / moves, 0.0)
        if change > 8 * heat + 1e-6:
            continue
        allowed = 1e-6 - heat * math.log(((luck >> 20 & 0xFFFFF) + 1) / 0x100000)
        # So far each new leg has counted as a straight line. Only now is it worth finding the true ones.
        for side in range(sides):
            robot = pieces[side, 0, 0]
            for row in range(2, pieces[side, 0, 1] + 1):
                one = cells[pieces[side, row - 1, 0], pieces[side, row - 1, 2]]
                other = cells[pieces[side, row, 0], pieces[side, row, 1]]
                if change <= allowed and not are_joined(joins, cols, one, other):
                    limit = int(gaps[side, row] + (allowed - change) / _PLAIN)
                    extra = steps_between(network, one, other, limit) - gaps[side, row]
                    change -= _cost(robots, robot, totals[side, 0], totals[side, 1], mean, scale)
                    gaps[side, row], totals[side, 0] = gaps[side, row] + extra, totals[side, 0] + extra
                    change += _cost(robots, robot, totals[side, 0], totals[side, 1], mean, scale)
        if change <= allowed:
            for side in range(sides):
                robot = pieces[side, 0, 0]
                costs[robot] = _cost(robots, robot, totals[side, 0], totals[side, 1], mean, scale)
                if saved.sizes[robot] == 0:
                    copy_tour(tours, saved, robot)
            gain -= change
            rewritten += rebuild(tours, pieces, gaps, spare_cells, spare_sums)
    return gain, moves + rewritten // _REWRITTEN_PER_MOVE


@kernel()
def anneal(
    tours: Tours, saved: Tours, network: Distances, centres: Ints, effort: Budget, mean: float, seed: int
) -> int:
    """Reheat the stops round each centre in turn, keeping the outcome unless it is worse.

    Returns how many centres the effort lasted for.
    """
    stops, spent, near = np.empty(effort.stops + 1, np.int64), 0, network.near
    pieces, gaps = np.zeros((2, MOST_PIECES + 1, 3), np.int64), np.zeros((2, MOST_PIECES + 1))
    robots, longest = tours.cells.shape
    spare = np.empty((2, longest), np.int64), np.empty((2, longest, 2))
    room = _Scratch(pieces, gaps, np.zeros((2, 2)), spare[0], spare[1], np.empty(robots))
    for index, centre in enumerate(centres):
        if spent >= effort.moves:
            return index
        count = stops_near(network, tours.owners, centre, stops[:-1])
        if tours.owners[centre] >= 0:
            stops[count], count = centre, count + 1
        for stop in stops[:count]:
            if near[stop, 0] == 0:
                near[stop, 0] = stops_near(network, tours.owners, stop, near[stop, 1:]) or -1
        for robot in range(len(saved.sizes)):
            saved.sizes[robot] = 0
        gain, cost = _cool(
            tours, network, stops[:count], effort, mean, (seed + index) * 0x9E3779B97F4A7C1, saved, room
        )
        spent += cost
        for robot in range(len(saved.sizes)):
            if gain < -1e-3 and saved.sizes[robot]:
                copy_tour(saved, tours, robot)
    return len(centres)
