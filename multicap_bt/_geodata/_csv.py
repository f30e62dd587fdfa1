"""A table with a corner in each row, or a geometry as WKT. Its header says which."""

import csv
import io
import re
from collections.abc import Collection, Iterator
from itertools import groupby, islice

from multicap_bt._geodata._drawing import MAX_CORNERS, MAX_TEXT_MEGABYTES, Drawing
from multicap_bt._geodata._numbers import angle, decimal_mark, length
from multicap_bt._geodata._wkt import add_wkt
from multicap_bt._maps import folded

MAX_CELLS = 2_000_000
MAX_TITLE_ROWS = 50

_SEPARATORS = ",;\t| "
_DEGREES = ({"longitude", "lon", "long", "lng"}, {"latitude", "lat"})
_LENGTHS = ({"x", "easting", "east", "e"}, {"y", "northing", "north", "n"})
_GEOMETRY = {"wkt", "geometry", "geom", "the_geom", "wkt_geom"}
_DEGREE_UNITS, _METRE_UNITS = {"°", "deg", "degrees", "dd"}, {"m", "metres", "meters"}
_AFFIXES = {*_DEGREE_UNITS, *_METRE_UNITS, "decimal", "wgs84", "gps", "point", "coord", "utm"}
_NAMING = ("name", "zone", "field", "area", "polygon", "feature", "shape", "id", "fid")
_GROUPING = {*_NAMING, "part", "ring", "type", "use", "kind", "class", "category", "role", "layer"}

_Row = tuple[int, list[str]]  # with its line


def read_csv(drawing: Drawing, text: str, selecting: Collection[str]) -> None:
    """`selecting` holds the properties that features will be picked by, and so are told apart by."""
    csv.field_size_limit(max(csv.field_size_limit(), MAX_TEXT_MEGABYTES * 2**20))
    _check_cells(drawing, max(map(text.count, ",;\t|\n")))
    for separator in _SEPARATORS:
        rows = _rows(drawing, text, separator)
        for _, cells in islice(rows, MAX_TITLE_ROWS + 1):
            header = [folded(cell) for cell in cells[:1000]]
            if (columns := _columns(drawing, header, separator)) is None:
                continue
            data = (row for row in rows if row[1] != cells and not _is_comment(row[1], columns))
            body = list(islice(data, MAX_CORNERS + 2))
            if body and _gives_units(drawing, body[0][1], columns):
                del body[0]
            _check_cells(drawing, len(body) * len(header))
            _check_widths(drawing, body, len(header), separator)
            if len(columns) == 1:
                _geometries(drawing, header, body, columns[0])
            else:
                _corners(drawing, header, body, _points(drawing, body, columns, separator), selecting)
            return
    raise drawing.error(
        "no header was found. Name the columns `latitude` and `longitude`, `x` and `y`, "
        "`easting` and `northing`, or `wkt`."
    )


def _check_cells(drawing: Drawing, count: int) -> None:
    if count > MAX_CELLS:
        raise drawing.error(f"has over {MAX_CELLS:,} cells. Keep only the corners of this area.")


def _rows(drawing: Drawing, text: str, separator: str) -> Iterator[_Row]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        for cells in reader:
            if any(cells := [cell.strip() for cell in cells]):
                yield reader.line_num, cells
    except csv.Error as error:
        raise drawing.error(f"line {reader.line_num} is not CSV ({error}). Save it again.") from None


def _stem(title: str) -> str:
    words = re.findall(r"[^\W_]+", re.sub(r"[(\[].*", "", title[:80]))
    return " ".join(word for word in words if word not in _AFFIXES)


def _columns(drawing: Drawing, header: list[str], separator: str) -> list[int] | None:
    """That of the geometry, or those of x and y. Settles the units, if the header does."""
    if separator == " " and len(header) > 4:  # a sentence
        return None
    if geometry := [index for index, title in enumerate(header) if title in _GEOMETRY]:
        # With the wrong separator, a header would be one cell, and never exactly this word.
        return geometry[:1]
    for axes in (_DEGREES, _LENGTHS):
        x, y = ([index for index, title in enumerate(header) if _stem(title) in axis] for axis in axes)
        if not (x and y):
            continue
        if len(x + y) > 2:
            raise drawing.error("two columns name the same coordinate. Remove or rename one.")
        if axes is _DEGREES:
            drawing.crs = "degrees"
        elif re.search(r"(\b|_)(ft|feet|mm|cm|km|px)\b", header[x[0]]):
            raise drawing.error(f"the column {header[x[0]]!r:.40} is not in metres. Convert it.")
        return x + y
    return None


