"""What the robot's and the coordinator's control loops share: a tree with a user's changes, and its life."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from warnings import warn

from py_trees.behaviour import Behaviour

from multicap_bt.trees._branches._view import StationView
from multicap_bt.trees._editing._blueprint import TreeChanges, TreeKind
from multicap_bt.trees._editing._building import changed_tree
from multicap_bt.trees._nodes import INVALID, describe


class Runner:
    def __init__(self, standard: Behaviour, kind: TreeKind, changes: TreeChanges, view: StationView) -> None:
        self.root, self._view = changed_tree(standard, kind, changes, view), view
        self.tick_tree: Callable[[], None] = self.root.tick_once  # a host may tick it its own way

    def setup(self, **context: object) -> None:
        """Call it once, before the first tick."""
        self._tell_all("setup", context)

    def shutdown(self) -> None:
        """What was running is ended first."""
        with suppress(Exception):
            self.root.stop(INVALID)
        self._tell_all("shutdown", {})
        self._view._empty_blackboard(self.root)

    def _tell_all(self, method: str, context: Mapping[str, object]) -> None:
        """A behaviour that cannot work without it will raise when it is ticked, which the tree answers."""
        for node in self.root.iterate():
            try:
                getattr(node, method)(**context)
            except Exception as error:
                warn(f"{method}() of the behaviour {node.name!r} raised {describe(error)}", stacklevel=1)
