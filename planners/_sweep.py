"""Routes inside a subarea: back and forth while it is exploring, in a given order once explored."""

from collections.abc import Collection, Iterable

from multicap_bt.planners._paths import shortest_path
from multicap_bt.planners._tiling import Tiling


def sweep(tiling: Tiling, start: int, cells: Collection[int], steps: int) -> list[int]:
    """The next `steps` or so after `start`: left, up, down or right, else the nearest cell left."""
    todo, route = set(cells) - {start}, [start]
    while todo and len(route) <= steps:
        beside = next((cell for cell in tiling.neighbours(route[-1]) if cell in todo), None)
        path = [route[-1], beside] if beside is not None else shortest_path(tiling, route[-1], todo)
        if path is None:
            break
        route += path[1:]
        todo.difference_update(path)
    return route[1:]


def visit(tiling: Tiling, start: int, order: Iterable[int], steps: int) -> list[int]:
    """The next `steps` or so after `start`, through `order`, skipping cells crossed on the way."""
    route = [start]
    for cell in order:
        if len(route) > steps:
            break
        if cell not in route:
            route += (shortest_path(tiling, route[-1], [cell]) or [])[1:]
    return route[1:]
