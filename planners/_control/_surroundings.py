"""The local map: the hits near a robot in its last few sights, which is all that it needs not to touch."""

import math

import numpy as np

from multicap_bt.planners._arrays import Floats, kernel
from multicap_bt.planners._control._curves import LocalPose
from multicap_bt.planners._sensing._sight import BLIND, Sight, beam_before, is_lone

_LONE_FOR = (
    0.45  # s for which a lone hit is kept, to be borne out or to stand for what beams go either side of
)
_UNSEEN_FOR = 10.0  # s for which a hit is kept where the LiDAR no longer looks
_X, _Y, _TIME, _KIND = range(4)
_SURFACE, _THIN, _DOUBTED = range(3)


class Surroundings:
    """A lone hit counts once a second sight has one in the same place, so a ghost never does."""

    def __init__(self, within: float) -> None:
        self.hits: Floats = np.zeros((0, 2))
        self.nearest = math.inf  # m from the sensor
        self._within, self._kept = within, np.zeros((0, 4))

    def see(self, time: float, sight: Sight) -> None:
        self._kept, self.hits, self.nearest = _update(
            self._kept,
            time,
            *sight.origin,
            sight.angles,
            sight.ranges,
            sight.directions,
            sight.blur,
            self._within,
            sight.clears_from,
            sight.unit,
        )

    def move(self, shift: LocalPose) -> None:
        cos, sin = math.cos(shift[2]), math.sin(shift[2])
        self._kept[:, :2] = self._kept[:, :2] @ np.array([[cos, sin], [-sin, cos]]) + shift[:2]


@kernel(error_model="numpy")
def _update(
    old: Floats,
    time: float,
    x: float,
    y: float,
    angles: Floats,
    ranges: Floats,
    directions: Floats,
    blur: Floats,
    within: float,
    clears_from: float,
    unit: float,
) -> tuple[Floats, Floats, float]:
    beams = len(ranges)
    kept, count = np.empty((len(old) + beams, 4)), 0
    for beam in range(beams):
        if ranges[beam] < max(within, 1.2 * clears_from):
            hx = x + ranges[beam] * directions[beam, 0]
            hy = y + ranges[beam] * directions[beam, 1]
            kind = _SURFACE
            if is_lone(angles, ranges, blur, beam):
                kind = _DOUBTED
                for i in range(len(old)):
                    if (old[i, _X] - hx) ** 2 + (old[i, _Y] - hy) ** 2 < (unit + 4 * blur[beam]) ** 2:
                        kind = _THIN
            kept[count, _X], kept[count, _Y], kept[count, _TIME], kept[count, _KIND] = hx, hy, time, kind
            count += 1
    is_all_round = clears_from == 0 and angles[0] + 2 * math.pi - angles[-1] < BLIND
    for beam in range(1, beams):
        is_all_round = is_all_round and angles[beam] - angles[beam - 1] < BLIND
    for i in range(len(old)):
        age = time - old[i, _TIME]
        stays = old[i, _KIND] != _SURFACE and age < _LONE_FOR
        if not (stays or is_all_round) and old[i, _KIND] != _DOUBTED and age < _UNSEEN_FOR:
            dx, dy = old[i, _X] - x, old[i, _Y] - y
            beam, away = beam_before(angles, math.atan2(dy, dx)), math.sqrt(dx * dx + dy * dy)
            following = (beam + 1) % beams
            gap = angles[following] - angles[beam] + 2 * math.pi * (following == 0)
            is_overlooked = away < clears_from and min(ranges[beam], ranges[following]) > away + 2 * unit
            stays = is_overlooked or (gap >= BLIND and away < within)
        if stays:
            for column in range(4):
                kept[count, column] = old[i, column]
            count += 1
    hits, found, nearest = np.empty((count, 2)), 0, np.inf
    for i in range(count):
        if kept[i, _KIND] != _DOUBTED:
            hits[found, 0], hits[found, 1], found = kept[i, _X], kept[i, _Y], found + 1
            nearest = min(nearest, (kept[i, _X] - x) ** 2 + (kept[i, _Y] - y) ** 2)
    return kept[:count], hits[:found], math.sqrt(nearest)
