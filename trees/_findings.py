"""What a user's branch found, and the limits on it."""

from collections.abc import Mapping
from typing import Any

import msgspec

from multicap_bt.trees._radio._messages import MAX_DATA

MOST_FINDINGS = 10_000  # from one start of one robot
_DEEPEST = 8


class Finding(msgspec.Struct, frozen=True):
    robot: str
    kind: str
    x: float  # in the map frame
    y: float
    time: float  # s from the mission's start
    data: dict[str, Any]


def pack_data(data: Mapping[str, object]) -> str:
    """Raises ValueError for what cannot be sent."""
    try:
        text = msgspec.json.encode(dict(data), enc_hook=lambda value: value.tolist()).decode()
    except (TypeError, AttributeError, RecursionError, OverflowError) as error:
        raise ValueError(f"a finding's data must be a dict that JSON can hold ({error})") from None
    unpack_data(text)
    return text


def unpack_data(text: str) -> dict[str, Any]:
    """Raises ValueError."""
    if len(text) > MAX_DATA:
        raise ValueError(
            f"a finding's data may be {MAX_DATA:,} characters of JSON; send a file's name instead"
        )
    try:
        data = msgspec.json.decode(text, type=dict[str, Any])
    except (msgspec.DecodeError, RecursionError) as error:
        raise ValueError(f"a finding's data cannot be read ({error})") from None
    level: list[Any] = [data]
    for _ in range(_DEEPEST):
        level = [part for one in level for part in (one.values() if isinstance(one, dict) else one)]
        level = [part for part in level if isinstance(part, dict | list)]
    if level:
        raise ValueError(f"a finding's data may be nested {_DEEPEST} deep")
    return data
