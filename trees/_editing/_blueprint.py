"""A tree as plain data, in BehaviorTree.CPP's terms, and all that a user changes of one."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from msgspec import Struct
from py_trees.behaviour import Behaviour

from multicap_bt.trees._nodes import Selector, Wrapper
from multicap_bt.trees._nodes import Sequence as Steps

TreeKind = Literal["robot", "coordinator"]
Maker = Callable[..., Behaviour]
IN_ORDER, FIRST_OF = "ReactiveSequence", "ReactiveFallback"


class Blueprint(Struct, frozen=True, omit_defaults=True):
    tag: str
    name: str = ""
    ports: dict[str, str] = {}
    children: list["Blueprint"] = []
    line: int = 0

    def walk(self) -> Iterator["Blueprint"]:
        yield self
        for child in self.children:
            yield from child.walk()


class BadTree(ValueError):
    def __init__(self, node: Blueprint, problem: str) -> None:
        super().__init__(problem)
        self.line = node.line


@dataclass(frozen=True)
class TreeChanges:
    behaviours: Sequence[Callable[[Any], Behaviour]] = ()  # each is given the station's view
    blueprint: Blueprint | None = None
    nodes: Mapping[str, Maker] = field(default_factory=dict)  # what its own tags stand for


UNCHANGED = TreeChanges()


def tag_of(node: Behaviour) -> str:
    """Of a node of the standard trees."""
    if isinstance(node, Steps | Selector):
        return IN_ORDER if isinstance(node, Steps) else FIRST_OF
    return type(node).__name__ if isinstance(node, Wrapper) else identifier(node.name)


def blueprint_of(node: Behaviour) -> Blueprint:
    """Of a standard tree."""
    return Blueprint(tag_of(node), node.name, children=list(map(blueprint_of, node.children)))


def identifier(name: str) -> str:
    return "".join(word[0].upper() + word[1:] for word in re.findall("[A-Za-z0-9]+", name))
