"""The kinds of value that keys of a mission file take."""

import difflib
from collections.abc import Sequence
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

MAX_CORNERS = 10_000  # of one polygon
CONFIG = ConfigDict(extra="forbid", allow_inf_nan=False, frozen=True)


def nearest(unknown: str, known: Sequence[str]) -> str | None:
    unknown = unknown.lower()[:60]
    by_lower = {name.lower(): name for name in known}
    close = difflib.get_close_matches(unknown, by_lower, n=1) or [
        name for name in by_lower if unknown in name
    ]
    return by_lower[close[0]] if close else None


def one_of(noun: str, known: Sequence[str]) -> BeforeValidator:
    """Takes any letter case, and answers a slip with the nearest word."""

    def check(value: Any) -> Any:
        value = in_lower_case(value)
        if isinstance(value, str) and value not in known:
            meant = nearest(value, known)
            mend = f"Did you mean '{meant}'?" if meant else f"Choose from: {', '.join(known)}."
            raise ValueError(f"{value!r:.40} is not {noun}. {mend}")
        return value

    return BeforeValidator(check)


def keys_of(model: type[BaseModel]) -> list[str]:
    """As they are spelt in the file."""
    return [field.alias or name for name, field in model.model_fields.items()]


def in_lower_case(value: Any) -> Any:
    return value.lower() if isinstance(value, str) else value


def _as_pose(value: Any) -> Any:
    if not isinstance(value, list) or len(value) not in (2, 3):
        raise ValueError("must be [x, y, yaw] or [x, y]. Write metres and radians, such as [1.5, 1.5, 0].")
    return [*value, 0.0][:3]


def _as_point(value: Any) -> Any:
    if not isinstance(value, list) or len(value) != 2:
        raise ValueError("a corner must be [x, y]. Write a polygon as [[0, 0], [6, 0], [6, 3]].")
    return value


def _as_corners(value: Any) -> Any:
    if not isinstance(value, list) or not 3 <= len(value) <= MAX_CORNERS:
        raise ValueError(
            f"a polygon must list 3 to {MAX_CORNERS:,} corners. Write it as [[0, 0], [6, 0], [6, 3]]."
        )
    return value


def _as_line(value: Any) -> Any:
    if not isinstance(value, list) or not 2 <= len(value) <= MAX_CORNERS:
        raise ValueError(f"a line must list 2 to {MAX_CORNERS:,} points. Write it as [[0, 0], [6, 0]].")
    return value


def _as_place(value: Any) -> Any:
    if not isinstance(value, list) or len(value) != 2:
        raise ValueError("must be [x, y]. Write metres, such as [4.5, 1.5].")
    return value


# The bounds lie far outside any real robot's. They keep later arithmetic from overflowing.
Length = Annotated[float, Field(ge=0.001, le=10_000)]
Width = Annotated[float, Field(ge=0.01, le=1_000)]
Rate = Annotated[float, Field(ge=0.001, le=1_000)]
Coordinate = Annotated[float, Field(ge=-1e9, le=1e9)]
Corner = Annotated[tuple[Coordinate, Coordinate], BeforeValidator(_as_point)]
PlaceValue = Annotated[tuple[Coordinate, Coordinate], BeforeValidator(_as_place)]
Size = Annotated[tuple[Length, Length], BeforeValidator(_as_place)]
Seconds = Annotated[float, Field(ge=0, le=1e9)]
Fraction = Annotated[float, Field(ge=0, le=1)]
Corners = Annotated[tuple[Corner, ...], BeforeValidator(_as_corners)]
Line = Annotated[tuple[Corner, ...], BeforeValidator(_as_line)]
PoseValue = Annotated[tuple[Coordinate, Coordinate, Coordinate], BeforeValidator(_as_pose)]


class Section(BaseModel):
    model_config = CONFIG

    @model_validator(mode="before")
    @classmethod
    def _null_means_default(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        return {key: value for key, value in data.items() if value is not None or key not in keys_of(cls)}
