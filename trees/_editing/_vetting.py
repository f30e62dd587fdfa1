"""Whether a blueprint may run: it must keep its standard tree's frame, which senses and stays safe."""

import inspect
from collections.abc import Mapping
from typing import Any, cast

from msgspec.structs import replace
from py_trees.behaviour import Behaviour

from multicap_bt.trees._branches._slots import YOUR_BRANCHES, Alongside, StandOrDrive
from multicap_bt.trees._coordinator._view import FleetView
from multicap_bt.trees._editing._blueprint import FIRST_OF, BadTree, Blueprint, Maker, TreeKind, blueprint_of
from multicap_bt.trees._editing._building import build, makers_for
from multicap_bt.trees._editing._catalogue import MOVING
from multicap_bt.trees._nodes import CatchErrors
from multicap_bt.trees._outline import outline
from multicap_bt.trees._robot._view import RobotView

_SLOTS = {"robot": StandOrDrive.__name__, "coordinator": Alongside.__name__}
# Of these composites only the first so many children belong to the frame. Whatever follows is the user's.
_OPEN = {"Stay safe": 6, "Decide": 1, YOUR_BRANCHES: 0, "Direct": 4}


def kind_of_tree(blueprint: Blueprint) -> TreeKind:
    """That of the standard tree whose nodes it has more of."""
    tags, kinds = {node.tag.lower() for node in blueprint.walk()}, cast(list[TreeKind], [*_SLOTS])
    return max(kinds, key=lambda kind: sum(tag.lower() in tags for tag in makers_for(outline(kind), kind)))


def vetted(blueprint: Blueprint, kind: TreeKind, nodes: Mapping[str, Maker]) -> Blueprint:
    """With its tags in their known spelling, and errors caught where it adds to the frame. Raises BadTree."""
    standard = outline(kind)
    makers = makers_for(standard, kind) | {**nodes}
    blueprint = _tidied(blueprint, {tag.lower(): tag for tag in makers}, _SLOTS[kind])
    drawn(blueprint, kind, nodes)
    blueprint = _framed(blueprint, blueprint_of(standard), "the root", kind == "robot")
    slots = [node for node in blueprint.walk() if node.tag == _SLOTS[kind]]
    if len(slots) != 1:
        where = slots[1] if slots else blueprint
        raise BadTree(where, f"the tree must have one {_SLOTS[kind]}, the place for {YOUR_BRANCHES}.")
    inside = {id(node) for node in slots[0].walk()}
    for node in blueprint.walk():
        if makers[node.tag] in MOVING and id(node) not in inside:
            raise BadTree(node, f"{node.tag} can move the robot only under {YOUR_BRANCHES}. Put it there.")
    return blueprint


def drawn(blueprint: Blueprint, kind: TreeKind, nodes: Mapping[str, Maker]) -> Behaviour:
    """The tree over no state, which must not be ticked. None of the user's code is run for it."""
    view = cast(Any, object.__new__(RobotView if kind == "robot" else FleetView))
    dummies = {tag: _dummy(tag, make) for tag, make in nodes.items()}
    return build(blueprint, makers_for(outline(kind), kind) | dummies, view)


class _Dummy(Behaviour):
    def update(self) -> Any:
        raise NotImplementedError


def _dummy(tag: str, make: Maker) -> Maker:
    def dummy(_: object, child: Behaviour | None = None, children: Any = (), **ports: object) -> Behaviour:
        node = _Dummy(tag)
        node.children = [child] if child else list(children)
        return node

    dummy.__wrapped__ = inspect.unwrap(make)  # type: ignore[attr-defined]
    return dummy


def _tidied(node: Blueprint, spellings: Mapping[str, str], slot: str) -> Blueprint:
    tag = spellings.get(node.tag.lower(), node.tag)
    children = [_tidied(child, spellings, slot) for child in node.children]
    if tag == FIRST_OF:  # which may not be empty in a file
        children = [child for child in children if child.tag != "AlwaysFailure" or child.children]
    if tag == slot and len(children) == 1 and children[0].tag != FIRST_OF:
        children = [Blueprint(FIRST_OF, YOUR_BRANCHES, children=children, line=node.line)]
    return replace(node, tag=tag, children=children)


def _framed(node: Blueprint, standard: Blueprint, above: str, must_catch: bool) -> Blueprint:
    rule = "A tree must keep the parts that sense and stay safe as `multicap tree` exports them."
    if node.tag != standard.tag:
        found = node.name or node.tag
        raise BadTree(node, f"{above} needs {_title(standard)} here, not {found:.60} ({node.tag}). {rule}")
    fixed, children = standard.children[: _OPEN.get(standard.name)], []
    for index, wanted in enumerate(fixed):
        if index == len(node.children) or not _is_among(wanted, node.children[index:]):
            raise BadTree(node, f"{standard.name} lacks {_title(wanted)}. {rule}")
        child = node.children[index]
        if not _is_among(wanted, [child]):
            found = child.name or child.tag
            raise BadTree(child, f"{found:.60} stands where {standard.name} needs {_title(wanted)}. {rule}")
        children.append(_framed(child, wanted, standard.name, must_catch))
    for extra in node.children[len(fixed) :]:
        if standard.name not in _OPEN:
            raise BadTree(extra, f"{standard.name} cannot take {extra.name or extra.tag:.60}. {rule}")
        is_caught = not must_catch or extra.tag == CatchErrors.__name__
        children.append(extra if is_caught else Blueprint(CatchErrors.__name__, children=[extra]))
    return replace(node, children=children)


def _is_among(wanted: Blueprint, nodes: list[Blueprint]) -> bool:
    """By its name or, as it may have been renamed, by the first leaf that it ticks."""
    if wanted.tag in _SLOTS.values() or wanted.name == YOUR_BRANCHES:
        return any(node.tag == wanted.tag for node in nodes)
    return any(
        (node.name == wanted.name and node.name != CatchErrors.title)
        or _first_leaf(node) == _first_leaf(wanted)
        for node in nodes
    )


def _first_leaf(node: Blueprint) -> str:
    return _first_leaf(node.children[0]) if node.children else node.tag


def _title(node: Blueprint) -> str:
    return _title(node.children[0]) if len(node.children) == 1 else node.name
