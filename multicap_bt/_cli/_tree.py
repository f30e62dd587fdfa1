"""multicap tree."""

import sys
from enum import Enum
from typing import Annotated

import typer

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
) -> None:
    """Draw a behaviour tree on standard output."""
    from multicap_bt._report._tree_formats import as_dot, as_groot_xml, as_text
    from multicap_bt._report._tree_svg import as_svg
    from multicap_bt.trees._outline import outline

    root = outline("robot" if which is Which.ROBOT else "coordinator")
    if form is Format.TEXT:
        say(as_text(root, ascii_only=not can_show(as_text(root), sys.stdout)))
    else:
        emit({Format.DOT: as_dot, Format.SVG: as_svg, Format.XML: as_groot_xml}[form](root))
