"""A station's pose, scans, paths and maps as standard ROS 2 messages, for Foxglove and rosbag tools."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from multicap_bt._recording import _cdr
from multicap_bt._recording._format import Grid
from multicap_bt._recording._pen import Pen
from multicap_bt._recording._probe import FLOOR_OF_ODDS, covered
from multicap_bt.hardware import Scan
from multicap_bt.hardware._ros._wiring import ros_name
from multicap_bt.planners._arrays import Floats, Point

_OCCUPANCY_OF_ODDS = np.array([-1, 0, 100], np.int8)[FLOOR_OF_ODDS]
_MAP_EVERY = 10.0  # s, at least
_PIXELS_A_SECOND = 20_000  # a large map is written less often


class Standard:
    def __init__(self, pen: Pen, tiling: Grid) -> None:
        self._pen, self._tiling = pen, tiling
        self._cos, self._sin = math.cos(tiling.yaw), math.sin(tiling.yaw)
        self._base, self._laser = (
            f"{ros_name(pen.station)}/{part}".encode() for part in ("base_link", "laser")
        )
        self._scan: Scan | None = None
        self._bearings: Floats | None = None
        self._beams: tuple[float, float, NDArray[np.intp] | None] = 0.0, 0.0, None
        self._paths: dict[str, object] = {}
        self._map_due = -math.inf

    def pose(self, time: float, pose: tuple[float, float, float], scan: Scan | None) -> None:
        links = [(b"map", self._base, (*self._in_map(pose[:2]), pose[2] + self._tiling.yaw))]
        if scan:
            links.append((self._base, self._laser, (*scan.origin, 0.0)))
        stamp = self._pen.stamp(time)
        self._pen.bulk("tf", _cdr.TF, stamp, _cdr.transforms(stamp, links), station="")

    def scan(self, scan: Scan | None) -> None:
        if not scan or scan is self._scan or len(scan.ranges) < 2:
            return
        if scan.bearings is not self._bearings:
            self._bearings, self._beams = scan.bearings, _even_beams(scan.bearings)
        (first, step, slots), ranges, self._scan = self._beams, scan.ranges, scan
        if slots is not None:
            ranges = np.full(len(ranges), np.nan)
            np.fmin.at(ranges, slots, scan.ranges)
        stamp = self._pen.stamp(scan.stamp if scan.as_of is None else scan.as_of)
        message = _cdr.laser_scan(stamp, self._laser, first, step, scan.range_max, ranges)
        self._pen.bulk("scan", _cdr.SCAN, stamp, message)

    def path(self, time: float, points: Sequence[Point]) -> None:
        if self._is_new(self._pen.station, points):
            self._path(time, self._pen.station, "path", points)

    def tour(self, time: float, robot: str, cells: Sequence[int]) -> None:
        if self._is_new(robot, cells):
            size, places = self._tiling.size, (divmod(cell, self._tiling.cols) for cell in cells)
            self._path(time, robot, "tour", [((col + 0.5) * size, (row + 0.5) * size) for row, col in places])

    def maps(self, time: float, layers: dict[str, NDArray[Any]], is_last: bool) -> None:
        if time < self._map_due and not is_last:
            return
        self._map_due = time + max(_MAP_EVERY, layers["floor"].size / _PIXELS_A_SECOND)
        tiling, stamp = self._tiling, self._pen.stamp(time)
        grids = {
            "map": _OCCUPANCY_OF_ODDS.take(layers["floor"].view(np.uint8)),
            "coverage": np.where(covered(layers), np.int8(100), np.int8(-1)),
        }
        for stream, values in grids.items():
            size = tiling.size * tiling.cols / values.shape[1]
            message = _cdr.occupancy_grid(stamp, (tiling.x, tiling.y, tiling.yaw), size, values)
            self._pen.bulk(stream, _cdr.GRID, stamp, message)

    def _is_new(self, robot: str, path: object) -> bool:
        is_new, self._paths[robot] = path != self._paths.get(robot), path
        return is_new

    def _path(self, time: float, robot: str, stream: str, points: Sequence[Point]) -> None:
        stamp = self._pen.stamp(time)
        self._pen.bulk(stream, _cdr.PATH, stamp, _cdr.path(stamp, list(map(self._in_map, points))), robot)

    def _in_map(self, point: Point) -> Point:
        (x, y), cos, sin = point, self._cos, self._sin
        return self._tiling.x + x * cos - y * sin, self._tiling.y + x * sin + y * cos


def _even_beams(bearings: Floats) -> tuple[float, float, NDArray[np.intp] | None]:
    """A LaserScan's first angle and step, with each beam's slot if the bearings are not evenly spaced."""
    angles = np.unwrap(np.nan_to_num(bearings))
    step = (angles[-1] - angles[0]) / (len(angles) - 1) or 1.0
    slots = np.rint((angles - angles[0]) / step).astype(np.intp).clip(0, len(angles) - 1)
    return float(angles[0]), float(step), None if (slots == np.arange(len(slots))).all() else slots
