"""From a blueprint to BehaviorTree.CPP's format 4, with the model of the nodes that Groot2 needs."""

import inspect
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from multicap_bt._recording._format import printable
from multicap_bt._tree_files._read import VERSION, VERSION_KEY
from multicap_bt.trees._branches._conditions import Question
from multicap_bt.trees._editing._blueprint import (
    Blueprint,
    TreeChanges,
    TreeKind,
    blueprint_of,
    identifier,
    tag_of,
)
from multicap_bt.trees._editing._building import makers_for
from multicap_bt.trees._editing._catalogue import BUILT_IN
from multicap_bt.trees._editing._ports import parameters_of, ports_of
from multicap_bt.trees._nodes import Condition, downwards
from multicap_bt.trees._outline import outline

_SUBTREES = (
    *(
        "Sense",
        "Review ground",
        "Stay safe",
        "Your branches",
        "Recover",
        "Share the road",
        "Run errands",
        "Cover",
    ),
    *("Listen", "Keep the fleet working", "Wrap up"),
)


def as_xml(kind: TreeKind, changes: TreeChanges, part: Blueprint | None = None) -> str:
    """The whole tree, or else only a `part` of it."""
    top = part or changes.blueprint or blueprint_of(outline(kind))
    main = (part and identifier(part.name)) or kind.capitalize()
    document = Element("root", {"BTCPP_format": "4", "main_tree_to_execute": main, VERSION_KEY: str(VERSION)})
    written = {main}

    def add(parent: Element, node: Blueprint) -> None:
        if node.name in _SUBTREES and (name := identifier(node.name)) not in written:
            written.add(name)
            SubElement(parent, "SubTree", ID=name, _autoremap="true")
            parent = SubElement(document, "BehaviorTree", ID=name)
        element = SubElement(
            parent, node.tag, ({"name": printable(node.name)} if node.name else {}) | node.ports
        )
        for child in node.children:
            add(element, child)
        if node.tag.endswith(("Fallback", "Sequence")) and node.tag in BUILT_IN and not node.children:
            SubElement(element, "AlwaysFailure" if node.tag.endswith("Fallback") else "AlwaysSuccess")

    add(SubElement(document, "BehaviorTree", ID=main), top)
    document.append(_model(kind, changes))
    indent(document)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(document, "unicode")}\n'


def _model(kind: TreeKind, changes: TreeChanges) -> Element:
    standard, model = outline(kind), Element("TreeNodesModel")
    conditions = {tag_of(node) for node in downwards(standard) if isinstance(node, Condition)}
    for tag, make in sorted((makers_for(standard, kind) | {**changes.nodes}).items()):
        if tag in BUILT_IN:
            continue
        takes = parameters_of(make)
        asks = tag in conditions or (inspect.isclass(make) and issubclass(make, Question))
        role = "Control" if "children" in takes else "Decorator" if "child" in takes else "Action"
        node = SubElement(model, "Condition" if asks else role, ID=tag)
        for name, port in ports_of(make).items():
            is_plain = isinstance(port.default, int | float | str) and port.default != ""
            default = str(port.default).lower() if isinstance(port.default, bool) else printable(port.default)
            SubElement(node, "input_port", {"name": name} | ({"default": default} if is_plain else {}))
    return model
