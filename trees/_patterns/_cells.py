"""The patterns on cells: the paper's boustrophedon and TSP, or the order that the allocator gave."""

from functools import partial

from multicap_bt.planners._patterns._boustrophedon import boustrophedon, visit
from multicap_bt.planners._patterns._tsp import order_cells
from multicap_bt.trees._jobs import JobSlot
from multicap_bt.trees._nodes import RUNNING, SUCCESS, Result
from multicap_bt.trees._parts import Pattern
from multicap_bt.trees._paths._along_joins import AlongJoins
from multicap_bt.trees._robot._state import RobotState

_STEPS_AHEAD = 8


class Boustrophedon:
    """Back and forth while a subarea is exploring. Once it is explored, a TSP that ends at its exit."""

    def __init__(self, robot: RobotState, joins: AlongJoins) -> None:
        self.robot, self.joins, self._has_entered = robot, joins, False
        self._tsp = JobSlot[list[int]](robot.jobs)
        self._given: set[int] = set()  # to the TSP
        self._order: list[int] = []

    def takes_over(self) -> bool:
        self._has_entered = self._has_entered or self.robot.held.end in self.robot.task.lease.cells
        return self._has_entered

    def cover_exploring(self) -> Result:
        robot, todo = self.robot, self.robot.task.todo
        self._order, self._given = [], set()
        self._tsp.drop()
        path = partial(boustrophedon, robot.link.tiling, robot.held.end, todo, _STEPS_AHEAD)
        self.joins.ask(robot.task.lease.id, ("boustrophedon", todo), path)
        return _progress(robot, "boustrophedon")

    def cover_explored(self) -> Result:
        robot, todo = self.robot, self.robot.task.todo
        if not self._tsp.is_busy and not todo <= self._given:
            self._given, tiling = set(todo), robot.link.tiling.copy()
            self._tsp.start(
                partial(order_cells, tiling, robot.held.end, frozenset(todo), robot.task.lease.exit)
            )
        if (order := self._tsp.poll()) is not None:
            self._order = order
        if self._tsp.is_busy:
            return RUNNING, "TSP: solving"
        # Cells that were cut off when the TSP ran come last, in case a way has opened.
        return follow(
            robot, self.joins, "TSP", [cell for cell in self._order if cell in todo] or sorted(todo)
        )


class AsOrdered:
    """A lease that lists its cells in order is covered so. Any other is left to `otherwise`."""

    def __init__(self, robot: RobotState, joins: AlongJoins, otherwise: Pattern) -> None:
        self._robot, self._joins, self._otherwise = robot, joins, otherwise

    def takes_over(self) -> bool:
        return self._otherwise.takes_over() or self._robot.task.lease.in_order

    def cover_exploring(self) -> Result:
        return self._in_order() or self._otherwise.cover_exploring()

    def cover_explored(self) -> Result:
        return self._in_order() or self._otherwise.cover_explored()

    def _in_order(self) -> Result | None:
        if not (task := self._robot.task).lease.in_order:
            return None
        order = [cell for cell in task.lease.cells if cell in task.todo]
        return follow(self._robot, self._joins, "the allocator's order", order)


def follow(robot: RobotState, joins: AlongJoins, name: str, order: list[int]) -> Result:
    """Ask for a path through the cells that are left, in this order."""
    joins.ask(
        robot.task.lease.id, order, lambda: visit(robot.link.tiling, robot.held.end, order, _STEPS_AHEAD)
    )
    return _progress(robot, name)


def _progress(robot: RobotState, name: str) -> Result:
    return RUNNING if robot.task.todo else SUCCESS, f"{name}: {len(robot.task.todo)} cells to go"
