"""The keys of a mission file, and the values that each takes."""

import dataclasses
import unicodedata
from typing import Annotated, Any, get_args, get_type_hints

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    create_model,
    model_validator,
)

from multicap_bt.planners._body import Motion
from multicap_bt.trees._briefing import COORDINATOR, DEFAULT_SUBAREA_CELLS, PLANNERS, Limits

VERSION = 1
MAX_ROBOTS = 256
MAX_SEED = 2**32 - 1
MAX_CORNERS = 10_000  # of one polygon
MAX_ZONES = 1_000
MAX_MASKS = 16

_MAX_NAME = 32
_CONFIG = ConfigDict(extra="forbid", allow_inf_nan=False, frozen=True)


def _check_name(name: str) -> str:
    name = unicodedata.normalize("NFC", name)
    if name.casefold() == COORDINATOR:
        raise ValueError(f"{name!r} is the coordinator's address. Choose another name.")
    # Category M holds the vowel signs and accents that many scripts cannot be written without.
    allowed = all(c.isalnum() or c in "_-. " or unicodedata.category(c).startswith("M") for c in name)
    if not (0 < len(name) <= _MAX_NAME and allowed and name[0].isalnum() and name[-1] != " "):
        raise ValueError(
            f"{name!r:.60} cannot name a robot. Use 1 to {_MAX_NAME} letters, digits, '_', '-', '.' "
            "and inner spaces, starting with a letter or digit."
        )
    return name


def _check_planner(name: str) -> str:
    if name not in PLANNERS:
        raise ValueError(f"{name!r:.40} is not a planner. Choose from: {', '.join(PLANNERS)}.")
    return name


def _in_lower_case(value: Any) -> Any:
    return value.lower() if isinstance(value, str) else value


def _as_pose(value: Any) -> Any:
    if not isinstance(value, list) or len(value) not in (2, 3):
        raise ValueError("must be [x, y, yaw] or [x, y]. Write metres and radians, such as [1.5, 1.5, 0].")
    return [*value, 0.0][:3]


def _as_point(value: Any) -> Any:
    if not isinstance(value, list) or len(value) != 2:
        raise ValueError("a corner must be [x, y]. Write a polygon as [[0, 0], [6, 0], [6, 3]].")
    return value


def _refuse_geojson(value: Any) -> None:
    is_file = isinstance(value, str) and value.lower().endswith((".geojson", ".json"))
    if is_file or (isinstance(value, dict) and "type" in value):
        raise ValueError("GeoJSON is not supported by this version. List the corners as [[x, y], ...].")


def _as_corners(value: Any) -> Any:
    _refuse_geojson(value)
    if not isinstance(value, list) or not 3 <= len(value) <= MAX_CORNERS:
        raise ValueError(
            f"a polygon must list 3 to {MAX_CORNERS:,} corners. Write it as [[0, 0], [6, 0], [6, 3]]."
        )
    return value


def _as_zone(value: Any) -> Any:
    _refuse_geojson(value)
    if isinstance(value, list) and value and isinstance(value[0], str):
        raise ValueError("keep_out is a list of polygons. Write even one as [[[0, 0], [6, 0], [6, 3]]].")
    return {"mask": value} if isinstance(value, str) else {"corners": value}


def _unsupported(mend: str) -> BeforeValidator:
    def refuse(value: Any) -> None:
        if value != []:
            raise ValueError(f"not supported by this version. {mend}")

    return BeforeValidator(refuse)


# The bounds lie far outside any real robot's. They keep later arithmetic from overflowing.
Length = Annotated[float, Field(ge=0.001, le=10_000)]
Width = Annotated[float, Field(ge=0.01, le=1_000)]
Rate = Annotated[float, Field(ge=0.001, le=1_000)]
Coordinate = Annotated[float, Field(ge=-1e9, le=1e9)]
Corner = Annotated[tuple[Coordinate, Coordinate], BeforeValidator(_as_point)]
Corners = Annotated[tuple[Corner, ...], BeforeValidator(_as_corners)]
Pose = Annotated[tuple[Coordinate, Coordinate, Coordinate], BeforeValidator(_as_pose)]


class _Section(BaseModel):
    model_config = _CONFIG

    @model_validator(mode="before")
    @classmethod
    def _null_means_default(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        return {key: value for key, value in data.items() if value is not None or key not in cls.model_fields}


class RobotKeys(_Section):
    """Body's fields. None leaves the choice to the next default."""

    motion: Annotated[Motion, BeforeValidator(_in_lower_case)] | None = None
    radius: Length | None = None
    tool_width: Width | None = None
    max_speed: Rate | None = None
    max_accel: Rate | None = None
    max_turn_rate: Rate | None = None
    min_turn_radius: Annotated[float, Field(ge=0, le=10_000)] | None = None
    lidar_range: Length | None = None
    lidar_beams: Annotated[int, Field(ge=90, le=4096)] | None = None
    safety_margin: Length | None = None

    def given(self) -> dict[str, Any]:
        return self.model_dump(include=set(RobotKeys.model_fields), exclude_none=True)


class RobotEntry(RobotKeys):
    name: Annotated[str, AfterValidator(_check_name)] | None = None
    start: Pose | None = None


class ZoneEntry(BaseModel):
    """A polygon or the path of a mask. The file gives either bare, without these two keys."""

    corners: Corners = ()
    mask: str | None = None


class AreaKeys(_Section):
    cell_size: Width | None = None
    boundary: Corners | None = None
    keep_out: list[Annotated[ZoneEntry, BeforeValidator(_as_zone)]] = Field(default=[], max_length=MAX_ZONES)
    prior_map: Annotated[None, _unsupported("Remove it; the robots start with no map.")] = None
    map_resolution: Annotated[float, Field(ge=1e-5, le=1_000)] | None = None


def _limit_keys() -> type[BaseModel]:
    hints, defaults = get_type_hints(Limits), Limits()
    keys: dict[str, Any] = {}
    for field in dataclasses.fields(Limits):
        hint, default = hints[field.name], getattr(defaults, field.name)
        is_number = {hint, *get_args(hint)} & {int, float}
        least: dict[str, Any] = {"ge" if default == 0 else "gt": 0} if is_number else {}
        keys[field.name] = (hint, Field(default, **least))
    return create_model("LimitKeys", __config__=_CONFIG, **keys)


LimitKeys = _limit_keys()


class MissionKeys(_Section):
    version: int = VERSION
    world: str | None = None
    seed: int = Field(default=0, ge=0, le=MAX_SEED)
    planner: Annotated[str, BeforeValidator(_in_lower_case), AfterValidator(_check_planner)] = PLANNERS[0]
    subarea_cells: int = Field(default=DEFAULT_SUBAREA_CELLS, ge=1, le=32)
    area: AreaKeys = AreaKeys()
    limits: LimitKeys = LimitKeys()  # type: ignore[valid-type]
    robot: RobotKeys = RobotKeys()
    robots: list[RobotEntry] = Field(default=[], max_length=MAX_ROBOTS)
    faults: Annotated[None, _unsupported("Remove them, or write `faults: []`.")] = None
