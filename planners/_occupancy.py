"""The fine map: occupancy in log-odds, one signed byte a pixel, built from scans."""

import math

import numpy as np
from numba import njit
from numpy.typing import NDArray

from multicap_bt.planners._layout import Bools, Floats, Ints, Point

LogOdds = NDArray[np.int8]

_SCALE = 8  # stored units in one unit of log-odds
UNSEEN = 0
FREE_BELOW = -11  # the paper's threshold: a probability over 0.2 is an obstacle
MOST_FREE, MOST_OCCUPIED = -16, 29
# Free when last seen, but a robot may have stopped there since: good for planning, not for driving.
STALE = -100
_MISS = -14  # p = 0.15, so that one clear pass frees an unseen pixel
_HIT = 29  # p = 0.97, so that one hit outweighs any number of earlier passes
_JUST_HIT = 127  # shields a pixel from the other beams of the same scan
_FACE = 2e-5  # m; a beam that ends on a pixel's face has hit the far side


def probability(pixels: LogOdds) -> Floats:
    return 1 / (1 + np.exp(-pixels.astype(float) / _SCALE))


def is_occupied(pixels: LogOdds) -> NDArray[np.bool_]:
    return (pixels >= FREE_BELOW) & (pixels != UNSEEN)


def is_free(pixels: LogOdds) -> NDArray[np.bool_]:
    return pixels < FREE_BELOW


def integrate(
    pixels: LogOdds,
    resolution: float,
    origin: Point,
    angles: Floats,
    ranges: Floats,
    range_max: float,
    near: float,
    teammates: Floats,
) -> Ints:
    """Add one scan in place, and return the flat ids of the pixels whose class changed.

    Within `near`, the wedge between two beams counts as seen up to the shorter of them.
    `teammates` has a row (x1, y1, x2, y2, radius) for each leg where a hit is a robot, not a wall.
    """
    x, y = origin[0] / resolution, origin[1] / resolution
    return _integrate(
        pixels, x, y, angles, ranges, range_max / resolution, near / resolution, teammates, resolution
    )


