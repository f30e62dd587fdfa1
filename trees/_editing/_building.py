"""From a standard tree and a user's changes to the tree that runs."""

from collections.abc import Mapping
from difflib import get_close_matches

from py_trees.behaviour import Behaviour

from multicap_bt.trees._branches._slots import Alongside, StandOrDrive
from multicap_bt.trees._branches._view import StationView
from multicap_bt.trees._editing._blueprint import BadTree, Blueprint, Maker, TreeChanges, TreeKind, tag_of
from multicap_bt.trees._editing._catalogue import BUILT_IN, VOCABULARY
from multicap_bt.trees._editing._ports import arguments, parameters_of
from multicap_bt.trees._nodes import Action, Condition, Wrapper, downwards

_STANDARD = Action, Condition, Wrapper


def changed_tree(standard: Behaviour, kind: TreeKind, changes: TreeChanges, view: StationView) -> Behaviour:
    root = standard
    if changes.blueprint:
        root = build(changes.blueprint, makers_for(standard, kind) | {**changes.nodes}, view)
    for make in changes.behaviours:
        slot_in(root).add_child(make(view))  # type: ignore[attr-defined]
    return root


def slot_in(root: Behaviour) -> Behaviour:
    return next(node for node in downwards(root) if isinstance(node, StandOrDrive | Alongside)).children[0]


def added_to(root: Behaviour) -> list[Behaviour]:
    """The roots of the largest subtrees that are all the user's."""
    if not any(isinstance(node, _STANDARD) for node in downwards(root)):
        return list(root.children) if isinstance(root.parent, StandOrDrive | Alongside) else [root]
    return [node for child in root.children for node in added_to(child)]


def makers_for(standard: Behaviour, kind: TreeKind) -> dict[str, Maker]:
    ours = {tag_of(node): _again(node) for node in downwards(standard) if isinstance(node, _STANDARD)}
    return BUILT_IN | VOCABULARY[kind] | ours


def build(node: Blueprint, makers: Mapping[str, Maker], view: StationView) -> Behaviour:
    """Raises BadTree."""
    if node.tag not in makers:
        like = get_close_matches(node.tag[:60], makers, 1)
        mend = f"Did you mean {like[0]}? If it is" if like else "If it is"
        raise BadTree(
            node, f"there is no node {node.tag:.60}. {mend} your own, give it with --node, or nodes=."
        )
    make, children = makers[node.tag], [build(child, makers, view) for child in node.children]
    takes, count = parameters_of(make), len(children)
    wanted = "one child" if "child" in takes else "no children"
    if "children" not in takes and count != ("child" in takes):
        raise BadTree(node, f"{node.tag} takes {wanted}, but has {count}.")
    below = {"children": children} if "children" in takes else {"child": children[0]} if children else {}
    try:
        made = make(view, **below, **arguments(make, node.ports, view))
    except ValueError as error:
        raise BadTree(node, f"{node.tag}: {error}.") from None
    if not isinstance(made, Behaviour):
        raise BadTree(node, f"{node.tag} must make a py_trees behaviour, not a {type(made).__name__}.")
    made.name = node.name or made.name
    return made


def _again(node: Action[object] | Condition[object] | Wrapper[object]) -> Maker:
    if isinstance(node, Wrapper):
        return lambda _, child: node.again(node.name, child)
    return lambda _: node.again(node.name)
