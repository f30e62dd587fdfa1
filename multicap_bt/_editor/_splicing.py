"""Changing values in the text of a YAML file, and leaving every other character as it is.

A library that loads and dumps again would also respell the numbers, indentation and line ends of the rest.
"""

import json
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import yaml

from multicap_bt._maps import Key
from multicap_bt._mission._template import inline

_LINE_END = re.compile("\r\n|[\r\n\x85\u2028\u2029]")  # all that YAML counts
_COMMENT = re.compile(r"#[^\r\n]*")
_UNREADABLE = re.compile("[\udc80-\udcff]")  # bytes of another encoding


class SplicingError(ValueError):
    """The text is laid out in a way that cannot be changed safely."""


@dataclass
class _Span:
    kind: str  # scalar, list or map. An alias is a scalar
    start: int
    end: int
    column: int
    is_flow: bool = True
    items: list["_Span"] = field(default_factory=list)  # of a map: key, value, key, value
    text: str | None = None

    def find(self, step: str | int) -> "_Span | None":
        if self.kind == "list":
            return self.items[step] if isinstance(step, int) and step < len(self.items) else None
        pairs = zip(self.items[::2], self.items[1::2], strict=True)
        return next((value for key, value in pairs if key.text == step), None)

    def scalars(self) -> Iterator["_Span"]:
        if self.kind == "scalar":
            yield self
        for item in self.items:
            yield from item.scalars()


class Splicer:
    """No comment is ever lost: one within what is replaced or removed moves to a line of its own."""

    def __init__(self, text: str) -> None:
        self.text = text
        self._parsed = lru_cache(maxsize=1)(_spans)  # spans of one text are compared by identity
        self._inline: Callable[[Any], str] = json.dumps if re.match(r'\s*{\s*"', text) else inline
        self._newline = found[0] if (found := re.search(r"\r\n?|\n", text)) else "\n"

    def kind(self, key: Key) -> str | None:
        """What is spelt out there, and not merged in or reached through an alias."""
        span = self._find(key)
        return span.kind if span else None

    def put(self, key: Key, value: Any) -> None:
        """Set a value, and make the mappings above it where they are missing."""
        if span := self._find(key):
            self._replace(key, span, value)
        elif (parent := self._find(key[:-1])) and parent.kind == "map":
            if parent.is_flow:
                self._extend(parent, self._inline({key[-1]: value})[1:-1])
            else:
                column = parent.items[0].column
                self._add_lines(parent.end, _block({key[-1]: value}, column))
        else:
            self.put(key[:-1], {key[-1]: value})

    def append(self, key: Key, value: Any) -> None:
        span = self._find(key)
        if not span or not span.items:
            self.put(key, [value])
        elif span.is_flow:
            self._extend(span, self._inline(value))
        else:
            dash = self._dash(span.items[-1])
            self._add_lines(span.end, [f"{' ' * (dash - self._line_start(dash))}- {inline(value)}"])

    def remove(self, key: Key) -> None:
        span, parent = self._find(key), self._find(key[:-1])
        if not span or not parent:
            raise SplicingError(key)
        width = 1 if parent.kind == "list" else 2
        at = next(at for at, item in enumerate(parent.items) if item is span) + 1 - width
        start, end = parent.items[at].start, span.end
        if len(parent.items) == width:
            return self._replace(key[:-1], parent, [] if width == 1 else {})
        if not parent.is_flow and width == 1:
            start = self._dash(span)
        if not parent.is_flow and not self.text[self._line_start(start) : start].strip():
            start, end = self._line_start(start), self._next_line(end)
        elif at + width < len(parent.items):
            end = parent.items[at + width].start
        else:
            start = parent.items[at - 1].end
        return self._cut(parent, start, end, "")

    def _replace(self, key: Key, span: _Span, value: Any) -> None:
        parent = self._find(key[:-1])
        assert parent, "the document itself is never replaced"
        if parent.is_flow or parent.kind == "list":
            return self._cut(span, span.start, span.end, " " * (span.start == span.end) + self._inline(value))
        name = parent.items[next(at for at, item in enumerate(parent.items) if item is span) - 1]
        colon = self.text.index(":", name.end) + 1
        lines = _block({"": value}, name.column)
        if len(lines) > 1:
            self._add_lines(max(span.end, colon), lines[1:])
        return self._cut(span, colon, max(span.end, colon), lines[0].partition(":")[2])

    def _extend(self, span: _Span, entry: str) -> None:
        at = span.items[-1].end if span.items else span.end - 1
        self.text = f"{self.text[:at]}{', ' * bool(span.items)}{entry}{self.text[at:]}"

    def _add_lines(self, after: int, lines: list[str]) -> None:
        at = self._next_line(after)
        lead = "" if self.text[:at].endswith(("\n", "\r")) else self._newline
        self.text = self.text[:at] + lead + "".join(line + self._newline for line in lines) + self.text[at:]

    def _cut(self, around: _Span, start: int, end: int, new: str) -> None:
        bare = list(self.text[start:end])
        for scalar in around.scalars():
            if start <= scalar.start and scalar.end <= end:
                bare[scalar.start - start : scalar.end - start] = " " * (scalar.end - scalar.start)
        line, text = self._line_start(start), self.text
        indent = re.match(" *", text[line:])[0]  # type: ignore[index]
        kept = "".join(
            indent + text[start + found.start() : start + found.end()] + self._newline
            for found in _COMMENT.finditer("".join(bare))
        )
        self.text = text[:line] + kept + text[line:start] + new + text[end:]

    def _line_start(self, at: int) -> int:
        return max(self.text.rfind("\n", 0, at), self.text.rfind("\r", 0, at)) + 1

    def _next_line(self, at: int) -> int:
        if at and self.text[at - 1] in "\r\n":  # a block of text takes its last line's end with it
            return at
        return found.end() if (found := _LINE_END.search(self.text, at)) else len(self.text)

    def _dash(self, item: _Span) -> int:
        before = _COMMENT.sub(lambda found: " " * len(found[0]), self.text[: item.start])
        return before.rindex("-")

    def _find(self, key: Key) -> _Span | None:
        span: _Span | None = self._parsed(self.text)
        for step in key:
            span = span and span.find(step)
        return span