def agreement(
    pixels: LogOdds, resolution: float, origin: Point, angles: Floats, ranges: Floats, tolerance: float
) -> float:
    """The share of a scan's hits that end within `tolerance`, along the beam, of a known obstacle."""
    hit = np.isfinite(ranges)
    if not hit.any():
        return 0.0
    along = ranges[hit] + np.array([[-tolerance], [2 * _FACE], [tolerance]])
    col = ((origin[0] + along * np.cos(angles[hit])) // resolution).astype(int)
    row = ((origin[1] + along * np.sin(angles[hit])) // resolution).astype(int)
    inside = (row >= 0) & (row < pixels.shape[0]) & (col >= 0) & (col < pixels.shape[1])
    on_edge = inside[0] & ~inside[-1]  # which is solid; a hit far beyond it agrees with nothing
    return float(((is_occupied(pixels[row * inside, col * inside]) & inside).any(axis=0) | on_edge).mean())


@njit(cache=True, boundscheck=True)
def sift(
    pixels: LogOdds, forbidden: Bools, ids: Ints, values: LogOdds, takes_stale: bool
) -> tuple[Ints, LogOdds, Ints, Ints, Ints]:
    """Of pixels that a robot reports, the ids and values to take: stale ones only fill gaps, unless told.

    Then those of them that become or cease to be obstacles, that become so without having been stale,
    and that cease to be.
    """
    found, counts, taken = np.empty((4, len(ids)), np.int64), np.zeros(4, np.int64), np.empty_like(values)
    for index, pixel in enumerate(ids):
        row, col = divmod(pixel, pixels.shape[1])
        old, new = pixels[row, col], values[index]
        if forbidden[row, col] or (new == STALE and old != UNSEEN and not takes_stale):
            continue
        was, now = old >= FREE_BELOW and old != UNSEEN, new >= FREE_BELOW and new != UNSEEN
        taken[counts[0]] = new
        for kind, holds in enumerate((True, was != now, now and not was and old != STALE, was and not now)):
            found[kind, counts[kind]] = pixel
            counts[kind] += holds
    return (
        found[0, : counts[0]],
        taken[: counts[0]],
        found[1, : counts[1]],
        found[2, : counts[2]],
        found[3, : counts[3]],
    )


@njit(cache=True)
def _on_teammate(x: float, y: float, legs: Floats) -> bool:
    for i in range(len(legs)):
        px, py = x - legs[i, 0], y - legs[i, 1]
        dx, dy = legs[i, 2] - legs[i, 0], legs[i, 3] - legs[i, 1]
        along = min(max((px * dx + py * dy) / max(dx * dx + dy * dy, 1e-12), 0.0), 1.0)
        if math.hypot(px - along * dx, py - along * dy) <= legs[i, 4]:
            return True
    return False


@njit(cache=True, error_model="numpy", inline="always")
def _pass_through(
    pixels: LogOdds,
    x: float,
    y: float,
    dx: float,
    dy: float,
    length: float,
    doubt_from: float,
    changed: list[int],
) -> None:
    """Count a miss in each pixel that the beam crosses whole; past `doubt_from`, in no obstacle."""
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
        may_change = old != MOST_FREE and old != _JUST_HIT and left - entered > 1e-3
        if may_change and (old == UNSEEN or old < FREE_BELOW or left < doubt_from):
            new = max(old + _MISS, MOST_FREE)
            pixels[row, col] = 1 if new == UNSEEN else new
            if new < FREE_BELOW <= old or old == STALE:
                changed.append(row * cols + col)
        entered = left
        if next_col < next_row:
            col += col_step
            next_col += per_col
        else:
            row += row_step
            next_row += per_row


@njit(cache=True, error_model="numpy")
def _integrate(
    pixels: LogOdds,
    x: float,
    y: float,
    angles: Floats,
    ranges: Floats,
    range_max: float,
    near: float,
    teammates: Floats,
    resolution: float,
) -> Ints:
    """`ranges` and `teammates` are in metres, and other lengths in pixels."""
    ranges, teammates, face = ranges / resolution, teammates / resolution, _FACE / resolution
    cos, sin = np.cos(angles), np.sin(angles)
    rows, cols = pixels.shape
    count = len(ranges)
    changed = [0 for _ in range(0)]
    hits = [(0, 0, 0) for _ in range(0)]
    lengths = np.zeros(count)
    for i in range(count):
        if not ranges[i] > 0:
            continue
        lengths[i] = min(ranges[i], range_max)
        if ranges[i] > range_max:
            continue
        hx = x + (ranges[i] + face) * cos[i]
        hy = y + (ranges[i] + face) * sin[i]
        # A hit on the very corner could belong to any of three pixels.
        on_corner = abs(hx - round(hx)) < 2 * face and abs(hy - round(hy)) < 2 * face
        if on_corner or not (0 <= hx < cols and 0 <= hy < rows) or _on_teammate(hx, hy, teammates):
            continue
        row, col = int(hy), int(hx)
        if pixels[row, col] != _JUST_HIT:
            hits.append((row, col, int(pixels[row, col])))
            pixels[row, col] = _JUST_HIT
    for i in range(count):
        # A beam that grazes a wall crosses pixels that the wall partly fills. Only a beam
        # whose neighbours also went past may wear an obstacle away.
        flanked = min(lengths[i - 1], lengths[i], lengths[(i + 1) % count]) - 0.5
        _pass_through(pixels, x, y, cos[i], sin[i], lengths[i] + face, flanked, changed)
        following = (i + 1) % count
        gap = (angles[following] - angles[i] + math.pi) % (2 * math.pi) - math.pi
        if abs(gap) < 0.1:
            between = int(abs(gap) * near / 0.7)
            length = min(lengths[i], lengths[following], near)
            for k in range(1, between + 1):
                angle = angles[i] + gap * k / (between + 1)
                _pass_through(pixels, x, y, math.cos(angle), math.sin(angle), length, 0.0, changed)
    for row, col, old in hits:
        pixels[row, col] = min(max(old, MOST_FREE) + _HIT, MOST_OCCUPIED)
        if old == UNSEEN or old < FREE_BELOW:
            changed.append(row * cols + col)
    return np.array(changed, np.int64)
