"""Sights of a drawn room, for a cleaner's LiDAR."""

import math

import numpy as np

from multicap_bt.planners._mapping._evidence import integrate
from multicap_bt.planners._sensing._sight import Sensor, make_sight
from multicap_bt.sim._geometry import cast, clearings, unit_vectors

PIXEL = UNIT = 0.05
ALL_ROUND = np.linspace(-math.pi, math.pi, 360, endpoint=False)
SENSOR = Sensor((0.0, 0.0), 6.0, 0.0)
NOBODY = np.zeros((0, 5))


def room():
    """5 m by 4 m, with a thin wall at x = 3 m whose door is 0.7 m wide."""
    free = np.zeros((80, 100), bool)
    free[5:-5, 5:-5] = True
    free[:33, 60] = free[47:, 60] = False
    return free


def ranges_from(pose, free=None, discs=(), bearings=ALL_ROUND):
    free, discs = room() if free is None else free, np.array(discs, float).reshape(-1, 3) / PIXEL
    x, y, yaw = pose
    return cast(
        clearings(free), x / PIXEL, y / PIXEL, float(yaw), unit_vectors(bearings), 6 / PIXEL, discs, PIXEL
    )


def sight_of(ranges, pose, bearings=ALL_ROUND, sensor=SENSOR, noise=0.0):
    return make_sight(bearings, ranges, np.array(pose, float).reshape(-1, 3), sensor, noise, UNIT)


def sight_from(pose, believed=None, **world):
    return sight_of(ranges_from(pose, **world), believed or pose)


def ends(sight):
    hit = np.isfinite(sight.ranges)
    return sight.origin + sight.ranges[hit, None] * sight.directions[hit]


def mapped(*sights, pixels=None, teammates=NOBODY):
    pixels = np.zeros((80, 100), np.int8) if pixels is None else pixels
    for pair in zip((None, *sights), sights, strict=False):
        integrate(pixels, PIXEL, pair, (0.0, 0.0), 1.3, teammates)
    return pixels
