"""Adding a sight to the fine map, as one vote on each pixel that it says something about.

A pixel that has never been seen takes its first vote, but a lone hit counts only if the scan before had it
too. After that, floor becomes an obstacle after four hits in a row, and an obstacle goes after two to five
misses. So what passes by leaves nothing, and a wall drawn from a wrong pose moves instead of thickening.
"""

import math

import numpy as np

from multicap_bt.planners._arrays import Bools, Floats, Ints, kernel
from multicap_bt.planners._mapping._fit import squared_gap
from multicap_bt.planners._mapping._occupancy import (
    FIRST_HIT,
    FREE_BELOW,
    MOST_FREE,
    MOST_OCCUPIED,
    STALE,
    UNSEEN,
    LogOdds,
)
from multicap_bt.planners._sensing._sight import BLIND, Sight, are_one_surface

_HIT, _MISS = 14, -6
_RISEN, _FALLEN = 17, -46  # where a pixel starts from in its new class
_VOTED = 127  # shields a pixel from the other beams of the same sight
_FACE = 2e-5  # m; a beam that ends on a pixel's face has hit the far side
_SHARP = 0.3  # pixels; a hit that may be further off than this only says that something is near
_DEEPEST = 0.4  # of a pixel, or of a unit if that is less
_DENSE = 0.7  # pixels between two beams, within which no pixel escapes both
_RINGS_APART = 2.0  # pixels; beyond, a low obstacle may stand between two rings of a 3-D LiDAR
_GRAZING = 15.0  # the tangent of the most glancing angle at which a wall is drawn between two hits


def depth(sight: Sight, resolution: float, doubt: float) -> float:
    """How far behind its face a surface is drawn, so that noise does not put it in the pixel before."""
    return min(3 * sight.noise + 2 * doubt, _DEEPEST * min(resolution, sight.unit))


def integrate(
    pixels: LogOdds,
    resolution: float,
    sights: tuple[Sight | None, Sight],
    doubt: tuple[float, float],
    near: float,
    teammates: Floats,
) -> Ints:
    """Add the later of two successive sights in place. Returns the pixels whose class changed.

    `doubt` is how far the pose may be off, in metres and radians.
    Within `near`, the wedge between two beams counts as seen up to the shorter of them.
    `teammates` has a row (x1, y1, x2, y2, radius) for each leg where a hit is a robot, not a wall.
    """
    before, sight = sights
    deep = depth(sight, resolution, doubt[0])
    normals = sight.normals if deep > 0.01 * resolution else _NO_NORMALS
    clears_from = sight.clears_from / resolution
    # However high the sensor is, there must be somewhere from which it can see that a thing has gone.
    clears_to = max(_RINGS_APART / sight.ring_gap, 2 * clears_from) if sight.ring_gap else math.inf
    return _integrate(
        pixels,
        sight.origin[0] / resolution,
        sight.origin[1] / resolution,
        sight.angles,
        sight.ranges / resolution,
        sight.directions,
        normals,
        sight.blur / resolution,
        sight.stray_beams(before),
        (
            sight.reach / resolution,
            near / resolution,
            clears_from,
            clears_to,
            20 * sight.unit / resolution,
            deep / resolution,
            _FACE / resolution,
            doubt[1],
        ),
        teammates / resolution,
    )


_NO_NORMALS = np.zeros((0, 2))
_Votes = list[tuple[int, int, int]]  # row, column, and the value to leave there


@kernel()
def _on_teammate(x: float, y: float, legs: Floats, spare: float) -> bool:
    for i in range(len(legs)):
        dx, dy = legs[i, 2] - legs[i, 0], legs[i, 3] - legs[i, 1]
        if squared_gap(x - legs[i, 0], y - legs[i, 1], dx, dy) <= (legs[i, 4] + spare) ** 2:
            return True
    return False


@kernel()
def _has_obstacle_beside(pixels: LogOdds, row: int, col: int) -> bool:
    for y in range(max(row - 1, 0), min(row + 2, pixels.shape[0])):
        for x in range(max(col - 1, 0), min(col + 2, pixels.shape[1])):
            if pixels[y, x] > UNSEEN:
                return True
    return False


@kernel()
def _shield(pixels: LogOdds, row: int, col: int, votes: _Votes) -> None:
    if 0 <= row < pixels.shape[0] and 0 <= col < pixels.shape[1] and pixels[row, col] != _VOTED:
        votes.append((row, col, int(pixels[row, col])))
        pixels[row, col] = _VOTED


@kernel(error_model="numpy")
def _pass_through(
    pixels: LogOdds,
    x: float,
    y: float,
    dx: float,
    dy: float,
    length: float,
    wears: tuple[float, float],
    votes: _Votes,
    changed: list[int],
) -> None:
    """Free each unseen pixel that the beam crosses whole. Within `wears`, count a miss in the rest."""
    rows, cols = pixels.shape
    col, row = math.floor(x), math.floor(y)
    per_col, per_row = 1 / max(abs(dx), 1e-12), 1 / max(abs(dy), 1e-12)
    next_col = ((col + 1 - x) if dx > 0 else (x - col)) * per_col
    next_row = ((row + 1 - y) if dy > 0 else (y - row)) * per_row
    col_step, row_step = (1 if dx > 0 else -1), (1 if dy > 0 else -1)
    entered = 0.0
    while 0 <= row < rows and 0 <= col < cols:
        left = min(next_col, next_row)
        if left > length:
            return
        old = pixels[row, col]
        if old != MOST_FREE and old != _VOTED and left - entered > 1e-3:
            if old == UNSEEN or old == STALE:  # noqa: SIM109
                pixels[row, col] = MOST_FREE
                changed.append(row * cols + col)
            elif wears[0] <= entered and left <= wears[1]:
                new = max(old + _MISS, MOST_FREE)
                if old >= FREE_BELOW and new <= UNSEEN:
                    new = _FALLEN
                    changed.append(row * cols + col)
                votes.append((row, col, new))
                pixels[row, col] = _VOTED
        entered = left
        if next_col < next_row:
            col += col_step
            next_col += per_col
        else:
            row += row_step
            next_row += per_row


