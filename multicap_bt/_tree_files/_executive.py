"""All that a user's options change of the two trees. Only an option may name code; a tree file never does."""

import hashlib
import inspect
import os
import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from py_trees.behaviour import Behaviour

from multicap_bt._errors import InputError
from multicap_bt._imports import Imported
from multicap_bt._mission import Mission
from multicap_bt._tree_files._read import read_blueprint
from multicap_bt.sim._scenario import Scenario
from multicap_bt.trees._editing._blueprint import UNCHANGED, BadTree, Blueprint, Maker, TreeChanges, TreeKind
from multicap_bt.trees._editing._building import makers_for
from multicap_bt.trees._editing._vetting import kind_of_tree, vetted
from multicap_bt.trees._outline import outline

TreeFiles = str | os.PathLike[str] | Sequence[str | os.PathLike[str]] | None
Factories = Sequence[Callable[[Any], Behaviour]]


@dataclass(frozen=True)
class Executive:
    robot: TreeChanges = UNCHANGED
    coordinator: TreeChanges = UNCHANGED

    def of(self, kind: TreeKind) -> TreeChanges:
        """For a command that runs only this tree."""
        own, other = (self.robot, self.coordinator)[:: 1 if kind == "robot" else -1]
        if other.blueprint and not own.blueprint:
            raise InputError(
                f"The tree file is not a {kind}'s. Start from `multicap tree {kind} --format xml`."
            )
        return own

    def applied_to(self, mission: Mission) -> Mission:
        changes = {"robot": self.robot, "coordinator": self.coordinator}
        return replace(mission, scenario=replace(mission.scenario, trees=changes))  # type: ignore[arg-type]


def read_executive(
    tree: TreeFiles = None,
    nodes: Mapping[str, Maker] | None = None,
    behaviours: Factories = (),
    coordinator_behaviours: Factories = (),
) -> Executive:
    nodes, blueprints = _checked(nodes or {}), dict[TreeKind, Blueprint]()
    for path in map(Path, [tree] if isinstance(tree, str | os.PathLike) else tree or ()):
        try:
            kind = kind_of_tree(blueprint := read_blueprint(path))
            if kind in blueprints:
                raise InputError(f"{path}: this is a second {kind} tree. Give at most one of each kind.")
            blueprints[kind] = vetted(blueprint, kind, nodes)
        except BadTree as error:
            raise InputError(f"{path}, line {error.line}: {' '.join(str(error).split())}") from None
    return Executive(
        TreeChanges(tuple(behaviours), blueprints.get("robot"), nodes),
        TreeChanges(tuple(coordinator_behaviours), blueprints.get("coordinator"), nodes),
    )


def from_options(
    trees: Sequence[Path] | None,
    nodes: Sequence[str] | None,
    behaviours: Sequence[str] | None = None,
    coordinator_behaviours: Sequence[str] | None = None,
) -> Executive:
    return read_executive(
        trees,
        {reference.partition(":")[2]: Imported("--node", reference) for reference in nodes or ()},
        [Imported("--behaviour", reference) for reference in behaviours or ()],
        [Imported("--coordinator-behaviour", reference) for reference in coordinator_behaviours or ()],
    )


def trees_version(scenario: Scenario) -> str:
    """A digest of the changes and of the modules that they name, so that saved runs can tell of an edit."""
    parts: list[object] = []
    for kind, changes in sorted(scenario.trees.items()):
        parts += [(kind, changes.blueprint)] if changes.blueprint else []
        for make in (*changes.behaviours, *changes.nodes.values()):
            parts.append((kind, getattr(make, "reference", "")))
            with suppress(OSError, TypeError):
                parts.append(Path(inspect.getfile(inspect.unwrap(make))).read_bytes())
    return hashlib.sha256(ascii(parts).encode()).hexdigest()[:10] if parts else ""


def _checked(nodes: Mapping[str, Maker]) -> dict[str, Maker]:
    kinds: list[TreeKind] = ["robot", "coordinator"] if nodes else []
    taken = {tag.lower() for kind in kinds for tag in makers_for(outline(kind), kind)} | {"subtree"}
    for tag, make in nodes.items():
        if not re.fullmatch(r"[^\W\d]\w*", tag) or tag.lower() in taken:
            raise InputError(
                f"The node {tag!r:.60} needs a name of one word that no standard node has. Rename it."
            )
        if not callable(make):
            raise InputError(f"The node {tag} cannot be called. Give its class or function, not an instance.")
    return dict(nodes)
