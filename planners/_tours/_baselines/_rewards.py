"""`predator-prey` and `herd`: reconstructions that take the step with the best sum of rewards.

The weights come from benchmarks/tune_baselines.py.
"""

import math
from dataclasses import dataclass

from multicap_bt.planners._arrays import Point
from multicap_bt.planners._tours._baselines._stepping import Board, Stepper, Walker

_FADED = 5.0  # cells beyond `reach`, where another robot's weight is under 1%


@dataclass(frozen=True)
class Rewards:
    """Weights, against 1 for the planner's own aim."""

    straight: float
    edge: float  # for a cell with few open neighbours
    others: float = 0.0  # for distance from each other robot
    reach: float = 8.0  # cells at which that has faded to half


PREDATOR_PREY = Rewards(straight=0.0, edge=8.0, others=0.3, reach=8.0)
HERD = Rewards(straight=2.0, edge=8.0)


class _Rewarded(Stepper):
    def __init__(self, rewards: Rewards) -> None:
        super().__init__()
        self._rewards = rewards

    def aim(self, board: Board, walker: Walker, places: list[Point]) -> list[float]:
        raise NotImplementedError

    def choose(self, board: Board, walker: Walker, cells: list[int]) -> int:
        if len(cells) == 1:
            return cells[0]
        weights, places, here = self._rewards, [board.place(cell) for cell in cells], board.place(walker.cell)
        onward = None if walker.came_from is None else 2 * walker.cell - walker.came_from
        rewards = [
            (1.0, self.aim(board, walker, places)),
            (weights.straight, [float(cell == onward) for cell in cells]),
            (weights.edge, [-float(len(board.open_beside(cell))) for cell in cells]),
        ]
        for other in board.others(walker) if weights.others else ():
            if (beyond := math.dist(here, other) - weights.reach) < _FADED:
                weight = weights.others / (1 + math.exp(beyond))
                rewards.append((weight, [math.dist(place, other) for place in places]))
        totals = [0.0] * len(cells)
        for weight, values in rewards:
            if (span := max(values) - (low := min(values))) > 1e-9:
                totals = [total + weight * (v - low) / span for total, v in zip(totals, values, strict=True)]
        # Rounded, so that ties fall the same way on every machine.
        return cells[max(range(len(cells)), key=lambda i: round(totals[i], 9))]


class PredatorPrey(_Rewarded):
    """Each robot flees a point beyond the side of the area opposite its start, and so finishes there."""

    def __init__(self, rewards: Rewards = PREDATOR_PREY) -> None:
        super().__init__(rewards)

    def aim(self, board: Board, walker: Walker, places: list[Point]) -> list[float]:
        (x, y), middle = board.place(walker.start), ((board.columns - 1) / 2, (board.rows - 1) / 2)
        angle, far = math.atan2(middle[1] - y, middle[0] - x), math.hypot(board.columns, board.rows)
        predator = middle[0] + far * math.cos(angle), middle[1] + far * math.sin(angle)
        return [math.dist(place, predator) for place in places]


class Herd(_Rewarded):
    """Each robot grazes outward from its start."""

    def __init__(self, rewards: Rewards = HERD) -> None:
        super().__init__(rewards)

    def aim(self, board: Board, walker: Walker, places: list[Point]) -> list[float]:
        return [-math.dist(place, board.place(walker.start)) for place in places]
