"""Keeping a team's tours: drop the stops that are done, add the new ones, and improve the rest."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from multicap_bt.planners._arrays import Bools, Floats, Ints
from multicap_bt.planners._mapping._tiling import Tiling
from multicap_bt.planners._tours._balanced._annealing import Budget, anneal
from multicap_bt.planners._tours._balanced._network import Distances, network_of
from multicap_bt.planners._tours._balanced._sums import Tours, measure
from multicap_bt.planners._tours._vrp import nearest_neighbour

_MOST_CENTRES = 4096


@dataclass(frozen=True)
class Start:
    cell: int
    delay: float  # steps that the robot has to drive, or their worth in work, before it is there and free
    speed: float  # in any unit
    turn: float = 0.0  # steps that a right-angle turn costs it
    came_from: int = -1


def keep_tours(
    tiling: Tiling,
    starts: Mapping[str, Start],
    is_stop: Bools,
    work: Floats,
    kept: Mapping[str, Ints],
    changed: Ints,
    effort: Budget,
    seed: int,
) -> dict[str, Ints]:
    """A tour for each robot. Between them they hold once every stop that some robot can reach.

    The effort goes first to where the map has `changed`, then to the robots' next stops, then anywhere.
    """
    cells = np.array([start.cell for start in starts.values()], np.int64)
    network = network_of(tiling, cells)
    orders, added = _repaired(tiling, network, starts, is_stop & (network.places[:, 2] >= 0), kept)
    stops = np.concatenate(orders)
    if not len(stops):
        return dict(zip(starts, orders, strict=True))
    tours, saved = (_blank(orders, starts, work) for _ in range(2))
    for robot, order in enumerate(orders):
        tours.cells[robot, 0], tours.cells[robot, 1 : len(order) + 1] = cells[robot], order
    measure(tours, network)
    rng = np.random.default_rng(seed)
    changed = np.concatenate([changed[network.places[changed, 2] >= 0], added])
    first = rng.permutation(np.concatenate([_thinned(changed, tiling.cols, effort), cells]))
    centres = np.concatenate([first, rng.choice(stops, min(len(stops), _MOST_CENTRES))]).astype(np.int64)
    anneal(tours, saved, network, centres, effort, _mean_time(tours), seed << 16)
    return {name: tours.cells[robot, 1 : tours.sizes[robot]].copy() for robot, name in enumerate(starts)}


def _repaired(
    tiling: Tiling, network: Distances, starts: Mapping[str, Start], is_stop: Bools, kept: Mapping[str, Ints]
) -> tuple[list[Ints], Ints]:
    """Stops that nobody has are added at the ends, by the paper's nearest neighbour. Returns them too."""
    parts, left, orders = network.places[:, 2], is_stop.copy(), {}
    for name, start in starts.items():
        order = kept.get(name, np.zeros(0, np.int64))
        orders[name] = order[left[order] & (parts[order] == parts[start.cell])]
        left[orders[name]] = False
    added = np.flatnonzero(left)
    if len(added):
        ends = {name: int(order[-1]) if len(order) else starts[name].cell for name, order in orders.items()}
        travelled = {name: len(order) + starts[name].delay for name, order in orders.items()}
        more = nearest_neighbour(
            tiling, ends, added, travelled, {name: start.speed for name, start in starts.items()}
        )
        orders = {name: np.append(order, np.array(more[name], np.int64)) for name, order in orders.items()}
    return list(orders.values()), added


def _blank(orders: list[Ints], starts: Mapping[str, Start], work: Floats) -> Tours:
    lengths = [len(order) for order in orders]
    shape = len(orders), 1 + min(sum(lengths), 4 * max(lengths) + 64)
    robots = np.array(
        [(start.delay, start.speed, start.turn, start.came_from) for start in starts.values()], float
    )
    robots[:, 1] /= robots[:, 1].mean()
    robots[:, 0] /= robots[:, 1]
    owners, ranks = np.full(len(work), -1, np.int64), np.zeros(len(work), np.int64)
    return Tours(
        np.empty(shape, np.int64), np.add(lengths, 1), np.empty((*shape, 2)), owners, ranks, work, robots
    )


def _mean_time(tours: Tours) -> float:
    steps, turns = tours.sums[np.arange(len(tours.sizes)), tours.sizes - 1].T
    delay, speed, turn, _ = tours.robots.T
    return float((delay * speed + steps + turn * turns).mean())


def _thinned(cells: Ints, cols: int, effort: Budget) -> Ints:
    """One cell in each square that a neighbourhood would take in."""
    side = max(int(effort.stops**0.5 * 0.7), 1)
    row, col = np.divmod(cells, cols)
    return cells[np.unique(row // side * cols + col // side, return_index=True)[1]]
