"""Straight lanes over each patch of open floor, and single dabs at the scraps that are left."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from multicap_bt.planners._arrays import Bools, Bytes, Floats, Ints, Point, kernel
from multicap_bt.planners._coverage._swath import UNSWEPT, best_spot, sweep
from multicap_bt.planners._paths._window import Window
from multicap_bt.planners._patterns._strokes import BARRED, Stroke, best_runs, worthwhile

_OFFSETS = 10  # tried across one lane's width
# Shares of a patch's driving by which a pattern is favoured, so that lanes look alike and stay put.
_IN_LINE, _AS_BEFORE = 0.08, 0.1
_ANGLES = np.radians(np.arange(0, 180, 2))
_NORMALS = np.array([-np.sin(_ANGLES), np.cos(_ANGLES)])
_WITH_CORNERS = np.ones((3, 3), bool)


Lanes = list[list[Stroke]]  # of one patch, from right to left: the strokes of each, which all run one way


class LaneGrid(NamedTuple):
    direction: float
    offset: float  # of one lane, to the left of the tiling's origin


def lane_strokes(
    window: Window, marks: Bytes, directions: Sequence[float], any_direction: bool, before: Sequence[LaneGrid]
) -> tuple[list[Lanes], list[LaneGrid]]:
    """Lay them out over the unswept pixels of `marks`, which they mark, patch by patch."""
    patches: list[Lanes] = []
    grids, places = [], _places(window)
    for patch in _patches(window, marks):
        centres: Floats = patch[:, ::-1].astype(float, order="C") + 0.5
        is_small = np.ptp(centres, axis=0).max() < 4 * window.kit.tool
        extra = [_along_its_length(centres)] if any_direction or is_small else []
        grid = _best_grid(window, places, centres, directions, extra, before)
        grids += [] if is_small else [grid]
        patches.append([])
        for lane in _lanes(window, centres, grid):
            patches[-1].append(strokes := [])
            for stretch in worthwhile(marks, window.kit, lane, _fit(places, lane)):
                ends = lane[stretch][[0, -1]]
                start, end = (tuple(point) for point in ends.tolist())
                if window.is_clear(start, end):
                    points = [start, end] if start != end else [start]
                    strokes.append(Stroke(points, len(sweep(marks, ends, window.kit.tool))))
    return patches, grids


def dabs(window: Window, marks: Bytes) -> Iterator[Stroke]:
    kit = window.kit
    places = window.reach & (window.field >= kit.room + kit.slack)
    for patch in _patches(window, marks):
        while len(patch := patch[marks[patch[:, 0], patch[:, 1]] == UNSWEPT]) > kit.worth * kit.detour:
            x, y = best_spot(places, patch, kit.tool)
            spot: Point = float(x), float(y)
            value = len(sweep(marks, np.array([spot]), kit.tool)) if x >= 0 else 0
            if value <= kit.worth * kit.detour:
                break
            yield Stroke([spot], value)


def _places(window: Window) -> Bools:
    """The pixels anywhere in which the robot's centre may be."""
    reach = window.reach & (window.field >= window.kit.room + window.kit.slack)
    return reach[:-1, :-1] & reach[1:, :-1] & reach[:-1, 1:] & reach[1:, 1:]


def _fit(places: Bools, points: Floats) -> Bools:
    col, row = np.floor(points).astype(int).T
    return places[row.clip(0, places.shape[0] - 1), col.clip(0, places.shape[1] - 1)]


def _patches(window: Window, marks: Bytes) -> Iterator[Ints]:
    """The (row, column) of each connected piece that could pay for a stroke, largest first."""
    labels, _ = ndimage.label(marks == UNSWEPT, _WITH_CORNERS)
    sizes, boxes = np.bincount(labels.ravel())[1:], ndimage.find_objects(labels)
    for index in np.argsort(-sizes, kind="stable").tolist():
        if sizes[index] <= window.kit.worth * window.kit.detour:
            return
        rows, cols = box = boxes[index]
        patch = np.argwhere((labels[box] == index + 1) & (marks[box] == UNSWEPT))
        if len(patch):
            yield patch + np.array([rows.start, cols.start])


