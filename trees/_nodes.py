"""The kinds of node that the trees are made of.

A leaf is a function of the tree's typed state, which is where all progress lives. No composite has
memory, so every tick decides afresh and a pre-empted branch resumes where it was.
"""

from collections.abc import Callable
from typing import Generic, TypeVar

from py_trees.behaviour import Behaviour
from py_trees.common import Status
from py_trees.composites import Selector, Sequence

SUCCESS, FAILURE, RUNNING = Status.SUCCESS, Status.FAILURE, Status.RUNNING

State = TypeVar("State")
Result = tuple[Status, str]  # with feedback in plain words
Answer = tuple[bool, str]  # with the values that it rests on


class Action(Behaviour, Generic[State]):
    def __init__(self, name: str, act: Callable[[State], Result], state: State) -> None:
        super().__init__(name)
        self._act, self._state = act, state

    def update(self) -> Status:
        status, self.feedback_message = self._act(self._state)
        return status


class Condition(Behaviour, Generic[State]):
    def __init__(self, name: str, ask: Callable[[State], Answer], state: State) -> None:
        super().__init__(name)
        self._ask, self._state = ask, state

    def update(self) -> Status:
        holds, self.feedback_message = self._ask(self._state)
        return SUCCESS if holds else FAILURE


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
