"""The building with a run's coverage and paths on it."""

import colorsys
from dataclasses import dataclass

import numpy as np
import shapely
from scipy import ndimage

from multicap_bt._report._backdrop import ZONE, Backdrop, Image, backdrop, rgb
from multicap_bt._report._exports import without_waits
from multicap_bt._report._results import Results
from multicap_bt.planners._arrays import Bools, Floats
from multicap_bt.sim._judging._leftovers import IN_KEEP_OUT, Leftover

MISSED = "#ee4f5a"
OUT_OF_REACH = "#c3c8cf"
CUT_OFF = "#8f98a5"
BY_ZONE = "#dcae3a"

# No red, amber or grey: those mean floor left, zones and walls.
_TEAM = ("#0b6fc2", "#e07000", "#11915a", "#8a46c9", "#00a0b4", "#c9469b", "#7d8a00", "#8a5a36")
_TINT = 0.2
_BY_KIND = {"too narrow": OUT_OF_REACH, "unreachable": OUT_OF_REACH, "blocked": CUT_OFF, "kept out": BY_ZONE}


@dataclass(frozen=True, eq=False)
class Canvas:
    base: Backdrop
    coverage: Image  # the plain image, with covered floor tinted by robot and the rest marked
    marked: frozenset[str]  # which of MISSED, OUT_OF_REACH, CUT_OFF, BY_ZONE and ZONE appear
    colours: tuple[str, ...]  # by robot
    paths: tuple[Floats, ...]  # by robot, in the map frame
    strokes: tuple[list[Floats], ...]  # by robot, the stretches of its path that swept new floor


def paint(results: Results) -> Canvas:
    world, metrics = results.scenario.world, results.metrics
    positions = results.record.poses[..., :2]
    base = backdrop(world, metrics.floor, _building(results), positions.reshape(-1, 2))
    covered_by, left_as = metrics.covered_by[base.view], metrics.left_as[base.view]

    colours = team_colours(len(metrics.robots))
    tints = (255 - _TINT * (255 - np.array([rgb(colour) for colour in colours]))).astype(np.uint8)
    coverage, swept = base.plain.copy(), covered_by >= 0
    coverage[swept] = tints[covered_by[swept]]
    marked = {ZONE} if (world.free & ~metrics.floor)[base.view].any() else set()
    for place, leftover in enumerate(metrics.left):
        if (pixels := left_as == place).any():
            coverage[pixels] = rgb(colour := _colour(leftover))
            marked.add(colour)

    tracks, tolerance = positions.swapaxes(0, 1), world.resolution / 20
    paths = tuple(_simplified(track, tolerance) for track in tracks)
    strokes = tuple([path] for path in paths)
    if not world.by_cell:
        strokes = tuple(
            [_simplified(stroke, tolerance) for stroke in _strokes(track, fresh, member.body.tool_width / 2)]
            for track, fresh, member in zip(
                tracks, metrics.broke_ground.T, results.scenario.briefing.team, strict=True
            )
        )
    return Canvas(base, coverage, frozenset(marked), colours, paths, strokes)


def _simplified(track: Floats, tolerance: float) -> Floats:
    track = without_waits(track)
    if len(track) < 3:
        return track
    line = shapely.simplify(shapely.linestrings(track), tolerance, preserve_topology=False)
    return shapely.get_coordinates(line)


def team_colours(count: int) -> tuple[str, ...]:
    # Steps of the golden ratio keep neighbours in the team far apart in hue.
    further = (
        colorsys.hls_to_rgb(0.08 + 0.8 * (index * 0.618 % 1), (0.32, 0.45, 0.38)[index % 3], 0.75)
        for index in range(len(_TEAM), count)
    )
    return (*_TEAM[:count], *("#" + bytes(round(255 * part) for part in parts).hex() for parts in further))


def _colour(leftover: Leftover) -> str:
    return ZONE if leftover.reason == IN_KEEP_OUT else _BY_KIND.get(leftover.kind, MISSED)


def _strokes(track: Floats, fresh: Bools, reach: float) -> list[Floats]:
    """The stretches that are never more than `reach` of driving from a sample that covered new floor."""
    along = np.r_[0, np.cumsum(np.linalg.norm(np.diff(track, axis=0), axis=1))]
    found = along[fresh]
    near = np.searchsorted(found, along + reach) > np.searchsorted(found, along - reach)
    return [track[run] for (run,) in ndimage.find_objects(ndimage.label(near)[0])]


def _building(results: Results) -> Bools:
    """The pixels worth showing. On a ROS map, specks and the free space around the outside are not."""
    world, metrics = results.scenario.world, results.metrics
    shown = metrics.floor
    if not world.by_cell and metrics.coverable.any():
        parts = ndimage.label(metrics.floor)[0]
        wanted = np.any([metrics.coverable, metrics.covered_by >= 0, *metrics.cut_off.values()], axis=0)
        rooms = np.bincount(parts[metrics.floor]) >= 0.02 * wanted.sum()
        rooms[np.r_[0, parts[0], parts[-1], parts[:, 0], parts[:, -1]]] = False
        shown = wanted | (rooms[parts] & metrics.wanted)
    return shown if shown.any() else np.ones_like(shown)
