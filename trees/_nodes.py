"""The kinds of node that the trees are made of.

A leaf is a function of the tree's typed state, which is where all progress lives. It declares the keys of its
station's data that it reads, for the viewer. A condition changes nothing. No composite has
memory, so every tick decides afresh and a pre-empted branch resumes where it was.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cached_property, lru_cache, partial
from typing import Generic, TypeVar

from py_trees import composites, decorators
from py_trees.behaviour import Behaviour
from py_trees.common import Status

from multicap_bt.trees._radio._messages import MAX_DETAIL

SUCCESS, FAILURE, RUNNING, INVALID = Status.SUCCESS, Status.FAILURE, Status.RUNNING, Status.INVALID

_State = TypeVar("_State")
Result = tuple[Status, str]  # with feedback in plain words
Answer = tuple[bool, str]  # with the values that it rests on

_VISITED = "_multicap_visited"


class _Node(Behaviour):
    """Ticks by plain calls: py_trees' nested generators and debug lines took half of a rehearsal's time.

    After a tick, exactly those of these nodes that it visited have a status other than INVALID.
    """

    def run(self) -> Status:
        raise NotImplementedError

    def update(self) -> Status:
        return self.run()

    def tick_once(self) -> None:
        self.run()

    def tick(self) -> Iterator[Behaviour]:
        self.run()
        yield from _visited(self)

    def stop(self, new_status: Status = INVALID) -> None:
        self.status = new_status
        for child in self.children:
            if child.status is not INVALID:
                child.stop(INVALID)


class Action(_Node, Generic[_State]):
    def __init__(self, name: str, act: Callable[[_State], Result], state: _State, *reads: str) -> None:
        super().__init__(name)
        self._act, self._state, self.reads = act, state, reads

    def again(self, name: str) -> Behaviour:
        return Action(name, self._act, self._state, *self.reads)

    def run(self) -> Status:
        self.status, self.feedback_message = self._act(self._state)
        return self.status


class Condition(_Node, Generic[_State]):
    def __init__(self, name: str, ask: Callable[[_State], Answer], state: _State, *reads: str) -> None:
        super().__init__(name)
        self._ask, self._state, self.reads = ask, state, reads

    def again(self, name: str) -> Behaviour:
        return Condition(name, self._ask, self._state, *self.reads)

    def run(self) -> Status:
        holds, self.feedback_message = self._ask(self._state)
        self.status = status = SUCCESS if holds else FAILURE
        return status


class _Composite(_Node, composites.Composite):
    """It runs as a closure, since reading attributes took most of a composite's time."""

    _goes_on_after: Status

    def run(self) -> Status:
        return self.runner()

    @cached_property
    def runner(self) -> Callable[[], Status]:
        return self._make_runner(list(self.children), 0)

    def _run_anew(self, known: list[Behaviour]) -> Status:
        """The children have changed. A parent may keep the old closure, which comes here from now on."""
        if known[-1:] != [self]:
            known.append(self)
            del self.runner
        return self.runner()

    def _make_runner(self, known: list[Behaviour], first: int) -> Callable[[], Status]:
        children, goes_on_after = known[first:], self._goes_on_after
        runs, reached = list(enumerate(map(_runner, children))), len(children)

        def run() -> Status:
            nonlocal reached
            if self.children != known:
                return self._run_anew(known)
            index, status = 0, goes_on_after
            for index, run_child in runs:  # noqa: B007
                if (status := run_child()) is not goes_on_after:
                    break
            if index < reached:
                for pre_empted in children[index + 1 : reached + 1]:
                    if pre_empted.status is not INVALID:
                        pre_empted.stop(INVALID)
            reached, self.current_child, self.status = index, children[index] if runs else None, status
            return status

        return run


