"""Where a scripted obstacle, door or drop may be put."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from multicap_bt._mission._starts import point_text
from multicap_bt._mission._zones import span_text
from multicap_bt.planners._arrays import Floats, Point
from multicap_bt.sim._scenario import World
from multicap_bt.sim._script import DISCS, PLACED, RECTANGLES, Fault
from multicap_bt.trees._briefing import Member

_ROUNDING = 1e-6  # pixels


def misplacement(world: World, team: Sequence[Member], fault: Fault) -> tuple[str, str] | None:
    """The key at fault and what is wrong with it, or None. Faults that have no place always pass."""
    if fault.kind not in PLACED:
        return None
    for key, points in (("position", (fault.position,)), ("path", fault.path)):
        for point in points:
            at = _in_pixels(world, point)
            if not ((at >= 0) & (at < world.free.shape[::-1])).all():
                return key, f"{point_text(point)} is off the map. Give map-frame metres: {span_text(world)}."
    for begin, end in pairwise((fault.position, *fault.path)):
        if _crosses_wall(world, begin, end):
            leg = f"from {point_text(begin)} to {point_text(end)}"
            return "path", f"its path crosses a wall {leg}. Add points that lead round it."
    if fault.kind in RECTANGLES and not world.free[door_window(world, fault, -_ROUNDING)].any():
        return "position", (
            f"it shuts nothing, as no free pixel of the map ({world.resolution:g} m wide) has its centre "
            "inside it. Move it onto the floor, or give a larger `size`."
        )
    for member in team if fault.at == 0 else ():
        if _gap(world, fault, member.start[:2]) < member.body.radius:
            return "position", f"it overlaps the start of {member.name}. Move it, or give a later `at`."
    return None


def door_window(world: World, door: Fault, margin: float = _ROUNDING) -> tuple[slice, slice]:
    """The rows and columns of the pixels centred in a door that is grown by `margin` pixels."""
    centre, half = _in_pixels(world, door.position), np.divide(door.size, 2 * world.resolution) + margin
    cols, rows = (
        slice(max(math.ceil(at - reach - 0.5), 0), min(math.floor(at + reach - 0.5) + 1, end))
        for at, reach, end in zip(centre, half, world.free.shape[::-1], strict=True)
    )
    return rows, cols


def _in_pixels(world: World, point: Point) -> Floats:
    return world.frame.to_local(point) / world.resolution


def _gap(world: World, fault: Fault, point: Point) -> float:
    """Metres from a point to an obstacle where it first appears, or to the pixels that a door shuts."""
    if fault.kind in DISCS:
        return math.dist(fault.position, point) - fault.radius
    rows, cols = door_window(world, fault)
    at = _in_pixels(world, point)
    return math.dist(at, at.clip((cols.start, rows.start), (cols.stop, rows.stop))) * world.resolution


def _crosses_wall(world: World, begin: Point, end: Point) -> bool:
    first, last = _in_pixels(world, begin), _in_pixels(world, end)
    # Between two neighbouring crossings of the pixel grid, a line stays within one pixel.
    crossings = [np.array([0.0, 1.0])]
    for a, b in zip(first, last, strict=True):
        if a != b:
            crossings.append((np.arange(math.ceil(min(a, b)), math.floor(max(a, b)) + 1) - a) / (b - a))
    shares = np.unique(np.concatenate(crossings).round(9))
    shares = np.r_[0, (shares[:-1] + shares[1:]) / 2, 1]
    cols, rows = (first + shares[:, None] * (last - first)).astype(int).T
    return not world.free[rows, cols].all()
