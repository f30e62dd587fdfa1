"""Unswept floor that is worth going back for, on a site where things move."""

import math
from collections.abc import Sequence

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


def left_behind(survey: FloorSurvey, starts: Sequence[Point], tool: float) -> tuple[Ints, Ints]:
    """The pixels of patches that a tool of this width can now reach, and of what may be people before others."""
    size, solid = survey.layout.resolution, is_occupied(survey.pixels) & ~survey.forbidden
    labels, _ = ndimage.label(solid, _SQUARE)
    spans = [max(ys.stop - ys.start, xs.stop - xs.start) * size for ys, xs in ndimage.find_objects(labels)]
    people = np.array([False, *(_PERSON[0] < span < _PERSON[1] for span in spans)])[labels]
    now = _reached(survey, survey.pixels, starts, tool)
    without = _reached(survey, np.where(people, np.int8(MOST_FREE), survey.pixels), starts, tool)
    hidden = ndimage.binary_dilation(_patches(survey, without & ~now), _SQUARE, 2)
    return np.flatnonzero(_patches(survey, now)), np.flatnonzero(people & hidden)


def _reached(survey: FloorSurvey, pixels: LogOdds, starts: Sequence[Point], tool: float) -> Bools:
    size = survey.layout.resolution
    room = survey.clearance / size
    allowed = room_at_corners(pixels, math.ceil(room) + 1) >= room - EPS
    reach = np.zeros_like(allowed)
    for x, y in starts:
        if (corner := entry(pixels, allowed, x / size, y / size, room)) >= 0 and not reach.flat[corner]:
            reach |= flood(allowed, corner)
    return within_reach(reach, tool / 2 / size) & is_free(pixels) & (survey.marks == UNSWEPT)


def _patches(survey: FloorSurvey, pixels: Bools) -> Bools:
    """Less the strips, and what is too small."""
    side = survey.layout.pixels_per_cell
    wanted = survey.wanted.reshape(survey.layout.rows, -1).repeat(side, axis=0).repeat(side, axis=1)
    labels, _ = ndimage.label(ndimage.binary_opening(pixels & wanted, _SQUARE))
    least = max(_LEAST_CELLS * side**2, _LEAST_SHARE * np.count_nonzero(survey.marks == SWEPT))
    return np.asarray((np.bincount(labels.ravel()) >= least)[labels] & (labels > 0))
