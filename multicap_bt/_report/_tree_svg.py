"""A behaviour tree as SVG. It grows to the right, so that names read across and priority reads down."""

import unicodedata
from dataclasses import dataclass

from py_trees.behaviour import Behaviour

from multicap_bt._report._templates import render
from multicap_bt._report._tree_formats import FILLS, NodeKind, kind_of, label_of

# In pixels. The font is monospaced, so a label's width is known without measuring it.
_CHARACTER, _PADDING = 7.9, 12
_BOX_HEIGHT, _ROW, _GAP, _MARGIN = 26, 34, 36, 20
_KEY_HEIGHT, _KEY_WIDTH = 40, 760


@dataclass(frozen=True)
class _Box:
    label: str
    kind: NodeKind
    x: int  # the left edge
    y: float  # the middle
    width: int
    children: tuple["_Box", ...]


def as_svg(root: Behaviour) -> str:
    boxes: list[_Box] = []
    _place(root, _MARGIN, _width(root), _MARGIN, boxes)
    return render(
        "tree.svg",
        title=label_of(root),
        boxes=boxes,
        fills=FILLS,
        box_height=_BOX_HEIGHT,
        padding=_PADDING,
        gap=_GAP,
        margin=_MARGIN,
        width=max(_KEY_WIDTH, *(box.x + box.width + _MARGIN for box in boxes)),
        height=max(box.y for box in boxes) + _ROW / 2 + _KEY_HEIGHT + _MARGIN,
    )


def _place(node: Behaviour, x: int, width: int, top: float, boxes: list[_Box]) -> float:
    """Append a subtree's boxes, its root last, and return its bottom. No two subtrees share a row."""
    children, bottom = [], top
    child_width = max(map(_width, node.children), default=0)
    for child in node.children:
        bottom = _place(child, x + width + _GAP, child_width, bottom, boxes)
        children.append(boxes[-1])
    y = (children[0].y + children[-1].y) / 2 if children else top + _ROW / 2
    boxes.append(_Box(label_of(node), kind_of(node), x, y, width, tuple(children)))
    return max(bottom, top + _ROW)


def _width(node: Behaviour) -> int:
    columns = sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in label_of(node))
    return round(columns * _CHARACTER) + 2 * _PADDING
