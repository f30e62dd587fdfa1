"""Paths over the cells of a subarea: back and forth, or in a given order."""

from collections.abc import Collection, Iterable

from multicap_bt.planners._mapping._tiling import Tiling
from multicap_bt.planners._paths._joins import shortest_path


def boustrophedon(tiling: Tiling, start: int, cells: Collection[int], steps: int) -> list[int]:
    """The next `steps` or so after `start`: left, up, down or right, else the nearest cell left."""
    todo, path = set(cells) - {start}, [start]
    while todo and len(path) <= steps:
        beside = next((cell for cell in tiling.neighbours(path[-1]) if cell in todo), None)
        onward = [path[-1], beside] if beside is not None else shortest_path(tiling, path[-1], todo)
        if onward is None:
            break
        path += onward[1:]
        todo.difference_update(onward)
    return path[1:]


def visit(tiling: Tiling, start: int, order: Iterable[int], steps: int) -> list[int]:
    """The next `steps` or so after `start`, through `order`, skipping cells crossed on the way."""
    path = [start]
    for cell in order:
        if len(path) > steps:
            break
        if cell not in path:
            path += (shortest_path(tiling, path[-1], [cell]) or [])[1:]
    return path[1:]
