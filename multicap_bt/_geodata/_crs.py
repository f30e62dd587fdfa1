"""From a file's coordinate system to the map frame."""

import importlib
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from multicap_bt._geodata._drawing import Drawing
from multicap_bt._maps import Datum
from multicap_bt.planners._arrays import Floats

MAX_DISTANCE = 50_000  # m from the datum, where a plane is still true to about 1 part in 100,000

Units = Literal["metres", "degrees"]
Conversion = Callable[[Floats], Floats]

_SITE_IN_DEGREES = 0.2  # any site is smaller than this, and hardly any zone in metres is
_WGS_84 = ("4326", "4979")
_LIKE_WGS_84 = {"4258": "ETRS89", "4269": "NAD83"}
_CODE = re.compile(r"(?:\b(EPSG|ESRI|IGNF)\b(?:[:/][\d.]*(?=[:/]))?[:/ ]*|^)(\w+)$", re.IGNORECASE)
_IN_METRES = "write {file: ..., units: metres} for it in the mission"


def extra(drawing: Drawing, module: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError:
        raise drawing.error(
            "reading it takes GDAL and PROJ. Install them with: pip install 'multicap-bt[gis]'"
        ) from None


@dataclass(frozen=True)
class Placing:
    """How one layer's coordinates are to be understood."""

    drawing: Drawing
    to_degrees: Conversion | None  # None if they are the map frame's metres

    def to_map(self, points: Floats, datum: Datum | None) -> Floats:
        if self.to_degrees is None:
            return points
        if datum is None:
            raise self.drawing.error(
                "its coordinates are places on the Earth, or look like longitude and latitude, and nothing "
                "says where the map frame lies. Add area.datum: {latitude: ..., longitude: ...} or, if they "
                f"are the map's metres, {_IN_METRES}."
            )
        if _is_near(degrees := self.to_degrees(points), datum):
            return datum.to_metres(degrees)
        mend = f"Correct the datum or its `crs` or, if the file is in metres, {_IN_METRES}."
        if _is_near(degrees[:, ::-1], datum):
            mend = "Longitude and latitude seem swapped, here or in the datum."
        raise self.drawing.error(
            f"as longitude and latitude, it is not within {MAX_DISTANCE // 1000} km of area.datum. {mend}"
        )


def placing(drawing: Drawing, crs: str | None, points: Floats, datum: Datum | None) -> Placing:
    if crs in (None, "geojson"):
        crs = _guess(drawing, points, datum, crs == "geojson")
    assert crs is not None
    if crs == "metres":
        return Placing(drawing, None)
    code = None if "[" in crs else _CODE.search(crs.strip()[-80:])
    epsg = code[2] if code and (code[1] or "epsg").lower() == "epsg" else None
    if epsg in _LIKE_WGS_84:
        drawing.note(f"{_LIKE_WGS_84[epsg]} is taken for WGS 84, from which it lies up to 2 m.")
    elif crs != "degrees" and epsg not in _WGS_84 and not re.search(r"CRS:?84h?$", crs, re.IGNORECASE):
        name = f"{code[1] or 'EPSG'}:{code[2]}".upper() if code else crs
        return Placing(drawing, _through_proj(drawing, name, is_code=bool(code)))
    return Placing(drawing, np.asarray)


def choose_datum(placed: Placing, points: Floats) -> Datum | None:
    """At the south-west corner of what the points span. None if they are not on the Earth."""
    if placed.to_degrees is None:
        return None
    degrees = placed.to_degrees(points)
    if not _are_degrees(degrees) or not _is_near(degrees, first := Datum(*degrees[0, ::-1].tolist())):
        raise placed.drawing.error(
            f"as longitude and latitude, it is off the globe or spans over {MAX_DISTANCE // 1000} km. "
            "Pick one area with `name` or `where`, or give its `crs` or `units`."
        )
    corner = first.to_degrees(first.to_metres(degrees).min(axis=0, keepdims=True))
    # Rounded to 0.1 m, so that every machine and every export of the same area chooses alike.
    return Datum(*corner[0, ::-1].round(6).tolist())


def _guess(drawing: Drawing, points: Floats, datum: Datum | None, is_geojson: bool) -> Units:
    if datum and (is_geojson or _is_near(points, datum)):
        return "degrees"
    span = np.ptp((points - points[0] + 180) % 360, axis=0).max()  # it may lie across the date line
    if _are_degrees(np.sort(np.abs(points))[:, ::-1]) and span < _SITE_IN_DEGREES:
        if not is_geojson:
            drawing.note("it names no coordinate system, and is read as longitude and latitude.")
        return "degrees"
    if datum:
        if np.abs(points - datum.position).max() > MAX_DISTANCE:
            raise drawing.error(
                "names no coordinate system, and lies far from the map. "
                "Give it in the mission, such as {file: ..., crs: 'EPSG:32632'}."
            )
        drawing.note("it names no coordinate system, and is read as the map frame's metres.")
    return "metres"


def _through_proj(drawing: Drawing, name: str, is_code: bool) -> Conversion | None:
    pyproj = extra(drawing, "pyproj")
    pyproj.network.set_network_enabled(False)
    try:
        # Never a PROJ string, which may name files.
        crs = pyproj.CRS.from_authority(*name.split(":")) if is_code else pyproj.CRS.from_wkt(name)
        if crs.is_engineering and crs.axis_info[0].unit_conversion_factor == 1:
            return None
        transformer = pyproj.Transformer.from_crs(crs.to_2d(), "EPSG:4326", always_xy=True)
    except pyproj.exceptions.ProjError:
        raise drawing.error(
            f"its coordinate system, {name!r:.60}, is not known. Give the right one in the mission, "
            f"such as {{file: ..., crs: 'EPSG:32632'}} or, if it is the map frame, {_IN_METRES}."
        ) from None
    if "WGS 84" not in getattr(crs.geodetic_crs, "name", ""):
        drawing.note(
            f"the shift from {crs.name:.60} to WGS 84 may be out by a metre or more. Check a corner."
        )
    return lambda points: np.column_stack(transformer.transform(*points.T.tolist()))


def _are_degrees(points: Floats) -> bool:
    return bool((np.abs(points) <= (180, 90)).all())


def _is_near(degrees: Floats, datum: Datum) -> bool:
    return _are_degrees(degrees) and datum.furthest(degrees) <= MAX_DISTANCE
