"""Scan matching: the small move that lays a sight over an earlier one, or over the map's walls."""

import math
from typing import NamedTuple

import numpy as np

from multicap_bt.planners._arrays import Floats, kernel
from multicap_bt.planners._control._curves import LocalPose
from multicap_bt.planners._mapping._occupancy import FREE_BELOW, UNSEEN, LogOdds
from multicap_bt.planners._sensing._sight import Sight, beam_before

# Units of surface that must face a direction before it counts. A person or a teammate shows less.
_LEAST_SURFACE = 10.0
_YAW_NOISE = 0.0012  # rad; a turn that is told less well, before the noise grows with range, is not taken
_ROUNDS = 3
_PIXEL_NOISE = 0.3  # of the place of a wall on the map
_SAMPLES = 240  # beams
_WALL_SEARCH = 4.0  # units to either side of a hit


class Match(NamedTuple):
    move: LocalPose  # along the map's axes, and a turn about the sight's origin
    loose: tuple[float, float, float]  # xx, xy, yy of the projection onto the directions that it cannot tell
    is_yaw_fixed: bool
    overlap: float  # the share of the sight's surface that found its match
    gain: float  # the misfit before the move, over that after it


def match_sights(sight: Sight, key: Sight) -> Match:
    """Point-to-line ICP, which takes no notice of what has moved."""
    x, y, turn, xx, xy, yy, fixed, overlap, gain = _match(
        sight.origin[0] - key.origin[0],
        sight.origin[1] - key.origin[1],
        sight.angles,
        sight.ranges,
        sight.directions,
        sight.blur,
        key.angles,
        key.ranges,
        key.directions,
        key.normals,
        sight.unit,
        sight.noise,
    )
    return Match((x, y, turn), (xx, xy, yy), fixed, overlap, gain)


def match_map(sight: Sight, pixels: LogOdds, resolution: float, depth: float) -> LocalPose:
    """A hit anywhere within the first pixel of its wall asks for no move, so a right pose is left alone."""
    x, y, turn = _match_map(
        pixels,
        sight.origin[0] / resolution,
        sight.origin[1] / resolution,
        sight.angles,
        sight.ranges / resolution,
        sight.directions,
        sight.normals,
        depth / resolution,
        sight.unit / resolution,
        max(sight.noise / resolution, _PIXEL_NOISE),
    )
    return x * resolution, y * resolution, turn


