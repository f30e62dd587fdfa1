"""A sight: one scan, de-skewed, cleaned and placed on the map."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from multicap_bt.planners._arrays import Bools, Floats, Point, kernel
from multicap_bt.planners._control._curves import LocalPose, compose

BLIND = 0.1  # rad; nothing is known of a wider gap between two beams

_DROPOUT = 0.075  # rad; a narrower run of beams with no return, between returns, is not open space
_STEEPEST = 6.0  # the tangent of the most glancing angle at which two returns count as one surface
_SMOOTH_FROM = 0.06  # units of noise
_SMOOTH_OVER = 0.7  # units to either side
_MOST_NEIGHBOURS = 8


@dataclass(eq=False)
class Sight:
    """Only the beams that say something, anticlockwise. Those with no return have infinite ranges."""

    origin: Point
    angles: Floats  # unwrapped
    ranges: Floats
    directions: Floats  # [beam, (cos, sin)]
    blur: Floats  # m; the standard deviation of each range
    reach: float
    clears_from: float
    noise: float  # m, of a raw range near by
    unit: float
    ring_gap: float

    @cached_property
    def normals(self) -> Floats:
        """Towards the sensor, of the flat surface that each beam ends on. Zero where there is none."""
        return _normals(self.angles, self.ranges, self.directions, self.blur, self.unit)

    def stray_beams(self, before: "Sight | None") -> Bools:
        """Those with a lone return where an earlier sight had none: ghosts and mixed returns."""
        other = before or self
        x, y = self.origin[0] - other.origin[0], self.origin[1] - other.origin[1]
        earlier = other.ranges if before else np.full(len(self.ranges), np.inf)
        return _strays(
            x, y, self.angles, self.ranges, self.directions, self.blur, other.angles, earlier, self.unit
        )

    def moved(self, shift: LocalPose) -> "Sight":
        """The same sight after the frame that it is in has been moved to `shift`."""
        cos, sin = math.cos(shift[2]), math.sin(shift[2])
        turn = np.array([[cos, sin], [-sin, cos]])
        moved = Sight(
            compose(shift, (*self.origin, 0.0))[:2],
            self.angles + shift[2],
            self.ranges,
            self.directions @ turn,
            self.blur,
            self.reach,
            self.clears_from,
            self.noise,
            self.unit,
            self.ring_gap,
        )
        vars(moved)["normals"] = self.normals @ turn
        return moved


class Sensor(NamedTuple):
    mount: Point  # on the robot
    reach: float
    clears_from: float
    ring_gap: float = 0.0


def make_sight(
    bearings: Floats, ranges: Floats, poses: Floats, sensor: Sensor, noise: float, unit: float
) -> Sight:
    """`poses` are the robot's at even times from the first beam to the last, with unwrapped yaws."""
    x, y, angles, kept, directions, blur = _made(
        bearings, ranges, poses, *sensor.mount, sensor.reach, noise, unit
    )
    return Sight(
        (x, y), angles, kept, directions, blur, sensor.reach, sensor.clears_from, noise, unit, sensor.ring_gap
    )


