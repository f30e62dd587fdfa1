"""Unswept floor that is worth going back for, on a site where things move."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from multicap_bt.planners._arrays import Bools, Bytes, Ints, Point
from multicap_bt.planners._coverage._swath import SWEPT, UNSWEPT, within_reach
from multicap_bt.planners._layout import Layout
from multicap_bt.planners._mapping._floor_survey import FloorSurvey
from multicap_bt.planners._mapping._occupancy import MOST_FREE, LogOdds, is_free, is_occupied
from multicap_bt.planners._mapping._room import EPS, entry, flood, room_at_corners

_LEAST_CELLS, _LEAST_SHARE = 0.4, 0.003  # of a patch: in cells, and of all that is swept
_ON_SUSPICION = 0.02  # the same, for a wait, or for a look at what is more likely furniture
_ROOM = 12  # cells; a patch of this size always counts
_PERSON = 0.15, 0.8  # m across
_SQUARE = np.ones((3, 3), bool)


@dataclass(frozen=True, eq=False)
class Snapshot:
    """A copy of what the search needs from the shared map, so that it can run as a job."""

    layout: Layout
    clearance: float
    pixels: LogOdds
    marks: Bytes
    forbidden: Bools
    wanted: Bools  # cells
    is_new: Bools
    went_from: list[int]

    @classmethod
    def of(cls, floor: FloorSurvey) -> "Snapshot":
        arrays = floor.pixels.copy(), floor.marks.copy(), floor.forbidden, floor.wanted
        return cls(
            floor.layout, floor.clearance, *arrays, floor.stirs.is_new.copy(), list(floor.stirs.went_from)
        )


class LeftBehind(NamedTuple):
    """Flat ids of pixels."""

    bare: Ints  # of patches that a robot can now reach
    doubtful: Ints  # of what hides a patch, and came later or may be a person: worth one look
    blocking: Ints  # of what came later, and hides a large patch: worth waiting for
    disturbed: Ints  # of the patches of any of these kinds near which something has come and gone


def left_behind(floor: Snapshot, starts: Sequence[Point], tool: float) -> LeftBehind:
    """`tool` is its width."""
    size, solid = floor.layout.resolution, is_occupied(floor.pixels) & ~floor.forbidden
    labels, _ = ndimage.label(solid, _SQUARE)
    spans = [max(ys.stop - ys.start, xs.stop - xs.start) * size for ys, xs in ndimage.find_objects(labels)]
    people = np.array([False, *(_PERSON[0] < span < _PERSON[1] for span in spans)])[labels]
    new = solid & ndimage.binary_dilation(floor.is_new, _SQUARE, 3)
    now, seen = _reached(floor, floor.pixels, starts, tool), is_free(floor.pixels)
    but_people, but_new = (
        _reached(floor, np.where(things, np.int8(MOST_FREE), floor.pixels), starts, tool) & ~now
        for things in (people, new)
    )
    bare, by_new = _patches(floor, now & seen), _patches(floor, but_new)
    by_people = _patches(floor, but_people & (seen | people), _ON_SUSPICION)
    worth_waiting = _patches(floor, but_new & seen, _ON_SUSPICION)
    parts, _ = ndimage.label(bare | by_people | (by_new & seen))
    stirred = np.zeros_like(seen)
    stirred.ravel()[floor.went_from] = True
    near = ndimage.maximum_filter(stirred, 2 * round(_PERSON[1] / size) + 1)
    return LeftBehind(
        np.flatnonzero(bare),
        np.flatnonzero((people & _beside(by_people)) | (new & _beside(by_new))),
        np.flatnonzero(new & _beside(worth_waiting)),
        np.flatnonzero(np.isin(parts, parts[near]) & (parts > 0)),
    )


def _beside(pixels: Bools) -> Bools:
    return np.asarray(ndimage.binary_dilation(pixels, _SQUARE, 2))


def _reached(floor: Snapshot, pixels: LogOdds, starts: Sequence[Point], tool: float) -> Bools:
    size = floor.layout.resolution
    room = floor.clearance / size
    allowed = room_at_corners(pixels, math.ceil(room) + 1) >= room - EPS
    reach = np.zeros_like(allowed)
    for x, y in starts:
        if (corner := entry(pixels, allowed, x / size, y / size, room)) >= 0 and not reach.flat[corner]:
            reach |= flood(allowed, corner)
    return within_reach(reach, tool / 2 / size) & ~is_occupied(pixels) & (floor.marks == UNSWEPT)


def _patches(floor: Snapshot, pixels: Bools, share: float = _LEAST_SHARE) -> Bools:
    """Less the strips, and what is too small."""
    side = floor.layout.pixels_per_cell
    wanted = floor.wanted.reshape(floor.layout.rows, -1).repeat(side, axis=0).repeat(side, axis=1)
    labels, _ = ndimage.label(ndimage.binary_opening(pixels & wanted, _SQUARE))
    least = max(_LEAST_CELLS * side**2, min(share * np.count_nonzero(floor.marks == SWEPT), _ROOM * side**2))
    return np.asarray((np.bincount(labels.ravel()) >= least)[labels] & (labels > 0))
