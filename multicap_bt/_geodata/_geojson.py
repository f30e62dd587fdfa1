"""GeoJSON, with the `crs` member of its older specification."""

from typing import Any

from multicap_bt._geodata._drawing import MAX_NESTING, Drawing, Drawn


def read_geojson(drawing: Drawing, root: Any) -> None:
    _walk(drawing, root, None, 0)
    root = _members(root)
    if root.get("units") in ("metres", "degrees"):  # as a run's own files say
        drawing.crs = root["units"]
    else:
        drawing.crs = _crs(root["crs"]) if root.get("crs") else "geojson"


def _members(node: Any) -> dict[str, Any]:
    return {key.lower(): value for key, value in node.items()} if isinstance(node, dict) else {}


def _crs(member: Any) -> str:
    properties = _members(_members(member).get("properties"))
    if isinstance(code := properties.get("code"), float):
        return f"EPSG:{code:.0f}"
    return str(properties.get("name") or member)


def _walk(drawing: Drawing, node: Any, feature: Drawn | None, depth: int) -> None:
    node = _members(node)
    if not isinstance(node.get("type"), str):
        label = feature.label if feature else f"feature {len(drawing.features) + 1}" if depth else "it"
        raise drawing.error(f"{label} has no `type`, so this is not GeoJSON. Export the file again.")
    if depth > MAX_NESTING:
        raise drawing.error(f"collections are nested over {MAX_NESTING} deep. Flatten them.")
    kind = node["type"].lower()
    if kind == "feature":
        properties = node.get("properties")
        properties = {"id": node.get("id"), **(properties if isinstance(properties, dict) else {})}
        feature = drawing.add(properties, node.get("id"))
        if node.get("geometry") is not None:
            _walk(drawing, node["geometry"], feature, depth + 1)
    elif key := {"featurecollection": "features", "geometrycollection": "geometries"}.get(kind):
        if not isinstance(node.get(key), list):
            raise drawing.error(f"a {node['type']} needs a list of `{key}`. Export the file again.")
        for member in node[key]:
            _walk(drawing, member, feature, depth + 1)
    else:
        _geometry(drawing, feature or drawing.add({}), node["type"], node.get("coordinates"))


def _geometry(drawing: Drawing, feature: Drawn, kind: str, coordinates: Any) -> None:
    single = kind.lower().removeprefix("multi")
    parts = coordinates if single != kind.lower() and isinstance(coordinates, list) else [coordinates]
    if add := {"polygon": drawing.add_polygon, "linestring": drawing.add_line}.get(single):
        for part in parts:
            add(feature, part)
            if feature.unusable:
                return
    else:
        drawing.add_other(feature, kind)
