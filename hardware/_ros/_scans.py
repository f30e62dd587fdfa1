"""From a LaserScan to a sweep in the robot's frame."""

import math
from typing import Any

import numpy as np

from multicap_bt.hardware._readings import Scan
from multicap_bt.hardware._ros._frames import Placement, Unusable
from multicap_bt.hardware._ros._silence import Silence
from multicap_bt.hardware._ros._sweeps import backwards
from multicap_bt.hardware._ros._wiring import Wiring

MAX_BEAMS = 20_000
LONGEST_SWEEP = 1.0  # s

_MOST_TILT = 0.25  # rad; a plane scanner tilted further sees the floor or the ceiling


def from_laser_scan(
    message: Any, stamp: float, placement: Placement, wiring: Wiring, silence: Silence
) -> Scan:
    """It has the message's stamp, and the beams in the order in which the message says they were taken."""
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

    angles = message.angle_min + message.angle_increment * np.arange(count)
    x, y = placement.rotation[:2, :2] @ np.array([np.cos(angles), np.sin(angles)])
    bearings, (ahead, left) = np.arctan2(y, x), placement.offset[:2].tolist()

    with np.errstate(invalid="ignore"):  # a signalling NaN
        sent = np.asarray(message.ranges, float)
    ranges = np.where((sent >= least) & (sent < most) & (sent > 0), sent, np.nan)
    is_silent = (sent >= most) | (np.isnan(sent) & (wiring.lidar_nan == "no_return"))
    is_silent |= (sent == 0) & (wiring.lidar_zero == "no_return")
    ranges[is_silent & ~silence.masked(bearings, ranges, most)] = np.inf
    if not message.time_increment:  # a simulator's, or one made from a cloud: it means what it says
        ranges[np.isposinf(sent)] = np.inf
    ranges[np.isneginf(sent)] = max(least, 1e-3)
    ranges *= np.hypot(x, y).round(6)  # a level one's stay exact
    if wiring.lidar_blind:
        reach = np.nan_to_num(ranges, nan=1e9, posinf=1e9)
        is_own = (
            np.hypot(ahead + reach * np.cos(bearings), left + reach * np.sin(bearings)) < wiring.lidar_blind
        )
        ranges[is_own] = np.nan

    sweep = message.time_increment * (count - 1)
    seconds = abs(sweep) if abs(sweep) <= LONGEST_SWEEP else 0.0
    seconds = seconds if wiring.lidar_sweep is None else wiring.lidar_sweep
    scan = Scan(stamp, bearings, ranges, float(most), (ahead, left), sweep_time=seconds)
    return backwards(scan) if sweep < 0 else scan
