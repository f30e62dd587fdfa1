"""QGroundControl's plans and OpenMower's maps, which say what each of their areas is for."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from multicap_bt._geodata._drawing import Drawing, Use, listed
from multicap_bt._maps import Datum

_CIRCLE_CORNERS = 90
_MOWER_USES: dict[str, tuple[Use, ...]] = {
    "mow": ("boundary", "zone"),
    "nav": ("boundary",),
    "obstacle": ("keep_out",),
}


@contextmanager
def _as_saved_by(drawing: Drawing, program: str) -> Iterator[None]:
    try:
        yield
    except (KeyError, TypeError, IndexError, AttributeError) as error:
        cause = f"`{error.args[0]}` is missing" if isinstance(error, KeyError) else "a value is malformed"
        raise drawing.error(f"not as {program} saves it: {cause}. Save it from there again.") from None


def read_plan(drawing: Drawing, root: dict[str, Any]) -> None:
    """Inclusion fences are the boundary, and the zone too unless there are surveys. Latitude comes first."""
    drawing.crs = "degrees"
    with _as_saved_by(drawing, "QGroundControl"):
        items = root.get("mission", {}).get("items", [])
        surveys = [item["polygon"] for item in items if str(item.get("complexItemType")).lower() == "survey"]
        fence = root.get("geoFence", {})
        fences = [(each["inclusion"], _swapped(each["polygon"])) for each in fence.get("polygons", [])]
        if fence.get("polygon"):  # version 1 has one inclusion fence
            fences.append((True, _swapped(fence["polygon"])))
        for each in fence.get("circles", []):
            drawing.count(_CIRCLE_CORNERS)
            fences.append((each["inclusion"], _circle(each["circle"], each["inclusion"])))
        inside: tuple[Use, ...] = ("boundary",) if surveys else ("boundary", "zone")
        for number, (inclusion, ring) in enumerate(fences, 1):
            if inclusion not in (True, False):
                raise TypeError
            kind = "inclusion" if inclusion else "exclusion"
            _add(drawing, {"type": kind}, f"fence {number}", inside if inclusion else ("keep_out",), ring)
        for number, ring in enumerate(surveys, 1):
            _add(drawing, {"type": "survey"}, f"survey {number}", ("zone",), _swapped(ring))
    if sum(inclusion for inclusion, _ in fences) > 1:
        drawing.note("robots may be within any of its inclusion fences, though ArduPilot wants all at once.")


def _swapped(positions: Any) -> list[list[float]]:
    return [[position[1], position[0]] for position in positions]


def _circle(circle: Any, inclusion: bool) -> Any:
    """A polygon that errs towards forbidding."""
    angles = np.linspace(0, math.tau, _CIRCLE_CORNERS, endpoint=False)
    radius = circle["radius"] / (1 if inclusion else math.cos(math.pi / _CIRCLE_CORNERS))
    centre = Datum(circle["center"][0] + 0.0, circle["center"][1] + 0.0)
    if not (abs(centre.latitude) <= 90 and abs(centre.longitude) <= 180 and 0 < radius < 1e6):
        raise TypeError
    return centre.to_degrees(radius * np.column_stack([np.cos(angles), np.sin(angles)]))


def read_mower_map(drawing: Drawing, root: dict[str, Any]) -> None:
    """Mowing areas are worked, navigation areas only driven on, and obstacles kept out of."""
    drawing.crs, drawing.may_nest = "metres", True
    idle = []
    with _as_saved_by(drawing, "OpenMower"):
        for area in root["areas"]:
            properties = area.get("properties", {})
            kind = properties.get("type", "draft").lower()
            if kind == "draft" or not properties.get("active", True):
                idle.append(f"{properties.get('name') or area.get('id')!r:.40}")
                continue
            if kind not in _MOWER_USES:
                raise drawing.error(f"an area has the type {kind!r:.40}. Make it {listed(_MOWER_USES)}.")
            uses = _MOWER_USES["nav" if kind == "mow" and not properties.get("mowable", True) else kind]
            ring = [[point["x"], point["y"]] for point in area["outline"]]
            _add(drawing, {"id": area.get("id"), **properties}, area.get("id"), uses, ring)
    if idle:
        drawing.note(f"drafts and inactive areas are left out, as OpenMower leaves them: {listed(idle)}.")


def _add(drawing: Drawing, properties: dict[str, Any], name: Any, uses: tuple[Use, ...], ring: Any) -> None:
    feature = drawing.add(properties, name)
    feature.uses = uses
    drawing.add_polygon(feature, [ring])
