"""`multicap-no-ca`: the paper's planner on fixed squares, which never split and are adjacent by position."""

from collections.abc import Sequence, Set

import numpy as np

from multicap_bt.planners._arrays import Ints
from multicap_bt.planners._mapping._tiling import UNCOVERED, UNKNOWN, Tiling
from multicap_bt.planners._paths._joins import connected_parts
from multicap_bt.planners._patterns._tsp import order_cells
from multicap_bt.planners._tours._outlook import Outlook, RobotOutlook
from multicap_bt.planners._tours._vrp import plan_tours


class FixedSquares:
    """A square goes by its centre cell. Tours know nothing of walls; paths within a square go round them."""

    def __init__(self, side: int) -> None:
        self._side = side
        self._following: dict[int, int | None] = {}  # each square that is held, and the next of its tour
        self._routed: set[int] = set()  # those of them that have had their shortest path

    def plan(self, outlook: Outlook) -> dict[str, Sequence[int] | Set[int]]:
        tiling, robots = outlook._tiling, outlook.robots
        # Robots may have exchanged their work, so it is the work that says who holds a square.
        held = {
            name: square
            for name, robot in robots.items()
            for square in self._squares(tiling, np.array(robot.work, int)).tolist()
            if square in self._following
        }
        self._following = {square: self._following[square] for square in held.values()}
        self._routed &= self._following.keys()
        tasks: dict[str, Sequence[int] | Set[int]] = {}
        for name, square in held.items():
            if square not in self._routed and all(map(outlook.is_known, robots[name].work)):
                tasks[name] = self._task(outlook, robots[name], square, list(robots[name].work))
        if idle := {name: robot.cell for name, robot in robots.items() if name not in held}:
            for name, square, cells in self._share_out(outlook, idle):
                tasks[name] = self._task(outlook, robots[name], square, cells)
        return tasks

    def _share_out(self, outlook: Outlook, idle: dict[str, int]) -> list[tuple[str, int, list[int]]]:
        """Each robot's next square, and the open cells of it that the robot can get to."""
        tiling, shares = outlook._tiling, []
        is_open = (tiling.symbols == UNKNOWN) | (tiling.symbols == UNCOVERED)
        is_open[list(outlook._promised)] = False
        parts, plain = connected_parts(tiling.joins, tiling.cols), Tiling.unknown(tiling.rows, tiling.cols)
        for part in sorted({parts.item(cell) for cell in idle.values()}):
            cells = np.flatnonzero(is_open & (parts == part))
            squares = self._squares(tiling, cells)
            wanted = np.setdiff1d(squares, np.array(list(self._following), int)).tolist()
            starts = {name: cell for name, cell in idle.items() if parts.item(cell) == part}
            for name, tour in plan_tours(plain, starts, wanted).items() if wanted else ():
                if tour:
                    self._following[tour[0]] = tour[1] if len(tour) > 1 else None
                    shares.append((name, tour[0], cells[squares == tour[0]].tolist()))
        return shares

    def _task(
        self, outlook: Outlook, robot: RobotOutlook, square: int, cells: list[int]
    ) -> Sequence[int] | Set[int]:
        """The robot sweeps a square that is still being explored. Otherwise it gets the shortest path."""
        if not all(map(outlook.is_known, cells)):
            return {*cells, *({robot.cell} & outlook._promised)}
        self._routed.add(square)
        exit_cell, columns = None, outlook.columns
        if (following := self._following[square]) is not None:
            row, col = divmod(following, columns)
            exit_cell = min(cells, key=lambda cell: abs(cell // columns - row) + abs(cell % columns - col))
        return order_cells(outlook._tiling, robot.cell, frozenset(cells), exit_cell) or cells

    def _squares(self, tiling: Tiling, cells: Ints) -> Ints:
        row, col = (
            index // self._side * self._side + (self._side - 1) // 2 for index in divmod(cells, tiling.cols)
        )
        return np.minimum(row, tiling.rows - 1) * tiling.cols + np.minimum(col, tiling.cols - 1)
