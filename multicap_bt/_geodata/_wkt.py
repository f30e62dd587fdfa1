"""Well-known text: any number of geometries, with PostGIS's SRID or without."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np
import shapely

from multicap_bt._geodata._drawing import MAX_CORNERS, MAX_NESTING, Drawing, Drawn

_START = re.compile(
    r"(?:SRID ?= ?(\d{1,9}) ?; ?)?"
    r"\b[A-Z]{0,10}(?:POLYGON|STRING|POINT|COLLECTION|CURVE|SURFACE|RING|TRIANGLE)"
    r"\s{0,9}(?:ZM|Z|M)?\s{0,99}(?=\(\s{0,99}[-+.\d(A-Z]|EMPTY)",
    re.IGNORECASE,
)
_BRACKET = re.compile(r"[()]")
_BETWEEN = " \t\n;,\"'"


def read_wkt(drawing: Drawing, text: str) -> None:
    text = re.sub(r"(?m)^[ \t]*(#|--).*$", "", text)
    at = 0
    while True:
        start = _START.search(text, at)
        skipped = text[at : start.start() if start else None].strip(_BETWEEN)
        # A title may come first, but nothing that could be a shape is passed over.
        if skipped and (at or not start or re.search(r"\d \s*-?[\d.]{1,30} ?,", skipped)):
            raise drawing.error(f"{skipped!r:.40} is not WKT. Write such as POLYGON ((0 0, 6 0, 6 3, 0 0)).")
        if start is None:
            return
        at = _end(drawing, text, start.end())
        add_wkt(drawing, drawing.add({}), text[start.start() : at])


def _end(drawing: Drawing, text: str, start: int) -> int:
    if text[start : start + 5].upper() == "EMPTY":
        return start + 5
    depth = 0
    for count, bracket in enumerate(_BRACKET.finditer(text, start)):
        depth += 1 if bracket[0] == "(" else -1
        if depth > MAX_NESTING:
            raise drawing.error(f"brackets are nested over {MAX_NESTING} deep. Flatten the collections.")
        if count > 2 * MAX_CORNERS:
            drawing.count(count)
        if depth == 0:
            return bracket.end()
    raise drawing.error("a bracket is never closed, so the file may be cut off. Export or copy it again.")


def add_wkt(drawing: Drawing, feature: Drawn, text: str) -> None:
    text = text.strip()
    if (start := _START.match(text)) is None or _end(drawing, text, start.end()) != len(text):
        feature.unusable = f"is not WKT: {text!r:.40}. Export the file again."
        return
    if start[1]:
        if drawing.crs not in (None, crs := f"EPSG:{start[1]}"):
            raise drawing.error("its geometries have different SRIDs. Export them in one.")
        drawing.crs, text = crs, text.partition(";")[2]
    if text.count(",") > 4 * MAX_CORNERS:
        drawing.count(text.count(","))
    for spelling in (text, re.sub(r"(?<=\d),(?=\d)", ".", text)):  # with decimal points, or commas
        if (geometry := parsed(shapely.from_wkt, spelling.upper())) is not None:
            drawing.add_geometry(feature, geometry)
            return
    feature.unusable = "has faulty coordinates, or is curved. Export it as polygons and lines."


def parsed(parse: Callable[..., Any], source: str | bytes) -> shapely.Geometry | None:
    """With its rings closed, if Shapely is new enough to do that."""
    closing = "ignore" if shapely.__version__.startswith("2.0.") else "fix"
    try:
        with np.errstate(all="ignore"):
            return parse(source, on_invalid=closing)
    except (shapely.errors.ShapelyError, NotImplementedError):
        return None
