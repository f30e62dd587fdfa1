"""Ticking through py_trees_ros, where it is installed, so that its watcher and viewer find the tree."""

from collections.abc import Callable

from py_trees.behaviour import Behaviour
from py_trees.visitors import VisitorBase

from multicap_bt._field._node import Node


def watchable_tick(node: Node, root: Behaviour, setup: Callable[..., None]) -> Callable[[], None]:
    """It sets the tree up too: by `setup`, unless py_trees_ros does."""
    try:
        from py_trees_ros.trees import BehaviourTree
    except ImportError as error:
        node.log.info(
            f"py_trees_ros is not available ({error}), so py-trees-tree-watcher will not see this tree."
        )
        setup(node=node.ros)
        return root.tick_once
    tree = BehaviourTree(root)
    tree.setup(node=node.ros, visitor=VisitorBase())  # its own visitor logs a line for each behaviour
    return tree.tick
