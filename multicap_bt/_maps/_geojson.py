"""The areas of a GeoJSON file, in metres or in longitude and latitude."""

import json
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, Literal, get_args

import numpy as np
import shapely

from multicap_bt._errors import InputError
from multicap_bt._maps._datum import Datum
from multicap_bt._maps._files import UNDECODED, folded, read_text
from multicap_bt.planners._arrays import Floats

MAX_MEGABYTES = 16
MAX_CORNERS = 200_000
MAX_DISTANCE = 50_000  # m from the datum, where a plane is still true to about 1 part in 100,000

Units = Literal["metres", "degrees"]

_MAX_NESTING = 8
_MAX_COORDINATE = 1e9
_SITE_IN_DEGREES = 0.2  # any site is smaller than this, and hardly any zone in metres is
_NAMES_SHOWN = 8
_OTHER_TYPES = ("point", "multipoint", "linestring", "multilinestring")
_RING = "A polygon is a list of rings, each of at least three [x, y] positions."

_Rings = list[Floats]


def is_geojson(path: Path) -> bool:
    return path.suffix.lower() in (".geojson", ".json")


def read_geojson(
    path: Path, names: Sequence[str], units: Units | None, datum: Datum | None
) -> shapely.Geometry:
    """The union of the polygons in the map frame; with `names`, of the features called so."""
    root = _parse(path)
    shapes = list(_shapes(path, root, "the geometry", None, 0))
    if names:
        shapes = _named(path, shapes, names)
    polygons = [(label, rings) for label, _, shape in shapes for rings in _polygons(path, label, shape)]
    if not polygons:
        raise InputError(f"{path}: holds no polygon. Draw the area as a Polygon or MultiPolygon.")
    points = np.concatenate([ring for _, rings in polygons for ring in rings])
    if len(points) > MAX_CORNERS:
        raise InputError(f"{path}: has over {MAX_CORNERS:,} corners. Simplify the polygons.")
    if (units or _units(path, root, points, datum)) == "degrees":
        datum = _datum_near(path, points, datum)
        polygons = [(label, list(map(datum.to_metres, rings))) for label, rings in polygons]
    return shapely.union_all([_valid(path, label, rings) for label, rings in polygons])


def _parse(path: Path) -> Any:
    if not (text := read_text(path, MAX_MEGABYTES)).strip():
        raise InputError(f"{path}: the file is empty. Export or copy it again.")
    try:
        return json.loads(text, parse_int=float)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path}, line {error.lineno}: not valid JSON ({error.msg}). Export or copy the file again."
        ) from None
    except RecursionError:
        raise InputError(f"{path}: nested too deeply. Check that it is the right file.") from None


def _shapes(
    path: Path, node: Any, label: str, name: str | None, depth: int
) -> Iterator[tuple[str, str | None, dict[str, Any]]]:
    """Each geometry, with the words for it in an error and its feature's name."""
    if not isinstance(node, dict) or not isinstance(node.get("type"), str):
        raise InputError(f"{path}: {label} has no `type`, so this is not GeoJSON. Export the file again.")
    if depth > _MAX_NESTING:
        raise InputError(f"{path}: collections are nested over {_MAX_NESTING} deep. Flatten them.")
    kind = node["type"].lower()
    if kind == "feature":
        name = _name(node)
        if node.get("geometry") is not None:
            label = label if name is None else f"the feature {name!r:.40}"
            yield from _shapes(path, node["geometry"], label, name, depth + 1)
    elif key := {"featurecollection": "features", "geometrycollection": "geometries"}.get(kind):
        if not isinstance(node.get(key), list):
            raise InputError(f"{path}: a {node['type']} needs a list of `{key}`. Export the file again.")
        for number, member in enumerate(node[key], 1):
            words = f"feature {number}" if key == "features" else label
            yield from _shapes(path, member, words, name, depth + 1)
    else:
        yield label, name, node


def _name(feature: dict[str, Any]) -> str | None:
    properties = feature.get("properties")
    given = (
        [v for k, v in properties.items() if k.strip().lower() == "name"]
        if isinstance(properties, dict)
        else []
    )
    for value in (*given, feature.get("id")):
        if isinstance(value, str | float):
            return value.strip() if isinstance(value, str) else f"{value:.15g}"
    return None