def _is_comment(cells: list[str], columns: list[int]) -> bool:
    """A row such as `#3 pond,4,5` is a corner."""
    return cells[0][:1] == "#" and (
        0 in columns or not all(at < len(cells) and re.search(r"\d", cells[at]) for at in columns)
    )


def _gives_units(drawing: Drawing, cells: list[str], columns: list[int]) -> bool:
    """Whether it is a row of units under the header."""
    units = {folded(cells[at]).strip("()[]") if at < len(cells) else "" for at in columns}
    if units == {"-"}:
        return True
    if len(columns) == 2 and units <= _DEGREE_UNITS:
        drawing.crs = "degrees"
        return True
    return drawing.crs != "degrees" and units <= _METRE_UNITS


def _check_widths(drawing: Drawing, body: list[_Row], width: int, separator: str) -> None:
    for line, cells in body:
        if any(cells[width:]):
            raise drawing.error(
                f"line {line} has more cells than the header. Put quotes round any that holds {separator!r}."
            )
        cells += [""] * (width - len(cells))


def _geometries(drawing: Drawing, header: list[str], body: list[_Row], column: int) -> None:
    for _, cells in body:
        properties = dict(zip(header, cells, strict=False))
        del properties[header[column]]
        feature = drawing.add(properties, properties.get("id"))
        if cells[column]:
            add_wkt(drawing, feature, cells[column])


def _points(drawing: Drawing, body: list[_Row], columns: list[int], separator: str) -> list[list[float]]:
    if len(body) > MAX_CORNERS:
        drawing.count(len(body))
    in_degrees = drawing.crs == "degrees"
    mark = "." if in_degrees else decimal_mark([row[at] for _, row in body for at in columns], separator)
    if mark is None:
        raise drawing.error("a comma in its numbers may mark decimals or thousands. Write them as 1234.5.")
    points = []
    for line, cells in body:
        points.append(point := list[float]())
        for column, hemispheres in zip(columns, ("EW", "NS"), strict=True):
            value = angle(cells[column], hemispheres) if in_degrees else length(cells[column], mark)
            if value is None:
                raise drawing.error(f"line {line}: {cells[column]!r:.40} is not a coordinate. Correct it.")
            point.append(value)
    return points


def _corners(
    drawing: Drawing,
    header: list[str],
    body: list[_Row],
    points: list[list[float]],
    selecting: Collection[str],
) -> None:
    """Rows in a run with one name are one feature. A column that changes in most rows labels corners."""
    keys: dict[str, list[str]] = {}
    for column, title in enumerate(header):
        if title in selecting or _GROUPING & set(_stem(title).split()):
            values = [""]
            for _, cells in body:
                values.append(cells[column] or values[-1])  # merged cells are saved blank
            if title in selecting or 2 * len(list(groupby(values[1:]))) <= len(body):
                keys[title] = values[1:]
    for key, group in groupby(range(len(body)), lambda row: [values[row] for values in keys.values()]):
        properties = dict(zip(keys, key, strict=True))
        names = (properties[title] for word in _NAMING for title in keys if word in _stem(title).split())
        feature = drawing.add(properties, next(names, None))
        for run in _closed_runs([points[row] for row in group]):
            if len(run) == 1:
                drawing.add_other(feature, "Point")
            elif len(run) == 2:
                drawing.add_line(feature, run)
            else:
                drawing.add_polygon(feature, [run])


def _closed_runs(points: list[list[float]]) -> list[list[list[float]]]:
    """A ring ends where it comes back to its first corner."""
    runs: list[list[list[float]]] = []
    is_open = False
    for point in points:
        if runs and point == runs[-1][-1]:
            continue
        if not is_open:
            runs.append([])
        runs[-1].append(point)
        is_open = len(runs[-1]) < 4 or point != runs[-1][0]
    return runs
