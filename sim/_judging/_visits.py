"""Where the robots' tools have been. Tracks are [sample, robot, (x, y)] in a raster's own pixels."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from multicap_bt.planners._arrays import Bools, Floats, Ints

_NEVER = np.iinfo(np.int64).max
_SAMPLES_AT_ONCE = 20_000


@dataclass(frozen=True, eq=False)
class FirstVisits:
    """For each pixel, when it was first covered and by which robot; -1 in both for never."""

    sample: Ints
    robot: Ints


def first_under_tools(tracks: Floats, radii: Sequence[float], shape: tuple[int, ...]) -> FirstVisits:
    """When each pixel's centre first lay within a robot's radius. The earlier robot wins a tie."""
    robots = tracks.shape[1]
    # sample * robots + robot, so that a single minimum finds both.
    first = np.full(shape[0] * shape[1], _NEVER)
    for robot, pixels, samples in _entries(tracks, radii, shape):
        np.minimum.at(first, pixels, samples * robots + robot)
    keys = first.reshape(shape)
    sample, robot_index = np.full(shape, -1, np.int32), np.full(shape, -1, np.int16)
    ever = keys != _NEVER
    sample[ever], robot_index[ever] = np.divmod(keys[ever], robots)
    return FirstVisits(sample, robot_index)


def ever_under_tools(tracks: Floats, radii: Sequence[float], shape: tuple[int, ...]) -> Bools:
    """The pixels that have a first visit, in a thirtieth of the memory."""
    ever = np.zeros(shape[0] * shape[1], bool)
    for _, pixels, _ in _entries(tracks, radii, shape):
        ever[pixels] = True
    return ever.reshape(shape)


def _entries(
    tracks: Floats, radii: Sequence[float], shape: tuple[int, ...]
) -> Iterator[tuple[int, Ints, Ints]]:
    """A robot, some pixels that came under its tool, and the sample at which each did."""
    for robot, radius in enumerate(radii):
        track = tracks[:, robot]
        moved = np.flatnonzero(np.r_[True, np.diff(track, axis=0).any(axis=1)])
        for begin in range(0, len(moved), _SAMPLES_AT_ONCE):
            samples = moved[begin : begin + _SAMPLES_AT_ONCE]
            for pixels, which in _entering_pixels(track[samples], radius, shape):
                yield robot, pixels, samples[which]


def _entering_pixels(points: Floats, radius: float, shape: tuple[int, ...]) -> Iterator[tuple[Ints, Ints]]:
    """Flat indices of the pixels that are under the disc at a point but were not at the one before.

    Each comes with its point's index. Taking only the leading edge keeps a wide tool on a fine map cheap.
    """
    before = np.vstack([(0.0, -np.inf), points[:-1]])
    span = math.ceil(radius + 0.5)
    centre_row = np.floor(points[:, 1]).astype(np.int64)
    for offset in range(-span, span + 1):
        row = centre_row + offset
        start, stop = _chord(points, row, radius, shape[1])
        old_start, old_stop = _chord(before, row, radius, shape[1])
        on_map = (row >= 0) & (row < shape[0])
        for left, right in ((start, np.minimum(stop, old_start)), (np.maximum(start, old_stop), stop)):
            counts = (right - left).clip(0) * on_map
            which = np.repeat(np.arange(len(points)), counts)
            run_starts = row * shape[1] + left - (np.cumsum(counts) - counts)
            yield run_starts[which] + np.arange(len(which)), which


def _chord(points: Floats, row: Ints, radius: float, width: int) -> tuple[Ints, Ints]:
    """The columns, from start up to but not including stop, of each row's pixels within each disc."""
    square = radius**2 - (row + 0.5 - points[:, 1]) ** 2
    half = np.sqrt(square.clip(0))
    start = np.ceil(points[:, 0] - 0.5 - half).clip(0, width).astype(np.int64)
    stop = (np.floor(points[:, 0] - 0.5 + half) + 1).clip(0, width).astype(np.int64)
    return start, np.where(square < 0, start, stop)


def count_visits(tracks: Floats, radius: float, shape: tuple[int, ...]) -> Ints:
    """How often each cell's centre was come near. A robot's visit lasts until it visits another cell."""
    visits = np.zeros(shape[0] * shape[1], np.int64)
    for track in tracks.swapaxes(0, 1):
        corner = np.floor(track)
        near = np.linalg.norm(track - corner - 0.5, axis=1) <= radius
        cells = _flat_indices(corner[near], shape)
        np.add.at(visits, cells[np.diff(cells, prepend=-1) != 0], 1)
    return visits.reshape(shape)


def approached_squares(tracks: Floats, distance: float, shape: tuple[int, ...]) -> Bools:
    """Cells whose square a robot's centre came within `distance` of, which is at most half a cell."""
    approached = np.zeros(shape[0] * shape[1], bool)
    for track in tracks.swapaxes(0, 1):
        for shift in ((-1, -1), (-1, 1), (1, -1), (1, 1)):
            corner = np.floor(track + np.multiply(shift, distance))
            gap = (np.abs(track - corner - 0.5) - 0.5).clip(0)
            approached[_flat_indices(corner[np.linalg.norm(gap, axis=1) <= distance], shape)] = True
    return approached.reshape(shape)


def _flat_indices(corners: Floats, shape: tuple[int, ...]) -> Ints:
    """Of the cells with these lower-left corners, dropping any beyond the raster."""
    col, row = corners.astype(np.int64).T
    return (row * shape[1] + col)[(row >= 0) & (row < shape[0]) & (col >= 0) & (col < shape[1])]
