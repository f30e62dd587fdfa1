"""The keys that say where to work and how to sweep it, and those that name a map."""

import dataclasses
from typing import Annotated, Any, get_args, get_type_hints

from pydantic import BaseModel, BeforeValidator, Field, create_model, model_validator

from multicap_bt._geodata import Units
from multicap_bt._maps import FloorPlan
from multicap_bt._mission._values import (
    Corners,
    Fraction,
    Line,
    PlaceValue,
    PoseValue,
    Section,
    Width,
    in_lower_case,
    one_of,
)
from multicap_bt.planners._patterns._settings import StrokeSettings

MAX_ZONES = 1_000
MAX_PASSES = 20

_MAX_HOLES = 1_000
_UNIT_WORDS = {"m": "metres", "meters": "metres", "deg": "degrees"}
_SWEEP_BOUNDS: dict[str, dict[str, Any]] = {
    "lane_overlap": {"ge": 0},
    "lane_direction": {"ge": -1_000, "le": 1_000},
    "scrap_worth": {"ge": 0, "le": 1},
}


def _listed(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


def _as_units(value: Any) -> Any:
    return _UNIT_WORDS.get(in_lower_case(value), value) if isinstance(value, str) else value


def _as_where(value: Any) -> Any:
    if not isinstance(value, dict) or any(each in (None, []) for each in value.values()):
        raise ValueError("must give properties and their values, such as {use: lawn}.")
    return value


_Words = Annotated[tuple[str, ...], BeforeValidator(_listed)]


class RegionEntry(Section):
    """A polygon, a line or a file. A mission may give `corners` or `file` bare."""

    corners: Corners = ()
    holes: tuple[Corners, ...] = Field(default=(), max_length=_MAX_HOLES)
    line: Line = ()
    file: str | None = None
    where: Annotated[dict[str, _Words], BeforeValidator(_as_where)] = Field(default={})
    crs: str | None = None
    name: _Words = ()
    units: Annotated[Units, one_of("a unit", get_args(Units)), BeforeValidator(_as_units)] | None = None

    @model_validator(mode="after")
    def _is_one_thing(self) -> "RegionEntry":
        if bool(self.corners) + bool(self.line) + (self.file is not None) != 1:
            raise ValueError("give either `corners`, `line` or `file`.")
        if self.holes and not self.corners:
            raise ValueError("`holes` go with `corners`. Draw them in the file instead.")
        if self.file is None and (self.where or self.units or self.crs):
            raise ValueError("`where`, `units` and `crs` go with a `file`. Corners are map-frame metres.")
        if self.file is None and len(self.name) > 1:
            raise ValueError("a polygon or a line takes one `name`.")
        if self.units and self.crs:
            raise ValueError("give either `units` or `crs`.")
        return self


def _as_region(value: Any) -> Any:
    if isinstance(value, dict):
        if "type" in value:
            raise ValueError("GeoJSON is read from a file. Save it as one ending in .geojson, and name that.")
        return value
    if _is_several(value):
        raise ValueError(
            "must be one polygon or file. Write a polygon with holes as {corners: [...], holes: [[...]]}."
        )
    return {"file": value} if isinstance(value, str) else {"corners": value}


def _is_several(value: Any) -> bool:
    """Whether a value is a list of regions, and not of one polygon's corners."""
    if not isinstance(value, list) or not value:
        return False
    first = value[0]
    return not isinstance(first, list) or (bool(first) and isinstance(first[0], list))


def as_regions(value: Any) -> Any:
    return value if _is_several(value) or value == [] else [value]


RegionValue = Annotated[RegionEntry, BeforeValidator(_as_region)]
RegionValues = Annotated[list[RegionValue], Field(max_length=MAX_ZONES), BeforeValidator(as_regions)]


class MapEntry(Section):
    """A plain picture with its scale. A map file or a scene is named bare, and arrives as `image` alone."""

    image: str
    resolution: Annotated[float, Field(ge=1e-4, le=1_000)] | None = None
    origin: PoseValue = FloorPlan.origin
    negate: bool = FloorPlan.negate
    free_thresh: Fraction = FloorPlan.free_thresh

    @property
    def plan(self) -> FloorPlan | None:
        if self.resolution is None:
            return None
        return FloorPlan(self.resolution, self.origin, self.negate, self.free_thresh)


def _as_map(value: Any) -> Any:
    if isinstance(value, list):
        raise ValueError("must be one file name. Put it in single quotes if it has brackets.")
    if (
        isinstance(value, dict)
        and value.keys() <= MapEntry.model_fields.keys()
        and not value.get("resolution")
    ):
        raise ValueError("a picture needs its scale. Add `resolution: `, in metres per pixel.")
    return value if isinstance(value, dict) else {"image": value}


MapName = Annotated[MapEntry, BeforeValidator(_as_map)]


class DatumKeys(Section):
    latitude: float = Field(ge=-90, le=90)
    longitude: float = Field(ge=-180, le=180)
    yaw: float = Field(default=0.0, ge=-6.3, le=6.3)
    position: PlaceValue = (0.0, 0.0)


class AreaKeys(Section):
    cell_size: Width | None = None
    boundary: RegionValue | None = None
    keep_out: RegionValues = Field(default=[])
    zone: RegionValues = Field(default=[])
    passes: int = Field(default=1, ge=1, le=MAX_PASSES)
    datum: DatumKeys | None = None
    prior_map: MapName | None = None
    map_resolution: Annotated[float, Field(ge=1e-5, le=1_000)] | None = None


def _sweep_keys() -> type[BaseModel]:
    hints = get_type_hints(StrokeSettings)
    keys: dict[str, Any] = {
        field.name: (hints[field.name], Field(field.default, **_SWEEP_BOUNDS.get(field.name, {})))
        for field in dataclasses.fields(StrokeSettings)
    }
    return create_model("SweepKeys", __base__=Section, **keys)


SweepKeys = _sweep_keys()
