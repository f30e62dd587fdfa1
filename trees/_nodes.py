"""The kinds of node that the trees are made of.

A leaf is a function of the tree's typed state, which is where all progress lives. No composite has
memory, so every tick decides afresh and a pre-empted branch resumes where it was.
"""

from collections.abc import Callable, Iterator
from typing import Generic, TypeVar

from py_trees import composites, decorators
from py_trees.behaviour import Behaviour
from py_trees.common import Status

from multicap_bt.trees._messages import MAX_DETAIL

SUCCESS, FAILURE, RUNNING = Status.SUCCESS, Status.FAILURE, Status.RUNNING

State = TypeVar("State")
Result = tuple[Status, str]  # with feedback in plain words
Answer = tuple[bool, str]  # with the values that it rests on


class _Leaf(Behaviour):
    """py_trees formats a debug line in each tick and stop, shown or not: a third of a rehearsal's time.

    These leaves hold no state to set up or tear down, so they leave that out.
    """

    def tick(self) -> Iterator[Behaviour]:
        self.status = self.update()
        yield self

    def stop(self, new_status: Status) -> None:
        self.status = new_status


class Action(_Leaf, Generic[State]):
    def __init__(self, name: str, act: Callable[[State], Result], state: State) -> None:
        super().__init__(name)
        self._act, self._state = act, state

    def update(self) -> Status:
        status, self.feedback_message = self._act(self._state)
        return status


class Condition(_Leaf, Generic[State]):
    def __init__(self, name: str, ask: Callable[[State], Answer], state: State) -> None:
        super().__init__(name)
        self._ask, self._state = ask, state

    def update(self) -> Status:
        holds, self.feedback_message = self._ask(self._state)
        return SUCCESS if holds else FAILURE


class Sequence(composites.Sequence):
    stop = composites.Composite.stop  # the same, less the debug line


class Selector(composites.Selector):
    stop = composites.Composite.stop


class CatchErrors(decorators.Decorator):
    """Passes on its child's status. If a node below raises or has no status, it says so and succeeds."""

    def __init__(self, child: Behaviour, on_error: Callable[[Exception], None]) -> None:
        super().__init__("Catch errors", child)
        self._on_error = on_error

    def tick(self) -> Iterator[Behaviour]:
        try:
            for node in self.decorated.tick():
                if node.status is Status.INVALID:  # py_trees would only log it, and let the work run
                    raise TypeError(f"the behaviour {node.name!r} returned no status")
                yield node
        except Exception as error:
            self._on_error(error)
            self.status, self.feedback_message = SUCCESS, describe(error)
        else:
            self.status, self.feedback_message = self.update(), ""
        yield self

    def update(self) -> Status:
        return self.decorated.status


def describe(error: Exception) -> str:
    return f"{type(error).__name__}: {error}"[:MAX_DETAIL].encode(errors="replace").decode()


def action(name: str) -> Callable[[Callable[[State], Result]], Callable[[State], Behaviour]]:
    """Turn a function of the state into a maker of leaves."""
    return lambda act: lambda state: Action(name, act, state)


def condition(name: str) -> Callable[[Callable[[State], Answer]], Callable[[State], Behaviour]]:
    return lambda ask: lambda state: Condition(name, ask, state)


def sequence(name: str, *children: Behaviour) -> Behaviour:
    """Ticks its children in order until one fails or is running."""
    return Sequence(name, memory=False, children=list(children))


def selector(name: str, *children: Behaviour) -> Behaviour:
    """Ticks its children in order until one succeeds or is running."""
    return Selector(name, memory=False, children=list(children))
