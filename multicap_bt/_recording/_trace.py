"""Watching a tree from outside: its shape once, and on each tick whatever changed."""

import math
from collections.abc import Callable
from itertools import chain, compress
from operator import attrgetter, ne
from typing import Any, NamedTuple

from py_trees.behaviour import Behaviour
from py_trees.common import Status

from multicap_bt._recording._format import MAX_NODES, NodeEntry, Tick, printable
from multicap_bt._recording._probe import is_plain_composite
from multicap_bt._report._tree_formats import kind_of
from multicap_bt.trees._editing._building import added_to
from multicap_bt.trees._nodes import Action, Condition, downwards

KEY_EVERY = 100  # ticks; a reader never goes back further than this
NOT_TICKED = "-"
STATUSES = {"S": Status.SUCCESS, "F": Status.FAILURE, "R": Status.RUNNING}

_LETTERS = {id(status): letter for letter, status in STATUSES.items()}  # hashing an enum is slow
_STATUS = attrgetter("status")
_REMEMBERED = 256  # patterns of statuses; a tree goes round a few dozen


class _Pattern(NamedTuple):
    """While the watched nodes keep their statuses, all do, so a tick reads a quarter of the tree."""

    letters: str
    watched: list[Behaviour]
    statuses: list[Status]
    speakers: list[Behaviour]  # those that were ticked and may give feedback
    numbers: list[int]  # theirs


class Trace:
    """It reads the nodes after a tick, so the tree may be ticked in any way."""

    def __init__(
        self, root: Behaviour, read_data: Callable[[], dict[str, Any]] = dict, data_every: int = 1
    ) -> None:
        """`read_data` always gives the same keys in the same order.

        It and the nodes' feedback are read whenever a status changes or the robot starts or stops, and
        otherwise every `data_every` ticks.
        """
        self._read_data, self._data_every = read_data, data_every
        self.behaviours = list(downwards(root))
        if len(self.behaviours) > MAX_NODES:
            raise ValueError(f"the tree has over {MAX_NODES} nodes")
        self._feedback: dict[int, str] = {}
        self.data = read_data()
        self._pose: tuple[float, float, float] | None = None
        self._numbers = {node: number for number, node in enumerate(self.behaviours)}
        self._patterns: dict[tuple[int, ...], _Pattern] = {}
        self._pattern = self._read_pattern()
        self.status = self._pattern.letters
        self._said: dict[int, object] = dict.fromkeys(range(len(self.behaviours)), "")  # as the nodes gave it
        self._count, self._is_still = 0, True

    def nodes(self) -> list[NodeEntry]:
        added = set(added_to(self.behaviours[0]))
        return [
            NodeEntry(
                printable(node.name),
                kind_of(node),
                self._numbers[node.parent] if node.parent else -1,
                node.reads if isinstance(node, Action | Condition) else (),
                node in added,
            )
            for node in self.behaviours
        ]

    def note(
        self, time: float, pose: tuple[float, float, float] | None = None, is_still: bool = True
    ) -> Tick:
        """Call it once after each tick."""
        tick, pattern, count = Tick(time), self._pattern, self._count
        self._count = count + 1
        if [node.status for node in pattern.watched] != pattern.statuses:
            self._pattern = self._read_pattern()
            tick.status = self.status = self._pattern.letters
        if tick.status or is_still != self._is_still or count % self._data_every == 0:
            self._is_still = is_still
            self._note_data(tick)
        if pose:
            x, y, yaw = pose
            pose = (1000 * x + 0.5) // 1 / 1000, (1000 * y + 0.5) // 1 / 1000, (100 * yaw + 0.5) // 1 / 100
            if pose != self._pose and math.isfinite(x + y + yaw):
                tick.pose = self._pose = pose
        return tick if count % KEY_EVERY else self.whole(time)

    def whole(self, time: float) -> Tick:
        feedback = {number: text for number, text in self._feedback.items() if text}
        return Tick(time, True, self._pose, self.status, feedback, self.data)

    def read_status(self) -> str:
        """A letter for each node, as the last tick left it."""
        return self._read_pattern().letters

    def _read_pattern(self) -> _Pattern:
        key = tuple(map(id, map(_STATUS, self.behaviours)))
        if not (pattern := self._patterns.get(key)):
            letters = "".join(_LETTERS.get(status, NOT_TICKED) for status in key)
            if len(self._patterns) >= _REMEMBERED:
                self._patterns.clear()
            ticked = {
                node for node, letter in zip(self.behaviours, letters, strict=True) if letter != NOT_TICKED
            }
            speakers = [node for node in self.behaviours if node in ticked and not is_plain_composite(node)]
            watched = (
                list(dict.fromkeys(chain(speakers, *(node.children for node in speakers)))) or self.behaviours
            )
            numbers = [self._numbers[node] for node in speakers]
            pattern = self._patterns[key] = _Pattern(
                letters, watched, [n.status for n in watched], speakers, numbers
            )
        return pattern

    def _note_data(self, tick: Tick) -> None:
        numbers, texts = self._pattern.numbers, [node.feedback_message for node in self._pattern.speakers]
        said = self._said
        for number, text in compress(
            zip(numbers, texts, strict=True), map(ne, texts, map(said.get, numbers))
        ):
            said[number] = text
            tick.feedback[number] = self._feedback[number] = printable(text)
        data = self._read_data()
        if data != self.data:
            tick.data = dict(compress(data.items(), map(ne, data.values(), self.data.values())))
            self.data = data
