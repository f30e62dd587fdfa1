"""Readings in plain floats and arrays of their own, whatever kind of real number a driver gave.

A kernel would otherwise be compiled anew for each kind, in the middle of a tick.
"""

import math

import numpy as np

from multicap_bt.hardware._readings import Pose, Scan


def plain_pose(pose: Pose | None) -> Pose | None:
    """None for one that is not finite."""
    if pose is None:
        return None
    if type(pose.x) is type(pose.y) is type(pose.yaw) is type(pose.stamp) is type(pose.sigma) is float:
        return pose if math.isfinite(pose.x + pose.y + pose.yaw + pose.stamp + pose.sigma) else None
    numbers = float(pose.stamp), float(pose.x), float(pose.y), float(pose.yaw), float(pose.sigma)
    return Pose(*numbers) if math.isfinite(sum(numbers)) else None


def plain_scan(scan: Scan) -> Scan:
    """The arrays are copies, since a driver may go on writing to its own."""
    return Scan(
        float(scan.stamp),
        np.array(scan.bearings, float).ravel(),
        np.array(scan.ranges, float).ravel(),
        float(scan.range_max),
        (float(scan.origin[0]), float(scan.origin[1])),
        None if scan.as_of is None else float(scan.as_of),
        float(scan.sweep_time) if scan.sweep_time > 0 else 0.0,
        float(scan.clears_from) if scan.clears_from > 0 else 0.0,
        float(scan.ring_gap) if scan.ring_gap > 0 else 0.0,
    )
