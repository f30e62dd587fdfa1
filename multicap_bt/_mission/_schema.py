"""The keys of a mission file, and the values that each takes."""

import dataclasses
import unicodedata
from typing import Annotated, Any, get_args, get_type_hints

from pydantic import AfterValidator, BaseModel, BeforeValidator, Field, create_model

from multicap_bt._mission._area_keys import AreaKeys, MapName, SweepKeys
from multicap_bt._mission._ros_keys import RosKeys, WiringKeys
from multicap_bt._mission._script_keys import MAX_ENTRIES, CommandEntry, FaultEntry, NoiseKeys
from multicap_bt._mission._site_keys import SiteEntry, SiteKeys
from multicap_bt._mission._values import (
    CONFIG,
    Length,
    PlaceValue,
    PoseValue,
    Rate,
    Section,
    Width,
    in_lower_case,
    one_of,
)
from multicap_bt.planners._body import MotionKind
from multicap_bt.trees._assembly import PLANNERS
from multicap_bt.trees._briefing import COORDINATOR, DEFAULT_PLANNER, MOST_SUBAREA_CELLS, Limits, Recheck

VERSION = 1
MAX_ROBOTS = 256
MAX_SEED = 2**32 - 1

_MAX_NAME = 32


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
    if ":" in name:
        raise ValueError("a mission file cannot name code to run. Give your own planner with --planner.")
    if name not in PLANNERS:
        raise ValueError(f"{name!r:.40} is not a planner. Choose from: {', '.join(PLANNERS)}.")
    return name


def _check_rings(rings: int) -> int:
    if rings not in (1, 16):
        raise ValueError("must be 1, or 16 for a VLP-16.")
    return rings


def _as_dock(value: Any) -> Any:
    if isinstance(value, list) and len(value) == 2:
        return {"place": value}
    if in_lower_case(value) not in ("start", "none"):
        raise ValueError("must be [x, y], `start` or `none`.")
    return {"at_start": value.lower() == "start"}


def _as_shared_dock(value: Any) -> Any:
    if isinstance(value, list):
        raise ValueError(
            "robots cannot share a dock. Write `dock: start`, or give each its own under `robots`."
        )
    return _as_dock(value)


class RobotKeys(Section):
    """Body's fields. None leaves the choice to the next default."""

    motion: Annotated[MotionKind, BeforeValidator(in_lower_case)] | None = None
    radius: Length | None = None
    tool_width: Width | None = None
    max_speed: Rate | None = None
    max_accel: Rate | None = None
    max_turn_rate: Rate | None = None
    min_turn_radius: Annotated[float, Field(ge=0, le=10_000)] | None = None
    lidar_range: Length | None = None
    lidar_beams: Annotated[int, Field(ge=90, le=4096)] | None = None
    safety_margin: Length | None = None
    battery_range: Annotated[float, Field(ge=0.001, le=1e9)] | None = None
    battery_reserve: Annotated[float, Field(ge=0, le=0.9)] | None = None
    charge_time: Annotated[float, Field(ge=0.1, le=1e9)] | None = None
    bumper: bool | None = None
    cliff: bool | None = None
    lidar_rings: Annotated[int, AfterValidator(_check_rings)] | None = None
    height: Length | None = None
    tool_spin_up: Annotated[float, Field(ge=0, le=60)] | None = None

    def given(self) -> dict[str, Any]:
        return self.model_dump(include=set(RobotKeys.model_fields), exclude_none=True)


class DockEntry(BaseModel):
    """The file gives a point or a word bare, without these two keys."""

    model_config = CONFIG

    place: PlaceValue | None = None
    at_start: bool = False


class DefaultKeys(RobotKeys):
    dock: Annotated[DockEntry, BeforeValidator(_as_shared_dock)] = DockEntry()


class RobotEntry(RobotKeys):
    name: Annotated[str, AfterValidator(_check_name)] | None = None
    start: PoseValue | None = None
    dock: Annotated[DockEntry, BeforeValidator(_as_dock)] | None = None
    standby: bool = False
    ros: WiringKeys = WiringKeys()


def _limit_keys() -> type[BaseModel]:
    hints, defaults = get_type_hints(Limits), Limits()
    keys: dict[str, Any] = {}
    for field in dataclasses.fields(Limits):
        hint, default = hints[field.name], getattr(defaults, field.name)
        is_number = {hint, *get_args(hint)} & {int, float}
        least: dict[str, Any] = {"ge" if default == 0 else "gt": 0} if is_number else {}
        keys[field.name] = (hint, Field(default, **least))
    return create_model("LimitKeys", __config__=CONFIG, **keys)


LimitKeys = _limit_keys()


class MissionKeys(Section):
    version: int = VERSION
    world: MapName | None = None
    seed: int = Field(default=0, ge=0, le=MAX_SEED)
    planner: Annotated[str, BeforeValidator(in_lower_case), AfterValidator(_check_planner)] = DEFAULT_PLANNER
    subarea_cells: int | None = Field(default=None, ge=1, le=MOST_SUBAREA_CELLS)
    return_home: bool = False
    recheck: Annotated[Recheck, one_of("a choice of what to recheck", get_args(Recheck))] | None = None
    area: AreaKeys = AreaKeys()
    sweep: SweepKeys = SweepKeys()  # type: ignore[valid-type]
    limits: LimitKeys = LimitKeys()  # type: ignore[valid-type]
    robot: DefaultKeys = DefaultKeys()
    robots: list[RobotEntry] = Field(default=[], max_length=MAX_ROBOTS)
    ros: RosKeys = RosKeys()
    site: SiteEntry = SiteKeys()
    noise: NoiseKeys = NoiseKeys()
    faults: list[FaultEntry] = Field(default=[], max_length=MAX_ENTRIES)
    commands: list[CommandEntry] = Field(default=[], max_length=MAX_ENTRIES)
