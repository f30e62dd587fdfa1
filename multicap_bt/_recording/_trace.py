"""Watching a tree from outside: its shape once, and on each tick whatever changed."""

from collections.abc import Collection, Iterable, Iterator
from itertools import compress
from operator import attrgetter, ne
from types import CodeType, FunctionType
from typing import Any, NamedTuple

from py_trees.behaviour import Behaviour
from py_trees.common import Status

from multicap_bt._recording._format import MAX_NODES, Node, Tick, printable
from multicap_bt._recording._probe import READ_AS
from multicap_bt._report._tree_formats import kind_of

KEY_EVERY = 100  # ticks; a reader never goes back further than this
NOT_TICKED = "-"
STATUSES = {"S": Status.SUCCESS, "F": Status.FAILURE, "R": Status.RUNNING}

_LETTERS = {id(status): letter for letter, status in STATUSES.items()}  # hashing an enum is slow
_STATUS, _FEEDBACK = attrgetter("status"), attrgetter("feedback_message")
_REMEMBERED = 16  # patterns of statuses; a tree goes round a handful


class _Pattern(NamedTuple):
    statuses: list[Status]
    letters: str
    ticked: list[Behaviour]


class Trace:
    """It reads the nodes after a tick, so the tree may be ticked in any way."""

    def __init__(self, root: Behaviour) -> None:
        self.behaviours = list(_downwards(root))
        if len(self.behaviours) > MAX_NODES:
            raise ValueError(f"the tree has over {MAX_NODES} nodes")
        self.status = NOT_TICKED * len(self.behaviours)
        self._feedback: dict[int, str] = {}
        self._data: dict[str, Any] = {}
        self._pose: tuple[float, float, float] | None = None
        self._numbers = {node: number for number, node in enumerate(self.behaviours)}
        self._patterns: list[_Pattern] = []
        self._texts: list[str] = []
        self._count = 0

    def nodes(self, keys: Collection[str], added: Collection[Behaviour] = ()) -> list[Node]:
        """`keys` are those of the data that will be noted; `added` are the roots of a user's branches."""
        return [
            Node(
                printable(node.name),
                kind_of(node),
                self._numbers[node.parent] if node.parent else -1,
                _reads(node, keys),
                node in added,
            )
            for node in self.behaviours
        ]

    def note(self, time: float, data: dict[str, Any], pose: tuple[float, float, float] | None = None) -> Tick:
        """Call it once after each tick, with data that always has the same keys in the same order."""
        tick, (_, status, ticked) = Tick(time), self._pattern()
        texts = list(map(_FEEDBACK, ticked))
        if status != self.status:
            tick.status = self.status = status
            tick.feedback = self._new_feedback(zip(ticked, texts, strict=True))
        elif texts != self._texts:
            changed = compress(zip(ticked, texts, strict=True), map(ne, texts, self._texts))
            tick.feedback = self._new_feedback(changed)
        self._texts = texts
        if data != self._data and self._data:
            tick.data = dict(compress(data.items(), map(ne, data.values(), self._data.values())))
        self._data = data
        if pose:
            x, y, yaw = pose
            pose = (1000 * x + 0.5) // 1 / 1000, (1000 * y + 0.5) // 1 / 1000, (100 * yaw + 0.5) // 1 / 100
            if pose != self._pose:
                tick.pose = self._pose = pose
        self._count += 1
        return self.whole(time) if self._count % KEY_EVERY == 1 else tick

    def whole(self, time: float) -> Tick:
        feedback = {number: text for number, text in self._feedback.items() if text}
        return Tick(time, True, self._pose, self.status, feedback, self._data)

    def read_status(self) -> str:
        """A letter for each node, as the last tick left it."""
        return self._pattern().letters

    def _pattern(self) -> _Pattern:
        statuses = list(map(_STATUS, self.behaviours))
        for pattern in self._patterns:
            if statuses == pattern.statuses:
                if pattern is not self._patterns[0]:
                    self._patterns = [pattern, *(other for other in self._patterns if other is not pattern)]
                return pattern
        letters = "".join(_LETTERS.get(id(status), NOT_TICKED) for status in statuses)
        ticked = [node for node, letter in zip(self.behaviours, letters, strict=True) if letter != NOT_TICKED]
        self._patterns = [_Pattern(statuses, letters, ticked), *self._patterns[:_REMEMBERED]]
        return self._patterns[0]

    def _new_feedback(self, texts: Iterable[tuple[Behaviour, str]]) -> dict[int, str]:
        known, numbers, new = self._feedback, self._numbers, {}
        for node, text in texts:
            number = numbers[node]
            if text != known.get(number, "") != (plain := printable(text)):
                new[number] = known[number] = plain
        return new


def _downwards(node: Behaviour) -> Iterator[Behaviour]:
    yield node
    for child in node.children:
        yield from _downwards(child)


def _reads(node: Behaviour, keys: Collection[str]) -> tuple[str, ...]:
    """Found in a leaf's code, so that watching it costs a tick nothing."""
    names = {name for held in vars(node).values() if isinstance(held, FunctionType) for name in _names(held)}
    return tuple(key for key in keys if not names.isdisjoint(READ_AS.get(key, ())))


def _names(function: FunctionType) -> set[str]:
    """Those that a function uses, and that the functions which it calls in its own package use."""
    package, names, codes = (
        function.__module__.rpartition(".")[0],
        set[str](),
        [(function.__code__, function)],
    )
    for code, owner in codes:
        codes += [(inner, owner) for inner in code.co_consts if isinstance(inner, CodeType)]
        for name in set(code.co_names) - names:
            names.add(name)
            called = owner.__globals__.get(name)
            if isinstance(called, FunctionType) and called.__module__.startswith(package):
                codes.append((called.__code__, called))
    return names
