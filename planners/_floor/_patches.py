"""Unswept floor that is worth going back for, on a site where things move."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from multicap_bt.planners._floor._room import EPS, entry, flood, room_at_corners
from multicap_bt.planners._floor._survey import FloorSurvey
from multicap_bt.planners._floor._swath import SWEPT, UNSWEPT, within_reach
from multicap_bt.planners._layout import Bools, Ints, Point
from multicap_bt.planners._occupancy import MOST_FREE, LogOdds, is_free, is_occupied

_LEAST_CELLS, _LEAST_SHARE = 0.4, 0.003  # of a patch: in cells, and of all that is swept
_PERSON = 0.15, 0.8  # m across
_SQUARE = np.ones((3, 3), bool)


class LeftBehind(NamedTuple):
    """Flat ids of pixels."""

    bare: Ints  # of patches that a robot can now reach
    people: Ints  # of what may be people who were there when first seen, and hide a patch
    blocking: Ints  # of what came later, and hides a patch
    disturbed: Ints  # of the patches of any of these kinds near which something has come and gone


def left_behind(survey: FloorSurvey, starts: Sequence[Point], tool: float) -> LeftBehind:
    """`tool` is its width."""
    size, solid = survey.layout.resolution, is_occupied(survey.pixels) & ~survey.forbidden
    labels, _ = ndimage.label(solid, _SQUARE)
    spans = [max(ys.stop - ys.start, xs.stop - xs.start) * size for ys, xs in ndimage.find_objects(labels)]
    people = np.array([False, *(_PERSON[0] < span < _PERSON[1] for span in spans)])[labels]
    new = solid & ndimage.binary_dilation(survey.stirs.is_new, _SQUARE, 3)
    now, seen = _reached(survey, survey.pixels, starts, tool), is_free(survey.pixels)
    but_people, but_new = (
        _reached(survey, np.where(things, np.int8(MOST_FREE), survey.pixels), starts, tool) & ~now
        for things in (people, new)
    )
    bare, by_new = _patches(survey, now & seen), _patches(survey, but_new)
    by_people = _patches(survey, but_people & (seen | people))
    parts, _ = ndimage.label(bare | by_people | (by_new & seen))
    stirred = np.zeros_like(seen)
    stirred.ravel()[list(survey.stirs.went_from)] = True
    near = ndimage.maximum_filter(stirred, 2 * round(_PERSON[1] / size) + 1)
    return LeftBehind(
        np.flatnonzero(bare),
        np.flatnonzero(people & ndimage.binary_dilation(by_people, _SQUARE, 2)),
        np.flatnonzero(new & ndimage.binary_dilation(by_new, _SQUARE, 2)),
        np.flatnonzero(np.isin(parts, parts[near]) & (parts > 0)),
    )


def _reached(survey: FloorSurvey, pixels: LogOdds, starts: Sequence[Point], tool: float) -> Bools:
    size = survey.layout.resolution
    room = survey.clearance / size
    allowed = room_at_corners(pixels, math.ceil(room) + 1) >= room - EPS
    reach = np.zeros_like(allowed)
    for x, y in starts:
        if (corner := entry(pixels, allowed, x / size, y / size, room)) >= 0 and not reach.flat[corner]:
            reach |= flood(allowed, corner)
    return within_reach(reach, tool / 2 / size) & ~is_occupied(pixels) & (survey.marks == UNSWEPT)


def _patches(survey: FloorSurvey, pixels: Bools) -> Bools:
    """Less the strips, and what is too small."""
    side = survey.layout.pixels_per_cell
    wanted = survey.wanted.reshape(survey.layout.rows, -1).repeat(side, axis=0).repeat(side, axis=1)
    labels, _ = ndimage.label(ndimage.binary_opening(pixels & wanted, _SQUARE))
    least = max(_LEAST_CELLS * side**2, _LEAST_SHARE * np.count_nonzero(survey.marks == SWEPT))
    return np.asarray((np.bincount(labels.ravel()) >= least)[labels] & (labels > 0))