def measure_noise(bearings: Floats, ranges: Floats) -> float | None:
    """The standard deviation of a range near by, from how far returns lie off the line between their
    neighbours. It is taken to double at 3 m, and so on. None if there are too few returns."""
    with np.errstate(all="ignore"):
        inverse, middle = 1 / ranges, ranges[1:-1]
        in_line = 2 * np.cos((bearings[2:] - bearings[:-2]) / 2) / (inverse[:-2] + inverse[2:])
        usable = (inverse[:-2] > 0) & (inverse[1:-1] > 0) & (inverse[2:] > 0) & (in_line > 0)
        off, middle = np.abs(middle - in_line)[usable], middle[usable]
    if len(off) < 20:
        return None
    # Far walls look rough, and corners are off the line too: so the nearer half, and a low quantile.
    near = np.argsort(middle, kind="stable")[: len(off) // 2]
    return float(np.sort(off[near] / (1 + middle[near] / 3))[len(near) * 3 // 10]) / (0.385 * math.sqrt(1.5))


@kernel()
def beam_before(angles: Floats, angle: float) -> int:
    """The last beam at or clockwise of a direction."""
    angle, low, high = angles[0] + (angle - angles[0]) % (2 * math.pi), 0, len(angles)
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if angles[middle] <= angle else (low, middle)
    return low


@kernel()
def are_one_surface(
    angles: Floats, ranges: Floats, blur: Floats, one: int, other: int, steepest: float
) -> bool:
    gap, nearer = abs(angles[other] - angles[one]), min(ranges[one], ranges[other])
    gap = min(gap, abs(2 * math.pi - gap))
    return gap < BLIND and abs(ranges[one] - ranges[other]) <= steepest * gap * nearer + 5 * min(
        blur[one], blur[other]
    )


@kernel()
def is_lone(angles: Floats, ranges: Floats, blur: Floats, beam: int) -> bool:
    """Whether a return has no other beside it: a ghost, a mixed return, or something thin."""
    count = len(ranges)
    return not (
        are_one_surface(angles, ranges, blur, beam, (beam - 1) % count, _STEEPEST)
        or are_one_surface(angles, ranges, blur, beam, (beam + 1) % count, _STEEPEST)
    )


@kernel()
def _strays(
    x: float,
    y: float,
    angles: Floats,
    ranges: Floats,
    directions: Floats,
    blur: Floats,
    earlier_angles: Floats,
    earlier: Floats,
    unit: float,
) -> Bools:
    strays = np.zeros(len(ranges), np.bool_)
    for beam in range(len(ranges)):
        if ranges[beam] < np.inf and is_lone(angles, ranges, blur, beam):
            px, py = x + ranges[beam] * directions[beam, 0], y + ranges[beam] * directions[beam, 1]
            first, away = beam_before(earlier_angles, math.atan2(py, px)), math.sqrt(px * px + py * py)
            strays[beam] = True
            for other in range(first - 1, first + 3):
                strays[beam] &= abs(earlier[other % len(earlier)] - away) > unit + 4 * blur[beam]
    return strays


@kernel()
def _telling(bearings: Floats, ranges: Floats) -> Bools:
    """Which beams are neither invalid nor dropouts."""
    count, telling, last = len(ranges), np.empty(len(ranges), np.bool_), -1
    for beam in range(count):
        telling[beam] = ranges[beam] > 0 and math.isfinite(bearings[beam])
        last = beam if telling[beam] and ranges[beam] < np.inf else last
    last -= count
    for beam in range(count):
        if telling[beam] and ranges[beam] < np.inf:
            if beam - last > 1:
                width = abs((bearings[beam] - bearings[last] + math.pi) % (2 * math.pi) - math.pi)
                if beam - last == 2 or (width < _DROPOUT and beam - last < count // 2):
                    for between in range(last + 1, beam):
                        telling[between] = False
            last = beam
    return telling


@kernel(error_model="numpy")
def _made(
    bearings: Floats,
    raw: Floats,
    poses: Floats,
    ahead: float,
    left: float,
    reach: float,
    noise: float,
    unit: float,
) -> tuple[float, float, Floats, Floats, Floats, Floats]:
    """Beams that were taken on the move are given again as from where the sensor was half-way."""
    count, knots, telling, turned = len(raw), len(poses), _telling(bearings, raw), 0.0
    for beam in range(1, count):
        step = bearings[beam] - bearings[beam - 1]
        turned += ((step > 0) - (step < 0)) * telling[beam] * (abs(step) < math.pi)
    x, y, yaw = poses[knots // 2, 0], poses[knots // 2, 1], poses[knots // 2, 2]
    ox = x + ahead * math.cos(yaw) - left * math.sin(yaw)
    oy = y + ahead * math.sin(yaw) + left * math.cos(yaw)
    angles, ranges, kept = np.empty(count), np.empty(count), 0
    for index in range(count):
        beam = count - 1 - index if turned < 0 else index
        if not telling[beam]:
            continue
        angle, length = yaw + bearings[beam], raw[beam] if raw[beam] <= reach else np.inf
        if knots > 1:
            place = beam / max(count - 1, 1) * (knots - 1)
            knot = min(int(place), knots - 2)
            a, b, share = poses[knot], poses[knot + 1], place - knot
            heading = a[2] + (b[2] - a[2]) * share
            angle, cos, sin = heading + bearings[beam], math.cos(heading), math.sin(heading)
            if length < np.inf:
                dx = a[0] + (b[0] - a[0]) * share + ahead * cos - left * sin + length * math.cos(angle) - ox
                dy = a[1] + (b[1] - a[1]) * share + ahead * sin + left * cos + length * math.sin(angle) - oy
                angle, length = math.atan2(dy, dx), math.sqrt(dx * dx + dy * dy)
        if kept and not -0.5 <= angle - angles[kept - 1] < 2 * math.pi - 0.5:
            angle -= 2 * math.pi * math.floor((angle - angles[kept - 1] + 0.5) / (2 * math.pi))
        angles[kept], ranges[kept], kept = angle, length, kept + 1
    angles, ranges = angles[:kept], ranges[:kept]
    directions, blur = np.empty((kept, 2)), np.empty(kept)
    for beam in range(kept):
        directions[beam, 0], directions[beam, 1] = math.cos(angles[beam]), math.sin(angles[beam])
        blur[beam] = noise * (1 + min(ranges[beam], reach) / 3)
    if noise > _SMOOTH_FROM * unit:
        ranges, blur = _smoothed(angles, ranges, blur, _SMOOTH_OVER * unit)
    return ox, oy, angles, ranges, directions, blur


@kernel(error_model="numpy")
def _smoothed(angles: Floats, ranges: Floats, blur: Floats, width: float) -> tuple[Floats, Floats]:
    """Each range averaged with as many on either side. Along a wall, their inverses are nearly linear."""
    count, smooth, left = len(ranges), ranges.copy(), blur.copy()
    for beam in range(count):
        total, span = 1 / ranges[beam], 0
        while span < min(_MOST_NEIGHBOURS, beam, count - 1 - beam) and ranges[beam] < np.inf:
            low, high = beam - span - 1, beam + span + 1
            side = (angles[high] - angles[low]) / 2 * ranges[beam]
            limit = 2 * side + 5 * blur[beam]
            if (
                side > 1.3 * width
                or max(abs(ranges[low] - ranges[beam]), abs(ranges[high] - ranges[beam])) > limit
            ):
                break
            total, span = total + 1 / ranges[low] + 1 / ranges[high], span + 1
        if span:
            smooth[beam], left[beam] = (2 * span + 1) / total, blur[beam] / math.sqrt(2 * span + 1)
    return smooth, left


@kernel(error_model="numpy")
def _normals(angles: Floats, ranges: Floats, directions: Floats, blur: Floats, unit: float) -> Floats:
    count = len(ranges)
    normals, joined = np.zeros((count, 2)), np.zeros(count, np.bool_)
    x, y = np.empty(count), np.empty(count)
    for beam in range(count):
        x[beam], y[beam] = ranges[beam] * directions[beam, 0], ranges[beam] * directions[beam, 1]
        joined[beam] = are_one_surface(angles, ranges, blur, beam, (beam + 1) % count, _STEEPEST)
    for beam in range(count):
        low, high, half = beam, beam, max(1.5 * unit, 8 * blur[beam])
        while low > 0 and joined[low - 1] and (x[low] - x[beam]) ** 2 + (y[low] - y[beam]) ** 2 < half * half:
            low -= 1
        while (
            high < count - 1
            and joined[high]
            and (x[high] - x[beam]) ** 2 + (y[high] - y[beam]) ** 2 < half * half
        ):
            high += 1
        if low < beam < high:
            dx, dy = x[high] - x[low], y[high] - y[low]
            length = math.sqrt(dx * dx + dy * dy)
            bulge = abs((x[beam] - x[low]) * dy - (y[beam] - y[low]) * dx) / length
            if length > half and bulge < 0.08 * length + 2 * blur[beam]:
                normals[beam, 0], normals[beam, 1] = -dy / length, dx / length
    return normals
