"""A map's solid pixels as a few boxes."""

import numpy as np
from scipy import ndimage

from multicap_bt.planners._arrays import Bools

Rectangle = tuple[int, int, int, int]  # left, bottom, right and top edges, in pixels


def wall_boxes(free: Bools) -> list[Rectangle]:
    """They cover every solid pixel beside the floor and no free one, with a fence beyond the map's edge."""
    solid = np.pad(~free, 1, constant_values=True)
    boxes = cover(solid, solid & ndimage.binary_dilation(~solid))
    return [(left - 1, bottom - 1, right - 1, top - 1) for left, bottom, right, top in boxes]


def cover(solid: Bools, wanted: Bools) -> list[Rectangle]:
    """Boxes within `solid`, which may overlap. Each is the better of the two that grow from a bare pixel."""
    bare, boxes = wanted.copy(), []
    for row, col in np.argwhere(wanted).tolist():
        if bare[row, col]:
            bottom, left, top, right = _grown(solid.T, col, row)
            options = _grown(solid, row, col), (left, bottom, right, top)
            left, bottom, right, top = box = max(options, key=lambda b: bare[b[1] : b[3], b[0] : b[2]].sum())
            bare[bottom:top, left:right] = False
            boxes.append(box)
    return boxes


def _grown(solid: Bools, row: int, col: int) -> Rectangle:
    """As wide as it can be, and then as tall."""
    gaps = np.flatnonzero(~solid[row])
    left, right = gaps[gaps < col].max(initial=-1) + 1, gaps[gaps > col].min(initial=solid.shape[1])
    bottom, top = row, row + 1
    while bottom > 0 and solid[bottom - 1, left:right].all():
        bottom -= 1
    while top < len(solid) and solid[top, left:right].all():
        top += 1
    return int(left), bottom, int(right), top
