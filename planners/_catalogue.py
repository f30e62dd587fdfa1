"""The planners that a mission may name."""

from collections.abc import Callable

from multicap_bt.planners._balanced._planner import Balanced
from multicap_bt.planners._outlook import Planner

# These share out the subareas of the graph by tours. The rest name cells.
BY_SUBAREA = ("multicap", "multicap-no-gt")
BY_CELL: dict[str, Callable[[], Planner]] = {"balanced": Balanced}
