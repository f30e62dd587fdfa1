"""YAML read within limits, with the line of every key.

Scalars stay text, and whoever knows the key converts them. So `5e-2` can be a number and `007` or `no`
a name, all of which YAML 1.1's own guesses get wrong.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from multicap_bt._errors import InputError
from multicap_bt._maps._files import UNDECODED, decoded, plain_text, read_bytes

MAX_MEGABYTES = 1
MAX_DEPTH = 16
MAX_VALUES = 100_000  # with every alias expanded

Key = tuple[str | int, ...]  # the keys and list positions that lead to a value

_NULLS = {"", "~", "null", "Null", "NULL"}
_PLAIN_TAGS = {None, "!"} | {
    f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "bool", "null", "seq", "map")
}


@dataclass(frozen=True)
class Document:
    path: Path
    data: dict[str, Any]
    lines: dict[Key, int] = field(default_factory=dict)

    def error(self, key: Key, message: str) -> InputError:
        """An error placed at a key, or at the nearest enclosing one that the file holds."""
        while key and key not in self.lines:
            key = key[:-1]
        return InputError(
            f"{self.path}, line {self.lines[key]}: {message}" if key else f"{self.path}: {message}"
        )


def read_yaml(path: Path) -> Document:
    return parse_yaml(path, read_bytes(path, MAX_MEGABYTES))


def parse_yaml(path: Path, raw: bytes) -> Document:
    """As if the file at `path` held these bytes."""
    text = plain_text(path, decoded(raw))
    builder = _Builder(path, yaml.parse(text, Loader=getattr(yaml, "CSafeLoader", yaml.SafeLoader)))
    try:
        documents = builder.documents()
    except yaml.MarkedYAMLError as error:
        raise _syntax_error(path, text, error) from None
    except yaml.YAMLError:
        raise InputError(f"{path}: holds control characters. Save it as plain UTF-8 text.") from None
    if not documents:
        raise InputError(f"{path}: the file is empty. Give a mission file, a .map or a ROS map's .yaml.")
    if len(documents) > 1:
        raise InputError(f"{path}: holds several YAML documents. Remove the `---` between them.")
    if not isinstance(documents[0], dict):
        raise InputError(
            f"{path}: expected `key: value` lines, as in a mission file or a ROS map's .yaml. "
            "If it is a Moving AI map, end its name with .map."
        )
    return Document(path, documents[0], builder.lines)


def _syntax_error(path: Path, text: str, error: yaml.MarkedYAMLError) -> InputError:
    lines = text.rstrip("\n").split("\n")
    last = min(error.problem_mark.line if error.problem_mark else 0, len(lines) - 1)
    first = min(error.context_mark.line, last) if error.context_mark else last
    if "\t" in lines[last]:
        mend = "Replace the tabs with spaces."
    elif lines[last].startswith("```"):
        mend = "Remove the lines of backticks."
    elif "\\" in lines[last]:
        mend = "Put a path that has backslashes in single quotes."
    else:
        mend = f"Check the indentation, colons, quotes and brackets from line {first + 1} on."
    return InputError(f"{path}, line {last + 1}: not valid YAML ({error.problem}). {mend}")


def _depth(value: Any) -> int:
    if isinstance(value, dict):
        value = list(value.values())
    return 1 + max(map(_depth, value)) if isinstance(value, list) and value else 0


class _Builder:
    """Builds from the parser's events, so that a limit stops the reading as soon as it is passed."""

    def __init__(self, path: Path, events: Iterator[Any]) -> None:
        self.lines: dict[Key, int] = {}
        self._path = path
        self._events = events
        self._anchors: dict[str, tuple[Any, int]] = {}  # name -> the value, and how many values it holds
        self._count = 0

    def documents(self) -> list[Any]:
        values = [
            self._value(next(self._events), ())
            for event in self._events
            if isinstance(event, yaml.DocumentStartEvent)
        ]
        return [value for value in values if value is not None]

    def _value(self, event: Any, key: Key) -> Any:
        self._check_depth(event, len(key))
        self.lines.setdefault(key, event.start_mark.line + 1)
        if isinstance(event, yaml.AliasEvent):
            return self._alias(event, key)
        if event.tag not in _PLAIN_TAGS:
            raise self._error(event, f"the tag {event.tag} is not read. Write a plain value.")
        before = self._count
        self._spend(event, 1)
        value: Any
        if isinstance(event, yaml.ScalarEvent):
            value = None if not event.style and event.value in _NULLS else self._text(event)
        elif isinstance(event, yaml.SequenceStartEvent):
            value = [self._value(item, (*key, index)) for index, item in enumerate(self._children())]
        else:
            value = self._mapping(key)
        if event.anchor:
            self._anchors[event.anchor] = value, self._count - before
        return value

    def _mapping(self, key: Key) -> dict[str, Any]:
        own: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        for event in self._children():
            line = event.start_mark.line + 1
            if not isinstance(event, yaml.ScalarEvent):
                raise self._error(event, "a key must be a plain word. Check the colons and brackets.")
            name = self._text(event)
            if name in own:
                first = self.lines[(*key, name)]
                raise self._error(event, f"{name!r:.60} is given twice, first on line {first}. Keep one.")
            self.lines[(*key, name)] = line
            own[name] = value = self._value(next(self._events), (*key, name))
            if name == "<<":
                for base in value if isinstance(value, list) else [value]:
                    if not isinstance(base, dict):
                        raise self._error(event, "`<<` merges keys. Give it the alias of a mapping.")
                    merged = base | merged
        own.pop("<<", None)
        return merged | own

    def _children(self) -> Iterator[Any]:
        while not isinstance(event := next(self._events), yaml.CollectionEndEvent):
            yield event

    def _alias(self, event: Any, key: Key) -> Any:
        if event.anchor not in self._anchors:
            raise self._error(
                event, f"*{event.anchor} has no finished &{event.anchor} above it. Define it first."
            )
        value, size = self._anchors[event.anchor]
        self._spend(event, size)
        self._check_depth(event, len(key) + _depth(value))
        return value

    def _text(self, event: Any) -> str:
        if UNDECODED in event.value:
            raise self._error(
                event, f"{event.value[:60]!r} is in an unknown encoding. Save the file as UTF-8."
            )
        return event.value

    def _check_depth(self, event: Any, depth: int) -> None:
        if depth > MAX_DEPTH:
            raise self._error(event, f"nested more than {MAX_DEPTH} deep. Check the brackets and aliases.")

    def _spend(self, event: Any, values: int) -> None:
        self._count += values
        if self._count > MAX_VALUES:
            raise self._error(event, f"more than {MAX_VALUES:,} values, aliases included. Shorten the file.")

    def _error(self, event: Any, message: str) -> InputError:
        return InputError(f"{self._path}, line {event.start_mark.line + 1}: {message}")
