"""Parting a map's floor into rooms, by a watershed of the distance to the walls. Doors are its saddles."""

import math

import numpy as np
import shapely
from scipy import ndimage

from multicap_bt._maps import in_map_frame, pixel_polygons
from multicap_bt.planners._arrays import Bools, Floats, Ints, Point
from multicap_bt.sim._scenario import World

_DOOR = 0.72  # an opening parts two rooms if it is narrower than this share of the narrower room
_FURNITURE = 5.0  # m; what stands free and is shorter than this is no wall
_NOOK = 2.0  # m², below which a room belongs to its neighbour
_MOST_PIXELS = 4_000_000
_IN_A_CELL = 4  # pixels along a cell of a .map, so that a door of one cell has a width
_INTO_WALLS = 2  # pixels by which an outline is grown before it is simplified


class Rooms:
    def __init__(self, world: World) -> None:
        free, self._size, self._world = world.free, world.resolution, world
        if world.by_cell and free.size * _IN_A_CELL**2 <= _MOST_PIXELS:
            free, self._size = free.repeat(_IN_A_CELL, 0).repeat(_IN_A_CELL, 1), self._size / _IN_A_CELL
        elif (step := math.ceil(math.sqrt(free.size / _MOST_PIXELS))) > 1:
            free, self._size = (
                ndimage.minimum_filter(free, step)[step // 2 :: step, step // 2 :: step],
                self._size * step,
            )
        longest = 2.5 * world.resolution if world.by_cell else _FURNITURE
        floor = np.pad(_without_furniture(free, longest / self._size), 1)
        room = ndimage.distance_transform_edt(floor)
        self._labels = _merged(_basins(room), room, _NOOK / self._size**2)[1:-1, 1:-1]
        if self._size < world.resolution:  # each cell belongs to one room
            self._labels, self._size = self._labels[1::_IN_A_CELL, 1::_IN_A_CELL], world.resolution

    def at(self, point: Point) -> shapely.Polygon | None:
        """In the map frame, with its furniture."""
        col, row = np.floor(self._world.frame.to_local(point) / self._size).tolist()
        labels = self._labels
        if not (0 <= row < labels.shape[0] and 0 <= col < labels.shape[1] and labels[int(row), int(col)]):
            return None
        own = labels == labels[int(row), int(col)]
        others = (labels > 0) & ~own
        if not self._world.by_cell:
            reach = 2 * _INTO_WALLS + 1
            own |= ndimage.maximum_filter(own, reach) & ~ndimage.maximum_filter(others, reach)
        outside = ndimage.label(np.pad(~own, 1, constant_values=True))[0]
        own = ~np.isin(outside[1:-1, 1:-1], [outside[0, 0], *np.unique(outside[1:-1, 1:-1][others])])
        shape = max(pixel_polygons(own), key=lambda piece: piece.area)
        shape = in_map_frame(shape.simplify(0 if self._world.by_cell else 1.5), self._world.frame, self._size)
        rounded = shapely.set_precision(shape, 0.01 if self._size >= 0.02 else 0.0001)
        return max(shapely.get_parts(rounded), key=lambda piece: piece.area, default=None)


def _without_furniture(free: Bools, longest: float) -> Bools:
    solids = ndimage.label(np.pad(~free, 1, constant_values=True), np.ones((3, 3)))[0]
    sides = [max(part.stop - part.start for part in box) for box in ndimage.find_objects(solids)]
    is_open = np.array([longest, *sides]) <= longest
    is_open[solids[0, 0]] = False
    return is_open[solids[1:-1, 1:-1]]


def _basins(room: Floats) -> Ints:
    """For each pixel, the flat index of the peak to which it climbs. Walls are 0."""
    index = np.arange(room.size).reshape(room.shape)
    above, steepest = index.copy(), np.zeros(room.shape)
    for step in ((0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (1, -1), (-1, 1), (-1, -1)):
        slope = (np.roll(room, step, (0, 1)) - room) / math.hypot(*step)
        above = np.where(slope > steepest, np.roll(index, step, (0, 1)), above)
        steepest = np.maximum(slope, steepest)
    peaks = np.where(room > 0, above, 0).ravel()
    while not np.array_equal(further := peaks[peaks], peaks):
        peaks = further
    return peaks.reshape(room.shape)


def _merged(basins: Ints, room: Floats, nook: float) -> Ints:
    """Basins are joined across their widest openings first."""
    peaks, flat, areas = np.unique(basins.ravel(), return_inverse=True, return_counts=True)
    labels = flat.reshape(basins.shape)
    openings = []
    for one, two in ((np.s_[1:], np.s_[:-1]), (np.s_[:, 1:], np.s_[:, :-1])):
        meet = (labels[one] != labels[two]) & (labels[one] > 0) & (labels[two] > 0)
        openings.append([labels[one][meet], labels[two][meet], np.minimum(room[one], room[two])[meet]])
    first, second, width = np.concatenate(openings, axis=1)
    order = np.argsort(-width, kind="stable")
    pairs = (np.minimum(first, second) * len(peaks) + np.maximum(first, second))[order]
    widest = order[np.sort(np.unique(pairs, return_index=True)[1])]
    parent, height, area = list(range(len(peaks))), room.ravel()[peaks].tolist(), areas.tolist()

    def root(basin: int) -> int:
        while parent[basin] != basin:
            parent[basin] = parent[parent[basin]]
            basin = parent[basin]
        return basin

    for least in (0, nook):
        for at in widest.tolist():
            a, b = root(int(first[at])), root(int(second[at]))
            if a != b and (width[at] >= _DOOR * min(height[a], height[b]) or min(area[a], area[b]) < least):
                parent[b], height[a], area[a] = a, max(height[a], height[b]), area[a] + area[b]
    return np.array([root(basin) for basin in range(len(peaks))])[labels]
