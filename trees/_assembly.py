"""Choosing the pipeline's parts. Only this file asks which planner it is, or whether this is a floor."""

from collections.abc import Callable

from multicap_bt.planners._mapping._floor_survey import FloorSurvey
from multicap_bt.planners._mapping._survey import Survey
from multicap_bt.planners._tours._balanced._planner import Balanced
from multicap_bt.planners._tours._baselines._potential import PotentialField
from multicap_bt.planners._tours._baselines._rewards import Herd, PredatorPrey
from multicap_bt.planners._tours._baselines._squares import FixedSquares
from multicap_bt.planners._tours._baselines._stepping import Stepper
from multicap_bt.planners._tours._vetting import Vetted
from multicap_bt.planners._tours._vrp import nearest_stops, plan_tours
from multicap_bt.planners._traffic._roads import FloorRoads, Roads
from multicap_bt.trees._coordinator._state import FleetState
from multicap_bt.trees._coverage._claims import CellClaims, SweptClaims
from multicap_bt.trees._coverage._layers import CoveredCells, SweptPixels
from multicap_bt.trees._parts import Allocator, FleetParts, RobotParts
from multicap_bt.trees._paths._along_joins import AlongJoins
from multicap_bt.trees._paths._free_form import FreeForm
from multicap_bt.trees._patterns._cells import AsOrdered, Boustrophedon
from multicap_bt.trees._patterns._strokes import Strokes
from multicap_bt.trees._robot._state import RobotState
from multicap_bt.trees._tours._balancing import BalancedTours
from multicap_bt.trees._tours._by_cells import ByCells
from multicap_bt.trees._tours._by_subareas import SubareaTours

_Allocators = dict[str, Callable[[FleetState], Allocator]]

_ON_CELLS: _Allocators = {
    "multicap": lambda fleet: SubareaTours(fleet, plan_tours),
    "multicap-no-gt": lambda fleet: SubareaTours(fleet, nearest_stops),
    "multicap-no-ca": lambda fleet: ByCells(fleet, FixedSquares(fleet.briefing.subarea_cells)),
    "balanced": lambda fleet: ByCells(fleet, Balanced()),
    "nearest": lambda fleet: ByCells(fleet, Stepper()),
    "predator-prey": lambda fleet: ByCells(fleet, PredatorPrey()),
    "apf": lambda fleet: ByCells(fleet, PotentialField()),
    "herd": lambda fleet: ByCells(fleet, Herd()),
}
_ON_A_FLOOR: _Allocators = _ON_CELLS | {"balanced": BalancedTours}
PLANNERS = tuple(_ON_CELLS)


def robot_parts(robot: RobotState) -> RobotParts:
    if robot.briefing.is_floor:
        swept = SweptClaims(robot)
        free_form = FreeForm(robot, swept.marks)
        return RobotParts(swept, free_form, lambda: Strokes(robot, free_form))
    joins = AlongJoins(robot)
    return RobotParts(CellClaims(robot), joins, lambda: AsOrdered(robot, joins, Boustrophedon(robot, joins)))


def fleet_parts(fleet: FleetState) -> FleetParts:
    briefing, own = fleet.briefing, fleet.briefing.own_planner
    area = briefing.layout, briefing.forbidden, [member.body for member in briefing.team], briefing.zone
    allocators = _ON_A_FLOOR if briefing.is_floor else _ON_CELLS
    allocator = ByCells(fleet, Vetted(own)) if own else allocators[briefing.planner](fleet)
    if briefing.is_floor:
        floor = FloorSurvey(*area)
        return FleetParts(FloorRoads(floor), SweptPixels(floor, briefing), allocator)
    survey = Survey(*area)
    return FleetParts(Roads(survey), CoveredCells(survey), allocator)
