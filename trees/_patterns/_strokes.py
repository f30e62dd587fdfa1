"""The pattern on a floor: strokes along the walls, in lanes, and at the scraps."""

import math
from collections.abc import Callable
from functools import partial

from multicap_bt.planners._mapping._tiling import UNCOVERED
from multicap_bt.planners._paths._joins import shortest_path
from multicap_bt.planners._paths._window import Departure, Window
from multicap_bt.planners._patterns._floor import FloorLease, FloorPath, plan_boustrophedon, plan_tsp
from multicap_bt.planners._patterns._lanes import LaneGrid
from multicap_bt.trees._nodes import RUNNING, SUCCESS, Result
from multicap_bt.trees._paths._free_form import FreeForm
from multicap_bt.trees._robot._state import RobotState

_TAKE_OVER = 3  # cells
_PULL_OUT, _MOST_PULL_OUTS = 2, 3  # cells; and times in a row that gain nothing


class Strokes:
    def __init__(self, robot: RobotState, navigator: FreeForm) -> None:
        self._robot, self._navigator, self._has_entered = robot, navigator, False
        self._grids: list[LaneGrid] = []
        self._unswept = math.inf  # pixels, when it last came to the end of its strokes
        self._is_swept = False  # all that it could see of the lease; it has yet to go to the rest
        self._way_out: set[int] = set()  # the cell that a hemmed-in car is pulling out to
        self._pull_outs, self._hemmed_in_at = 0, math.inf  # and the pixels that were then unswept

    def takes_over(self) -> bool:
        """A little early, unless its strokes have failed to reach what is left."""
        robot, end = self._robot, self._robot.held.end
        if not self._has_entered and self._is_swept:
            self._has_entered = end in robot.task.todo
        elif not self._has_entered:
            near = robot.layout.cells_around(robot.held.steps[-1].point, _TAKE_OVER)
            path = shortest_path(robot.link.tiling, end, set(robot.task.lease.cells).intersection(near), near)
            self._has_entered = path is not None and len(path) <= _TAKE_OVER + 1
        return self._has_entered

    def cover_exploring(self) -> Result:
        return self._drive("boustrophedon", plan_boustrophedon, None)

    def cover_explored(self) -> Result:
        """The TSP is solved again if the subarea is split or joined, or is to be left another way."""
        lease = self._robot.task.lease
        return self._drive("TSP", plan_tsp, (lease.cells, lease.exit))

    def _drive(
        self, name: str, plan_strokes: Callable[[Window, FloorLease], FloorPath], basis: object
    ) -> Result:
        """It ends when a plan made from a standstill finds nothing, or no less than the last one did."""
        robot, lease = self._robot, self._robot.task.lease
        if self._way_out and len(self._path_to(self._way_out)) > 1:
            self._navigator.travel(lease.id, "pull out", lambda: self._path_to(self._way_out))
            return RUNNING, f"{name}: pulling out to where there is room to turn"
        self._way_out = set()
        ahead = self._navigator.follow(lease.id, (lease.id, basis), partial(self._planning, plan_strokes))
        if not (plan := ahead.plan):
            return RUNNING, f"{name}: planning"
        self._grids = plan.grids
        if ahead.is_from_rest and ahead.is_new and (not plan.points or plan.unswept >= self._unswept):
            return (RUNNING, f"{name}: hemmed in") if self._pulls_out(plan) else self._leave_scraps(plan)
        if ahead.is_from_rest and plan.is_whole and len(ahead.points) == 1 and robot.held.course.finished:
            self._unswept = plan.unswept
        return RUNNING, f"{name}: {plan.strokes} strokes in its plan"

    def _pulls_out(self, plan: FloorPath) -> bool:
        """Strokes that a car cannot set off for are no scraps. It first goes a little way by waypoints."""
        if plan.refuge is None:
            return False
        self._pull_outs = 1 if plan.unswept < self._hemmed_in_at else self._pull_outs + 1
        self._hemmed_in_at, self._unswept = min(plan.unswept, self._hemmed_in_at), math.inf
        if self._pull_outs <= _MOST_PULL_OUTS:
            self._way_out = set(self._path_to({plan.refuge})[1 : _PULL_OUT + 1][-1:])
        return bool(self._way_out)

    def _path_to(self, cells: set[int]) -> list[int]:
        return shortest_path(self._robot.link.tiling, self._robot.held.end, cells) or []

    def _leave_scraps(self, plan: FloorPath) -> Result:
        """Claim the cells that the last plan could see into, and go to the rest."""
        robot, task = self._robot, self._robot.task
        for cell in sorted((set(plan.reached).difference(task.lease.visit) | {robot.held.end}) & task.todo):
            if robot.link.tiling.symbols[cell] == UNCOVERED:
                robot.link.cover(cell)
                task.todo.remove(cell)
        self._has_entered, self._is_swept, self._unswept = False, True, math.inf
        robot.intents.request = self._navigator.ahead = None
        return (
            RUNNING if task.todo else SUCCESS,
            f"leaving the scraps; {len(task.todo)} cells still to be seen",
        )

    def _planning(
        self, plan_strokes: Callable[[Window, FloorLease], FloorPath], departure: Departure
    ) -> tuple[Window, Callable[[], FloorPath]]:
        robot, lease = self._robot, self._robot.task.lease
        window, chosen = self._navigator.window(departure, lease.cells), robot.briefing.lane_direction
        direction = lease.direction if chosen is None else chosen
        direction += (robot.link.pass_number - 1) % 2 * math.pi / 2
        is_set = chosen is not None or robot.briefing.passes > 1
        symbols = robot.link.tiling.symbols[window.cell_ids]
        leased = FloorLease(
            lease.cells, symbols, lease.exit, direction, is_set, self._grids, robot.briefing.zones
        )
        return window, partial(plan_strokes, window, leased)
