"""From an XML file to a blueprint, with its subtrees written out."""

from collections.abc import Mapping
from pathlib import Path
from xml.parsers import expat

from multicap_bt._errors import InputError
from multicap_bt._maps._files import UNDECODED, read_text
from multicap_bt.trees._editing._blueprint import BadTree, Blueprint
from multicap_bt.trees._editing._ports import key_in

VERSION, VERSION_KEY = 1, "multicap_format"
MOST_NODES, DEEPEST, _MEGABYTES = 1000, 40, 1

_BY_ID = ("action", "condition", "decorator", "control")  # as in <Action ID="Hold"/>
_REMARKS = ("_description", "_uid", "_fullpath", "_autoremap")


def read_blueprint(path: Path) -> Blueprint:
    """Raises InputError, or BadTree."""
    root = _parse(path)
    if root.tag.lower() != "root":
        raise BadTree(
            root, f"it begins with <{root.tag:.40}>, not <root>. Start from `multicap tree --format xml`."
        )
    if _attribute(root, "btcpp_format") not in ("", "4"):
        raise BadTree(root, "it is not in BehaviorTree.CPP's format 4. Save it with Groot2.")
    if (version := _attribute(root, VERSION_KEY)) not in ("", str(VERSION)):
        raise BadTree(root, f"it is of version {version:.20}, and this reads {VERSION}. Upgrade multicap-bt.")
    trees: dict[str, Blueprint] = {}
    for node in root.children:
        if node.tag.lower() == "behaviortree":
            if trees.setdefault(name := _attribute(node, "id"), node) is not node or len(node.children) != 1:
                raise BadTree(node, f"the BehaviorTree {name:.60} needs an ID of its own, and one child.")
        elif node.tag.lower() != "treenodesmodel":
            raise BadTree(node, f"<{node.tag:.40}> cannot be used. Keep every subtree in this one file.")
    main = _attribute(root, "main_tree_to_execute") or _uncalled(trees)
    if main not in trees:
        raise BadTree(
            root, "it does not say which tree to run. Set main_tree_to_execute to a BehaviorTree's ID."
        )
    return _Expansion(trees).of(trees[main].children[0], {}, (main,), 1)


class _Expansion:
    def __init__(self, trees: Mapping[str, Blueprint]) -> None:
        self._trees, self._count, self._size = trees, 0, 0

    def of(self, node: Blueprint, scope: Mapping[str, str], inside: tuple[str, ...], depth: int) -> Blueprint:
        """`scope` holds the ports that the subtree was called with."""
        tag, name, ports = node.tag, _attribute(node, "name"), {}
        for key, text in node.ports.items():
            if key.startswith("_") and key.lower() not in _REMARKS and text.strip():
                raise BadTree(node, f"{key:.40} is a script, which cannot be run. Use a condition node.")
            if key.lower() not in ("name", "id") and not key.startswith("_"):
                ports[key] = scope.get(key_in(text) or "", text)
        self._count, self._size = self._count + 1, self._size + sum(map(len, [name, *ports.values()]))
        if self._count > MOST_NODES or depth > DEEPEST or self._size > _MEGABYTES * 2**20:
            raise _too_large(node)
        if tag.lower() != "subtree":
            children = [self.of(child, scope, inside, depth + 1) for child in node.children]
            return Blueprint(
                _attribute(node, "id") if tag.lower() in _BY_ID else tag, name, ports, children, node.line
            )
        if (called := _attribute(node, "id")) not in self._trees or node.children:
            raise BadTree(
                node, f"there is no BehaviorTree {called:.60} for this SubTree, which takes no children."
            )
        if called in inside:
            raise BadTree(node, f"the subtree {called:.60} holds itself.")
        return self.of(self._trees[called].children[0], {**scope, **ports}, (*inside, called), depth + 1)


def _parse(path: Path) -> Blueprint:
    text, parser, open_nodes = read_text(path, _MEGABYTES), expat.ParserCreate("utf-8"), [Blueprint("")]

    def begin(tag: str, attributes: dict[str, str]) -> None:
        node = Blueprint(tag, "", attributes, [], parser.CurrentLineNumber)
        if any(UNDECODED in value for value in attributes.values()):
            raise BadTree(node, "it is not UTF-8 or UTF-16. Save it as UTF-8.")
        if len(open_nodes) > DEEPEST + 2:
            raise _too_large(node)
        open_nodes[-1].children.append(node)
        open_nodes.append(node)

    def refuse_entities(*_: object) -> None:
        raise BadTree(Blueprint("", line=parser.CurrentLineNumber), "a DOCTYPE is not read. Remove it.")

    parser.StartElementHandler, parser.EndElementHandler = begin, lambda _: open_nodes.pop()
    parser.StartDoctypeDeclHandler = refuse_entities
    body = text.lstrip()
    if body.startswith("<?xml"):  # which must come first, though blank lines still count
        head, end, rest = body.partition("?>")
        text = head + end + text[: len(text) - len(body)] + rest
    try:
        parser.Parse(text.encode(), True)
    except expat.ExpatError as error:
        raise InputError(
            f"{path}, line {error.lineno}: not valid XML ({expat.ErrorString(error.code)})."
        ) from None
    return open_nodes[0].children[0]


def _attribute(node: Blueprint, name: str) -> str:
    return next((text.strip() for key, text in node.ports.items() if key.lower() == name), "")


def _uncalled(trees: Mapping[str, Blueprint]) -> str | None:
    nodes = (node for tree in trees.values() for node in tree.walk() if node.tag.lower() == "subtree")
    left = trees.keys() - {_attribute(node, "id") for node in nodes}
    return left.pop() if len(left) == 1 else None


def _too_large(node: Blueprint) -> BadTree:
    limits = f"{MOST_NODES:,} nodes, {DEEPEST} levels or {_MEGABYTES} MB"
    return BadTree(node, f"with its subtrees written out, the tree is over {limits}. Make it smaller.")