def _block(mapping: dict[Any, Any], column: int) -> list[str]:
    """A list of entries gets a line for each, and so does a mapping that holds one."""
    lines, indent = [], " " * column
    for key, value in mapping.items():
        if isinstance(value, list) and any(isinstance(item, dict) or _is_nested(item) for item in value):
            lines += [f"{indent}{key}:", *(f"{indent}  - {inline(item)}" for item in value)]
        elif isinstance(value, dict) and value:
            lines += [f"{indent}{key}:", *_block(value, column + 2)]
        else:
            lines.append(f"{indent}{key}: {inline(value)}")
    return lines


def _is_nested(value: Any) -> bool:
    return isinstance(value, list) and any(isinstance(item, list) for item in value)


def _spans(text: str) -> _Span:
    starts = [0, *(found.end() for found in _LINE_END.finditer(text)), len(text)]
    readable = _UNREADABLE.sub("?", text).replace("\N{NO-BREAK SPACE}", " ")
    stack = [_Span("list", 0, 0, 0)]
    events: Iterator[Any] = yaml.parse(readable, Loader=getattr(yaml, "CSafeLoader", yaml.SafeLoader))
    try:
        for event in events:
            start, end = (starts[mark.line] + mark.column for mark in (event.start_mark, event.end_mark))
            column = event.start_mark.column
            if isinstance(event, yaml.CollectionEndEvent):
                span = stack.pop()
                span.end = end if span.is_flow else span.items[-1].end
            elif isinstance(event, yaml.NodeEvent):
                span = _Span("scalar", start, end, column, text=getattr(event, "value", None))
                stack[-1].items.append(span)
                if isinstance(event, yaml.CollectionStartEvent):
                    span.kind = "list" if isinstance(event, yaml.SequenceStartEvent) else "map"
                    span.is_flow = bool(event.flow_style)
                    stack.append(span)
    except yaml.YAMLError as error:
        raise SplicingError(str(error)) from error
    return next(span for span in stack[0].items if span.kind == "map")