def _along_its_length(centres: Floats) -> float:
    """The direction across which a patch is narrowest."""
    across = centres[:: 1 + len(centres) // 400] @ _NORMALS
    return _ANGLES.item((np.ptp(across, axis=0) + across.std(axis=0)).argmin())


def _best_grid(
    window: Window,
    places: Bools,
    centres: Floats,
    directions: Sequence[float],
    extra: Sequence[float],
    before: Sequence[LaneGrid],
) -> LaneGrid:
    kit, best, most = window.kit, LaneGrid(0.0, 0.0), -math.inf
    driving = kit.worth * (len(centres) / kit.spacing + kit.detour)
    shifts = np.arange(_OFFSETS) * kit.spacing / _OFFSETS
    options = [(direction, shifts, 0.0) for direction in (*directions, *extra)]
    options += [(old.direction, np.array([old.offset]), _AS_BEFORE) for old in before]
    for direction, offsets, favour in options:
        local = offsets - _left_of(window.origin, direction)
        profits = _profits(places, centres, direction, local, kit.spacing, kit.worth, kit.detour)
        profit = profits.max() + driving * (favour + _IN_LINE * (direction in directions))
        if profit > most:
            best, most = LaneGrid(direction, offsets.item(profits.argmax())), profit
    return best


def _left_of(point: np.ndarray, direction: float) -> float:
    return float(point[1] * math.cos(direction) - point[0] * math.sin(direction))


def _lanes(window: Window, centres: Floats, grid: LaneGrid) -> Iterator[Floats]:
    """Each lane that crosses a patch, sampled a pixel apart."""
    cos, sin, spacing = math.cos(grid.direction), math.sin(grid.direction), window.kit.spacing
    offset = grid.offset - _left_of(window.origin, grid.direction)
    along, lanes = centres @ (cos, sin), np.floor((centres @ (-sin, cos) - offset) / spacing + 0.5)
    for lane in np.unique(lanes).tolist():
        span, across = along[lanes == lane], offset + lane * spacing
        steps = np.arange(span.min() - 1, span.max() + 2)
        yield np.column_stack([steps * cos - across * sin, steps * sin + across * cos])


@kernel()
def _profits(
    places: Bools,
    centres: Floats,
    direction: float,
    offsets: Floats,
    spacing: float,
    worth: float,
    detour: float,
) -> Floats:
    """For each offset, the pixels that its lanes sweep, less the price of driving them."""
    cos, sin, count = math.cos(direction), math.sin(direction), len(centres)
    along, across = np.empty(count), np.empty(count)
    first, last, low, high = np.inf, -np.inf, np.inf, -np.inf
    for i in range(count):
        along[i] = centres[i, 0] * cos + centres[i, 1] * sin
        across[i] = centres[i, 1] * cos - centres[i, 0] * sin
        first = min(first, along[i])
        last = max(last, along[i])
        low = min(low, across[i])
        high = max(high, across[i])
    profits = np.zeros(len(offsets))
    for k in range(len(offsets)):
        lowest = offsets[k] + spacing * math.floor((low - offsets[k]) / spacing + 0.5)
        gains = np.zeros((int((high - lowest) / spacing + 0.5) + 1, int(last - first) + 1))
        for i in range(count):
            place = max((across[i] - lowest) / spacing + 0.5, 0.0)
            # Of equal patterns, the one with the floor nearest the middle of its lanes forgives most.
            gains[int(place), int(along[i] - first)] += 1 - 0.01 * worth * (place - int(place) - 0.5) ** 2
        for lane in range(len(gains)):
            side = lowest + lane * spacing
            for step in range(gains.shape[1]):
                x, y = (first + step) * cos - side * sin, (first + step) * sin + side * cos
                fits = 0 <= x < places.shape[1] and 0 <= y < places.shape[0] and places[int(y), int(x)]
                gains[lane, step] += -worth if fits else BARRED
            profits[k] += best_runs(gains[lane], worth * detour)[0]
    return profits