class Sequence(_Composite, composites.Sequence):
    _goes_on_after = SUCCESS

    def _make_runner(self, known: list[Behaviour], first: int) -> Callable[[], Status]:
        """Most sequences begin with a condition that goes on failing, and then no status changes."""
        if not (len(known) > 1 and isinstance(guard := known[0], Condition)):
            return super()._make_runner(known, first)
        ask, state, run_rest, guard.status = guard._ask, guard._state, super()._make_runner(known, 1), INVALID

        def run() -> Status:
            if self.children != known:
                return self._run_anew(known)
            holds, guard.feedback_message = ask(state)
            if holds:
                guard.status = SUCCESS
                return run_rest()
            if guard.status is not FAILURE:
                self.stop(FAILURE)
                self.current_child, guard.status = guard, FAILURE
            return FAILURE

        return run


class Selector(_Composite, composites.Selector):
    _goes_on_after = FAILURE


class Wrapper(_Node, decorators.Decorator, Generic[_State]):
    title: str

    def __init__(self, child: Behaviour, state: _State, name: str = "") -> None:
        super().__init__(name or self.title, child)
        self._state, self._known = state, (child, _runner(child))

    def again(self, name: str, child: Behaviour) -> Behaviour:
        return type(self)(child, self._state, name)

    def run_child(self) -> Status:
        if self._known[0] is not self.children[0]:
            self._known = self.children[0], _runner(self.children[0])
        return self._known[1]()

    def stop_child(self) -> None:
        """Also after an error, which may have left any node below running."""
        for node in self.children[0].iterate():
            if node.status is not INVALID:
                with suppress(Exception):  # the first error is the one to report
                    node.stop(INVALID)


class CatchErrors(Wrapper[Callable[[Exception], None]]):
    """Passes on its child's status. If a node below raises or has no status, it says so and succeeds."""

    title = "Catch errors"

    def run(self) -> Status:
        try:
            self.status, self.feedback_message = self.run_child(), ""
        except Exception as error:
            self._state(error)
            self.status, self.feedback_message = SUCCESS, describe(error)
            self.stop_child()
        return self.status


def _runner(node: Behaviour) -> Callable[[], Status]:
    if isinstance(node, _Composite):
        return node.runner
    return node.run if isinstance(node, _Node) else partial(_run_foreign, node)


def _run_foreign(branch: Behaviour) -> Status:
    """Tick a user's own branch, as py_trees does."""
    vars(branch)[_VISITED] = visited = []
    for node in branch.tick():
        if node.status is INVALID:  # py_trees would only log it, and let the work run
            raise TypeError(f"the behaviour {node.name!r} returned no status")
        visited.append(node)
    return branch.status


def _visited(node: _Node) -> Iterator[Behaviour]:
    """With memory, a user's composite has children with a status that it did not visit."""
    for child in node.children:
        if child.status is not INVALID:
            yield from _visited(child) if isinstance(child, _Node) else vars(child).get(_VISITED, ())
    yield node


@lru_cache(maxsize=256)
def phrase(template: str, *values: object) -> str:
    """Feedback with a float in it, which is slow to format and seldom changes."""
    return template.format(*values)


def describe(error: Exception) -> str:
    return f"{type(error).__name__}: {error}"[:MAX_DETAIL].encode(errors="replace").decode()


def action(name: str, *reads: str) -> Callable[[Callable[[_State], Result]], Callable[[_State], Behaviour]]:
    """Turn a function of the state into a maker of leaves."""
    return lambda act: lambda state: Action(name, act, state, *reads)


def condition(
    name: str, *reads: str
) -> Callable[[Callable[[_State], Answer]], Callable[[_State], Behaviour]]:
    return lambda ask: lambda state: Condition(name, ask, state, *reads)


def sequence(name: str, *children: Behaviour) -> Behaviour:
    """Ticks its children in order until one fails or is running."""
    return Sequence(name, memory=False, children=list(children))


def selector(name: str, *children: Behaviour) -> Behaviour:
    """Ticks its children in order until one succeeds or is running."""
    return Selector(name, memory=False, children=list(children))


def downwards(node: Behaviour) -> Iterator[Behaviour]:
    yield node
    for child in node.children:
        yield from downwards(child)
