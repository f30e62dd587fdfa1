"""KML. It is parsed here because GDAL passes over a shape that it cannot read, which may be a keep-out."""

import re
from collections.abc import Iterator
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from multicap_bt._geodata._drawing import MAX_CORNERS, Drawing, Drawn

MAX_ELEMENTS = 1_000_000
MAX_DEPTH = 32


def read_kml(drawing: Drawing, text: str) -> None:
    drawing.crs = "degrees"
    if re.search(r"<!ENTITY", text, re.IGNORECASE):
        raise drawing.error("declares XML entities, which KML has no use for. Export it again.")
    if text.count("<") - text.count("</") > MAX_ELEMENTS:
        raise drawing.error(f"has over {MAX_ELEMENTS:,} elements. Export only the shapes of this area.")
    # The declaration may name an encoding that the file was since saved out of.
    text = re.sub(r"\A\s*<\?xml[^>]*>", lambda found: "\n" * found[0].count("\n"), text, flags=re.IGNORECASE)
    try:
        root = ElementTree.fromstring(text)
    except ElementTree.ParseError as error:
        raise drawing.error(f"not valid XML ({error}). Export or copy the file again.") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2].lower()
    _walk(drawing, root, None, 0)


def _walk(drawing: Drawing, element: Element, folder: str | None, depth: int) -> None:
    if depth > MAX_DEPTH:
        raise drawing.error(f"folders are nested over {MAX_DEPTH} deep. Flatten them.")
    if element.tag == "networklink":
        raise drawing.error("has a NetworkLink, which is not followed. Save the shapes themselves in it.")
    if element.tag == "placemark":
        _shapes(drawing, drawing.add({"folder": folder, **dict(_properties(element))}), element)
    elif element.tag in ("polygon", "linestring", "linearring", "multigeometry"):
        _shapes(drawing, drawing.add({}), element)
    else:
        folder = element.findtext("name") if element.tag == "folder" else folder
        for child in element:
            _walk(drawing, child, folder, depth + 1)


def _properties(placemark: Element) -> Iterator[tuple[str, str | None]]:
    yield "id", placemark.get("id")
    for data in placemark.iter("data"):
        yield data.get("name", ""), data.findtext("value")
    for data in placemark.iter("simpledata"):
        yield data.get("name", ""), data.text
    for tag in ("name", "description", "styleurl"):
        if text := placemark.findtext(tag):
            yield tag, text


def _shapes(drawing: Drawing, feature: Drawn, parent: Element) -> None:
    in_polygons: set[Element] = set()
    for element in parent.iter():
        if element in in_polygons:
            continue
        if element.tag == "polygon":
            in_polygons.update(element.iter())
            outer = element.find("outerboundaryis")
            first = None if outer is None else next(outer.iter("coordinates"), None)
            holes = [ring for ring in element.iter("coordinates") if ring is not first]
            drawing.add_polygon(feature, [_positions(drawing, ring) for ring in (first, *holes)])
        elif element.tag == "linearring":
            drawing.add_polygon(feature, [_positions(drawing, element.find("coordinates"))])
        elif element.tag == "linestring":
            drawing.add_line(feature, _positions(drawing, element.find("coordinates")))
        elif element.tag == "track":
            drawing.add_line(feature, [(coord.text or "").split() for coord in element.iter("coord")])
        elif element.tag in ("point", "model"):
            drawing.add_other(feature, element.tag.title())


def _positions(drawing: Drawing, coordinates: Element | None) -> list[list[str]]:
    text = "" if coordinates is None else " ".join("".join(coordinates.itertext()).split())
    tuples = text.replace(" ,", ",").replace(", ", ",").split(maxsplit=MAX_CORNERS)
    if len(tuples) > MAX_CORNERS:
        drawing.count(len(tuples))
    positions = [each.rstrip(",").split(",", 6) for each in tuples]
    if positions and all(len(each) >= 4 and "." not in "".join(each) for each in positions):
        # Written by a program that uses the decimal comma.
        return [[f"{each[0]}.{each[1]}", f"{each[2]}.{each[3]}"] for each in positions]
    return positions if all(len(each) <= 3 for each in positions) else []
