"""The open multi-depot VRP: nearest neighbour, then 2-opt, on shortest-path costs."""

import heapq
from collections.abc import Mapping, Sequence

from multicap_bt.planners._arrays import Ints
from multicap_bt.planners._mapping._tiling import Tiling
from multicap_bt.planners._paths._joins import Targets, distances
from multicap_bt.planners._tours._two_opt import two_opt

# 2-opt needs every distance between its stops. A tour is planned again long before it is
# driven this far, so on a large map the rest keeps its nearest-neighbour order.
_REFINED_STOPS = 256


def plan_tours(tiling: Tiling, starts: Mapping[str, int], centres: Sequence[int]) -> dict[str, list[int]]:
    """Share out every centre that some robot can reach; each goes to exactly one tour."""
    tours = nearest_neighbour(tiling, starts, centres, dict.fromkeys(starts, 0), dict.fromkeys(starts, 1))
    return {name: _refine(tiling, starts[name], tour) for name, tour in tours.items()}


def nearest_stops(tiling: Tiling, starts: Mapping[str, int], centres: Sequence[int]) -> dict[str, list[int]]:
    """No tours at all: each robot in turn takes the nearest centre that is left."""
    targets, tours = Targets(tiling, centres), {}
    for name, start in starts.items():
        if found := targets.nearest(start):
            targets.remove(found[0])
            tours[name] = [found[0]]
    return tours


def nearest_neighbour(
    tiling: Tiling,
    starts: Mapping[str, int],
    centres: Sequence[int] | Ints,
    travelled: Mapping[str, float],
    speeds: Mapping[str, float],
) -> dict[str, list[int]]:
    """The next stop goes to whichever robot would get to its nearest one soonest."""
    targets = Targets(tiling, centres)
    tours: dict[str, list[int]] = {name: [] for name in starts}
    bids: list[tuple[float, str, int, float]] = []

    def bid(name: str, time: float) -> None:
        if found := targets.nearest(tours[name][-1] if tours[name] else starts[name]):
            heapq.heappush(bids, (time + found[1] / speeds[name], name, found[0], time))

    for name in starts:
        bid(name, travelled[name] / speeds[name])
    while bids:
        arrival, name, centre, time = heapq.heappop(bids)
        if centre in targets:
            targets.remove(centre)
            tours[name].append(centre)
            time = arrival
        bid(name, time)
    return tours


def _refine(tiling: Tiling, start: int, tour: list[int]) -> list[int]:
    stops = [start, *tour[:_REFINED_STOPS]]
    order = two_opt(distances(tiling, stops), list(range(len(stops))), len(tour) > _REFINED_STOPS)
    return [stops[i] for i in order[1:]] + tour[_REFINED_STOPS:]
