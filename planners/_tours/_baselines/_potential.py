"""`apf`: a reconstruction in which the other robots' repulsion sets the direction of each robot's lanes.

The settings come from benchmarks/tune_baselines.py.
"""

import math
from dataclasses import dataclass

from multicap_bt.planners._tours._baselines._stepping import Board, Stepper, Walker


@dataclass(frozen=True)
class Potential:
    falloff: float  # repulsion is distance to the power of minus this
    near: float  # cells from another robot, within which the order is chosen again at a lane's end
    dread: float  # steps that a cell beside another robot costs at a dead end
    reach: float  # cells over which that fades


APF = Potential(falloff=0.0, near=12.0, dread=20.0, reach=32.0)


class PotentialField(Stepper):
    def __init__(self, potential: Potential = APF) -> None:
        super().__init__(potential.dread, potential.reach)
        self._potential = potential

    def choose(self, board: Board, walker: Walker, cells: list[int]) -> int:
        if not walker.habit or self._ends_lane_in_company(board, walker, cells):
            walker.habit = self._order(board, walker)
        return next(walker.cell + step for step in walker.habit if walker.cell + step in cells)

    def _ends_lane_in_company(self, board: Board, walker: Walker, cells: list[int]) -> bool:
        if walker.came_from is None or 2 * walker.cell - walker.came_from in cells:
            return False
        here = board.place(walker.cell)
        return any(math.dist(here, other) < self._potential.near for other in board.others(walker))

    def _order(self, board: Board, walker: Walker) -> tuple[int, ...]:
        """Steps in cell numbers: away from the others, to one side, to the other, toward them."""
        (x, y), push_x, push_y = board.place(walker.cell), 0.0, 0.0
        for other_x, other_y in board.others(walker):
            strength = max(math.hypot(x - other_x, y - other_y), 1.0) ** -(self._potential.falloff + 1)
            push_x, push_y = push_x + (x - other_x) * strength, push_y + (y - other_y) * strength
        # Rounded, so that ties fall the same way on every machine.
        push_x, push_y = round(push_x, 12), round(push_y, 12)
        across, up = 1 if push_x > 0 else -1, board.columns if push_y >= 0 else -board.columns
        away, aside = (across, up) if abs(push_x) >= abs(push_y) else (up, across)
        return away, aside, -aside, -away
