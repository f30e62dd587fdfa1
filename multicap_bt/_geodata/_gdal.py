"""Shapefiles and GeoPackages, through GDAL.

GDAL picks a driver by what a file holds, and some drivers open other files or addresses. So it is given only
copies, under plain names, that begin as one of these two formats does.
"""

import sqlite3
import warnings
from contextlib import closing
from pathlib import Path

import numpy as np
import shapely

from multicap_bt._geodata._crs import extra
from multicap_bt._geodata._drawing import MAX_CORNERS, MAX_FEATURES, Drawing
from multicap_bt._geodata._wkt import parsed

MAX_LAYERS = 100

_SHAPEFILE, _SQLITE = b"\0\0\x27\x0a", b"SQLite format 3\0"
_HEADER = 100  # bytes, of a .shp and a .shx
_MOST_BYTES = 48 * MAX_CORNERS  # of geometry: a corner with its height and measure, and its share of headers


def read_shapefile(drawing: Drawing, copy: Path, layer: str) -> None:
    if not (index := copy.with_suffix(".shx")).exists():
        raise drawing.error(f"{layer}.shx is missing. Keep a shapefile's .shx, .dbf and .prj with its .shp.")
    with copy.open("rb") as file:
        head = file.read(_HEADER)
    entries = index.read_bytes()[_HEADER:]
    sizes = 2 * np.frombuffer(entries[: len(entries) // 8 * 8], ">u4")[1::2].astype(np.int64) + 8
    if not head.startswith(_SHAPEFILE):
        raise drawing.error("not a shapefile. Export it again.")
    if not _HEADER + sizes.sum() <= 2 * int.from_bytes(head[24:28], "big") <= copy.stat().st_size:
        raise drawing.error("the shapefile is cut off or damaged. Export or copy it again.")
    if sizes.sum() > _MOST_BYTES:
        drawing.count(_MOST_BYTES)
    before = len(drawing.features)
    _read_layer(drawing, copy, None, layer)
    if len(drawing.features) - before < len(sizes):
        drawing.note(f"{len(sizes) - len(drawing.features) + before} shapes have no live row in the .dbf.")


def read_geopackage(drawing: Drawing, copy: Path) -> None:
    with copy.open("rb") as file:
        if file.read(len(_SQLITE)) != _SQLITE:
            raise drawing.error("not a GeoPackage. Export it again.")
    try:
        with closing(sqlite3.connect(copy)) as database:
            layers = _layers(drawing, database)
    except sqlite3.Error as error:
        raise drawing.error(f"not a whole GeoPackage ({error}). Export or copy it again.") from None
    for layer in layers:
        _read_layer(drawing, copy, layer, layer)


def _layers(drawing: Drawing, database: sqlite3.Connection) -> list[str]:
    # A view may compute for ever, and a virtual table may stand for another file.
    computed = {
        str(name).lower()
        for (name,) in database.execute(
            "SELECT name FROM sqlite_master WHERE type = 'view' OR type = 'table' AND rootpage = 0"
        )
    }
    if any(name.startswith("gpkg") for name in computed):
        raise drawing.error("its own tables are views. Export it again.")
    query = "SELECT table_name, column_name FROM gpkg_geometry_columns ORDER BY 1"
    if len(layers := database.execute(query).fetchmany(MAX_LAYERS + 1)) > MAX_LAYERS:
        raise drawing.error(f"has over {MAX_LAYERS} layers. Export only those of this area.")
    size = 0
    for layer in layers:
        if str(layer[0]).lower() in computed:
            raise drawing.error(f"the layer {layer[0]!r:.40} is a view. Export it as a table.")
        table, column = ('"' + str(name).replace('"', '""') + '"' for name in layer)
        size += database.execute(f"SELECT total(length({column})) FROM {table}").fetchone()[0]
    if size > _MOST_BYTES:
        drawing.count(_MOST_BYTES)
    return [str(name) for name, _ in layers]


def _read_layer(drawing: Drawing, copy: Path, layer: str | None, title: str) -> None:
    pyogrio = extra(drawing, "pyogrio")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            about, _, shapes, columns = pyogrio.raw.read(
                copy, layer=layer, force_2d=True, max_features=MAX_FEATURES + 1, datetime_as_string=True
            )
    except (RuntimeError, ValueError) as error:
        cause = " ".join(str(error).replace(str(copy), title).split())
        raise drawing.error(f"GDAL cannot read it ({cause:.120}). Export it again.") from None
    if shapes is None:
        return
    crs = None if "undefined" in str(about["crs"])[:40].lower() else about["crs"]
    for shape, *values in zip(shapes, *(column.tolist() for column in columns), strict=True):
        properties = {"layer": title, **dict(zip(about["fields"], values, strict=True))}
        feature = drawing.add(properties, properties.get("id"))
        feature.crs = crs
        if shape is None:
            continue
        if (geometry := parsed(shapely.from_wkb, shape)) is None:
            feature.unusable = "has faulty coordinates. Repair it, and export the file again."
        else:
            drawing.add_geometry(feature, geometry)
