"""From a LaserScan or a PointCloud2 to a sweep in the robot's frame."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from multicap_bt.hardware._readings import Scan
from multicap_bt.hardware._ros._frames import Placement, Unusable
from multicap_bt.hardware._ros._wiring import Wiring

MAX_BEAMS = 20_000
MAX_POINTS = 1_000_000

_FLOATS = {7: "f4", 8: "f8"}  # PointField's FLOAT32 and FLOAT64
# A dead or covered LiDAR sends zeros too. They mean open space only beside this share of real returns.
_LEAST_RETURNS = 0.05
_MOST_TILT = 0.25  # rad; a plane scanner tilted further sees the floor or the ceiling


def from_laser_scan(message: Any, stamp: float, placement: Placement, wiring: Wiring) -> Scan:
    count, least, most = len(message.ranges), message.range_min, message.range_max
    if not 2 <= count <= MAX_BEAMS:
        raise Unusable(f"it has {count:,} beams. Set the driver to 2 to {MAX_BEAMS:,}.")
    if not (
        0 <= least < most
        and message.angle_increment
        and math.isfinite(message.angle_min + message.angle_increment)
    ):
        raise Unusable("its range_min, range_max or angles make no sense. Mend the driver's settings.")
    if abs(placement.rotation[2, 2]) < math.cos(_MOST_TILT):
        raise Unusable("the LiDAR is not level. Check its mount's roll and pitch, which are in radians.")

    sent = np.asarray(message.ranges, float)
    returned = (sent >= least) & (sent <= most) & (sent > 0)
    ranges = np.where(returned | np.isposinf(sent), sent, np.nan)
    ranges[np.isneginf(sent)] = max(least, 1e-3)
    if wiring.lidar_zero == "no_return" and returned.mean() >= _LEAST_RETURNS:
        ranges[sent == 0] = np.inf

    angles = message.angle_min + message.angle_increment * np.arange(count)
    x, y = placement.rotation[:2, :2] @ np.array([np.cos(angles), np.sin(angles)])
    bearings, ranges = np.arctan2(y, x), ranges * np.hypot(x, y).round(6)  # a level one's stay exact
    ahead, left = placement.offset[:2].tolist()
    if wiring.lidar_blind:
        reach = np.nan_to_num(ranges, nan=1e9, posinf=1e9)
        is_own = (
            np.hypot(ahead + reach * np.cos(bearings), left + reach * np.sin(bearings)) < wiring.lidar_blind
        )
        ranges[is_own] = np.nan
    if message.angle_increment * placement.rotation[2, 2] < 0:
        bearings, ranges = bearings[::-1].copy(), ranges[::-1].copy()
    # The stamp is the first beam's. The middle of the sweep halves the worst error of a moving robot.
    sweep = message.time_increment * (count - 1)
    return Scan(stamp + (sweep / 2 if 0 < sweep < 0.25 else 0.0), bearings, ranges, most, (ahead, left))


def from_cloud(
    message: Any, stamp: float, placement: Placement, wiring: Wiring, beams: int, range_max: float
) -> Scan:
    """The nearest point of the height band in each of `beams` sectors.

    A sector with none is open only if a beam went through the band: down to the floor, or out of range.
    Beams that went over the band say nothing of it, since those below them may have been blocked.
    """
    with np.errstate(invalid="ignore"):  # some drivers write inf in a gap
        x, y, z = placement.rotation @ _points(message)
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
    in_band = (z >= lowest) & (z <= highest)
    sectors, squared, angles = sectors[in_band], squared[in_band], angles[in_band]
    np.fmin.at(nearest, sectors, squared)
    bearings, wins = np.arange(beams) * width - math.pi, squared == nearest[sectors]
    bearings[sectors[wins]] = angles[wins]
    return Scan(stamp, bearings, np.sqrt(nearest), range_max, (ahead, left))


def _points(message: Any) -> NDArray[np.float64]:
    """[(x, y, z), point], wherever the fields lie and however points and rows are padded."""
    rows, cols = message.height, message.width
    if rows * cols > MAX_POINTS:
        raise Unusable(f"it has {rows * cols:,} points, over the limit of {MAX_POINTS:,}. Thin it out first.")
    fields = {field.name: field for field in message.fields if field.datatype in _FLOATS}
    if not fields.keys() >= {"x", "y", "z"}:
        raise Unusable("it has no floating-point x, y and z fields. Name a topic that has them.")
    if not rows * cols:
        return np.zeros((3, 0))
    order, strides = ">" if message.is_bigendian else "<", (message.row_step, message.point_step)
    try:
        columns = [
            np.ndarray((rows, cols), order + _FLOATS[field.datatype], message.data, field.offset, strides)
            for field in (fields["x"], fields["y"], fields["z"])
        ]
    except (TypeError, ValueError):
        raise Unusable("its data is shorter than its width, height and steps say. Mend the driver.") from None
    return np.array(columns, float).reshape(3, -1)
