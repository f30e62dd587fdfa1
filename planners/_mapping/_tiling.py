"""The symbolic map: what each cell is, and which neighbours a robot can drive to."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from multicap_bt.planners._arrays import Bytes, Ints, kernel

UNKNOWN, OBSTACLE, UNCOVERED, COVERED = range(4)
_OPEN = UNKNOWN, UNCOVERED
# In the paper's order of preference. The opposite of direction d is 3 - d.
LEFT, UP, DOWN, RIGHT = range(4)


@dataclass(frozen=True, eq=False)
class Tiling:
    """Joins are hopeful: they lead through unknown cells until something is seen in the way."""

    cols: int
    symbols: Bytes  # [cell]
    joins: Bytes  # [cell]; bit d is set when the neighbour in direction d is joined

    @classmethod
    def unknown(cls, rows: int, cols: int) -> "Tiling":
        return cls(cols, np.full(rows * cols, UNKNOWN, np.uint8), inward_joins(rows, cols))

    @property
    def rows(self) -> int:
        return len(self.symbols) // self.cols

    def copy(self) -> "Tiling":
        return Tiling(self.cols, self.symbols.copy(), self.joins.copy())

    def neighbours(self, cell: int) -> list[int]:
        """The joined cells, in the order left, up, down, right."""
        return [cell + offset for offset in _offsets(self.cols)[self.joins.item(cell)]]

    def joined(self, cell: int, other: int) -> bool:
        joins, step = self.joins.item(cell), other - cell
        along = joins & (1 << LEFT if step == -1 else 1 << RIGHT if step == 1 else 0)
        return bool(
            along or joins & (1 << UP if step == self.cols else 1 << DOWN if step == -self.cols else 0)
        )

    def is_open(self, cell: int) -> bool:
        """Whether the cell may still need covering."""
        return self.symbols.item(cell) in _OPEN

    def open_among(self, cells: Iterable[int]) -> set[int]:
        symbols = self.symbols.data
        return {cell for cell in cells if symbols[cell] in _OPEN}

    def count(self, symbol: int, cells: Iterable[int]) -> int:
        return bytes(map(self.symbols.data.__getitem__, cells)).count(symbol)

    def is_free(self, cell: int) -> bool:
        return self.symbols.item(cell) in (UNCOVERED, COVERED)

    def pack(self, cells: Ints) -> Bytes:
        """One byte a cell, for the radio."""
        return _pack(self.symbols, self.joins, cells)

    def unpack(self, cells: Ints, codes: Bytes) -> None:
        _unpack(self.symbols, self.joins, self.cols, cells, codes)


@lru_cache
def _offsets(cols: int) -> list[list[int]]:
    """For each value of a cell's joins."""
    offsets = list(enumerate((-1, cols, -cols, 1)))
    return [[offset for direction, offset in offsets if joins >> direction & 1] for joins in range(16)]


def inward_joins(rows: int, cols: int) -> Bytes:
    return _inward.py_func(np.arange(rows * cols), rows, cols).astype(np.uint8)  # type: ignore[attr-defined]


@kernel()
def _inward(cells: Any, rows: int, cols: int) -> Any:
    """The joins that stay on the map, for a cell or an array of them."""
    row, col = cells // cols, cells % cols
    return (col > 0) << LEFT | (row < rows - 1) << UP | (row > 0) << DOWN | (col < cols - 1) << RIGHT


@kernel(boundscheck=True)
def _pack(symbols: Bytes, joins: Bytes, cells: Ints) -> Bytes:
    codes = np.empty(len(cells), np.uint8)
    for index, cell in enumerate(cells):
        codes[index] = symbols[cell] << 4 | joins[cell]
    return codes


@kernel(boundscheck=True)
def _unpack(symbols: Bytes, joins: Bytes, cols: int, cells: Ints, codes: Bytes) -> None:
    for index, cell in enumerate(cells):
        symbols[cell] = codes[index] >> 4 & 3
        # The searches do not check bounds, so no join may lead off the edge.
        joins[cell] = codes[index] & _inward(cell, len(joins) // cols, cols)
