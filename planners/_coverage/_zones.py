"""The named parts of the zone to cover, and what a tool or a plan has to know of them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import ndimage

from multicap_bt.planners._arrays import Bools, Bytes, Ints, kernel
from multicap_bt.planners._coverage._swath import UNSWEPT

Box = tuple[slice, slice]  # rows and columns of the fine map

_SCRAPS = 0.05  # of a piece of a zone, beyond which what is left is no scrap, however small
_WITH_CORNERS = np.ones((3, 3), bool)


@dataclass(frozen=True, eq=False)
class NamedZone:
    """Zones may overlap, and there may be many, so each is kept as runs of fine pixels."""

    name: str
    runs: Ints  # [run, (row, first column, the column after the last)]

    @classmethod
    def of(cls, name: str, pixels: Bools, row: int = 0, col: int = 0) -> "NamedZone":
        """From a raster whose first pixel is that one of the fine map."""
        rows, cols = np.nonzero(np.diff(pixels, axis=1, prepend=False, append=False))
        return cls(name, np.column_stack([rows[::2] + row, cols[::2] + col, cols[1::2] + col]))

    @cached_property
    def box(self) -> Box:
        if not len(self.runs):
            return slice(0, 0), slice(0, 0)
        row, first, stop = self.runs.T
        return slice(int(row[0]), int(row[-1]) + 1), slice(int(first.min()), int(stop.max()))

    def pixels(self, box: Box | None = None) -> Bools:
        """Within a box, by default its own."""
        rows, cols = box or self.box
        low, high = np.searchsorted(self.runs[:, 0], (rows.start, rows.stop))
        runs, width = self.runs[low:high] - (rows.start, cols.start, cols.start), cols.stop - cols.start
        flips = np.zeros((rows.stop - rows.start, width + 1), bool)
        for ends in runs.T[1:]:
            np.logical_xor.at(flips, (runs[:, 0], ends.clip(0, width)), True)
        return np.logical_xor.accumulate(flips, axis=1)[:, :-1]


def neglected(zones: Sequence[NamedZone], box: Box, left: Bools) -> Bools:
    """Of the pixels that are `left` in a box, those that make up much of a piece of some zone."""
    found = np.zeros_like(left)
    for part, pixels in _within(zones, box):
        if (mine := left[part] & pixels).any():
            pieces, count = ndimage.label(pixels, _WITH_CORNERS)
            sizes, unswept = (np.bincount(pieces[which], minlength=count + 1) for which in (pixels, mine))
            found[part] |= mine & (unswept > _SCRAPS * sizes)[pieces]
    return found


def _within(zones: Sequence[NamedZone], box: Box) -> Iterator[tuple[Box, Bools]]:
    """Each zone's pixels in the part of the box that it reaches into, and where in the box that is."""
    for zone in zones:
        rows, cols = (
            slice(max(a.start, b.start), min(a.stop, b.stop)) for a, b in zip(zone.box, box, strict=True)
        )
        if rows.start < rows.stop and cols.start < cols.stop:
            bottom, left = box[0].start, box[1].start
            part = np.s_[rows.start - bottom : rows.stop - bottom, cols.start - left : cols.stop - left]
            yield part, zone.pixels((rows, cols))


@kernel()
def is_over_zone(zone: Bools, marks: Bytes, x: float, y: float, radius: float, unswept_only: bool) -> bool:
    """Whether a tool's centre is in the zone, or the centre of one of the zone's pixels is under it."""
    rows, cols = zone.shape
    if 0 <= x < cols and 0 <= y < rows and zone[int(y), int(x)]:
        return True
    for row in range(max(int(y - radius), 0), min(int(y + radius) + 1, rows)):
        for col in range(max(int(x - radius), 0), min(int(x + radius) + 1, cols)):
            counts = zone[row, col] and (marks[row, col] == UNSWEPT or not unswept_only)
            if counts and (col + 0.5 - x) ** 2 + (row + 0.5 - y) ** 2 <= radius * radius:
                return True
    return False
