"""Beams and bodies against the true walls. Lengths are in the world's pixels."""

import math

import numpy as np
from scipy import ndimage

from multicap_bt.planners._arrays import Bools, Bytes, Floats, kernel


@kernel()
def _is_solid(free: Bools, row: int, col: int) -> bool:
    return not (0 <= row < free.shape[0] and 0 <= col < free.shape[1] and free[row, col])


def clearings(free: Bools) -> Bytes:
    """How many rows or columns each pixel is from a solid one, so that a beam can leap over open floor."""
    steps = ndimage.distance_transform_cdt(np.pad(free, 1), "chessboard")[1:-1, 1:-1]
    return np.ascontiguousarray(steps.clip(0, 255), np.uint8)


@kernel(error_model="numpy", inline="always")
def _to_wall(clear: Bytes, x: float, y: float, dx: float, dy: float, limit: float) -> float:
    col, row = math.floor(x), math.floor(y)
    per_col, per_row = 1 / max(abs(dx), 1e-12), 1 / max(abs(dy), 1e-12)
    by_col, by_row = math.copysign(per_col, dx - 1e-300), math.copysign(per_row, dy - 1e-300)
    travelled = 0.0
    while travelled <= limit:
        if not (0 <= row < clear.shape[0] and 0 <= col < clear.shape[1] and clear[row, col]):
            return travelled
        if clear[row, col] > 2:
            travelled += (clear[row, col] - 1.01) * min(per_col, per_row)
            col, row = int(x + travelled * dx), int(y + travelled * dy)
            continue
        next_col, next_row = (col + (dx > 0) - x) * by_col, (row + (dy > 0) - y) * by_row
        travelled = max(travelled, min(next_col, next_row))  # along a pixel's edge, a leap may round back
        if next_col < next_row:
            col += 1 if dx > 0 else -1
        else:
            row += 1 if dy > 0 else -1
    return np.inf


def unit_vectors(bearings: Floats) -> Floats:
    return np.column_stack([np.cos(bearings), np.sin(bearings)])


@kernel(error_model="numpy", inline="always")
def _to_disc(px: float, py: float, radius: float, dx: float, dy: float) -> float:
    """The disc's centre is given from the beam's origin."""
    along, inside = px * dx + py * dy, radius**2 - (px * dy - py * dx) ** 2
    return max(along - math.sqrt(inside), 0.0) if along > 0 and inside >= 0 else np.inf


@kernel(error_model="numpy")
def cast(
    clear: Bytes, x: float, y: float, yaw: float, beams: Floats, limit: float, discs: Floats, scale: float
) -> Floats:
    """The range times `scale` to the first wall or disc (rows of x, y, radius); inf beyond `limit`.

    `beams` are unit vectors in the sensor's frame. A disc centred on their origin is the robot's own.
    """
    near = [
        i for i in range(len(discs)) if 0 < math.hypot(discs[i, 0] - x, discs[i, 1] - y) < limit + discs[i, 2]
    ]
    ranges, cos, sin = np.empty(len(beams)), math.cos(yaw), math.sin(yaw)
    for beam in range(len(beams)):
        dx, dy = beams[beam, 0] * cos - beams[beam, 1] * sin, beams[beam, 1] * cos + beams[beam, 0] * sin
        best = _to_wall(clear, x, y, dx, dy, limit)
        for i in near:
            best = min(best, _to_disc(discs[i, 0] - x, discs[i, 1] - y, discs[i, 2], dx, dy))
        ranges[beam] = best * scale if best <= limit else np.inf
    return ranges


@kernel(error_model="numpy")
def cast_moving(
    clear: Bytes, trail: Floats, first: float, last: float, bearings: Floats, limit: float, discs: Floats
) -> Floats:
    """As `cast`, unscaled, from a sensor that passes the poses of `trail`. No disc is the robot's own.

    The beams are taken at even steps from row `first` to row `last`, which need not be whole numbers.
    """
    ranges, end = np.empty(len(bearings)), len(trail) - 1
    for beam in range(len(bearings)):
        at = min(max(first + (last - first) * beam / max(len(bearings) - 1, 1), 0.0), end)
        row, onward = int(at), min(int(at) + 1, end)
        x = trail[row, 0] + (trail[onward, 0] - trail[row, 0]) * (at - row)
        y = trail[row, 1] + (trail[onward, 1] - trail[row, 1]) * (at - row)
        turn = (trail[onward, 2] - trail[row, 2] + math.pi) % math.tau - math.pi
        angle = trail[row, 2] + turn * (at - row) + bearings[beam]
        dx, dy = math.cos(angle), math.sin(angle)
        best = _to_wall(clear, x, y, dx, dy, limit)
        for i in range(len(discs)):
            best = min(best, _to_disc(discs[i, 0] - x, discs[i, 1] - y, discs[i, 2], dx, dy))
        ranges[beam] = best if best <= limit else np.inf
    return ranges


@kernel()
def touches_wall(free: Bools, x1: float, y1: float, x2: float, y2: float, radius: float) -> bool:
    """Whether a disc overlaps a wall anywhere on its way from one point to the other."""
    samples = int(math.hypot(x2 - x1, y2 - y1) / (radius / 4)) + 1
    for k in range(1, samples + 1):
        x, y = x1 + (x2 - x1) * k / samples, y1 + (y2 - y1) * k / samples
        for row in range(math.floor(y - radius), math.floor(y + radius) + 1):
            for col in range(math.floor(x - radius), math.floor(x + radius) + 1):
                if _is_solid(free, row, col):
                    gap = math.hypot(max(col - x, x - col - 1, 0.0), max(row - y, y - row - 1, 0.0))
                    if gap < radius - 1e-6:
                        return True
    return False
