"""A run's results for other programs. None of this needs a true world, so a field coordinator can use it."""

import json
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from multicap_bt._maps import Datum, RosMap, in_map_frame, pixel_polygons, write_ros_map
from multicap_bt._report._folder import IN_DEGREES
from multicap_bt.planners._arrays import Bools, Floats
from multicap_bt.planners._layout import Frame, Layout
from multicap_bt.planners._mapping._occupancy import LogOdds, is_free, is_occupied
from multicap_bt.sim._judging._leftovers import kind_of, label_patches
from multicap_bt.trees._findings import Finding

VERSION = 1

_PATH_TOLERANCE = 0.002  # m
_METRE_DECIMALS, _DEGREE_DECIMALS = 4, 9  # both a tenth of a millimetre

Feature = tuple[shapely.Geometry, dict[str, Any]]  # in the map frame, with its properties


def write_discovered_map(path: Path, layout: Layout, pixels: LogOdds, forbidden: Bools) -> None:
    """Forbidden pixels are unknown: they were never mapped, and the next mission may not forbid them."""
    free, occupied = is_free(pixels) & ~forbidden, is_occupied(pixels) & ~forbidden
    write_ros_map(path, RosMap(free, occupied, layout.resolution, layout.frame))


def path_features(tracks: Mapping[str, Floats]) -> Iterator[Feature]:
    """From each robot's rows of x and y. One that never moved is a point."""
    for name, track in tracks.items():
        if len(track := without_waits(track)) > 1:
            line = shapely.linestrings(track)
            shape = shapely.simplify(line, _PATH_TOLERANCE, preserve_topology=False)
            yield shape, {"name": name, "path_length_m": round(line.length, 3)}
        elif len(track):
            yield shapely.Point(track[0]), {"name": name, "path_length_m": 0.0}


def without_waits(track: Floats) -> Floats:
    return track[np.diff(track, axis=0, prepend=np.inf).any(axis=1)]


def patch_features(
    pixels: Bools, placing: tuple[Frame, float], by_cell: bool, reason: str, **more: Any
) -> Iterator[Feature]:
    """One for each patch, largest first. A mission can pick it by its `name`, which is its kind."""
    labels, count = label_patches(pixels, by_cell)
    if not count:
        return
    pieces = pixel_polygons(pixels)
    cols, rows = shapely.get_coordinates(shapely.point_on_surface(pieces)).astype(int).T
    owners = labels[rows, cols] - 1
    order = np.argsort(owners, kind="stable")
    patches = in_map_frame(shapely.multipolygons(pieces[order], indices=owners[order]), *placing)
    areas = np.bincount(labels[pixels])[1:] * placing[1] ** 2
    for index in np.argsort(-areas, kind="stable"):
        area_m2 = round(float(areas[index]), 6)
        yield patches[index], {"name": kind_of(reason), "reason": reason, **more, "area_m2": area_m2}


def finding_features(findings: Sequence[Finding]) -> list[Feature]:
    return [
        (
            shapely.Point(one.x, one.y),
            {"name": one.kind, "robot": one.robot, "time_s": one.time, "data": one.data},
        )
        for one in findings
    ]


def write_features(folder: Path, name: str, features: Sequence[Feature], datum: Datum | None) -> None:
    write_geojson(folder / name, features)
    if datum:
        write_geojson(folder / IN_DEGREES[name], features, datum)


def write_geojson(path: Path, features: Sequence[Feature], datum: Datum | None = None) -> None:
    """In map-frame metres or, with a datum, in longitude and latitude. Each feature has a line to itself."""
    convert, decimals = (datum.to_degrees, _DEGREE_DECIMALS) if datum else (np.asarray, _METRE_DECIMALS)
    shapes = np.array([shape for shape, _ in features], object)
    if len(shapes):
        # Normal form turns outlines clockwise, and GeoJSON wants them the other way.
        is_area = shapely.get_dimensions(shapes) == 2
        shapes[is_area] = shapely.reverse(shapely.normalize(shapes[is_area]))
        shapes = shapely.transform(shapes, lambda points: convert(points).round(decimals) + 0.0)
    facts = (json.dumps(properties, separators=(",", ":")) for _, properties in features)
    lines = (
        f'{{"type":"Feature","properties":{properties},"geometry":{geometry}}}'
        for properties, geometry in zip(facts, shapely.to_geojson(shapes), strict=True)
    )
    head = f'"type":"FeatureCollection","version":{VERSION},"units":"{"degrees" if datum else "metres"}"'
    body = ",\n".join(lines)
    path.write_text(f'{{{head},"features":[\n{body}\n]}}\n', "ascii")
