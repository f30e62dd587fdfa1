"""The symbolic map: what each cell is, and which neighbours a robot can drive to."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from multicap_bt.planners._layout import Ints

Bytes = NDArray[np.uint8]

UNKNOWN, OBSTACLE, UNCOVERED, COVERED = range(4)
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

    def neighbours(self, cell: int) -> Iterator[int]:
        """The joined cells, in the order left, up, down, right."""
        joins = self.joins.item(cell)
        for direction, offset in enumerate((-1, self.cols, -self.cols, 1)):
            if joins >> direction & 1:
                yield cell + offset

    def joined(self, cell: int, other: int) -> bool:
        return other in self.neighbours(cell)

    def is_open(self, cell: int) -> bool:
        """Whether the cell may still need covering."""
        return self.symbols.item(cell) in (UNKNOWN, UNCOVERED)

    def is_free(self, cell: int) -> bool:
        return self.symbols.item(cell) in (UNCOVERED, COVERED)

    def pack(self, cells: Ints) -> Bytes:
        """One byte a cell, for the radio."""
        return (self.symbols[cells] << 4 | self.joins[cells]).astype(np.uint8)

    def unpack(self, cells: Ints, codes: Bytes) -> None:
        # The searches do not check bounds, so no join may lead off the edge.
        self.symbols[cells] = codes >> 4 & 3
        self.joins[cells] = codes & _inward(cells, self.rows, self.cols)


def inward_joins(rows: int, cols: int) -> Bytes:
    return _inward(np.arange(rows * cols), rows, cols)


def _inward(cells: Ints, rows: int, cols: int) -> Bytes:
    row, col = np.divmod(cells, cols)
    bits = (col > 0) << LEFT | (row < rows - 1) << UP | (row > 0) << DOWN | (col < cols - 1) << RIGHT
    return bits.astype(np.uint8)
