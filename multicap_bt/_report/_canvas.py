"""The building, cropped and coloured, with the paths on it: what every picture of a run is drawn from."""

import colorsys
import math
from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import NDArray
from PIL import ImageColor
from scipy import ndimage

from multicap_bt._report._findings import Findings
from multicap_bt.planners._layout import Bools, Floats, Frame

WALL = "#39424e"
UNMAPPED = "#f3f4f6"
FLOOR = "#ffffff"
MISSED = "#ee4f5a"
OUT_OF_REACH = "#c3c8cf"
CUT_OFF = "#8f98a5"
ZONE = "#f7dc8b"

# No red, amber or grey: those mean floor left, zones and walls.
_TEAM = ("#0b6fc2", "#e07000", "#11915a", "#8a46c9", "#00a0b4", "#c9469b", "#7d8a00", "#8a5a36")
_TINT = 0.2
_WALL_DRAWN = 0.15  # m of solid beside the floor; a ROS map does not say how thick its walls are
_MAX_SIDE = 2000  # pixels; more than any picture shows

Image = NDArray[np.uint8]


@dataclass(frozen=True, eq=False)
class Canvas:
    frame: Frame  # the images' lower-left corner
    size: tuple[float, float]  # the images' width and height in metres
    bounds: tuple[float, float, float, float]  # left, bottom, right, top of the view in the map frame
    plain: Image  # [row, column, RGB], bottom row first
    coverage: Image  # the same, with covered floor tinted by robot and the rest marked
    marked: frozenset[str]  # which of MISSED, OUT_OF_REACH, CUT_OFF and ZONE appear
    colours: tuple[str, ...]  # by robot
    paths: tuple[Floats, ...]  # by robot, in the map frame


def paint(findings: Findings) -> Canvas:
    world, metrics = findings.scenario.world, findings.metrics
    building = _building(findings)
    rows, cols = _box_around(building)
    step = math.ceil(max(rows.stop - rows.start, cols.stop - cols.start) / _MAX_SIDE)
    size = world.resolution * step
    view = (slice(rows.start, rows.stop, step), slice(cols.start, cols.stop, step))
    free, floor, coverable, covered_by = (
        raster[view] for raster in (world.free, metrics.floor, metrics.coverable, metrics.covered_by)
    )

    plain = np.full((*free.shape, 3), _rgb(WALL), np.uint8)
    if not world.by_cell:
        plain[~ndimage.maximum_filter(free, 2 * math.ceil(_WALL_DRAWN / size) + 1)] = _rgb(UNMAPPED)
    plain[floor] = _rgb(FLOOR)
    plain[free & ~floor] = _rgb(ZONE)

    colours = _team_colours(len(metrics.robots))
    tints = (255 - _TINT * (255 - np.array([_rgb(colour) for colour in colours]))).astype(np.uint8)
    coverage, swept = plain.copy(), covered_by >= 0
    coverage[swept] = tints[covered_by[swept]]
    cut_off = np.any([np.zeros_like(floor), *(pixels[view] for pixels in metrics.cut_off.values())], axis=0)
    marks = {
        MISSED: coverable & ~swept,
        OUT_OF_REACH: floor & ~coverable & ~swept & ~cut_off,
        CUT_OFF: cut_off,
        ZONE: free & ~floor,
    }
    for colour, pixels in marks.items():
        coverage[pixels] = _rgb(colour)

    x, y = world.frame.to_map((cols.start * world.resolution, rows.start * world.resolution))
    return Canvas(
        frame=Frame(float(x), float(y), world.frame.yaw),
        size=(free.shape[1] * size, free.shape[0] * size),
        bounds=_bounds(findings, building),
        plain=plain,
        coverage=coverage,
        marked=frozenset(colour for colour, pixels in marks.items() if pixels.any()),
        colours=colours,
        paths=tuple(_simplified(track, size / 20) for track in findings.record.poses[..., :2].swapaxes(0, 1)),
    )


def _building(findings: Findings) -> Bools:
    """The pixels worth showing. On a ROS map, specks and the free space around the outside are not."""
    world, metrics = findings.scenario.world, findings.metrics
    shown = metrics.floor
    if not world.by_cell and metrics.coverable.any():
        parts = ndimage.label(metrics.floor)[0]
        wanted = np.any([metrics.coverable, metrics.covered_by >= 0, *metrics.cut_off.values()], axis=0)
        rooms = np.bincount(parts.ravel()) >= 0.02 * wanted.sum()
        rooms[np.r_[0, parts[0], parts[-1], parts[:, 0], parts[:, -1]]] = False
        shown = wanted | rooms[parts]
    return shown if shown.any() else np.ones_like(shown)


def _box_around(building: Bools) -> tuple[slice, slice]:
    rows, cols = ndimage.find_objects(building.view(np.uint8))[0]
    margin = math.ceil(0.03 * max(rows.stop - rows.start, cols.stop - cols.start))
    height, width = building.shape
    return (
        slice(max(rows.start - margin, 0), min(rows.stop + margin, height)),
        slice(max(cols.start - margin, 0), min(cols.stop + margin, width)),
    )


def _bounds(findings: Findings, building: Bools) -> tuple[float, float, float, float]:
    world = findings.scenario.world
    # Under any rotation, the extremes are among the first and last pixels of the rows.
    rows = np.flatnonzero(building.any(axis=1))
    first, last = building.argmax(axis=1)[rows], building.shape[1] - building[:, ::-1].argmax(axis=1)[rows]
    corners = np.vstack([np.column_stack([cols, rows + up]) for cols in (first, last) for up in (0, 1)])
    driven = findings.record.poses[..., :2]
    points = np.vstack(
        [world.frame.to_map(corners * world.resolution), driven.min(axis=(0, 1)), driven.max(axis=(0, 1))]
    )
    margin = 0.02 * np.ptp(points, axis=0).max()
    (left, bottom), (right, top) = points.min(axis=0) - margin, points.max(axis=0) + margin
    return float(left), float(bottom), float(right), float(top)


def _simplified(track: Floats, tolerance: float) -> Floats:
    track = track[np.r_[True, np.diff(track, axis=0).any(axis=1)]]
    if len(track) < 3:
        return track
    line = shapely.simplify(shapely.linestrings(track), tolerance, preserve_topology=False)
    return shapely.get_coordinates(line)


def _team_colours(count: int) -> tuple[str, ...]:
    # Steps of the golden ratio keep neighbours in the team far apart in hue.
    further = (
        colorsys.hls_to_rgb(0.08 + 0.8 * (index * 0.618 % 1), (0.32, 0.45, 0.38)[index % 3], 0.75)
        for index in range(len(_TEAM), count)
    )
    return (*_TEAM[:count], *("#" + bytes(round(255 * part) for part in rgb).hex() for rgb in further))


def _rgb(colour: str) -> tuple[int, ...]:
    return ImageColor.getrgb(colour)
