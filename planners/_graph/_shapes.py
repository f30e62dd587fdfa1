"""Laying the coarse grid along the building, and cutting a subarea in two."""

import math
from collections.abc import Collection

import numpy as np

from multicap_bt.planners._arrays import Floats, Ints
from multicap_bt.planners._layout import Layout


def squares_along(layout: Layout, direction: float, side: int) -> Ints:
    """For each cell, the number of its square in a coarse grid that is turned to the building."""
    row, col = np.divmod(np.arange(layout.cell_count), layout.cols)
    cos, sin, x, y = math.cos(direction), math.sin(direction), col + 0.5, row + 0.5
    along, across = ((value // side).astype(int) for value in (x * cos + y * sin, y * cos - x * sin))
    return (across - across.min()) * (np.ptp(along) + 1) + along - along.min()


def far_part(
    layout: Layout, cells: Collection[int], work: Floats, direction: float, owner: int, share: float
) -> list[int]:
    """The cells with `share` of a subarea's work, cut off straight at the end furthest from its owner."""
    ids = np.array(sorted(cells))
    row, col = np.divmod(np.append(ids, owner), layout.cols)
    turns = direction + np.arange(4) * math.pi / 2
    depths = np.outer(np.cos(turns), col[:-1] - col[-1]) + np.outer(np.sin(turns), row[:-1] - row[-1])
    depth = depths[(np.maximum(depths, 0) @ work[ids]).argmax()].round()
    order = np.argsort(-depth, kind="stable")
    cut = depth[order][np.searchsorted(np.cumsum(work[ids][order]), share * work[ids].sum())]
    return ids[depth >= max(cut, 1)].tolist()