def agreement(sight: Sight, pixels: LogOdds, resolution: float, tolerance: float) -> float:
    """The share of a sight's hits that end within `tolerance`, along the beam, of a known obstacle."""
    hit = np.isfinite(sight.ranges)
    if not hit.any():
        return 0.0
    along = sight.ranges[hit] + np.array([[-tolerance], [4e-5], [tolerance]])
    col, row = (
        ((sight.origin[k] + along * sight.directions[hit, k]) // resolution).astype(int) for k in (0, 1)
    )
    inside = (row >= 0) & (row < pixels.shape[0]) & (col >= 0) & (col < pixels.shape[1])
    on_edge = inside[0] & ~inside[-1]  # which is solid; a hit far beyond it agrees with nothing
    return float((((pixels[row * inside, col * inside] > UNSEEN) & inside).any(axis=0) | on_edge).mean())


@kernel(error_model="numpy")
def _solve(rows: Floats, unit: float, noise: float) -> tuple[float, float, float, float, float, float, bool]:
    """Least squares over rows of (normal x, normal y, lever, gap, weight), in the directions they fix."""
    xx = xy = yy = 0.0
    for i in range(len(rows)):
        nx, ny, weight = rows[i, 0], rows[i, 1], rows[i, 4]
        xx, xy, yy = xx + weight * nx * nx, xy + weight * nx * ny, yy + weight * ny * ny
    angle, spread = math.atan2(2 * xy, xx - yy) / 2, math.hypot((xx - yy) / 2, xy)
    cos, sin, least = math.cos(angle), math.sin(angle), _LEAST_SURFACE + 0.02 * (xx + yy)  # normals are noisy
    main, cross = 1.0 * ((xx + yy) / 2 + spread > least), 1.0 * ((xx + yy) / 2 - spread > least)
    # In these axes the two translations are independent, but for the turn. Each starts with a weak prior.
    aa = bb = 1.0
    tt, at, bt, ar, br, tr = 100 * unit * unit, 0.0, 0.0, 0.0, 0.0, 0.0
    for i in range(len(rows)):
        a, b = main * (rows[i, 0] * cos + rows[i, 1] * sin), cross * (rows[i, 1] * cos - rows[i, 0] * sin)
        t, gap, weight = main * rows[i, 2], rows[i, 3], rows[i, 4]
        aa, bb, tt = aa + weight * a * a, bb + weight * b * b, tt + weight * t * t
        at, bt = at + weight * a * t, bt + weight * b * t
        ar, br, tr = ar + weight * a * gap, br + weight * b * gap, tr + weight * t * gap
    stiffness = tt - at * at / aa - bt * bt / bb
    is_yaw_fixed = stiffness > max(100 * unit * unit * _LEAST_SURFACE, (noise / _YAW_NOISE) ** 2)
    turn = (tr - at * ar / aa - bt * br / bb) / stiffness if is_yaw_fixed else 0.0
    a, b = (ar - at * turn) / aa, (br - bt * turn) / bb
    main, cross = 1 - main, 1 - cross
    return (
        a * cos - b * sin,
        a * sin + b * cos,
        turn,
        main * cos * cos + cross * sin * sin,
        (main - cross) * cos * sin,
        main * sin * sin + cross * cos * cos,
        is_yaw_fixed,
    )


@kernel()
def _surface(angles: Floats, ranges: Floats, beam: int, stride: int, unit: float) -> float:
    """The units of surface that a sampled beam stands for, up to two."""
    return min(abs(angles[beam] - angles[beam - stride]) * ranges[beam] / unit, 2.0)


@kernel(error_model="numpy")
def _match(
    ox: float,
    oy: float,
    angles: Floats,
    ranges: Floats,
    directions: Floats,
    blur: Floats,
    key_angles: Floats,
    key_ranges: Floats,
    key_directions: Floats,
    key_normals: Floats,
    unit: float,
    noise: float,
) -> tuple[float, float, float, float, float, float, bool, float, float]:
    stride, keys = 1 + (len(ranges) - 1) // _SAMPLES, len(key_ranges)
    rows, x, y, turn = np.empty((len(ranges) // stride + 1, 5)), 0.0, 0.0, 0.0
    xx, xy, yy, is_yaw_fixed, found, whole, before, misfit = 1.0, 0.0, 1.0, False, 0.0, 0.0, 0.0, 0.0
    for round_ in range(_ROUNDS):
        cos, sin, used, found, whole, misfit = math.cos(turn), math.sin(turn), 0, 0.0, 1e-9, 0.0
        for beam in range(stride, len(ranges), stride):
            if ranges[beam] == np.inf:
                continue
            rx = ranges[beam] * (directions[beam, 0] * cos - directions[beam, 1] * sin)
            ry = ranges[beam] * (directions[beam, 0] * sin + directions[beam, 1] * cos)
            px, py, surface = ox + x + rx, oy + y + ry, _surface(angles, ranges, beam, stride, unit)
            first = beam_before(key_angles, math.atan2(py, px))
            nearest = -1
            least = (4 * unit + 0.03 * ranges[beam]) ** 2
            for other in range(max(first - 2, 0), min(first + 4, keys)):
                away = (key_ranges[other] * key_directions[other, 0] - px) ** 2
                away += (key_ranges[other] * key_directions[other, 1] - py) ** 2
                nearest, least = (other, away) if away < least else (nearest, least)
            whole, found = whole + surface, found + surface * (nearest >= 0)
            if nearest < 0 or not (key_normals[nearest, 0] or key_normals[nearest, 1]):
                continue
            nx, ny = key_normals[nearest, 0], key_normals[nearest, 1]
            gap = nx * (key_ranges[nearest] * key_directions[nearest, 0] - px)
            gap += ny * (key_ranges[nearest] * key_directions[nearest, 1] - py)
            scale = (
                (0.4 * unit + 2 * blur[beam])
                + (unit + 0.01 * ranges[beam]) * (round_ == 0)
                + 0.4 * unit * (round_ == 1)
            )
            rows[used, 0], rows[used, 1], rows[used, 2], rows[used, 3] = nx, ny, rx * ny - ry * nx, gap
            rows[used, 4] = surface / (1 + (gap / scale) ** 2) ** 2
            used, misfit = used + 1, misfit + surface * (min(abs(gap), unit) + 0.02 * unit)
        before = misfit / max(used, 1) if round_ == 0 else before
        dx, dy, more, xx, xy, yy, is_yaw_fixed = _solve(rows[:used], unit, noise)
        x, y, turn, misfit = x + dx, y + dy, turn + more, misfit / max(used, 1)
    return x, y, turn, xx, xy, yy, is_yaw_fixed, found / whole, before / max(misfit, 1e-12)


@kernel(error_model="numpy")
def _match_map(
    pixels: LogOdds,
    x: float,
    y: float,
    angles: Floats,
    ranges: Floats,
    directions: Floats,
    normals: Floats,
    depth: float,
    unit: float,
    noise: float,
) -> tuple[float, float, float]:
    """Lengths are in pixels."""
    stride, step = 1 + (len(ranges) - 1) // _SAMPLES, 0.25
    rows, used, steps = np.empty((len(ranges) // stride + 1, 5)), 0, int(max(_WALL_SEARCH * unit, 2.0) / step)
    for beam in range(stride, len(ranges), stride):
        nx, ny = normals[beam, 0], normals[beam, 1]
        if not (nx or ny) or ranges[beam] > 80 * unit:
            continue
        rx, ry, was_free = ranges[beam] * directions[beam, 0], ranges[beam] * directions[beam, 1], False
        for k in range(steps, -steps - 1, -1):  # from the open side, to the wall's face
            col = math.floor(x + rx + nx * (k * step - depth))
            row = math.floor(y + ry + ny * (k * step - depth))
            if not (0 <= row < pixels.shape[0] and 0 <= col < pixels.shape[1]):
                break
            if pixels[row, col] > UNSEEN and was_free:
                gap = max(k * step - (abs(nx) + abs(ny)) + step, 0.0) + min(k * step, 0.0)
                rows[used, 0], rows[used, 1], rows[used, 2], rows[used, 3] = nx, ny, rx * ny - ry * nx, gap
                rows[used, 4] = _surface(angles, ranges, beam, stride, unit) / (1 + (gap / (2 * unit)) ** 2)
                used += 1
                break
            was_free = was_free or pixels[row, col] < FREE_BELOW
    return _solve(rows[:used], unit, noise)[:3]
