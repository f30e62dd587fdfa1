"""Which reader a file goes to."""

import json
import re
import shutil
import tempfile
from collections.abc import Collection
from pathlib import Path
from typing import Any

from multicap_bt._errors import InputError
from multicap_bt._geodata._archives import check_size, unpack
from multicap_bt._geodata._csv import read_csv
from multicap_bt._geodata._drawing import MAX_TEXT_MEGABYTES, Drawing
from multicap_bt._geodata._gdal import MAX_LAYERS, read_geopackage, read_shapefile
from multicap_bt._geodata._geojson import read_geojson
from multicap_bt._geodata._kml import read_kml
from multicap_bt._geodata._robot_maps import read_mower_map, read_plan
from multicap_bt._geodata._wkt import read_wkt
from multicap_bt._maps import UNDECODED, in_any_spelling, read_text

FORMATS = ".geojson, .json, .kml, .kmz, .wkt, .csv, .tsv, .shp, .zip, .gpkg, .plan"
MAX_JSON_CONTAINERS = 1_500_000

_SHAPEFILE_PARTS = (".shx", ".dbf", ".prj", ".cpg")
_BESIDE = {".shp": _SHAPEFILE_PARTS, ".gpkg": (".gpkg-wal",), ".wkt": (".prj",), ".csv": (".prj",)}


def is_drawing(path: Path) -> bool:
    return path.suffix.lower() in FORMATS.split(", ")


def companions(path: Path) -> list[Path]:
    """The files beside it that are read with it."""
    beside = (in_any_spelling(path.with_suffix(suffix)) for suffix in _BESIDE.get(path.suffix.lower(), ()))
    return [file for file in beside if file]


def read_drawing(path: Path, selecting: Collection[str] = ()) -> Drawing:
    """`selecting` holds the properties, folded, that features will be picked by."""
    drawing, suffix = Drawing(path), path.suffix.lower()
    if suffix in (".shp", ".gpkg", ".zip", ".kmz"):
        try:
            with tempfile.TemporaryDirectory() as folder:
                _read_copies(drawing, Path(folder))
        except OSError as error:
            raise drawing.error(f"cannot be read ({error.strerror}). Check its permissions.") from None
        return drawing
    text = _text(drawing, path)
    if suffix == ".kml":
        read_kml(drawing, text)
    elif suffix == ".wkt":
        read_wkt(drawing, text)
    elif suffix in (".csv", ".tsv"):
        read_csv(drawing, text, selecting)
    else:
        _read_json(drawing, text)
    if drawing.crs is None and (beside := companions(path)):
        drawing.crs = read_text(beside[0], 1).strip() or None
    return drawing


def _text(drawing: Drawing, path: Path) -> str:
    try:
        text = read_text(path, MAX_TEXT_MEGABYTES)
        if UNDECODED in text:
            # Only names can suffer from a wrong guess, and one that matches nothing is refused.
            declared = re.match(r"\s*<\?xml[^>]*encoding=.((?:iso-8859-|windows-125)\d)\W", text, re.I)
            page = declared[1] if declared and declared[1][-2:] != "-0" else "windows-1252"
            text = read_text(path, MAX_TEXT_MEGABYTES, page)
            drawing.note(f"it is not UTF-8, so its names are read as {page}.")
    except LookupError:
        raise drawing.error("declares an encoding that is not known. Save it as UTF-8.") from None
    except InputError as error:
        raise InputError(str(error).replace(str(path), str(drawing.path), 1)) from None
    if not text.strip():
        raise drawing.error("the file is empty. Export or copy it again.")
    return text


def _read_json(drawing: Drawing, text: str) -> None:
    if text.count("[") + text.count("{") > MAX_JSON_CONTAINERS:
        raise drawing.error(f"has over {MAX_JSON_CONTAINERS:,} lists and objects. Simplify the polygons.")
    try:
        root: Any = json.loads(text, parse_int=float)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{drawing.path}, line {error.lineno}: not valid JSON ({error.msg}). Export or copy it again."
        ) from None
    except RecursionError:
        raise drawing.error("nested too deeply. Check that it is the right file.") from None
    keys = root.keys() if isinstance(root, dict) and "type" not in root else set()
    if keys & {"fileType", "geoFence"}:
        read_plan(drawing, root)
    elif "areas" in keys:
        read_mower_map(drawing, root)
    else:
        read_geojson(drawing, root)


def _read_copies(drawing: Drawing, folder: Path) -> None:
    path = drawing.path
    if path.suffix.lower() in (".zip", ".kmz"):
        copies = unpack(drawing, (".shp", *_SHAPEFILE_PARTS, ".gpkg", ".kml"), folder)
    else:
        files = [path, *companions(path)]
        check_size(drawing, sum(file.stat().st_size for file in files))
        copies = {shutil.copyfile(file, folder / f"0{file.suffix.lower()}"): path.stem for file in files}
    layers = [copy for copy in sorted(copies) if copy.suffix not in (*_SHAPEFILE_PARTS, ".gpkg-wal")]
    if not 0 < len(layers) <= MAX_LAYERS:
        raise drawing.error(
            f"holds {len(layers)} shapefiles, GeoPackages or KML files. Zip 1 to {MAX_LAYERS}."
        )
    if sum(copy.stat().st_size for copy in layers if copy.suffix == ".kml") > MAX_TEXT_MEGABYTES * 2**20:
        raise drawing.error(f"holds over {MAX_TEXT_MEGABYTES} MB of KML. Export only this area.")
    for copy in layers:
        if copy.suffix == ".shp":
            read_shapefile(drawing, copy, copies[copy])
        elif copy.suffix == ".gpkg":
            read_geopackage(drawing, copy)
        else:
            read_kml(drawing, _text(drawing, copy))
