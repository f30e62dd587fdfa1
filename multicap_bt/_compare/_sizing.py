"""How many robots a mission needs. `slowest` maps each team size tried to the time of its slowest run."""

import math
from collections.abc import Mapping

from multicap_bt._mission._schema import MAX_ROBOTS

NEARLY = 1.1  # times that differ by less than this are taken for much the same


def enough(slowest: Mapping[int, float], within: float) -> int | None:
    return min((size for size, time in slowest.items() if time <= within), default=None)


def diminishing(slowest: Mapping[int, float]) -> int | None:
    """The smallest team that is nearly as fast as the fastest."""
    fastest = min(slowest.values())
    return enough(slowest, NEARLY * fastest) if math.isfinite(fastest) else None


def next_size(slowest: Mapping[int, float], within: float) -> int | None:
    """The team to try next, guessing that time falls as the team grows; None when the search is over."""
    if (size := enough(slowest, within)) is not None:
        short = max((other for other in slowest if other < size), default=0)
        guess = math.ceil(size * slowest[size] / within)
        return min(max(guess, short + 1), size - 1) if size - short > 1 else None
    size = max(slowest)
    halves = [time for other, time in slowest.items() if 2 * other <= size]
    if (
        size == MAX_ROBOTS
        or math.isinf(slowest[size])
        or min(halves, default=math.inf) < NEARLY * slowest[size]
    ):
        return None
    return min(math.ceil(size * slowest[size] / within), 2 * size, MAX_ROBOTS)
