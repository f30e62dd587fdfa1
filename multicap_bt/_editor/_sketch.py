"""What the page edits of a mission, and the changes to the file's text that follow from an edit."""

import copy
from contextlib import suppress
from functools import reduce
from operator import getitem
from pathlib import Path
from typing import Annotated, Any

from msgspec import Meta, Struct

from multicap_bt._editor._splicing import Splicer, SplicingError
from multicap_bt._errors import InputError
from multicap_bt._maps import Document, Key, parse_yaml
from multicap_bt._mission._area_keys import MAX_ZONES, as_regions
from multicap_bt._mission._schema import MAX_ROBOTS, MissionKeys
from multicap_bt._mission._team import listed_names
from multicap_bt._mission._values import MAX_CORNERS
from multicap_bt.trees._radio._messages import Place

_Name = Annotated[str, Meta(max_length=200)]
_Ring = Annotated[list[Place], Meta(max_length=MAX_CORNERS)]
_Source = Annotated[int, Meta(ge=0)] | None  # its place in the file as that was opened; None if it is new
_SHORT = 16  # entries; each change parses the text again, so a longer list is replaced whole
_WORDS = ("name", "file", "robot", "where")  # keys whose values stay text though they look like numbers


class Outlined(Struct, forbid_unknown_fields=True):
    """A zone, a keep-out or a wall, in the map frame. One from a file can only be taken off the list."""

    source: _Source = None
    name: _Name = ""
    corners: _Ring = []
    holes: list[_Ring] = []
    is_line: bool = False
    file: str | None = None


class Posted(Struct, forbid_unknown_fields=True):
    """A robot. With no start, one is chosen."""

    name: _Name
    source: _Source = None
    start: tuple[float, float, float] | None = None
    dock: Place | str | None = None  # or the word `start` or `none`


class Sketch(Struct, forbid_unknown_fields=True):
    zone: Annotated[list[Outlined], Meta(max_length=MAX_ZONES)]
    keep_out: Annotated[list[Outlined], Meta(max_length=MAX_ZONES)]
    robots: Annotated[list[Posted], Meta(max_length=MAX_ROBOTS)]


def sketch_of(document: Document, keys: MissionKeys) -> Sketch:
    zone, keep_out = (
        [_drawn(at, entry) for at, entry in enumerate(_regions(document.data, key))]
        for key in ("zone", "keep_out")
    )
    robots = []
    for at, (name, entry) in enumerate(zip(listed_names(keys, len(keys.robots)), keys.robots, strict=True)):
        dock = (entry.dock.place or ("start" if entry.dock.at_start else "none")) if entry.dock else None
        robots.append(Posted(name, at, entry.start, dock))
    return Sketch(zone, keep_out, robots)


def rewritten(text: str, document: Document, before: Sketch, after: Sketch) -> str:
    """`text` is the document's, and `before` its sketch. What comes out is read again, to be sure of it."""
    if before == after:
        return text
    edit = _Edit(text, document.data)
    with suppress(SplicingError):
        for key in ("zone", "keep_out"):
            _edit_regions(edit, key, getattr(before, key), getattr(after, key))
        _edit_robots(edit, before.robots, after.robots)
        if edit.is_sound(document.path):
            return edit.splicer.text
    raise InputError(
        f"{document.path}: this change would alter more than it should, as where an &anchor is shared. "
        "Spell out the zones and robots in the file, or make the change there."
    )


class _Edit:
    """Makes each change twice: to the text, and to the values that the text should then read as."""

    def __init__(self, text: str, data: dict[str, Any]) -> None:
        self.splicer, self.data = Splicer(text), _typed(data)

    def get(self, key: Key) -> Any:
        with suppress(LookupError, TypeError):
            return reduce(getitem, key, self.data)
        return None

    def put(self, key: Key, value: Any) -> None:
        """Only the parts that differ are written."""
        old, value, kind = self.get(key), _typed(value, key[-1]), self.splicer.kind(key)
        if old == value:
            return
        if kind == "list" and isinstance(value, list) and len(value) == len(old) <= _SHORT:
            for at, item in enumerate(value):
                self.put((*key, at), item)
        elif kind == "map" and isinstance(value, dict):
            for name, item in value.items():
                self.put((*key, name), item)
            for name in [name for name in old if name not in value]:
                self.remove((*key, name))
        else:
            self._spell_out(key[:-1])
            self.splicer.put(key, value)
            self._holder(key)[key[-1]] = value

    def append(self, key: Key, value: Any) -> None:
        if not self.get(key):
            return self.put(key, [value])
        self._spell_out(key)
        self.splicer.append(key, value := _typed(value))
        return self.get(key).append(value)

    def remove(self, key: Key) -> None:
        self._spell_out(key[:-1])
        self.splicer.remove(key)
        del self._holder(key)[key[-1]]

    def is_sound(self, path: Path) -> bool:
        with suppress(InputError):
            return bool(
                _typed(parse_yaml(path, self.splicer.text.encode(errors="replace")).data) == self.data
            )
        return False

    def _holder(self, key: Key) -> Any:
        if len(key) > 1 and self.get(key[:-1]) is None:
            self._holder(key[:-1])[key[-2]] = {}
        return self.get(key[:-1])

    def _spell_out(self, key: Key) -> None:
        """An alias, or a value that is merged in, becomes a copy that can be changed alone."""
        for depth in range(1, len(key) + 1):
            if (value := self.get(key[:depth])) and self.splicer.kind(key[:depth]) in (None, "scalar"):
                self.splicer.put(key[:depth], copy.deepcopy(value))


