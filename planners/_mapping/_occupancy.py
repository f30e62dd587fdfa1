"""The fine map: occupancy in eighths of log-odds, one signed byte a pixel."""

import numpy as np
from numpy.typing import NDArray

from multicap_bt.planners._arrays import Bools, Ints, kernel

LogOdds = NDArray[np.int8]

UNSEEN = 0
FREE_BELOW = -11  # the paper's threshold: a probability over 0.2 is an obstacle
MOST_FREE, MOST_OCCUPIED = -60, 29
FIRST_HIT = 11  # of a pixel that had not been seen
# Free when last seen, but a robot may have stopped there since: good for planning, not for driving.
STALE = -100


def is_occupied(pixels: LogOdds) -> NDArray[np.bool_]:
    return (pixels >= FREE_BELOW) & (pixels != UNSEEN)


def is_free(pixels: LogOdds) -> NDArray[np.bool_]:
    return pixels < FREE_BELOW


@kernel(boundscheck=True)
def sift(
    pixels: LogOdds, forbidden: Bools, ids: Ints, values: LogOdds, takes_stale: bool
) -> tuple[Ints, LogOdds, Ints, Ints, Ints]:
    """Of pixels that a robot reports, the ids and values to take: stale ones only fill gaps, unless told.

    Then those of them that become or cease to be obstacles, that become so without having been stale,
    and that cease to be.
    """
    found, counts, taken = np.empty((4, len(ids)), np.int64), np.zeros(4, np.int64), np.empty_like(values)
    for index, pixel in enumerate(ids):
        row, col = divmod(pixel, pixels.shape[1])
        old, new = pixels[row, col], values[index]
        if forbidden[row, col] or (new == STALE and old != UNSEEN and not takes_stale):
            continue
        was, now = old >= FREE_BELOW and old != UNSEEN, new >= FREE_BELOW and new != UNSEEN
        taken[counts[0]] = new
        for kind, holds in enumerate((True, was != now, now and not was and old != STALE, was and not now)):
            found[kind, counts[kind]] = pixel
            counts[kind] += holds
    return (
        found[0, : counts[0]],
        taken[: counts[0]],
        found[1, : counts[1]],
        found[2, : counts[2]],
        found[3, : counts[3]],
    )
