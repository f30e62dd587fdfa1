"""Polygons from rings with the small flaws that surveys leave, and walls from lines."""

from collections.abc import Sequence

import numpy as np
import shapely
from numpy.typing import ArrayLike

from multicap_bt._geodata._overlaps import check_edges, merged

MOST_CHANGE = 0.001  # of a polygon's area
MAX_CROSSINGS = 10_000
WALL_THICKNESS = 0.002  # m

_NOTHING = 1e-8  # m²


class FlawError(Exception):
    """It says what is wrong with a polygon that cannot be mended."""


def mended(rings: Sequence[ArrayLike]) -> tuple[shapely.Geometry, str | None]:
    """The polygon with this outline and these holes, and the flaw that was mended to make it."""
    runs = [np.asarray(ring, float) for ring in rings]
    padded = [run if len(run) > 3 else np.concatenate([run, *[run[:1]] * (4 - len(run))]) for run in runs]
    check_edges([np.concatenate([run, run[:1]]) for run in runs], MAX_CROSSINGS)
    if (polygon := shapely.Polygon(padded[0], padded[1:])).is_valid:
        return polygon, None
    flaw = shapely.is_valid_reason(polygon)
    drawn = [shapely.Polygon(ring) for ring in padded]
    shell, *holes = whole = [_enclosed(ring) for ring in drawn]
    result = shell.difference(merged(holes))
    change = sum(abs(after.area - before.area) for before, after in zip(drawn, whole, strict=True))
    change += abs(result.area - shell.area + sum(hole.area for hole in holes))
    if result.area < _NOTHING or change >= MOST_CHANGE * result.area:
        raise FlawError(flaw)
    return result, flaw


def wall(line: ArrayLike) -> shapely.Geometry:
    check_edges([points := np.asarray(line, float)], MAX_CROSSINGS)
    return shapely.LineString(points).buffer(WALL_THICKNESS / 2, cap_style="square", join_style="bevel")


def _enclosed(ring: shapely.Polygon) -> shapely.Geometry:
    return ring if ring.is_valid else merged(shapely.get_parts(shapely.make_valid(ring)))
