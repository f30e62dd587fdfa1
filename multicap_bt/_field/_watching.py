"""Ticking through py_trees_ros, where it is installed, so that its watcher and viewer find the tree."""

from collections.abc import Callable

from py_trees.behaviour import Behaviour
from py_trees.behaviours import Success
from py_trees.visitors import VisitorBase

from multicap_bt._field._node import Node


def watchable_tick(node: Node, root: Behaviour) -> Callable[[], None]:
    try:
        from py_trees_ros.trees import BehaviourTree
    except ImportError as error:
        node.log.info(
            f"py_trees_ros is not available ({error}), so py-trees-tree-watcher will not see this tree."
        )
        return root.tick_once
    tree = BehaviourTree(Success("Starting"))  # so that it sets up none of the real tree's nodes
    tree.setup(node=node.ros, visitor=VisitorBase())
    tree.root = root
    return tree.tick
