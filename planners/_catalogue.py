"""The planners that a mission may name."""

from collections.abc import Callable

from multicap_bt.planners._balanced._planner import Balanced
from multicap_bt.planners._baselines._potential import PotentialField
from multicap_bt.planners._baselines._rewards import Herd, PredatorPrey
from multicap_bt.planners._baselines._squares import FixedSquares
from multicap_bt.planners._baselines._stepping import Stepper
from multicap_bt.planners._outlook import Planner

# These share out the subareas of the graph by tours. The rest name cells, and are given `subarea_cells`.
BY_SUBAREA = ("multicap", "multicap-no-gt")
BY_CELL: dict[str, Callable[[int], Planner]] = {
    "multicap-no-ca": FixedSquares,
    "balanced": lambda _: Balanced(),
    "nearest": lambda _: Stepper(),
    "predator-prey": lambda _: PredatorPrey(),
    "apf": lambda _: PotentialField(),
    "herd": lambda _: Herd(),
}
