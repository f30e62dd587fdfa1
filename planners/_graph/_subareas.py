"""The adjacency graph of subareas, refined only where the tiling changed."""

import enum
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import count, pairwise

import numpy as np

from multicap_bt.planners._arrays import Bools, Ints
from multicap_bt.planners._mapping._tiling import COVERED, OBSTACLE, UNKNOWN, Tiling
from multicap_bt.planners._paths._joins import connected_parts, shortest_path


class State(enum.Enum):
    EXPLORING = "exploring"  # has an unknown cell
    EXPLORED = "explored"
    CLOSED = "closed"  # all covered


@dataclass(frozen=True)
class Subarea:
    """Cells that are joined to each other within one square of the coarse grid."""

    id: int
    cells: frozenset[int]
    centre: int
    state: State


@dataclass(frozen=True)
class Refinement:
    """What one refinement had to do again."""

    floods: int
    searches: int


class SubareaGraph:
    """An edge is a shortest path between two centres, inside the two subareas."""

    def __init__(self, tiling: Tiling, subarea_cells: int) -> None:
        self.nodes: dict[int, Subarea] = {}
        self.edges: dict[int, dict[int, list[int]]] = {}
        self.node_of = np.full(len(tiling.symbols), -1)
        self._tiling = tiling
        row, col = np.divmod(np.arange(len(tiling.symbols)), tiling.cols)
        self._square_of = row // subarea_cells * tiling.cols + col // subarea_cells
        self._members = _members(self._square_of, np.arange(len(tiling.symbols)))
        self._joins = tiling.joins.copy()
        self._ids = count()
        self._parts: Ints | None = None
        self.refine(range(len(tiling.symbols)))

    def refine(self, changed: Iterable[int]) -> Refinement:
        """Follow the tiling, given the cells whose symbol or joins changed."""
        tiling, squares, touched, widened = self._tiling, set(), set(), []
        for cell in changed:
            old, new = self._joins.item(cell), tiling.joins.item(cell)
            if old != new or (tiling.symbols.item(cell) == OBSTACLE) != (self.node_of.item(cell) < 0):
                squares.add(self._square_of.item(cell))
                self._joins[cell], self._parts = new, None
            if new & ~old:
                widened.append(cell)
            touched.add(self.node_of.item(cell))
        affected = [node for square in sorted(squares) for node in self._flood(square)]
        # A new join can shorten an edge that nothing blocks.
        for node in {self.node_of.item(cell) for cell in widened}:
            self._unlink(node)
        searches = sum(self._link(node) for node in affected)
        for node in touched & self.nodes.keys():
            self.nodes[node] = replace(self.nodes[node], state=self._state(self.nodes[node].cells))
        return Refinement(len(squares), searches)

    def regroup(self, cells: Ints, squares: Ints) -> None:
        """Put these cells in new squares, which may have any shape. Numbers only tell them apart.

        A subarea that loses none of its cells keeps its id.
        """
        before = set(self._square_of[cells].tolist())
        old = np.concatenate([self._members.pop(square) for square in before])
        for node in set(self.node_of[cells].tolist()) - {-1}:
            self._unlink(node)
            self.node_of[list(self.nodes.pop(node).cells)] = -1
            del self.edges[node]
        self._square_of[cells] = squares + self._square_of.max() + 1
        self._members |= (changed := _members(self._square_of, np.sort(old)))
        for node in [node for square in sorted(changed) for node in self._flood(square)]:
            self._link(node)

    def set_apart(self, cells: list[int]) -> None:
        self.regroup(np.array(cells), np.zeros(len(cells), int))

    def at(self, cell: int) -> Subarea | None:
        return self.nodes.get(self.node_of.item(cell))

    def reachable(self, cells: Iterable[int]) -> list[Subarea]:
        """The subareas that edges lead to from any of these cells."""
        return self.among(self.reach(cells))

    def reach(self, cells: Iterable[int]) -> Bools:
        """The cells of those subareas."""
        parts, starts = self._connected_parts(), np.fromiter(cells, np.int64)
        is_wanted = np.zeros(len(parts), bool)
        is_wanted[parts[starts[self.node_of[starts] >= 0]]] = True
        return is_wanted[parts]

    def among(self, cells: Bools) -> list[Subarea]:
        """The subareas that hold any of these cells, oldest first."""
        return [self.nodes[node] for node in np.unique(self.node_of[cells]).tolist() if node >= 0]

    def connected(self, cell: int, node: int) -> bool:
        parts = self._connected_parts()
        return self.node_of.item(cell) >= 0 and parts.item(cell) == parts.item(self.nodes[node].centre)

    def exit_cell(self, node: Subarea, following: Subarea) -> int | None:
        """The last cell of `node` on the way to `following`."""
        path = self.edges[node.id].get(following.id)
        path = path or shortest_path(self._tiling, node.centre, [following.centre]) or []
        return next((cell for cell in reversed(path) if cell in node.cells), None)

    def _flood(self, square: int) -> list[int]:
        """Find a square's subareas again. One that neither split nor merged keeps its id."""
        tiling, cells = self._tiling, self._members[square]
        parts = _components(tiling, {cell for cell in cells if tiling.symbols.item(cell) != OBSTACLE})
        origins = [{self.node_of.item(cell) for cell in part} - {-1} for part in parts]
        before = {self.node_of.item(cell) for cell in cells} - {-1}
        self.node_of[cells] = -1
        after = []
        for part, origin in zip(parts, origins, strict=True):
            kept = len(origin) == 1 and sum(bool(origin & other) for other in origins) == 1
            node = min(origin) if kept else next(self._ids)
            self.nodes[node] = Subarea(node, part, _centre(part, tiling.cols), self._state(part))
            self.edges.setdefault(node, {})
            self.node_of[list(part)] = node
            after.append(node)
        for node in before.difference(after):
            self._unlink(node)
            del self.nodes[node], self.edges[node]
        return after

    def _unlink(self, node: int) -> None:
        for other in list(self.edges[node]):
            del self.edges[node][other], self.edges[other][node]

    def _link(self, node: int) -> int:
        """Mend a node's edges, and return how many searches that took."""
        tiling, here, edges = self._tiling, self.nodes[node], self.edges[node]
        beside = {self.node_of.item(other) for cell in here.cells for other in tiling.neighbours(cell)}
        for other in edges.keys() - beside:
            del edges[other], self.edges[other][node]
        searches = 0
        for other in sorted(beside - {node}):
            there, path = self.nodes[other], edges.get(other)
            ends_hold = path and (path[0], path[-1]) == (here.centre, there.centre)
            if not (path and ends_hold and all(tiling.joined(a, b) for a, b in pairwise(path))):
                path = shortest_path(tiling, here.centre, [there.centre], here.cells | there.cells)
                assert path, "two joined, connected subareas have a path"
                edges[other], self.edges[other][node] = path, path[::-1]
                searches += 1
        return searches

    def _state(self, cells: frozenset[int]) -> State:
        symbols = {self._tiling.symbols.item(cell) for cell in cells}
        if UNKNOWN in symbols:
            return State.EXPLORING
        return State.CLOSED if symbols == {COVERED} else State.EXPLORED

    def _connected_parts(self) -> Ints:
        """By cells, which comes to the same as by edges and is far quicker."""
        if self._parts is None:
            self._parts = connected_parts(self._joins, self._tiling.cols)
        return self._parts


def _members(square_of: Ints, cells: Ints) -> dict[int, list[int]]:
    members: dict[int, list[int]] = {}
    for cell, square in zip(cells.tolist(), square_of[cells].tolist(), strict=True):
        members.setdefault(square, []).append(cell)
    return members


def _components(tiling: Tiling, cells: set[int]) -> list[frozenset[int]]:
    parts = []
    while cells:
        part = [min(cells)]
        cells.remove(part[0])
        for cell in part:
            for other in tiling.neighbours(cell):
                if other in cells:
                    cells.remove(other)
                    part.append(other)
        parts.append(frozenset(part))
    return parts


def _centre(cells: frozenset[int], cols: int) -> int:
    """The cell nearest the centroid, worked out in whole numbers so that ties are exact."""
    size, rows, columns = len(cells), sum(c // cols for c in cells), sum(c % cols for c in cells)
    return min(cells, key=lambda c: ((c // cols * size - rows) ** 2 + (c % cols * size - columns) ** 2, c))
