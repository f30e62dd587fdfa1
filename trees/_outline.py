"""The trees as shapes, for drawing."""

from typing import Any, Literal, cast

from py_trees.behaviour import Behaviour

from multicap_bt.trees._coordinator._tree import coordinator_tree
from multicap_bt.trees._robot._tree import robot_tree


def outline(which: Literal["robot", "coordinator"]) -> Behaviour:
    """The real tree over no state. Leaves read their state only when ticked, so it must not be."""
    state = cast(Any, None)
    return robot_tree(state) if which == "robot" else coordinator_tree(state)