def _named(path: Path, shapes: list[Any], names: Sequence[str]) -> list[Any]:
    known = {folded(name): name for _, name, _ in shapes if name is not None}
    for name in names:
        if folded(name) not in known:
            listed = ", ".join(f"{other!r:.40}" for other in list(known.values())[:_NAMES_SHOWN])
            mend = f"The names include {listed}." if known else "Give its features a `name` property."
            if any(UNDECODED in other for other in known):
                mend = "Some names are in an unknown encoding; save the file as UTF-8."
            raise InputError(f"{path}: no feature is named {name!r:.40}. {mend}")
    wanted = set(map(folded, names))
    return [shape for shape in shapes if shape[1] is not None and folded(shape[1]) in wanted]


def _polygons(path: Path, label: str, shape: dict[str, Any]) -> list[_Rings]:
    kind, coordinates = shape["type"].lower(), shape.get("coordinates")
    if kind not in ("polygon", "multipolygon"):
        # Never skipped: it may be a fence or a post that was meant to keep robots out.
        cause = "which has no area" if kind in _OTHER_TYPES else "which GeoJSON does not have"
        raise InputError(
            f"{path}: {label} is a {shape['type']!r:.40}, {cause}. "
            "Draw it as a polygon, or pick the features to use by `name`."
        )
    try:
        parts = [coordinates] if kind == "polygon" else coordinates
        return [[_ring(ring) for ring in rings] for rings in parts if rings != []]  # type: ignore[union-attr]
    except (TypeError, ValueError, KeyError):
        raise InputError(f"{path}: {label} has faulty coordinates. {_RING}") from None


def _ring(positions: Any) -> Floats:
    points = np.array([position[:2] for position in positions], float)  # a third number is a height
    if points.shape[1:] != (2,) or len(points) < 3 or not (np.abs(points) <= _MAX_COORDINATE).all():
        raise ValueError
    return points


def _units(path: Path, root: dict[str, Any], points: Floats, datum: Datum | None) -> Units:
    if root.get("units") in get_args(Units):  # as a run's own files say
        return root["units"]
    metres = "write {file: ..., units: metres} for it in the mission"
    if root.get("crs"):
        if re.search(r"CRS:?84|\b4326\b", str(root["crs"]), re.IGNORECASE):
            return "degrees"
        raise InputError(
            f"{path}: its `crs` is not WGS 84. Export it as EPSG:4326 and give area.datum or, "
            f"if its coordinates are those of the map frame, {metres}."
        )
    if datum is not None:
        return "degrees"
    if _are_degrees(points) and np.ptp(points, axis=0).max() < _SITE_IN_DEGREES:
        raise InputError(
            f"{path}: the coordinates look like longitude and latitude. "
            f"Give area.datum or, if they are metres, {metres}."
        )
    return "metres"


def _are_degrees(points: Floats) -> bool:
    return bool((np.abs(points) <= (180, 90)).all())


def _datum_near(path: Path, points: Floats, datum: Datum | None) -> Datum:
    if datum is None:
        raise InputError(
            f"{path}: is in longitude and latitude, so the mission must say where the map lies. "
            "Add area.datum: {latitude: ..., longitude: ...}."
        )

    def is_near(degrees: Floats) -> bool:
        return _are_degrees(degrees) and datum.furthest(degrees) <= MAX_DISTANCE

    if is_near(points):
        return datum
    mend = "Correct the datum or, if the file is in metres, write {file: ..., units: metres}."
    if is_near(points[:, ::-1]):
        mend = "Longitude and latitude seem swapped, here or in the datum; GeoJSON puts longitude first."
    raise InputError(
        f"{path}: as longitude and latitude, it is not within {MAX_DISTANCE // 1000} km of area.datum. {mend}"
    )


def _valid(path: Path, label: str, rings: _Rings) -> shapely.Polygon:
    polygon = shapely.Polygon(rings[0], rings[1:])
    if not polygon.is_valid:
        raise InputError(
            f"{path}: {label} is not a valid polygon ({shapely.is_valid_reason(polygon)}). "
            "Its outline must enclose an area and not cross itself, and its holes must lie inside."
        )
    return polygon
