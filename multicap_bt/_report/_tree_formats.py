"""A behaviour tree as text, as Graphviz DOT and as Groot2 XML."""

from collections.abc import Iterator
from typing import Literal

from py_trees.behaviour import Behaviour
from py_trees.composites import Parallel, Selector, Sequence
from py_trees.decorators import Decorator

from multicap_bt.trees._branches._conditions import Question
from multicap_bt.trees._nodes import Condition, downwards

NodeKind = Literal["sequence", "selector", "parallel", "decorator", "condition", "action"]

FILLS: dict[NodeKind, str] = {
    "sequence": "#d6e7f7",
    "selector": "#fde7c8",
    "parallel": "#e6dcf5",
    "decorator": "#eceef1",
    "condition": "#ffffff",
    "action": "#d9f0e3",
}
MARKS: dict[NodeKind, tuple[str, str]] = {  # in Unicode and in ASCII
    "sequence": ("→ ", "-> "),
    "selector": ("? ", "? "),
    "parallel": ("⇉ ", "=> "),
    "decorator": ("◇ ", "<> "),
}
BRANCHES = (("├─ ", "│  ", "└─ "), ("|- ", "|  ", "`- "))
_DOT_SHAPES: dict[NodeKind, str] = {"condition": "ellipse", "decorator": "hexagon"}


def kind_of(node: Behaviour) -> NodeKind:
    if isinstance(node, Sequence):
        return "sequence"
    if isinstance(node, Selector):
        return "selector"
    if isinstance(node, Parallel):
        return "parallel"
    if isinstance(node, Decorator):
        return "decorator"
    return "condition" if isinstance(node, Condition | Question) or node.name.endswith("?") else "action"


def label_of(node: Behaviour, ascii_only: bool = False) -> str:
    return MARKS.get(kind_of(node), ("", ""))[ascii_only] + _name(node)


def as_text(root: Behaviour, ascii_only: bool = False) -> str:
    fork, trunk, last_fork = BRANCHES[ascii_only]

    def lines(node: Behaviour, first: str, rest: str) -> Iterator[str]:
        yield f"{first}{label_of(node, ascii_only)}\n"
        for child in node.children:
            last = child is node.children[-1]
            yield from lines(child, rest + (last_fork if last else fork), rest + ("   " if last else trunk))

    return "".join(lines(root, "", ""))


def as_dot(root: Behaviour) -> str:
    numbers = {node: number for number, node in enumerate(downwards(root))}
    lines = [
        f"digraph {_dot_string(_name(root))} {{",
        "  ordering=out;",
        '  node [fontname="Helvetica", style=filled];',
    ]
    for node, number in numbers.items():
        kind, label = kind_of(node), _dot_string(label_of(node))
        shape = _DOT_SHAPES.get(kind, "box")
        lines.append(f'  n{number} [label={label}, shape={shape}, fillcolor="{FILLS[kind]}"];')
        lines += [f"  n{number} -> n{numbers[child]};" for child in node.children]
    return "\n".join([*lines, "}\n"])


def _name(node: Behaviour) -> str:
    """On one line, and without the control characters that XML forbids and terminals obey."""
    return "".join(character if character.isprintable() else " " for character in node.name)


def _dot_string(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;") + '"'
