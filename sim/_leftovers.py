"""The floor that a run left uncovered, sorted by reason."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from multicap_bt.planners._layout import Bools
from multicap_bt.sim._coverable import cells_on_world
from multicap_bt.sim._scenario import Record, Scenario, World

OUT_OF_REACH = "out of reach"
NO_WORKER = "only a robot that stopped working could reach it"
BY_ROBOT = "cut off by a robot that stopped working"
BY_OBSTACLE = "under or cut off by an obstacle"
BY_DOOR = "cut off by a shut door"
BY_ZONE = "in or cut off by a keep-out zone that the operator added"
FALSELY_CLAIMED = "reported as covered, but no tool passed over it"
EDGES = "along walls or between lanes"
NOT_REACHED = "not reached before the end"
NO_WAY_FOUND = "within reach, but the robots found no way to it"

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


def find_leftovers(
    scenario: Scenario,
    record: Record,
    false_claims: Bools,
    left: Bools,
    coverable: Bools,
    cut_off: Mapping[str, Bools],
) -> tuple[Leftover, ...]:
    """Explain the pixels that were left: coverable ones, those cut off, and those never coverable."""
    groups: dict[tuple[str, bool], Bools] = {}
    unexplained, beyond = left & coverable, left & ~coverable
    for reason, cells in _explanations(scenario, record, false_claims):
        if cells.any() and unexplained.any():
            pixels = unexplained & cells_on_world(scenario, cells, False)
            groups[reason, True] = pixels | groups.get((reason, True), False)
            unexplained &= ~pixels
    for reason, pixels in cut_off.items():
        groups[reason, False] = pixels
        beyond &= ~pixels
    groups[OUT_OF_REACH, False] = beyond
    leftovers = [
        _describe(scenario.world, reason, counts, pixels)
        for (reason, counts), pixels in groups.items()
        if pixels.any()
    ]
    return tuple(sorted(leftovers, key=lambda leftover: (not leftover.coverable, -leftover.area_m2)))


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


def _describe(world: World, reason: str, coverable: bool, pixels: Bools) -> Leftover:
    labels, count = ndimage.label(pixels, None if world.by_cell else _WITH_CORNERS)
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