@kernel(error_model="numpy")
def _integrate(
    pixels: LogOdds,
    x: float,
    y: float,
    angles: Floats,
    ranges: Floats,
    directions: Floats,
    normals: Floats,
    blur: Floats,
    is_stray: Bools,
    sizes: tuple[float, float, float, float, float, float, float, float],
    teammates: Floats,
) -> Ints:
    """Lengths are in pixels."""
    reach, near, clears_from, clears_to, close, deep, face, yaw_doubt = sizes
    (rows, cols), count = pixels.shape, len(ranges)
    changed, votes = [0 for _ in range(0)], [(0, 0, 0) for _ in range(0)]
    ends, is_sharp, counts = np.empty((count, 2)), np.empty(count, np.bool_), np.zeros(count, np.bool_)
    for i in range(count):
        dx, dy = directions[i, 0], directions[i, 1]
        into_x, into_y = (-normals[i, 0], -normals[i, 1]) if len(normals) else (0.0, 0.0)
        into_x, into_y = (into_x, into_y) if into_x or into_y else (dx, dy)
        hx, hy = x + (ranges[i] + face) * dx + deep * into_x, y + (ranges[i] + face) * dy + deep * into_y
        ends[i, 0], ends[i, 1] = hx, hy
        is_sharp[i] = ranges[i] < close or blur[i] + ranges[i] * yaw_doubt < _SHARP
        if is_stray[i] or not (0 <= hx < cols and 0 <= hy < rows):
            continue
        # A hit on the very corner could belong to any of three pixels.
        on_corner = abs(hx - round(hx)) < 2 * face and abs(hy - round(hy)) < 2 * face
        if not on_corner and not _on_teammate(hx, hy, teammates, 3 * (blur[i] + ranges[i] * yaw_doubt)):
            counts[i] = is_sharp[i] or not _has_obstacle_beside(pixels, int(hy), int(hx))
    for i in range(count):
        if not counts[i] or pixels[int(ends[i, 1]), int(ends[i, 0])] == _VOTED:
            continue
        row, col = int(ends[i, 1]), int(ends[i, 0])
        old = pixels[row, col]
        new = min(old + _HIT, MOST_OCCUPIED)
        if old == UNSEEN or old == STALE:  # noqa: SIM109
            new = FIRST_HIT
        elif old < FREE_BELOW <= new or new == UNSEEN:
            new = _RISEN
        if new >= FREE_BELOW and (old < FREE_BELOW or old == UNSEEN):
            changed.append(row * cols + col)
        votes.append((row, col, new))
        pixels[row, col] = _VOTED
    # Beams cross the pixels that a wall partly fills, and must not wear those away.
    for i in range(count):
        following = (i + 1) % count
        if ranges[i] < np.inf and not is_sharp[i]:
            for beside in range(9):
                row, col = math.floor(ends[i, 1]) + beside // 3 - 1, math.floor(ends[i, 0]) + beside % 3 - 1
                _shield(pixels, row, col, votes)
        if are_one_surface(angles, ranges, blur, i, following, _GRAZING):
            dx, dy = ends[following, 0] - ends[i, 0], ends[following, 1] - ends[i, 1]
            steps = int(2 * (abs(dx) + abs(dy))) + 1
            for k in range(1, steps):
                row, col = math.floor(ends[i, 1] + dy * k / steps), math.floor(ends[i, 0] + dx * k / steps)
                if (
                    0 <= row < rows
                    and 0 <= col < cols
                    and pixels[row, col] != UNSEEN
                    and pixels[row, col] != STALE
                ):
                    _shield(pixels, row, col, votes)
    for i in range(count):
        following = (i + 1) % count
        gap = (angles[following] - angles[i] + math.pi) % (2 * math.pi) - math.pi
        length = min(ranges[i], reach)
        # Only a beam whose neighbours went past too may wear an obstacle away. One with no return may have
        # met something dark, so it does that only where the beams are dense.
        flanked = min(ranges[i - 1], length, ranges[following]) + deep + face
        flanked = flanked if ranges[i] < np.inf else min(flanked, 1.2 / max(abs(gap), 1e-9))
        wears = clears_from, min(flanked - (0.0 if is_sharp[i] else 3 * blur[i]), clears_to)
        # A mixed return has grazed an edge, and its beam ended there.
        length = min(length, ranges[i - 1], ranges[following]) if is_stray[i] else length
        _pass_through(
            pixels, x, y, directions[i, 0], directions[i, 1], length + deep + face, wears, votes, changed
        )
        length = min(length, ranges[following], near)
        if abs(gap) < BLIND and abs(gap) * length > _DENSE:
            between, skip = int(abs(gap) * near / _DENSE), _DENSE / abs(gap)
            for k in range(1, between + 1):
                angle = angles[i] + gap * k / (between + 1)
                dx, dy = math.cos(angle), math.sin(angle)
                _pass_through(
                    pixels, x + skip * dx, y + skip * dy, dx, dy, length - skip, (0.0, 0.0), votes, changed
                )
    for row, col, value in votes:
        pixels[row, col] = value
    return np.array(changed, np.int64)
