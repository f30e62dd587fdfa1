"""multicap tree."""

import sys
from enum import Enum
from typing import TYPE_CHECKING, Annotated

import typer

from multicap_bt._cli._own import NodeOption, TreeOption
from multicap_bt._errors import InputError

if TYPE_CHECKING:
    from py_trees.behaviour import Behaviour

    from multicap_bt.trees._editing._blueprint import TreeKind

from multicap_bt._cli._terminal import can_show, emit, say


class Which(str, Enum):
    ROBOT = "robot"
    COORDINATOR = "coordinator"


class Format(str, Enum):
    TEXT = "text"
    DOT = "dot"
    SVG = "svg"
    XML = "xml"


def tree(
    which: Annotated[Which, typer.Argument(metavar="robot|coordinator", help="The tree to draw.")],
    form: Annotated[
        Format, typer.Option("--format", help="dot is for Graphviz, xml for Groot2.")
    ] = Format.TEXT,
    subtree: Annotated[
        str | None, typer.Option(metavar="NAME", help="Draw only this, such as Cover.")
    ] = None,
    depth: Annotated[int | None, typer.Option(metavar="N", min=1, help="Draw only the top N levels.")] = None,
    file: TreeOption = None,
    node: NodeOption = None,
) -> None:
    """Draw a behaviour tree on standard output."""
    from multicap_bt._report._tree_formats import as_dot, as_text
    from multicap_bt._report._tree_svg import as_svg
    from multicap_bt._tree_files._executive import from_options
    from multicap_bt._tree_files._write import as_xml
    from multicap_bt.trees._editing._blueprint import blueprint_of
    from multicap_bt.trees._editing._vetting import drawn
    from multicap_bt.trees._outline import outline

    kind: TreeKind = "robot" if which is Which.ROBOT else "coordinator"
    changes, is_whole = from_options(file, node).of(kind), subtree is None and depth is None
    if form is Format.XML and file and not is_whole:
        raise InputError("A tree file is written out whole. Leave out --subtree and --depth.")
    root = _part(
        drawn(changes.blueprint, kind, changes.nodes) if changes.blueprint else outline(kind), subtree, depth
    )
    if form is Format.TEXT:
        say(as_text(root, ascii_only=not can_show(as_text(root), sys.stdout)))
    elif form is Format.XML:
        emit(as_xml(kind, changes, None if is_whole else blueprint_of(root)))
    else:
        emit(as_dot(root) if form is Format.DOT else as_svg(root))


def _part(root: "Behaviour", name: str | None, depth: int | None) -> "Behaviour":
    from multicap_bt.trees._nodes import downwards

    subtrees = {node.name.lower(): node for node in downwards(root) if node.children}
    if name is not None and name.lower() not in subtrees:
        names = ", ".join(node.name for node in subtrees.values())
        raise InputError(f"--subtree {name!r:.40}: this tree has none of that name. Choose from: {names}.")
    level = [top := root if name is None else subtrees[name.lower()]]
    for _ in range(min(depth or 0, len(subtrees) + 1) - 1):
        level = [child for node in level for child in node.children]
    for node in level if depth else ():
        node.name, node.children = node.name + " ..." * bool(node.children), []
    return top
