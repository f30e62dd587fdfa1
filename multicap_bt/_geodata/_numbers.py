"""Coordinates as spreadsheets and GPS receivers write them."""

import re
from collections.abc import Sequence

_PLAIN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", re.IGNORECASE)
_ANGLE = re.compile(
    r"([NSEW]?) ?([-+]?)([\d.]+) ?[°º]? ?(?:(?<=[ °º])([\d.]+) ?['\u2032\u2019]? ?"
    r"(?:(?<=[ '\u2032\u2019])([\d.]+) ?(?:\"|''|\u2033|\u201d)?)?)? ?([NSEW]?)",
    re.IGNORECASE,
)
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_LONGEST = 60


def decimal_mark(cells: Sequence[str], separator: str) -> str | None:
    """Of lengths, from all the cells together. None if 1,234 could be either of two numbers."""
    for cell in cells:
        marks = [character for character in cell[:_LONGEST] if character in ".,"]
        if len(marks) > 1 and marks[0] == marks[-1]:
            return "," if marks[0] == "." else "."
        if marks and not _THOUSANDS.fullmatch(cell):
            return marks[-1]
    if any("," in cell for cell in cells):
        return None if separator == "," or any("." in cell for cell in cells) else ","
    return "."


def length(cell: str, mark: str) -> float | None:
    cell = _tidy(cell).removesuffix("m").strip()
    whole, _, part = cell.partition(mark)
    if re.fullmatch(r"[-+]?[1-9]\d{0,2}([., '\u2019]\d{3})+", whole):
        whole = re.sub(r"[., '\u2019]", "", whole)
    text = f"{whole}.{part}" if part else whole
    return float(text) if _PLAIN.fullmatch(text) and (mark == "." or "." not in whole) else None


def angle(cell: str, hemispheres: str) -> float | None:
    """Decimal degrees, or degrees, minutes and seconds. `hemispheres` has the positive letter first."""
    text = _tidy(cell).replace(",", ".")
    if _PLAIN.fullmatch(text):
        return float(text)
    if (found := _ANGLE.fullmatch(text)) is None:
        return None
    before, sign, *parts, after = found.groups("0")
    letter = (before + after).upper()
    if letter not in ("", *hemispheres) or (letter and sign) or not all(map(_PLAIN.fullmatch, parts)):
        return None
    degrees, minutes, seconds = map(float, parts)
    if max(minutes, seconds) >= 60:
        return None
    return (degrees + minutes / 60 + seconds / 3600) * (-1 if sign == "-" or letter == hemispheres[1] else 1)


def _tidy(cell: str) -> str:
    if len(cell) > _LONGEST:
        return ""
    return " ".join(cell.replace("\N{MINUS SIGN}", "-").lstrip("'=").split()).strip(
        '"' if '="' in cell else ""
    )
