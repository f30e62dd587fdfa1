"""Whether a LiDAR still sees: one that is covered or frozen goes on sending scans that look sound."""

import math

import numpy as np

from multicap_bt.planners._arrays import Floats, kernel
from multicap_bt.planners._control._curves import LocalPose
from multicap_bt.planners._layout import wrap
from multicap_bt.planners._mapping._occupancy import UNSEEN, LogOdds
from multicap_bt.planners._sensing._sight import Sight, beam_before

LEAST_VALID = 0.1  # of a scan's beams

_SURELY_SEEN = 0.8  # of the reach; further returns come and go
_SMALL_THING = 30.0  # units across; one such may leave between two scans
_ALONG = 0.1  # rad; a surface that lies nearer than this to the way of travel shows none of it
SHOWS = 0.2  # units by which a range must change


@kernel()
def summarise(ranges: Floats, earlier: Floats) -> tuple[int, int, float, bool]:
    """How many ranges are valid, how many are returns, the least, and whether all repeat an earlier sweep."""
    valid, returns, least, is_same = 0, 0, np.inf, len(ranges) == len(earlier)
    for beam, value in enumerate(ranges):
        valid, returns = valid + (value > 0), returns + (0 < value < np.inf)
        least = value if 0 < value < least else least
        is_same = is_same and (value == earlier[beam] or (math.isnan(value) and math.isnan(earlier[beam])))
    return valid, returns, least, is_same


def should_differ(sight: Sight, then: LocalPose, now: LocalPose, jitter: float) -> bool:
    """Whether a move must change what a sight shows. One along a bare corridor does not."""
    least, hit = SHOWS * sight.unit + 5 * jitter, np.isfinite(sight.ranges)
    facing = np.where(
        np.any(sight.normals, axis=1, keepdims=True), sight.normals, sight.directions * (hit.sum() < 20)
    )
    closer = np.abs(facing[hit] @ np.subtract(now[:2], then[:2]))
    closer *= closer > _ALONG * math.dist(now[:2], then[:2])
    is_turned = abs(wrap(now[2] - then[2])) * 4 * sight.unit > least
    return bool(hit.any() and (is_turned or np.count_nonzero(closer > least) >= min(3, hit.sum())))


def has_lost(sight: Sight, last: Sight) -> bool:
    """Whether the last sight's returns have gone from a third of the view, or nearly all of them have."""
    expected, lost, across = _lost(
        last.origin[0] - sight.origin[0],
        last.origin[1] - sight.origin[1],
        last.ranges,
        last.directions,
        sight.angles,
        sight.ranges,
        _SURELY_SEEN * sight.reach,
    )
    return 3 * lost >= len(last.ranges) or (lost >= 0.9 * expected and across > _SMALL_THING * sight.unit)


def sees_through_walls(sight: Sight, pixels: LogOdds, resolution: float) -> bool:
    """Whether half of its beams have no return where the map has an obstacle well within reach."""
    x = sight.origin[0] / resolution
    y = sight.origin[1] / resolution
    reach = _SURELY_SEEN * sight.reach / resolution
    return 2 * _through_walls(pixels, x, y, sight.ranges, sight.directions, reach) >= len(sight.ranges)


@kernel()
def _lost(
    x: float,
    y: float,
    ranges: Floats,
    directions: Floats,
    new_angles: Floats,
    new_ranges: Floats,
    limit: float,
) -> tuple[int, int, float]:
    """Of an earlier sight's returns: how many to expect, how many have gone, and how far those spread."""
    expected, lost, left, right, bottom, top = 0, 0, np.inf, -np.inf, np.inf, -np.inf
    for beam in range(len(ranges)):
        if ranges[beam] < limit:
            px, py = x + ranges[beam] * directions[beam, 0], y + ranges[beam] * directions[beam, 1]
            expected += 1
            if new_ranges[beam_before(new_angles, math.atan2(py, px))] == np.inf:
                lost += 1
                left = min(left, px)
                right = max(right, px)
                bottom = min(bottom, py)
                top = max(top, py)
    return expected, lost, max(right - left, top - bottom)


@kernel()
def _through_walls(
    pixels: LogOdds, x: float, y: float, ranges: Floats, directions: Floats, reach: float
) -> int:
    count = 0
    for beam in range(len(ranges)):
        for step in range(int(reach / 0.7) if ranges[beam] == np.inf else 0):
            col, row = int(x + 0.7 * step * directions[beam, 0]), int(y + 0.7 * step * directions[beam, 1])
            if not (0 <= row < pixels.shape[0] and 0 <= col < pixels.shape[1]):
                break
            if pixels[row, col] > UNSEEN:
                count += 1
                break
    return count
