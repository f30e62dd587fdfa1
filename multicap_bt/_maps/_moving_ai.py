"""Moving AI grid maps: a short header, then one character per cell."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from multicap_bt._errors import InputError
from multicap_bt._maps._files import read_text
from multicap_bt.planners._arrays import Bools

MAX_CELLS = 1024 * 1024
MAX_MEGABYTES = 8

_FREE = ".GS"
_SOLID = "@OTW#"
_HEADER = "A .map begins with the four lines `type octile`, `height N`, `width N` and `map`."

_Lines = Iterator[tuple[int, str]]


def is_moving_ai(path: Path) -> bool:
    return path.suffix.lower() == ".map"


def read_moving_ai(path: Path, notes: list[str]) -> Bools:
    """The free cells, bottom row first."""
    numbered = enumerate(read_text(path, MAX_MEGABYTES).split("\n"), start=1)
    lines = ((number, line.strip()) for number, line in numbered if line.strip())
    height, width = _read_header(path, lines)
    cells = "".join(_read_rows(path, lines, height, width))
    if strange := sorted(set(cells) - set(_FREE + _SOLID)):
        listed = ", ".join(map(repr, strange[:8]))
        notes.append(f"{path.name}: {listed} read as solid; only '.', 'G' and 'S' are free.")
    codes = np.frombuffer(cells.encode("ascii", errors="replace"), np.uint8).reshape(height, width)
    return np.isin(codes[::-1], list(_FREE.encode()))


def _read_header(path: Path, lines: _Lines) -> tuple[int, int]:
    size: dict[str, int] = {}
    for number, line in lines:
        word, *rest = line.lower().split()
        if word == "map" and not rest:
            break
        if word == "type":
            continue
        if word not in ("height", "width") or word in size:
            raise InputError(f"{path}, line {number}: did not expect {line[:40]!r}. {_HEADER}")
        if not re.fullmatch(r"0*[1-9][0-9]{0,17}", value := " ".join(rest)) or len(value) > 18:
            raise InputError(f"{path}, line {number}: {word} is {value[:40]!r}. Give a whole number above 0.")
        size[word] = int(value)
    else:
        raise InputError(f"{path}: the file ends before the line `map`. {_HEADER}")
    if missing := [word for word in ("height", "width") if word not in size]:
        raise InputError(f"{path}: the header has no {missing[0]}. {_HEADER}")
    height, width = size["height"], size["width"]
    if height * width > MAX_CELLS:
        raise InputError(
            f"{path}: height {height} by width {width} is over the limit of {MAX_CELLS:,} cells. "
            "Crop the map."
        )
    return height, width


def _read_rows(path: Path, lines: _Lines, height: int, width: int) -> list[str]:
    rows: list[str] = []
    for number, row in lines:
        place = f"{path}, line {number}"
        if len(rows) == height:
            raise InputError(f"{place}: more rows than the height of {height}. Correct the height.")
        if len(row.split()) > 1:
            raise InputError(f"{place}: the row has a blank in it. Write '.' for free and '@' for solid.")
        if len(row) != width:
            raise InputError(
                f"{place}: the row has {len(row)} cells, but the width is {width}. "
                "Correct one of them, or copy the file again if it was cut off."
            )
        rows.append(row)
    if len(rows) < height:
        raise InputError(
            f"{path}: the file ends after {len(rows)} of {height} rows. "
            "Copy it again if it was cut off, or correct the height."
        )
    return rows
