"""Seeded maps of rooms, mazes and scattered blocks, on which to tune planners or to test them afresh."""

from pathlib import Path

import numpy as np
from scipy import ndimage
from scipy.sparse import coo_array
from scipy.sparse.csgraph import minimum_spanning_tree

from multicap_bt.planners._arrays import Bools

KINDS = ("rooms", "maze", "blocks")
TUNING_SEEDS = range(1000, 1006)
UNSEEN_SEEDS = range(1, 3)  # never used for tuning


def generate(kind: str, seed: int) -> Bools:
    """One connected floor, about 30 cells a side: free[row, column], bottom row first."""
    rng = np.random.default_rng([KINDS.index(kind), seed])
    if kind == "blocks":
        free = np.ones(rng.integers(26, 35, 2), bool)
        share, largest = rng.uniform(0.08, 0.22), rng.integers(1, 5)
        while 1 - free.mean() < share:
            (row, col), (height, width) = rng.integers(0, free.shape), rng.integers(1, largest + 1, 2)
            free[row : row + height, col : col + width] = False
    elif kind == "rooms":
        free = _chambers(rng, int(rng.integers(3, 8)), door=1, loops=0.5)
    else:
        width = int(rng.integers(2, 5))
        free = _chambers(rng, width, door=width, loops=0.0)
    labels, _ = ndimage.label(free)
    return labels == np.bincount(labels[free]).argmax()


def corners(free: Bools) -> list[tuple[int, int]]:
    """The free cell nearest each corner, as (row, column)."""
    cells, (top, right) = np.argwhere(free), free.shape
    ends = (0, 0), (top, right), (0, right), (top, 0)
    return [tuple(cells[np.hypot(*(cells - end).T).argmin()].tolist()) for end in ends]


def write_map(path: Path, free: Bools) -> None:
    rows = "".join("".join("." if cell else "@" for cell in row) + "\n" for row in free[::-1])
    path.write_text(f"type octile\nheight {len(free)}\nwidth {len(free[0])}\nmap\n{rows}")


def _chambers(rng: np.random.Generator, width: int, door: int, loops: float) -> Bools:
    """Squares between thin walls. A spanning tree of the walls gets doors, and a share of the rest."""
    pitch = width + 1
    count = round(31 / pitch)
    inside = np.arange(count * pitch - 1) % pitch < width
    free = np.outer(inside, inside)
    walls = [(a, a + 1) for a in range(count**2) if (a + 1) % count]
    walls += [(a, a + count) for a in range(count**2 - count)]
    graph = coo_array((1 + rng.random(len(walls)), np.array(walls, np.int32).T), shape=(count**2,) * 2)
    tree = minimum_spanning_tree(graph).toarray()
    for a, b in walls:
        if tree[a, b] or tree[b, a] or rng.random() < loops:
            row, col, at = a // count * pitch, a % count * pitch, rng.integers(0, width - door + 1)
            if b == a + 1:
                free[row + at : row + at + door, col + width] = True
            else:
                free[row + width, col + at : col + at + door] = True
    return free
