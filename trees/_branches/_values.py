"""Checking what users pass to the vocabulary. Each raises a ValueError that names the argument."""

import math
from collections.abc import Callable
from typing import Any

from multicap_bt.trees._radio._messages import MAX_KIND

Number = float | Callable[[], float]  # a function is called each time that the behaviour starts

_MOST = 1e8  # m that a message can hold


def finite(value: Any, name: str, least: float = -_MOST, most: float = _MOST) -> float:
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not least <= number <= most:
        raise ValueError(f"{name} is {value!r:.40}; give a number from {least:g} to {most:g}")
    return number


def checked(value: Number, name: str, least: float = -_MOST, most: float = _MOST) -> Number:
    """A function's answers are checked when it gives them."""
    if callable(value):
        return lambda: finite(value(), name, least, most)
    return finite(value, name, least, most)


def current(value: Number) -> float:
    return value() if callable(value) else value


def label(text: object, name: str) -> str:
    if not isinstance(text, str) or not 0 < len(text) <= MAX_KIND or not text.isprintable():
        raise ValueError(f"{name} is {text!r:.40}; give one line of text, of up to {MAX_KIND} characters")
    return text


def shown(value: Number) -> str:
    return "…" if callable(value) else f"{value:g}"
