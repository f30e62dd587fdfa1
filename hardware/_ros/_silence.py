"""What a beam with no return means: open floor, a masked sector, or a covered LiDAR."""

import math

import numpy as np
from numpy.typing import NDArray

LEAST_RETURNS = 0.1  # of a scan's beams; with fewer, nothing shows that the LiDAR is uncovered

_SECTORS = 360
_MASK = (10, 200)  # sectors; how wide one may be
_NEAR = 0.7  # of the range; a wall that ends nearer than this has not faded into the distance


class Silence:
    """Drivers send the same for a beam that met nothing as for one that they crop, or a mast blocks.

    A mask is told by its edges: it has never had a return, and the beams on both sides have had near ones.
    So does a doorway, but only until the robot moves.
    """

    def __init__(self, reach: float) -> None:
        self._reach = reach
        self._nearest = np.full(_SECTORS, np.inf)  # ever

    def masked(
        self, bearings: NDArray[np.float64], returns: NDArray[np.float64], range_max: float
    ) -> NDArray[np.bool_]:
        """`returns` is NaN for a beam that has none."""
        sectors = sectors_of(bearings)
        np.fmin.at(self._nearest, sectors, returns)
        heard, is_masked = np.flatnonzero(self._nearest < np.inf), np.zeros(_SECTORS, bool)
        following = np.roll(heard, -1)
        widths = (following - heard - 1) % _SECTORS
        is_edged = np.maximum(self._nearest[heard], self._nearest[following]) < _NEAR * min(
            range_max, self._reach
        )
        for index in np.flatnonzero(is_edged & (widths >= _MASK[0]) & (widths <= _MASK[1])):
            is_masked[(heard[index] + 1 + np.arange(widths[index])) % _SECTORS] = True
        return is_masked[sectors]


def sectors_of(bearings: NDArray[np.float64]) -> NDArray[np.intp]:
    """Whole degrees, from 0 to 359."""
    return np.rint(bearings * (_SECTORS / math.tau)).astype(np.intp) % _SECTORS


def share_of_returns(ranges: NDArray[np.float64]) -> float:
    return np.count_nonzero(np.isfinite(ranges)) / len(ranges)
