"""The order in which robots go home, so that none comes to rest in the way of another."""

import math
from collections import deque
from collections.abc import Callable, Container, Iterable, Mapping, Sequence

import numpy as np

from multicap_bt.planners._arrays import Floats, Point
from multicap_bt.planners._mapping._tiling import Tiling

_HEAD_START = 2  # steps by which a robot must be nearer to another's home, for that one to follow
_SURROUNDINGS = 600  # cells round the homes, in which room to wait is looked for
_STILL_OPEN = 0.8  # of the yard, which robots that wait in it must not cut off


def homecoming(ways: Mapping[str, Floats], width: float, before: Sequence[str]) -> tuple[list[str], set[str]]:
    """The order of precedence, and who has to wait for now.

    Each way ends at a robot's home, and no robot gets past within `width` of that. Along a dead end the
    deepest home is so taken first. Where it makes no difference, the order stays as it was `before`.
    """
    # By the owner of a home: the robots that have to get past it, and how many steps that is from now.
    passing: dict[str, dict[str, int]] = {name: {} for name in ways}
    homes = np.array([way[-1] for way in ways.values()])
    for name, way in ways.items():
        is_near = np.linalg.norm(way[:, None] - homes, axis=2) < width
        for owner, near in zip(ways, is_near.T, strict=True):
            if owner != name and near[:-1].any():
                passing[owner][name] = int(np.flatnonzero(near)[-1])
    rest = [
        name for name in dict.fromkeys([*before, *sorted(ways, key=lambda n: len(ways[n]))]) if name in ways
    ]
    order: list[str] = []
    waiting: set[str] = set()
    while rest:
        name = min(rest, key=lambda owner: len(passing[owner].keys() - order))
        ahead = passing[name].keys() & order
        if ahead & waiting or any(passing[name][other] + _HEAD_START >= len(ways[name]) for other in ahead):
            waiting.add(name)
        order.append(name)
        rest.remove(name)
    return order, waiting


def back_out(
    tiling: Tiling,
    waypoint: Callable[[int], Point],
    places: Mapping[str, int],
    homes: Mapping[str, int],
    width: float,
) -> dict[str, int]:
    """Where to wait, for robots that have got into a dead end in the wrong order. The first goes first.

    All who are not at home, or are in the way of one who is not, leave for the yard: the widest stretch of
    floor that no home lies on. From there they can go in again, deepest first.
    """

    away = [name for name in homes if places[name] != homes[name]]
    around = list(_flood(tiling, [homes[name] for name in away], None, _SURROUNDINGS))
    points = np.array(list(map(waypoint, around))).reshape(-1, 2)

    def near(cells: Iterable[int], gap: float = width) -> set[int]:
        gaps = (np.linalg.norm(points - waypoint(cell), axis=1) for cell in cells)
        return {around[index] for each in gaps for index in np.flatnonzero(each < gap)}

    clear, yard = set(around) - near(homes.values()), set[int]()
    while len(clear) > len(yard):
        part = set(_flood(tiling, [min(clear)], clear))
        clear, yard = clear - part, max(yard, part, key=len)
    towards_yard = _flood(tiling, sorted(yard), set(around))

    def way_out(cell: int) -> list[int]:
        way = [cell]
        while (cell := towards_yard.get(cell, cell)) != way[-1]:
            way.append(cell)
        return way

    ways = [way for name in away for end in (homes[name], places[name]) if len(way := way_out(end)) > 1]
    in_the_way, mouths = near({cell for way in ways for cell in way}), sorted({way[-1] for way in ways})
    leaving = [
        name for name in homes if places[name] in towards_yard and (name in away or homes[name] in in_the_way)
    ]
    spots: list[int] = []
    for cell in _flood(tiling, mouths, yard):
        if len(spots) < len(leaving) and cell not in in_the_way:
            rest = yard - near([cell, *spots])
            if len(_flood(tiling, mouths[:1], rest)) >= _STILL_OPEN * len(rest):
                spots.append(cell)
                in_the_way |= near([cell], 1.5 * width)
    leaving.sort(key=lambda name: len(way_out(places[name])))
    return dict(zip(leaving, reversed(spots), strict=False))


def _flood(
    tiling: Tiling, starts: Iterable[int], within: Container[int] | None, most: float = math.inf
) -> dict[int, int]:
    """The free cells that are joined to the starts, nearest first, each with the one before it."""
    before = {cell: cell for cell in starts}
    queue = deque(before)
    while queue and len(before) < most:
        for cell in tiling.neighbours(here := queue.popleft()):
            if cell not in before and tiling.is_free(cell) and (within is None or cell in within):
                before[cell] = here
                queue.append(cell)
    return before