def _edit_regions(edit: _Edit, name: str, before: list[Outlined], after: list[Outlined]) -> None:
    if before == after:
        return
    key = ("area", name)
    if before and (listed := _regions(edit.data, name)) != edit.get(key):  # one region, given bare
        edit.splicer.put(key, listed)
        edit.data["area"][name] = listed
    for drawn in _kept(before, after):
        if drawn != before[drawn.source] and not before[drawn.source].file:
            edit.put((*key, drawn.source), _entry(drawn, edit.get((*key, drawn.source))))
    _add_and_remove(edit, key, before, after, [_entry(d, None) for d in after if d.source is None])


def _edit_robots(edit: _Edit, before: list[Posted], after: list[Posted]) -> None:
    kept = _kept(before, after)
    for robot in kept:
        old, key = before[robot.source], ("robots", robot.source)
        for name in ("name", "start", "dock"):
            value = getattr(robot, name)
            if value is None and getattr(old, name) is not None:
                edit.remove((*key, name))
            # A robot with no name is known by its place in the list.
            elif value != getattr(old, name) or (name == "name" and len(kept) < len(before)):
                edit.put((*key, name), value)
    names = {before[robot.source].name: robot.name for robot in kept}
    for script in ("faults", "commands"):
        for at, entry in enumerate(edit.get((script,)) or []):
            if entry.get("robot") in names:
                edit.put((script, at, "robot"), names[entry["robot"]])
    new = [{"name": r.name, "start": r.start, "dock": r.dock} for r in after if r.source is None]
    _add_and_remove(edit, ("robots",), before, after, [{k: v for k, v in r.items() if v} for r in new])


def _kept(before: list[Any], after: list[Any]) -> list[Any]:
    kept = [each for each in after if each.source is not None]
    if len({each.source for each in kept if each.source < len(before)}) < len(kept):
        raise InputError("The page holds entries that the file does not. Reload it.")
    return kept


def _add_and_remove(edit: _Edit, key: Key, before: list[Any], after: list[Any], new: list[Any]) -> None:
    for entry in new:
        edit.append(key, entry)
    for at in sorted(set(range(len(before))) - {each.source for each in after}, reverse=True):
        edit.remove((*key, at))


def _regions(data: dict[str, Any], key: str) -> list[Any]:
    value = (data.get("area") or {}).get(key)
    return [] if value is None else as_regions(value)


def _drawn(source: int, entry: Any) -> Outlined:
    entry = _typed(
        entry if isinstance(entry, dict) else {"file" if isinstance(entry, str) else "corners": entry}
    )
    name = entry.get("name") or ""
    corners, *holes = (
        [(x, y) for x, y in ring]
        for ring in (entry.get("line") or entry.get("corners") or [], *(entry.get("holes") or []))
    )
    name = ", ".join(name) if isinstance(name, list) else name
    return Outlined(source, name, corners, holes, bool(entry.get("line")), entry.get("file"))


def _entry(drawn: Outlined, old: Any) -> Any:
    keys = {"name": drawn.name, "line" if drawn.is_line else "corners": drawn.corners, "holes": drawn.holes}
    keys = {key: value for key, value in keys.items() if value}
    return drawn.corners if keys.keys() == {"corners"} and not isinstance(old, dict) else keys


def _typed(value: Any, key: str | int = "") -> Any:
    """A copy in which numbers are numbers, since a document holds them as text."""
    if isinstance(value, dict):
        return {name: _typed(item, key if key == "where" else name) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [_typed(item, key) for item in value]
    if isinstance(value, str | float) and key not in _WORDS:
        with suppress(ValueError, OverflowError):
            return int(number) if (number := float(value)) == int(number) else number
    return value
