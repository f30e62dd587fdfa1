"""The open multi-depot VRP: nearest neighbour, then 2-opt, on shortest-path costs."""

import heapq
from collections.abc import Mapping, Sequence

from multicap_bt.planners._paths import Targets, distances
from multicap_bt.planners._tiling import Tiling
from multicap_bt.planners._two_opt import two_opt

# 2-opt needs every distance between its stops. A tour is planned again long before it is
# driven this far, so on a large map the rest keeps its nearest-neighbour order.
_REFINED_STOPS = 256


def plan_tours(tiling: Tiling, starts: Mapping[str, int], centres: Sequence[int]) -> dict[str, list[int]]:
    """Share out every centre that some robot can reach; each goes to exactly one tour."""
    tours = _nearest_neighbour(tiling, starts, centres)
    return {name: _refine(tiling, starts[name], tour) for name, tour in tours.items()}


def _nearest_neighbour(
    tiling: Tiling, starts: Mapping[str, int], centres: Sequence[int]
) -> dict[str, list[int]]:
    """The next stop goes to whichever robot would get to its nearest one soonest."""
    targets = Targets(tiling, centres)
    tours: dict[str, list[int]] = {name: [] for name in starts}
    bids: list[tuple[int, str, int, int]] = []

    def bid(name: str, travelled: int) -> None:
        if found := targets.nearest(tours[name][-1] if tours[name] else starts[name]):
            heapq.heappush(bids, (travelled + found[1], name, found[0], travelled))

    for name in starts:
        bid(name, 0)
    while bids:
        arrival, name, centre, travelled = heapq.heappop(bids)
        if centre in targets:
            targets.remove(centre)
            tours[name].append(centre)
            travelled = arrival
        bid(name, travelled)
    return tours


def _refine(tiling: Tiling, start: int, tour: list[int]) -> list[int]:
    stops = [start, *tour[:_REFINED_STOPS]]
    order = two_opt(distances(tiling, stops), list(range(len(stops))), len(tour) > _REFINED_STOPS)
    return [stops[i] for i in order[1:]] + tour[_REFINED_STOPS:]
