"""The floor that a run left uncovered, sorted by reason."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from multicap_bt.planners._arrays import Bools, Ints
from multicap_bt.sim._judging._coverable import cells_on_world
from multicap_bt.sim._scenario import Record, Scenario, World

OUT_OF_REACH = "out of reach"  # the coordinator's word, which the true map may not bear out
WALLED_OFF = "walled off from every robot"
TOO_TIGHT = "close to a wall, or in or behind a gap too tight for a robot"
IN_KEEP_OUT = "in a keep-out zone or beyond the boundary"
BY_KEEP_OUT = "close to or cut off by a keep-out zone or the boundary"
NO_WORKER = "only a robot that stopped working could reach it"
BY_ROBOT = "cut off by a robot that stopped working"
BY_OBSTACLE = "under or cut off by an obstacle"
BY_DOOR = "cut off by a shut door"
BY_DROP = "over, close to or cut off by a drop"
BY_ZONE = "in or cut off by a keep-out zone that the operator added"
FALSELY_CLAIMED = "reported as covered, but no tool passed over it"
EDGES = "scraps along walls or between lanes"
PASSED_OVER = "wider than a tool, in or beside cells reported as covered"
NOT_REACHED = "not reached before the end"
NO_WAY_FOUND = "within reach, but the robots found no way to it"

_KINDS = {
    TOO_TIGHT: "too narrow",
    **dict.fromkeys((WALLED_OFF, NO_WORKER), "unreachable"),
    **dict.fromkeys((BY_ROBOT, BY_OBSTACLE, BY_DOOR, BY_DROP), "blocked"),
    **dict.fromkeys((IN_KEEP_OUT, BY_KEEP_OUT, BY_ZONE), "kept out"),
    EDGES: "too small",
}
# A real building leaves thousands of one-pixel slivers. Totals count them all.
_PATCHES_LISTED = 20
_WITH_CORNERS = np.ones((3, 3), bool)


@dataclass(frozen=True)
class Patch:
    """One connected piece of floor, and a point on it in the map frame."""

    area_m2: float
    x: float
    y: float


@dataclass(frozen=True)
class Leftover:
    """All the floor left for one reason."""

    reason: str
    coverable: bool  # whether it counts against covered_fraction
    area_m2: float
    patch_count: int
    patches: tuple[Patch, ...]  # the largest, largest first

    @property
    def kind(self) -> str:
        return kind_of(self.reason)


def kind_of(reason: str) -> str:
    """A word or two for a reason. Floor that has no excuse was missed."""
    return _KINDS.get(reason, "missed")


def explain_missed(
    scenario: Scenario, record: Record, false_claims: Bools, missed: Bools
) -> dict[str, Bools]:
    """Share out the pixels that were coverable and left among their reasons."""
    groups: dict[str, Bools] = {}
    for reason, cells in _explanations(scenario, record, false_claims):
        if cells.any() and missed.any():
            pixels = missed & cells_on_world(scenario, cells, False)
            groups[reason] = pixels | groups.get(reason, False)
            missed = missed & ~pixels
    if EDGES in groups:
        tool = min(member.body.tool_width for member in scenario.briefing.team)
        groups[PASSED_OVER] = _wide_patches(groups[EDGES], round(tool / scenario.world.resolution))
        groups[EDGES] &= ~groups[PASSED_OVER]
    return groups


def list_leftovers(
    world: World, missed: Mapping[str, Bools], excused: Mapping[str, Bools]
) -> tuple[tuple[Leftover, ...], NDArray[np.int8]]:
    """The leftovers, and for each pixel the place of its own among them, or -1."""
    found = [
        (_describe(world, reason, groups is missed, pixels), pixels)
        for groups in (missed, excused)
        for reason, pixels in groups.items()
        if pixels.any()
    ]
    found.sort(key=lambda pair: (not pair[0].coverable, -pair[0].area_m2))
    places = np.full(world.free.shape, -1, np.int8)
    for place, (_, pixels) in enumerate(found):
        places[pixels] = place
    return tuple(leftover for leftover, _ in found), places


def label_patches(pixels: Bools, by_cell: bool) -> tuple[Ints, int]:
    """A sliver along a slanting wall hangs together by the corners of its pixels."""
    return ndimage.label(pixels, None if by_cell else _WITH_CORNERS)


def _explanations(scenario: Scenario, record: Record, false_claims: Bools) -> Iterator[tuple[str, Bools]]:
    """Reasons with the cells of the tiling that they apply to. The first that applies is given."""
    yield FALSELY_CLAIMED, false_claims
    yield from (entry for entry in record.left.items() if entry[0] != OUT_OF_REACH)
    complete = record.outcome == "complete"
    if not scenario.world.by_cell:
        # Next to a covered cell, a cell with no room for a waypoint can still hold floor for the tool's rim.
        yield EDGES, ndimage.binary_dilation(record.claimed, _WITH_CORNERS) if complete else record.claimed
    if OUT_OF_REACH in record.left:
        # The coordinator believed so, but this floor is coverable.
        yield NO_WAY_FOUND, record.left[OUT_OF_REACH]
    yield NO_WAY_FOUND if complete else NOT_REACHED, np.ones_like(record.claimed)


def _wide_patches(pixels: Bools, width: int) -> Bools:
    """The patches that hold a square so many pixels wide, and so cannot be called scraps."""
    cores = ndimage.minimum_filter(pixels, max(width, 2), mode="constant")
    if not cores.any():
        return cores
    labels = label_patches(pixels, False)[0]
    return np.isin(labels, np.unique(labels[cores]))


def _describe(world: World, reason: str, coverable: bool, pixels: Bools) -> Leftover:
    labels, count = label_patches(pixels, world.by_cell)
    areas = np.bincount(labels[pixels])[1:] * world.resolution**2
    boxes = ndimage.find_objects(labels)
    patches = []
    for index in np.argsort(-areas, kind="stable")[:_PATCHES_LISTED]:
        rows, cols = boxes[index]
        members = np.argwhere(labels[rows, cols] == index + 1)
        # The centroid of a ring or an L is not on it, so name the nearest pixel that is.
        row, col = members[((members - members.mean(axis=0)) ** 2).sum(axis=1).argmin()]
        x, y = world.frame.to_map((np.array([cols.start + col, rows.start + row]) + 0.5) * world.resolution)
        patches.append(Patch(float(areas[index]), float(x), float(y)))
    return Leftover(reason, coverable, float(areas.sum()), int(count), tuple(patches))
