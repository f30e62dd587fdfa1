"""The 2-opt heuristic for open paths."""

import numpy as np

from multicap_bt.planners._arrays import Ints, kernel


def two_opt(costs: Ints, order: list[int], fixed_end: bool = False) -> list[int]:
    """Reverse stretches of `order` while that shortens it. The first stop stays first."""
    improved = np.array(order, np.int64)
    _two_opt(np.ascontiguousarray(costs, np.int64), improved, fixed_end)
    return improved.tolist()


def length(costs: Ints, order: list[int]) -> int:
    return int(costs[order[:-1], order[1:]].sum())


@kernel()
def _two_opt(costs: Ints, order: Ints, fixed_end: bool) -> None:
    count = len(order)
    improving = True
    while improving:
        improving = False
        for i in range(1, count - 1):
            for j in range(i + 1, count - 1 if fixed_end else count):
                gain = costs[order[i - 1], order[i]] - costs[order[i - 1], order[j]]
                if j + 1 < count:
                    gain += costs[order[j], order[j + 1]] - costs[order[i], order[j + 1]]
                if gain > 0:
                    for k in range((j - i + 1) // 2):
                        order[i + k], order[j - k] = order[j - k], order[i + k]
                    improving = True
