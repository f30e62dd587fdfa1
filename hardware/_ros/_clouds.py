"""From a PointCloud2 to a sweep in the robot's frame."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from multicap_bt.hardware._readings import Scan
from multicap_bt.hardware._ros._frames import Placement, Unusable
from multicap_bt.hardware._ros._scans import LONGEST_SWEEP
from multicap_bt.hardware._ros._topics import seconds_of
from multicap_bt.hardware._ros._wiring import Wiring

MAX_POINTS = 1_000_000

_FLOATS = {7: "f4", 8: "f8"}  # PointField's FLOAT32 and FLOAT64
_TIMES = _FLOATS | {6: "u4"}
_TIME_FIELDS = ("time", "t", "timestamp", "offset_time")  # Velodyne, Ouster, Hesai and Livox
_SAMPLES = 2_000  # points that show how it spins and how steeply it looks down
_SIDES = 12
_SPINS = 0.9  # how well the points' directions must follow their times


def from_cloud(
    message: Any, stamp: float, placement: Placement, wiring: Wiring, beams: int, range_max: float
) -> Scan:
    """The nearest point of the height band in each of `beams` sectors.

    A sector with none is open only if a beam went through the band: down to the floor, or out of range.
    Beams that went over the band say nothing of it, since those below them may have been blocked.
    """
    points = _points(message)
    with np.errstate(invalid="ignore"):  # some drivers write inf in a gap
        x, y, z = placement.rotation @ points
    ahead, left, height = placement.offset.tolist()
    squared = x * x + y * y
    seen = squared > 1e-6  # which also drops the NaN and the zeros that stand for no return
    if wiring.lidar_blind:
        seen &= (x + ahead) ** 2 + (y + left) ** 2 >= wiring.lidar_blind**2
    seen &= np.isfinite(squared + z)
    x, y, z, squared = x[seen], y[seen], z[seen] + height, squared[seen]

    angles, width = np.arctan2(y, x), math.tau / beams
    sectors = np.rint((angles + math.pi) / width).astype(int) % beams
    nearest = np.full(beams, np.nan)
    lowest, highest = wiring.lidar_heights
    share = range_max / np.sqrt(squared)  # of a beam that is within range
    nearest[sectors[(z < lowest) | ((share <= 1) & (height + (z - height) * share <= highest))]] = np.inf
    some = slice(None, None, len(z) // _SAMPLES | 1)  # an odd step, so that it meets every ring
    directions, falls = angles[some], (height - z[some]) / np.sqrt(squared[some])
    clears_from = min(_looks_over(directions, falls, height - lowest), range_max)
    in_band = (z >= lowest) & (z <= highest)
    sectors, squared, angles = sectors[in_band], squared[in_band], angles[in_band]
    np.fmin.at(nearest, sectors, squared)
    bearings, wins = np.arange(beams) * width - math.pi, squared == nearest[sectors]
    bearings[sectors[wins]] = angles[wins]
    sampled = np.flatnonzero(seen)[some]
    scan = Scan(stamp, bearings, np.sqrt(nearest), range_max, (ahead, left))
    scan = replace(scan, clears_from=clears_from, ring_gap=_ring_gap(points[:, sampled]))
    times = _times(message, sampled)
    return scan if times is None else _in_time(scan, directions, times)


def _looks_over(directions: NDArray[np.float64], falls: NDArray[np.float64], drop: float) -> float:
    """The range at which the lowest ring has fallen by `drop`, on all but the worst quarter of its sides."""
    if drop <= 0 or not len(falls):
        return 0.0
    steepest = np.full(_SIDES, -np.inf)
    np.maximum.at(steepest, ((directions + math.pi) * (_SIDES / math.tau)).astype(int) % _SIDES, falls)
    steepest = np.sort(steepest[steepest > -np.inf])
    return drop / max(float(steepest[len(steepest) // 4]), 1e-9)


def _ring_gap(points: NDArray[np.float64]) -> float:
    """Half of the view lies in gaps up to this wide, so jitter or a lost ring counts for little."""
    gaps = np.sort(np.diff(np.sort(np.arctan2(points[2], np.hypot(points[0], points[1])))))
    return float(gaps[np.searchsorted(gaps.cumsum(), gaps.sum() / 2)]) if len(gaps) else 0.0


def _in_time(scan: Scan, directions: NDArray[np.float64], times: NDArray[np.float64]) -> Scan:
    """A cloud that is not one even turn, such as a Livox's, is dated by its middle."""
    first, seconds = float(times.min()), float(np.ptp(times))
    if not (0 < seconds <= LONGEST_SWEEP and abs(first) <= LONGEST_SWEEP):
        return scan
    for sign in (1, -1):
        start = np.exp(1j * (directions - sign * math.tau * (times - first) / seconds)).mean()
        if abs(start) > _SPINS:
            order = np.argsort(sign * (scan.bearings - np.angle(start)) % math.tau)
            bearings, ranges = scan.bearings[order], scan.ranges[order]
            return replace(
                scan, stamp=scan.stamp + first, bearings=bearings, ranges=ranges, sweep_time=seconds
            )
    return replace(scan, stamp=scan.stamp + first + seconds / 2)


def _times(message: Any, points: NDArray[np.intp]) -> NDArray[np.float64] | None:
    """Seconds from the stamp. Drivers count in seconds or nanoseconds, from the stamp or from the epoch."""
    field = next((f for f in message.fields if f.name in _TIME_FIELDS and f.datatype in _TIMES), None)
    if field is None or not len(points):
        return None
    times = _column(message, field, _TIMES)[np.divmod(points, message.width)].astype(float)
    if not np.isfinite(times).all():
        return None
    times /= 1e9 if np.ptp(times) > 1e4 else 1.0
    return times - seconds_of(message.header.stamp) if times.min() > LONGEST_SWEEP else times


def _points(message: Any) -> NDArray[np.float64]:
    """[(x, y, z), point], wherever the fields lie and however points and rows are padded."""
    count = message.height * message.width
    if count > MAX_POINTS:
        raise Unusable(f"it has {count:,} points, over the limit of {MAX_POINTS:,}. Thin it out first.")
    fields = {field.name: field for field in message.fields if field.datatype in _FLOATS}
    if not fields.keys() >= {"x", "y", "z"}:
        raise Unusable("it has no floating-point x, y and z fields. Name a topic that has them.")
    if not count:
        return np.zeros((3, 0))
    return np.array([_column(message, fields[axis], _FLOATS) for axis in "xyz"], float).reshape(3, -1)


def _column(message: Any, field: Any, kinds: dict[int, str]) -> NDArray[Any]:
    kind = (">" if message.is_bigendian else "<") + kinds[field.datatype]
    shape, strides = (message.height, message.width), (message.row_step, message.point_step)
    try:
        return np.ndarray(shape, kind, message.data, field.offset, strides)
    except (TypeError, ValueError):
        raise Unusable("its data is shorter than its width, height and steps say. Mend the driver.") from None
